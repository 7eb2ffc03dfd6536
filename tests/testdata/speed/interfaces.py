import math
import random


class Spring:
    def __init__(self, k):
        self.k = k

    def energy(self, x):
        return self.k * x * x / 2


class Field:
    def __init__(self, force):
        self.force = force

    def energy(self, x):
        return -self.force * x


def total(terms, x):
    energy = 0.0
    for p in terms:
        energy += p.energy(x)
    return energy


def main():
    r = random.Random(1)
    terms = [Spring(1.0), Field(0.5), Spring(2.0)]
    x, mean = 0.0, 0.0
    for _ in range(1_500_000):
        y = x + r.random() - 0.5
        if r.random() < math.exp(total(terms, x) - total(terms, y)):
            x = y
        mean += x / 1_500_000
    print(f"{mean:.4f}")


main()
