import math


def pendulum(damping):
    return lambda x, v: (v, -math.sin(x) - damping * v)


def step(f, x, v, h):
    x1, v1 = f(x, v)
    x2, v2 = f(x + h / 2 * x1, v + h / 2 * v1)
    x3, v3 = f(x + h / 2 * x2, v + h / 2 * v2)
    x4, v4 = f(x + h * x3, v + h * v3)
    return x + h / 6 * (x1 + 2 * x2 + 2 * x3 + x4), v + h / 6 * (v1 + 2 * v2 + 2 * v3 + v4)


def main():
    f, x, v = pendulum(0.001), 2.0, 0.0
    for _ in range(1_000_000):
        x, v = step(f, x, v, 0.001)
    print(f"{x:.6f}")


main()
