package multigrid

import "slices"

// A Matrix is sparse, symmetric and positive definite. It keeps its diagonal, and the entries to the
// left of that: those of row i are at start[i]:start[i+1].
type Matrix struct {
	diagonal []float64
	start    []int32
	columns  []int32
	values   []float64
}

// Assemble returns the matrix of the given order that entries describes. That function is called twice. Each
// call of add raises the elements i, j and j, i by value; if they are the same element, it is raised twice.
func Assemble(order int, entries func(add func(i, j int32, value float64))) *Matrix {
	m := &Matrix{diagonal: make([]float64, order), start: make([]int32, order+1)}
	entries(func(i, j int32, _ float64) {
		if i != j {
			m.start[max(i, j)+1]++
		}
	})
	for i := range order {
		m.start[i+1] += m.start[i]
	}
	next := slices.Clone(m.start)
	m.columns, m.values = make([]int32, m.start[order]), make([]float64, m.start[order])
	entries(func(i, j int32, value float64) {
		if i == j {
			m.diagonal[i] += 2 * value
			return
		}
		at := &next[max(i, j)]
		m.columns[*at], m.values[*at] = min(i, j), value
		*at++
	})
	m.merge()
	return m
}

// merge adds up the entries that a row has for one column.
func (m *Matrix) merge() {
	place := slices.Repeat([]int32{-1}, len(m.diagonal)) // of each column's latest entry
	var kept int32
	for i := range m.diagonal {
		from := m.start[i]
		m.start[i] = kept
		for k := from; k < m.start[i+1]; k++ {
			if j := m.columns[k]; place[j] >= m.start[i] {
				m.values[place[j]] += m.values[k]
			} else {
				m.columns[kept], m.values[kept], place[j] = j, m.values[k], kept
				kept++
			}
		}
	}
	m.start[len(m.diagonal)], m.columns, m.values = kept, m.columns[:kept], m.values[:kept]
}

func (m *Matrix) row(i int) (columns []int32, values []float64) {
	from, to := m.start[i], m.start[i+1]
	return m.columns[from:to], m.values[from:to]
}

// apply sets dst to the product with x.
func (m *Matrix) apply(dst, x []float64) {
	for i, xi := range x {
		sum := m.diagonal[i] * xi
		columns, values := m.row(i)
		for k, j := range columns {
			sum += values[k] * x[j]
			dst[j] += values[k] * xi
		}
		dst[i] = sum
	}
}

// forward makes a Gauss–Seidel sweep from x = 0 through the rows in order, and gives its residual.
func (m *Matrix) forward(x, residual, b []float64) {
	for i, sum := range b {
		columns, values := m.row(i)
		for k, j := range columns {
			sum -= values[k] * x[j]
		}
		sum /= m.diagonal[i]
		x[i], residual[i] = sum, 0
		for k, j := range columns {
			residual[j] -= values[k] * sum
		}
	}
}

// backward makes a Gauss–Seidel sweep through the rows in reverse. It overwrites rest.
func (m *Matrix) backward(x, rest, b []float64) {
	copy(rest, b)
	for i := len(b) - 1; i >= 0; i-- {
		sum := rest[i]
		columns, values := m.row(i)
		for k, j := range columns {
			sum -= values[k] * x[j]
		}
		sum /= m.diagonal[i]
		x[i] = sum
		for k, j := range columns {
			rest[j] -= values[k] * sum
		}
	}
}
