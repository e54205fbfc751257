package graph

// Components are the strongly connected components of a graph, in reverse
// topological order: no edge leads to a later component.
type Components struct {
	Groups
	Of []int32 // the component of each node
}

// Strong finds the components of the graph on n nodes with the given edges
// (Tarjan, "Depth-first search and linear graph algorithms", 1972).
// A component lists its nodes deepest first, a good order for Gauss-Seidel.
func Strong(n int32, successors func(int32) []int32) Components {
	type frame struct{ node, edge, index int32 }
	var (
		found   = Components{Groups{bounds: []int32{0}, items: make([]int32, 0, n)}, Filled(n, None)}
		low     = make([]int32, n) // 0 until visited
		path    []frame
		waiting []int32 // finished, but their component is still open
		clock   int32
	)
	enter := func(v int32) {
		clock++
		low[v] = clock
		path = append(path, frame{v, 0, clock})
	}
	for root := range n {
		if low[root] == 0 {
			enter(root)
		}
	descend:
		for len(path) > 0 {
			top := &path[len(path)-1]
			v := top.node
			for next := successors(v); int(top.edge) < len(next); top.edge++ {
				if w := next[top.edge]; low[w] == 0 {
					enter(w)
					continue descend
				} else if found.Of[w] == None {
					low[v] = min(low[v], low[w])
				}
			}
			waiting = append(waiting, v)
			if low[v] == top.index {
				i := len(waiting)
				for ; i > 0 && low[waiting[i-1]] >= top.index; i-- {
					found.Of[waiting[i-1]] = found.Len()
				}
				found.items = append(found.items, waiting[i:]...)
				found.bounds = append(found.bounds, int32(len(found.items)))
				waiting = waiting[:i]
			}
			path = path[:len(path)-1]
		}
	}
	return found
}
