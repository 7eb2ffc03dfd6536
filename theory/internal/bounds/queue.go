package bounds

// A queue gives out its items in order of distance. It is a binary heap that, unlike container/heap,
// allocates nothing for an item.
type queue[T any] []queued[T]

type queued[T any] struct {
	distance float64
	item     T
}

func (q *queue[T]) push(distance float64, item T) {
	h := append(*q, queued[T]{distance, item})
	for i := len(h) - 1; i > 0 && h[i].distance < h[(i-1)/2].distance; i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
	*q = h
}

func (q *queue[T]) pop() (distance float64, item T) {
	h := *q
	first := h[0]
	h[0], h = h[len(h)-1], h[:len(h)-1]
	for i, child := 0, 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].distance < h[child].distance {
			child++
		}
		if h[i].distance <= h[child].distance {
			break
		}
		h[i], h[child] = h[child], h[i]
	}
	*q = h
	return first.distance, first.item
}
