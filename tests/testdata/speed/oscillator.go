// Steps of an anharmonic oscillator. In cells, each of its numbers is a variable of the session.
package main

import "fmt"

func main() {
	x, v, dt, energy := 1.0, 0.0, 0.001, 0.0
	for i := 0; i < 10_000_000; i++ {
		v -= (x + x*x*x) * dt
		x += v * dt
		energy += v * v / 2
	}
	fmt.Printf("%.6f %.0f\n", x, energy)
}
