// Package dot writes categorizers in the language of Graphviz, as pictures for people.
package dot

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"categorizer/automaton"
	"categorizer/internal/draw"
	"categorizer/internal/number"
	"categorizer/rat"
)

// Write streams g to w. An edge shows its rewards, a state its gap, and colour the bin.
// With no discount, a state shows the sum so far.
func Write(ctx context.Context, w io.Writer, g *automaton.Graph) error {
	p := picture{g, g.Spec()}
	out := bufio.NewWriter(w)
	text := draw.Preamble + draw.Effort(g.NumEdges()) + p.legend() + "  start -> 0\n"
	for q := range g.Len() {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if _, err := out.WriteString(text); err != nil {
			return err
		}
		text = p.node(q) + p.edges(q)
	}
	if _, err := out.WriteString(text + "}\n"); err != nil {
		return err
	}
	return out.Flush()
}

type picture struct {
	*automaton.Graph
	spec automaton.Spec
}

// counts reports whether the automaton is a counter, as it is with no discount.
func (p picture) counts() bool { return p.spec.Discount.Equal(number.One) }

func (p picture) node(q int) string {
	s, endpoints := p.State(q), p.spec.Bins.Endpoints()
	label, attributes := show(s.Gap), ""
	beneath := func(text string) string {
		return fmt.Sprintf(`<br/><font point-size="9" color=%q>%s</font>`, draw.Muted, text)
	}
	switch open := s.End - s.First; {
	case open == 0:
		label = p.Describe(q)
		if p.Bin(q) >= 0 {
			label = p.interval(p.Bin(q))
		}
		attributes = `, shape=box, style="filled,rounded", margin="0.1,0.03"`
	case p.counts():
		label = show(p.spec.SumAt(s))
	case open > 1:
		first, last := show(endpoints[s.First]), show(endpoints[s.End-1])
		label += beneath(fmt.Sprintf("for %s … %s<br/>step %d", first, last, s.Depth))
	case len(endpoints) > 1:
		label += beneath("for " + show(endpoints[s.First]))
	}
	if s.End-s.First <= 1 || p.counts() {
		attributes += fmt.Sprintf(", fillcolor=%q", p.colour(q))
	}
	if p.Accepting(q) {
		attributes += ", peripheries=2"
	}
	return fmt.Sprintf("  %d [label=<%s>, tooltip=%s%s]\n", q, label, draw.Quote(p.Describe(q)), attributes)
}

func (p picture) colour(q int) string {
	switch {
	case p.Bin(q) >= 0:
		return draw.Colour(p.Bin(q), p.spec.Bins.Len())
	case p.Accepting(q):
		return draw.Colour(1, 2)
	}
	return draw.Colour(0, 2)
}

// edges draws one arrow to each successor of q.
func (p picture) edges(q int) string {
	edges := slices.SortedStableFunc(p.Edges(q), func(a, b automaton.Edge) int { return a.To - b.To })
	var text strings.Builder
	var ranges []string
	for i, e := range edges {
		ranges = append(ranges, p.letters(e))
		if i+1 == len(edges) || edges[i+1].To != e.To {
			fmt.Fprintf(&text, "  %d -> %d [label=%s]\n", q, e.To, draw.Quote(strings.Join(ranges, ", ")))
			ranges = ranges[:0]
		}
	}
	return text.String()
}

func (p picture) letters(e automaton.Edge) string {
	first, last := show(p.spec.Letters.At(e.First)), show(p.spec.Letters.At(e.Last))
	switch count := e.Last - e.First + 1; count {
	case 1:
		return first
	case p.spec.Letters.Len():
		return "any"
	case 2:
		return first + ", " + last
	}
	return first + " … " + last
}

func (p picture) interval(bin int) string { return draw.Typeset(p.spec.Bins.At(bin).String()) }

// show writes a number as a fraction or a decimal, whichever is clearly shorter.
func show(x rat.Rat) string {
	text := number.Short(x)
	if plain := number.Plain(x); len(plain)+1 < len(text) {
		text = plain
	}
	return draw.Typeset(text)
}
