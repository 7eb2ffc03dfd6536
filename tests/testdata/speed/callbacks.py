import heapq


def main():
    queue, x = [], 0.3
    for site in range(1000):
        heapq.heappush(queue, (site / 1000, site))
    done = []
    for _ in range(200_000):
        time, site = heapq.heappop(queue)
        x = 3.99 * x * (1 - x)
        heapq.heappush(queue, (time + x, site))
        done.append((x, site))
    done.sort(key=lambda e: e[0])
    print(f"{done[len(done) // 2][0]:.6f}")


main()
