def main():
    x, v, dt, energy = 1.0, 0.0, 0.001, 0.0
    for _ in range(10_000_000):
        v -= (x + x * x * x) * dt
        x += v * dt
        energy += v * v / 2
    print(f"{x:.6f} {energy:.0f}")


main()
