package automaton

import (
	"context"
	"math"
	"slices"

	"github.com/dustin/go-humanize"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/rat"
)

// List finds the reachable states. It gives up as soon as the states found so
// far are certain to have more edges than opt allows.
func (c *Categorizer) List(ctx context.Context, opt limit.Options) (*Graph, error) {
	if err := c.spec.Finite(); err != nil {
		return nil, err
	}
	g := &Graph{c: c, set: &stateSet{}, known: newShortcuts(c), accept: slices.Clone(c.spec.Accept)}
	slices.Sort(g.accept)
	g.accept = slices.Compact(g.accept)

	l := lister{Graph: g, meter: meter.New(ctx, opt), room: math.MaxInt64 / 2, fewestEdges: c.edgeFloor()}
	if opt.MaxEdges > 0 {
		l.room = min(l.room, opt.MaxEdges)
	}
	l.discover(c.Start())
	for q := 0; q < g.set.len && l.err == nil; q++ {
		s := *g.set.at(q)
		l.promised -= l.fewestEdges(s)
		g.walk(s, g.known.row(s, true), l.discover, func(Edge) bool {
			if g.edges++; g.edges%256 == 0 {
				l.check()
			}
			return l.err == nil
		})
	}
	l.check()
	if l.err != nil {
		return nil, l.err
	}
	return g, nil
}

type lister struct {
	*Graph
	meter       *meter.Meter
	fewestEdges func(State) int64
	promised    int64 // edges that the states still to be walked are sure to have
	room        int64
	err         error
}

func (l *lister) discover(s State) int {
	q, isNew := l.set.add(s)
	if isNew {
		if l.promised += l.fewestEdges(s); l.promised > l.room {
			l.check()
		}
	}
	return q
}

func (l *lister) check() {
	switch {
	case l.err != nil:
	case l.promised > l.room-l.edges:
		l.err = &limit.Error{
			Cause:  "the automaton has more than " + humanize.Comma(l.room) + " edges",
			Advice: "raise Options.MaxEdges, or take fewer letters or endpoints with smaller denominators",
		}
	default:
		l.err = l.meter.States("the automaton", l.set.len)
	}
}

// edgeFloor returns a lower bound on the edges of a state. The letters that
// keep its first endpoint open all lead to different gaps; with a margin, those
// do that are at least a grid's width apart after the step.
func (c *Categorizer) edgeFloor() func(State) int64 {
	letters, d := c.spec.Letters, c.spec.Discount
	apart := int64(1)
	if c.grid.Sign() > 0 && letters.Len() > 1 {
		closest := letters.At(1).Sub(letters.At(0))
		for i := 2; i < len(letters.list); i++ {
			closest = number.Min(closest, letters.At(i).Sub(letters.At(i-1)))
		}
		apart, _ = number.Min(c.grid.Quo(closest.Mul(d)).Ceil(), rat.Int(maxLetters)).Int64()
	}
	return func(s State) int64 {
		if s.First == s.End || letters.Len() < 16 { // not worth the arithmetic
			return 1
		}
		lo, hi := c.rest(s)
		from, _ := letters.Index(s.Gap.Sub(hi.Quo(d)))
		to, _ := letters.Index(s.Gap.Sub(lo.Quo(d)))
		return max(1, int64(to-from)/apart)
	}
}
