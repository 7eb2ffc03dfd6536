def is_open(x, y):
    return (x * x * 7 + y * y * 13 + x * y + 1000003) % 11 != 0


def main():
    radius = 400
    steps = [(1, 0), (-1, 0), (0, 1), (0, -1)]
    distance = {(0, 0): 0}
    queue = [(0, 0)]
    for s in queue:
        for dx, dy in steps:
            x, y = site = s[0] + dx, s[1] + dy
            if site not in distance and x * x + y * y < radius * radius and is_open(x, y):
                distance[site] = distance[s] + 1
                queue.append(site)
    print(len(distance), distance[queue[-1]])


main()
