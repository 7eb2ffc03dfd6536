// A breadth-first search of a percolation cluster, in a map with struct keys.
package main

import "fmt"

type Site struct{ X, Y int }

func open(s Site) bool { return (s.X*s.X*7+s.Y*s.Y*13+s.X*s.Y+1000003)%11 != 0 }

func main() {
	const radius = 400
	steps := []Site{{1, 0}, {-1, 0}, {0, 1}, {0, -1}}
	distance := map[Site]int{{0, 0}: 0}
	queue := []Site{{0, 0}}
	for head := 0; head < len(queue); head++ {
		s := queue[head]
		for _, d := range steps {
			next := Site{s.X + d.X, s.Y + d.Y}
			if _, seen := distance[next]; !seen && next.X*next.X+next.Y*next.Y < radius*radius && open(next) {
				distance[next] = distance[s] + 1
				queue = append(queue, next)
			}
		}
	}
	fmt.Println(len(distance), distance[queue[len(queue)-1]])
}
