def quicksort(a, low, high):
    if low >= high:
        return
    pivot, i, j = a[(low + high) // 2], low, high
    while i <= j:
        while a[i] < pivot:
            i += 1
        while a[j] > pivot:
            j -= 1
        if i <= j:
            a[i], a[j] = a[j], a[i]
            i, j = i + 1, j - 1
    quicksort(a, low, j)
    quicksort(a, i, high)


def main():
    a, x = [0.0] * 600_000, 0.3
    for i in range(len(a)):
        x = 3.99 * x * (1 - x)
        a[i] = x
    quicksort(a, 0, len(a) - 1)
    print(f"{a[len(a) // 2]:.6f}")


main()
