// The area of the Mandelbrot set, in complex numbers.
package main

import (
	"fmt"
	"math/cmplx"
)

func main() {
	n, inside := 600, 0
	for i := range n {
		for j := range n {
			c := complex(3*float64(i)/float64(n)-2, 3*float64(j)/float64(n)-1.5)
			z, k := 0i, 0
			for ; k < 150 && cmplx.Abs(z) < 2; k++ {
				z = z*z + c
			}
			if k == 150 {
				inside++
			}
		}
	}
	fmt.Println(inside)
}
