// Binary search trees, of pointers.
package main

import "fmt"

type Node struct {
	key         int
	left, right *Node
}

func insert(n *Node, key int) *Node {
	switch {
	case n == nil:
		return &Node{key: key}
	case key < n.key:
		n.left = insert(n.left, key)
	default:
		n.right = insert(n.right, key)
	}
	return n
}

func (n *Node) height() int {
	if n == nil {
		return 0
	}
	return 1 + max(n.left.height(), n.right.height())
}

func main() {
	key, heights := 1, 0
	for range 100 {
		var root *Node
		for range 10_000 {
			key = key * 16807 % 2147483647
			root = insert(root, key)
		}
		heights += root.height()
	}
	fmt.Println(heights)
}
