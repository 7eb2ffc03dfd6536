// A histogram in a map.
package main

import "fmt"

func main() {
	counts, x := map[int]int{}, 0.3
	for range 8_000_000 {
		x = 3.99 * x * (1 - x)
		counts[int(x*1000)]++
	}
	most := 0
	for _, n := range counts {
		most = max(most, n)
	}
	fmt.Println(len(counts), most)
}
