package draw

// A Shape is a graph as far as its proportions go: the size of each node, and its successors. Node 0 is the start.
type Shape []Node

// A Node has its size in points.
type Node struct {
	Width, Height float64
	Label         float64 // the width of the widest label of its edges
	Next          []int
}

// NodeOf returns a node with the size of a box around those lines.
func NodeOf(lines ...string) Node {
	n := Node{Height: 8 + 13*float64(len(lines))}
	for _, line := range lines {
		n.Width = max(n.Width, 14+Width(line, 11))
	}
	return n
}

// Direction returns the statement that has the graph run downwards, if that fits a page better than rightwards.
// It estimates both layouts from the ranks that Graphviz will give the nodes, so it needs no Graphviz.
func (s Shape) Direction() string {
	type extent struct{ along, across float64 }
	ranks := s.ranks()
	measure := func(size func(Node) extent) (whole extent) {
		layers := make([]extent, len(s))
		for i, n := range s {
			e, layer := size(n), &layers[ranks[i]]
			layer.along = max(layer.along, e.along)
			layer.across += e.across
			for _, to := range n.Next { // a long edge takes room in each rank that it passes
				for rank := min(ranks[i], ranks[to]) + 1; rank < max(ranks[i], ranks[to]); rank++ {
					layers[rank].across += 20
				}
			}
		}
		for _, layer := range layers {
			whole = extent{whole.along + layer.along, max(whole.across, layer.across)}
		}
		return whole
	}
	right := measure(func(n Node) extent { return extent{n.Width + n.Label + 26, n.Height + 20} })
	down := measure(func(n Node) extent { return extent{n.Height + 36, n.Width + 20} })
	if shrinkage(right.along, right.across) <= shrinkage(down.across, down.along) {
		return ""
	}
	return "  graph [rankdir=TB, ranksep=0.25, nodesep=0.2]\n"
}

// shrinkage says how many times smaller a picture must be printed to fit the text of a page.
func shrinkage(width, height float64) float64 {
	const pageWidth, pageHeight = 470, 600
	return max(1, width/pageWidth, height/pageHeight)
}

// ranks gives each node the length of the longest path to it, without the edges that close a cycle in a
// depth-first search. That is close to what Graphviz does.
func (s Shape) ranks() []int {
	type frame struct{ node, edge int }
	finished := make([]int, len(s)) // the position in order, from 1
	seen := make([]bool, len(s))
	var order []int
	for root := range s {
		var stack []frame
		if !seen[root] {
			seen[root] = true
			stack = []frame{{root, 0}}
		}
		for len(stack) > 0 {
			top := &stack[len(stack)-1]
			if top.edge == len(s[top.node].Next) {
				order = append(order, top.node)
				finished[top.node] = len(order)
				stack = stack[:len(stack)-1]
				continue
			}
			to := s[top.node].Next[top.edge]
			top.edge++
			if !seen[to] {
				seen[to] = true
				stack = append(stack, frame{to, 0})
			}
		}
	}
	ranks := make([]int, len(s))
	for i := len(order) - 1; i >= 0; i-- {
		from := order[i]
		for _, to := range s[from].Next {
			if finished[to] < finished[from] {
				ranks[to] = max(ranks[to], ranks[from]+1)
			}
		}
	}
	return ranks
}
