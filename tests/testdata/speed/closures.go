// Runge–Kutta steps of a pendulum, whose force is a closure.
package main

import (
	"fmt"
	"math"
)

func pendulum(damping float64) func(x, v float64) (float64, float64) {
	return func(x, v float64) (float64, float64) { return v, -math.Sin(x) - damping*v }
}

func step(f func(x, v float64) (float64, float64), x, v, h float64) (float64, float64) {
	x1, v1 := f(x, v)
	x2, v2 := f(x+h/2*x1, v+h/2*v1)
	x3, v3 := f(x+h/2*x2, v+h/2*v2)
	x4, v4 := f(x+h*x3, v+h*v3)
	return x + h/6*(x1+2*x2+2*x3+x4), v + h/6*(v1+2*v2+2*v3+v4)
}

func main() {
	f, x, v := pendulum(0.001), 2.0, 0.0
	for range 1_000_000 {
		x, v = step(f, x, v, 0.001)
	}
	fmt.Printf("%.6f\n", x)
}
