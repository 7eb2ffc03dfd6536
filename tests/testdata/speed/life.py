L = 64


def neighbours(b, i, j):
    n = 0
    for di, dj in ((-1, -1), (-1, 0), (-1, 1), (0, -1), (0, 1), (1, -1), (1, 0), (1, 1)):
        n += b[(i + di) % L][(j + dj) % L]
    return n


def main():
    board = [[0] * L for _ in range(L)]
    board[30][31] = board[30][32] = board[31][30] = board[31][31] = board[32][31] = 1
    alive = 0
    for _ in range(400):
        following = [[0] * L for _ in range(L)]
        for i in range(L):
            for j in range(L):
                n = neighbours(board, i, j)
                if n == 3 or (n == 2 and board[i][j] == 1):
                    following[i][j] = 1
                    alive += 1
        board = following
    print(alive)


main()
