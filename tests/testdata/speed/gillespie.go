// Gillespie's algorithm for predators and prey.
package main

import (
	"fmt"
	"math"
	"math/rand"
)

func main() {
	r := rand.New(rand.NewSource(1))
	prey, predators, t := 100, 100, 0.0
	rates := make([]float64, 4)
	for range 2_000_000 {
		rates[0] = float64(prey) + 10
		rates[1] = 0.01 * float64(prey*predators)
		rates[2] = float64(predators)
		rates[3] = 10
		total := 0.0
		for _, rate := range rates {
			total += rate
		}
		t -= math.Log(1-r.Float64()) / total
		k, u := 0, r.Float64()*total
		for k < 3 && u >= rates[k] {
			u -= rates[k]
			k++
		}
		switch k {
		case 0:
			prey++
		case 1:
			prey, predators = prey-1, predators+1
		case 2:
			predators--
		default:
			predators++
		}
	}
	fmt.Printf("%d %d %.3f\n", prey, predators, t)
}
