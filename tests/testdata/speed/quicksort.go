// A generic quicksort.
package main

import (
	"cmp"
	"fmt"
)

func quicksort[T cmp.Ordered](a []T, low, high int) {
	if low >= high {
		return
	}
	pivot, i, j := a[(low+high)/2], low, high
	for i <= j {
		for a[i] < pivot {
			i++
		}
		for a[j] > pivot {
			j--
		}
		if i <= j {
			a[i], a[j] = a[j], a[i]
			i, j = i+1, j-1
		}
	}
	quicksort(a, low, j)
	quicksort(a, i, high)
}

func main() {
	a, x := make([]float64, 600_000), 0.3
	for i := range a {
		x = 3.99 * x * (1 - x)
		a[i] = x
	}
	quicksort(a, 0, len(a)-1)
	fmt.Printf("%.6f\n", a[len(a)/2])
}
