package controller

// This file charts a policy with no memory as a map of its states.

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"categorizer/cmd/internal/plot"
	"categorizer/internal/draw"
	"categorizer/internal/induced"
)

// byVariable has a column for each value of the variable that has the most, and a row for each value of the others.
func (c *charting) byVariable() {
	const oneRow = 60
	shown := c.variables.Shown
	c.notes = append(c.notes, "A place is white if no play has a choice there.")
	switch {
	case len(shown) == 0: // the model has one state
		c.Columns = 1
		c.Rows = []plot.Row{{Strips: []plot.Strip{{c.column(0, c.states[0][0])}}}}
		return
	case len(shown) == 1 && len(c.states) > oneRow:
		c.inLines()
		return
	}
	across, columns := c.richest()
	others := slices.Delete(slices.Clone(shown), across, across+1)
	rest := func(n *induced.Node) []int64 { return slices.Delete(c.values([]*induced.Node{n}), across, across+1) }
	column := func(n *induced.Node) int {
		i, _ := slices.BinarySearch(columns, c.values([]*induced.Node{n})[across])
		return i
	}
	c.X, c.Y, c.Columns = shown[across].Name, draw.Names(others), len(columns)
	for _, value := range columns {
		c.ColumnNames = append(c.ColumnNames, shown[across].Format(value))
	}
	byName := map[string][]*induced.Node{}
	for _, nodes := range c.states {
		name := draw.Tuple(others, rest(nodes[0]))
		byName[name] = append(byName[name], nodes[0])
	}
	rows := slices.SortedFunc(maps.Values(byName), func(a, b []*induced.Node) int {
		return slices.Compare(rest(a[0]), rest(b[0]))
	})
	for _, nodes := range sample(rows, plot.MaxRows) {
		name := draw.Tuple(others, rest(nodes[0]))
		c.Rows = append(c.Rows, plot.Row{Name: name, Strips: []plot.Strip{c.along(nodes, column)}})
	}
	c.tellSample(len(rows), "rows")
}

// richest returns the position of the variable that takes the most values, and those in rising order.
func (c *charting) richest() (position int, values []int64) {
	taken := make([][]int64, len(c.variables.Shown))
	for _, nodes := range c.states {
		for i, value := range c.values(nodes) {
			taken[i] = append(taken[i], value)
		}
	}
	for i, all := range taken {
		slices.Sort(all)
		if all = slices.Compact(all); len(all) > len(values) {
			position, values = i, all
		}
	}
	return position, values
}

// inLines writes the values of one variable line by line, as a text is written. Each row is named for its first.
func (c *charting) inLines() {
	variable := c.variables.Shown[0]
	c.Columns = 10 * int(math.Ceil(math.Sqrt(float64(len(c.states)))/10))
	c.X, c.Y = "position in the row", fmt.Sprintf("%s at the start of the row", variable.Name)
	var start int64
	for i, nodes := range c.states {
		value := c.values(nodes)[0]
		position := int(uint64(value-variable.Min) % uint64(c.Columns))
		if i == 0 || value-int64(position) != start {
			start = value - int64(position)
			c.Rows = append(c.Rows, plot.Row{Name: variable.Format(start), Strips: []plot.Strip{nil}})
		}
		strip := &c.Rows[len(c.Rows)-1].Strips[0]
		*strip = strip.With(c.column(position, nodes[0]))
	}
	all := len(c.Rows)
	c.Rows = sample(c.Rows, plot.MaxRows)
	c.tellSample(all, "rows")
}
