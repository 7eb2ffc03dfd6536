// Every operator and conversion, on the values at the edges of every type of number.
package main

import (
	"fmt"
	"math"
)

// %%
type integer_0 interface {
	int | int8 | int16 | int32 | int64 | uint | uint8 | uint16 | uint32 | uint64 | uintptr
}

func caught_0(f func()) {
	defer func() {
		if r := recover(); r != nil {
			fmt.Println(r)
		}
	}()
	f()
}

func integers_0[T integer_0]() {
	var values []T
	for _, n := range []int64{0, 1, 7, -1, math.MinInt8, math.MaxInt16, math.MinInt32, 1<<53 + 1<<29 + 1, math.MinInt64} {
		values = append(values, T(n))
	}
	for _, x := range values {
		y := x * x // it overflows, which may leave other bits above it in its register
		fmt.Println(-x, ^x, int8(y), uint16(y), int32(y), uint64(y), int64(uint32(x)), float32(x), float64(y))
		for _, y := range values {
			fmt.Println(x+y, x-y, x*y, x&y, x|y, x^y, x&^y, x+y < x, x-y >= y, x*y == y, min(x+y, y), max(x, y-x, 3))
			caught_0(func() { fmt.Println(x/y, x%y, (x+x)/y, (x+y)%y, x*y+y, x+y-1) })
			caught_0(func() { fmt.Println(x<<y, x>>y, (x+x)>>(y&7), 1<<y) })
		}
	}
}

func floats_0[T float32 | float64]() {
	values := []T{0, T(math.Copysign(0, -1)), 0.1, -3, 1e-40, 3e38, T(math.Inf(1)), T(math.NaN())}
	for _, x := range values {
		fmt.Println(-x, float32(x), float64(x), math.Abs(float64(x)), math.Sqrt(float64(x)))
		for _, y := range values {
			fmt.Println(x+y, x-y, x*y, x/y, x == y, x != y, x < y, x <= y, !(x > y), !(x >= y), min(x, y), max(x, y))
			z := T(0.7) // a conversion keeps a compiler from fusing a product with a sum
			fmt.Println(T(x*y)+z, z+T(x*y), T(x*y)-z, z-T(x*y), x*y*z, x*y/z, z/(x*y))
			fmt.Println(x+y+z, x+y-z, z-(x+y), (x+y)*z, (x+y)/z, x-y+z, x-y-z, z-(x-y), z*(x-y), (x-y)/z)
			for !(x < y) { // the test is repeated at the end, negated
				fmt.Print("not less ")
				break
			}
		}
	}
	for _, x := range []T{0.9, 100.5, 127} {
		fmt.Println(int(-x), int8(-x), int16(x), int32(x), uint8(x), uint16(x), uint32(x), uint64(x*1e17))
	}
}

func complexes_0[T complex64 | complex128]() {
	values := []T{0, 1i, 0.5 - 2i, -4 + 0.25i}
	for _, x := range values {
		for _, y := range values {
			fmt.Println(x+y, x-y, x*y, x/y, -x, x == y, complex64(x), complex128(y))
		}
	}
}

// %%
func main() {
	integers_0[int]()
	integers_0[int8]()
	integers_0[int16]()
	integers_0[int32]()
	integers_0[uint]()
	integers_0[uint8]()
	integers_0[uint16]()
	integers_0[uint32]()
	// %%
	floats_0[float32]()
	floats_0[float64]()
	complexes_0[complex64]()
	complexes_0[complex128]()
	z, w := complex(1.5, 2), complex(float32(3), 4)
	z, w = complex(imag(z), real(z)), complex(imag(w), real(w))
	fmt.Println(z, w)
}
