// Conway's game of life, in arrays of bytes.
package main

import "fmt"

const L = 64

type Board [L][L]uint8

func (b *Board) neighbours(i, j int) (n uint8) {
	for _, d := range [8][2]int{{-1, -1}, {-1, 0}, {-1, 1}, {0, -1}, {0, 1}, {1, -1}, {1, 0}, {1, 1}} {
		n += b[(i+d[0]+L)%L][(j+d[1]+L)%L]
	}
	return n
}

func main() {
	var board Board
	board[30][31], board[30][32], board[31][30], board[31][31], board[32][31] = 1, 1, 1, 1, 1
	alive := 0
	for range 400 {
		var next Board
		for i := range L {
			for j := range L {
				if n := board.neighbours(i, j); n == 3 || n == 2 && board[i][j] == 1 {
					next[i][j] = 1
					alive++
				}
			}
		}
		board = next
	}
	fmt.Println(alive)
}
