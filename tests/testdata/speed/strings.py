from collections import defaultdict


def main():
    letters = []
    state = 1
    for _ in range(3_000_000):
        state = state * 16807 % 2147483647
        letters.append("ACGT"[state % 4])
    text, counts = "".join(letters), defaultdict(int)
    for i in range(len(text) - 3):
        counts[text[i : i + 4]] += 1
    print(len(counts), counts["GATC"])


main()
