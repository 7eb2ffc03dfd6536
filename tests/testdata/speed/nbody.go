// Gravitating bodies, with structs and methods.
package main

import (
	"fmt"
	"math"
)

type Vec struct{ X, Y, Z float64 }

func (a Vec) Add(b Vec) Vec { return Vec{a.X + b.X, a.Y + b.Y, a.Z + b.Z} }

func (a Vec) Sub(b Vec) Vec { return Vec{a.X - b.X, a.Y - b.Y, a.Z - b.Z} }

func (a Vec) Scale(s float64) Vec { return Vec{a.X * s, a.Y * s, a.Z * s} }

func (a Vec) Dot(b Vec) float64 { return a.X*b.X + a.Y*b.Y + a.Z*b.Z }

type Body struct {
	R, V Vec
	Mass float64
}

func main() {
	var bodies []*Body
	for i := range 16 {
		x := float64(i)
		bodies = append(bodies, &Body{Vec{math.Cos(x), math.Sin(x), x / 8}, Vec{}, 1 + x/16})
	}
	dt := 1e-4
	for range 5000 {
		for i, a := range bodies {
			for _, b := range bodies[i+1:] {
				d := b.R.Sub(a.R)
				r2 := d.Dot(d) + 0.01
				f := dt / (r2 * math.Sqrt(r2))
				a.V = a.V.Add(d.Scale(f * b.Mass))
				b.V = b.V.Sub(d.Scale(f * a.Mass))
			}
		}
		for _, b := range bodies {
			b.R = b.R.Add(b.V.Scale(dt))
		}
	}
	fmt.Printf("%.6f\n", bodies[0].R.X)
}
