def matrix(n):
    return [[1 / (1 + i + j) for j in range(n)] for i in range(n)]


def main():
    n = 300
    a, b, c = matrix(n), matrix(n), matrix(n)
    for i in range(n):
        for j in range(n):
            for k in range(n):
                c[i][j] += a[i][k] * b[k][j]
    print(f"{c[1][2]:.6f}")


main()
