import math
import random


def main():
    r = random.Random(1)
    prey, predators, t = 100, 100, 0.0
    for _ in range(2_000_000):
        rates = [prey + 10.0, 0.01 * (prey * predators), predators, 10.0]
        total = sum(rates)
        t -= math.log(1 - r.random()) / total
        k, u = 0, r.random() * total
        while k < 3 and u >= rates[k]:
            u -= rates[k]
            k += 1
        if k == 0:
            prey += 1
        elif k == 1:
            prey, predators = prey - 1, predators + 1
        elif k == 2:
            predators -= 1
        else:
            predators += 1
    print(f"{prey} {predators} {t:.3f}")


main()
