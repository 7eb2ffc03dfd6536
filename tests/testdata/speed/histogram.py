from collections import defaultdict


def main():
    counts, x = defaultdict(int), 0.3
    for _ in range(8_000_000):
        x = 3.99 * x * (1 - x)
        counts[int(x * 1000)] += 1
    print(len(counts), max(counts.values()))


main()
