class Node:
    __slots__ = ("key", "left", "right")

    def __init__(self, key):
        self.key, self.left, self.right = key, None, None


def insert(n, key):
    if n is None:
        return Node(key)
    if key < n.key:
        n.left = insert(n.left, key)
    else:
        n.right = insert(n.right, key)
    return n


def height(n):
    return 0 if n is None else 1 + max(height(n.left), height(n.right))


def main():
    key, heights = 1, 0
    for _ in range(100):
        root = None
        for _ in range(10_000):
            key = key * 16807 % 2147483647
            root = insert(root, key)
        heights += height(root)
    print(heights)


main()
