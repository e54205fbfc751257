package engine

import (
	"categorizer/internal/explore"
	"categorizer/rat"
)

// Tables are what an engine keeps from one question for the next. Only the latest is kept for each Use.
type Tables [uses]kept

// A Use is one of the tables that a question may need.
type Use int

// The uses.
const (
	Chances    Use = iota // the probability of each target
	Shortfalls            // the mean amount by which each is missed
	Means                 // the mean from each node
	uses
)

// A Table is an engine's own.
type Table interface {
	// Reusable reports whether the table is still whole.
	Reusable() bool
}

type kept struct {
	graph    *explore.Graph
	discount rat.Rat
	key      string
	table    Table
}

// Recall returns the table that was kept for a use, on the problem's graph and with its discount.
// The key must say all else that the table depends on.
func Recall[T Table](p *Problem, use Use, key string) (table T, found bool) {
	if p.Tables == nil {
		return table, false
	}
	k := p.Tables[use]
	table, found = k.table.(T)
	return table, found && k.graph == p.Arena.Graph && k.discount.Equal(p.Arena.Discount) && k.key == key && table.Reusable()
}

// Keep keeps a table for Recall, if the problem is one of a series.
func (p *Problem) Keep(use Use, key string, table Table) {
	if p.Tables != nil {
		p.Tables[use] = kept{p.Arena.Graph, p.Arena.Discount, key, table}
	}
}
