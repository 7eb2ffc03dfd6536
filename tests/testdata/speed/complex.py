def main():
    n, inside = 600, 0
    for i in range(n):
        for j in range(n):
            c = complex(3 * i / n - 2, 3 * j / n - 1.5)
            z, k = 0j, 0
            while k < 150 and abs(z) < 2:
                z = z * z + c
                k += 1
            if k == 150:
                inside += 1
    print(inside)


main()
