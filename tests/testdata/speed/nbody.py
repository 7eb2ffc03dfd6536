import math


class Vec:
    __slots__ = ("x", "y", "z")

    def __init__(self, x, y, z):
        self.x, self.y, self.z = x, y, z

    def add(self, b):
        return Vec(self.x + b.x, self.y + b.y, self.z + b.z)

    def sub(self, b):
        return Vec(self.x - b.x, self.y - b.y, self.z - b.z)

    def scale(self, s):
        return Vec(self.x * s, self.y * s, self.z * s)

    def dot(self, b):
        return self.x * b.x + self.y * b.y + self.z * b.z


class Body:
    def __init__(self, r, v, mass):
        self.r, self.v, self.mass = r, v, mass


def main():
    bodies = [
        Body(Vec(math.cos(x), math.sin(x), x / 8), Vec(0.0, 0.0, 0.0), 1 + x / 16)
        for x in range(16)
    ]
    dt = 1e-4
    for _ in range(5000):
        for i, a in enumerate(bodies):
            for b in bodies[i + 1 :]:
                d = b.r.sub(a.r)
                r2 = d.dot(d) + 0.01
                f = dt / (r2 * math.sqrt(r2))
                a.v = a.v.add(d.scale(f * b.mass))
                b.v = b.v.sub(d.scale(f * a.mass))
        for b in bodies:
            b.r = b.r.add(b.v.scale(dt))
    print(f"{bodies[0].r.x:.6f}")


main()
