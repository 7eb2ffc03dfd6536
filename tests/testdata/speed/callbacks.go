// A sort and a queue of events, in which compiled code calls back for each comparison.
package main

import (
	"container/heap"
	"fmt"
	"sort"
)

type Event struct {
	Time float64
	Site int
}

type Queue []Event

func (q Queue) Len() int { return len(q) }

func (q Queue) Less(i, j int) bool { return q[i].Time < q[j].Time }

func (q Queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }

func (q *Queue) Push(x any) { *q = append(*q, x.(Event)) }

func (q *Queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

func main() {
	queue, x := &Queue{}, 0.3
	for site := range 1000 {
		heap.Push(queue, Event{float64(site) / 1000, site})
	}
	var done []Event
	for range 200_000 {
		e := heap.Pop(queue).(Event)
		x = 3.99 * x * (1 - x)
		heap.Push(queue, Event{e.Time + x, e.Site})
		done = append(done, Event{x, e.Site})
	}
	sort.Slice(done, func(i, j int) bool { return done[i].Time < done[j].Time })
	fmt.Printf("%.6f\n", done[len(done)/2].Time)
}
