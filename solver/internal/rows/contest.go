package rows

// A Contest picks one of several rows for each cell. The greater of two rows at each node would be no lower
// bound: where they cross, it lies above both. So a cell takes both of its ends from the same row.
type Contest struct {
	entered int
	rows    [][]float64
	best    [Chunk]float64
}

// Enter returns the memory for one more row of that many nodes, which the caller fills.
func (c *Contest) Enter(nodes int) []float64 {
	if c.entered == len(c.rows) {
		c.rows = append(c.rows, make([]float64, Chunk))
	}
	c.entered++
	return c.rows[c.entered-1][:nodes]
}

// Finish lowers each node of dst to the winners of the cells on both sides of it, and ends the contest.
// It calls won with the first cell of each run that one row wins. Rows are numbered as they were entered.
func (c *Contest) Finish(dst []float64, won func(cell, row int)) {
	rows, best := c.rows[:c.entered], c.best[:len(dst)]
	c.entered = 0
	copy(best, rows[0])
	for _, row := range rows[1:] {
		for i := raiseFast(best, row); i < len(best); i++ {
			best[i] = greater(best[i], row[i])
		}
	}
	winnerAt := func(node int) (k int) {
		for k < len(rows)-1 && rows[k][node] != best[node] {
			k++
		}
		return k
	}
	k := winnerAt(0)
	won(0, k)
	for node := 1; ; node++ {
		row := rows[k]
		node += equalFast(best[node:], row[node:])
		for node < len(best) && best[node] == row[node] {
			node++
		}
		if node == len(best) {
			break
		}
		// The two rows cross in the cell before this node. It goes to the one that then gives up less.
		k = winnerAt(node)
		if next := rows[k]; next[node-1]+next[node] > row[node-1]+row[node] {
			dst[node-1] = lesser(dst[node-1], next[node-1])
			won(node-1, k)
			continue
		}
		dst[node] = lesser(dst[node], row[node])
		if node < len(best)-1 {
			won(node, k)
		}
	}
	Mix(dst, []Term{{best, 1}}, 0, true)
}
