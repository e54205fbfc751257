// Package dot writes categorizers in the language of Graphviz, as pictures for people.
//
// The states fall into groups (groups.go). Graphviz lays out a small automaton by itself. In a larger one it would
// hide the groups behind long edges, so this package gives everything its place (sheet.go, row.go, strokes.go).
package dot

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"

	"categorizer/automaton"
	"categorizer/internal/draw"
	"categorizer/internal/number"
	"categorizer/rat"
)

// Up to these sizes, Graphviz finds a layout in which each edge can be followed.
const fewStates, fewEdges = 12, 25

// Options say how a picture differs from the usual one.
type Options struct {
	NoLegend bool // for a figure that gets a caption of its own
	// AutoLayout has Graphviz place the states of a larger automaton too, and draw all its edges in full.
	// The usual picture of one needs the layout nop2, which not every installation of Graphviz has.
	AutoLayout bool
}

// Write streams g to w. An edge shows its rewards, a state its gap, and colour the bin.
// With no discount, a state shows the sum so far.
func Write(ctx context.Context, w io.Writer, g *automaton.Graph) error {
	return Options{}.Write(ctx, w, g)
}

// Write is the function Write, with these options.
func (o Options) Write(ctx context.Context, w io.Writer, g *automaton.Graph) error {
	p := picture{Graph: g, spec: g.Spec()}
	isSmall := g.Len() <= fewStates && g.NumEdges() <= fewEdges
	p.placed = !o.AutoLayout && !isSmall && draw.Fits(g.Len(), g.NumEdges())
	out := bufio.NewWriter(w)
	out.WriteString(draw.Preamble)
	if !o.NoLegend {
		out.WriteString(p.legend())
	}
	if p.placed {
		out.WriteString(newSheet(p).String())
	} else if err := p.stream(ctx, out); err != nil {
		return err
	}
	out.WriteString("}\n")
	return cmp.Or(context.Cause(ctx), out.Flush())
}

type picture struct {
	*automaton.Graph
	spec   automaton.Spec
	placed bool // the text gives each state and edge its place, and Graphviz only paints them
}

// stream writes the states and their edges one by one, for Graphviz to lay out.
func (p picture) stream(ctx context.Context, out *bufio.Writer) error {
	out.WriteString(draw.Effort(p.NumEdges()))
	if p.Len() <= fewStates {
		out.WriteString(p.clusters())
	}
	out.WriteString("  start -> 0\n")
	for q := range p.Len() {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		text := p.node(q, p.name(q), 9, "")
		for _, a := range p.arrows(q) {
			text += fmt.Sprintf("  %d -> %d [label=%s]\n", q, a.to, draw.Quote(a.letters))
		}
		if _, err := out.WriteString(text); err != nil {
			return err
		}
	}
	return nil
}

// counts reports whether the automaton is a counter, as it is with no discount.
func (p picture) counts() bool { return p.spec.Discount.Equal(number.One) }

func (p picture) isSink(q int) bool { return p.State(q).First == p.State(q).End }

// isEarly reports whether q is one of the states that a run passes while several endpoints are open.
func (p picture) isEarly(q int) bool { return !p.counts() && p.State(q).End-p.State(q).First > 1 }

// name returns the lines that tell a state from all others: its gap, its sum or its bin, and then what the gap is for.
func (p picture) name(q int) []string {
	s := p.State(q)
	switch {
	case p.isSink(q) && p.Bin(q) < 0:
		return []string{p.Describe(q)}
	case p.isSink(q):
		return []string{p.interval(p.Bin(q))}
	case p.counts():
		return []string{show(p.spec.SumAt(s))}
	case p.isEarly(q):
		return []string{show(s.Gap), "for " + p.open(q), fmt.Sprint("step ", s.Depth)}
	case len(p.spec.Bins.Endpoints()) > 1:
		return []string{show(s.Gap), "for " + p.open(q)}
	}
	return []string{show(s.Gap)}
}

// open names the endpoints that are open in q.
func (p picture) open(q int) string {
	s, endpoints := p.State(q), p.spec.Bins.Endpoints()
	if s.End-s.First == 1 {
		return show(endpoints[s.First])
	}
	return show(endpoints[s.First]) + " … " + show(endpoints[s.End-1])
}

// node returns the statement for a state that shows those lines, all but the first in the small size.
func (p picture) node(q int, lines []string, small int, more string) string {
	if p.isSink(q) {
		more = `, shape=box, style="filled,rounded", margin="0.1,0.03"` + more
	}
	if p.Accepting(q) {
		more += ", peripheries=2"
	}
	return fmt.Sprintf("  %d [label=%s, tooltip=%s%s%s]\n",
		q, label(lines, small), draw.Quote(draw.Memory(p.Describe(q))), p.fill(q), more)
}

// label shows the first line as it is, and the others beneath it in a smaller size.
func label(lines []string, size int) string {
	text := draw.Escape(lines[0])
	for _, line := range lines[1:] {
		text += fmt.Sprintf(`<br/><font point-size="%d" color="#333333">%s</font>`, size, draw.Escape(line))
	}
	return "<" + text + ">"
}

// fill returns the attribute that shows the bin of a state. No run stays in an early state, so that is left white.
func (p picture) fill(q int) string {
	if p.isEarly(q) {
		return ""
	}
	return fmt.Sprintf(", fillcolor=%q", p.colour(q))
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

// An arrow stands for all edges from one state to another.
type arrow struct {
	from, to int
	letters  string
}

// arrows returns those that leave q, in the order of their first letters.
func (p picture) arrows(q int) (arrows []arrow) {
	position := map[int]int{}
	for e := range p.Edges(q) {
		if i, seen := position[e.To]; seen {
			arrows[i].letters += ", " + p.letters(e)
			continue
		}
		position[e.To] = len(arrows)
		arrows = append(arrows, arrow{q, e.To, p.letters(e)})
	}
	return arrows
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
