package dot

// This file lays an automaton out as a sheet of framed panels: one for the early states with a row for each step,
// one for each endpoint, and one for the sinks. Lengths are in points, and y grows downwards.

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"categorizer/internal/draw"
)

const (
	padding     = 8  // inside a frame, and between frames
	titleHeight = 16 // of a panel
	stepWidth   = 46 // of the titles beside the early rows
	// A group of up to this many states always has one row.
	oneRow = 12
)

type sheet struct {
	picture
	panels []*panel
	seats  []*seat // of each state
	height float64
	text   strings.Builder
}

type panel struct {
	title               string
	rows                []*row
	indent              float64 // the room for the titles of the rows
	x, y, width, height float64
}

func newSheet(p picture) *sheet {
	s := &sheet{picture: p, seats: make([]*seat, p.Len())}
	for _, g := range p.groups() {
		s.add(g)
	}
	for _, panel := range s.panels {
		s.measure(panel)
	}
	s.pack()
	return s
}

// add seats a group in rows. All early groups share the first panel.
func (s *sheet) add(g group) {
	if g.kind != early {
		s.panels = append(s.panels, &panel{title: s.title(g)})
	} else if s.panels == nil {
		s.panels = []*panel{{title: s.earlyTitle(), indent: stepWidth}}
	}
	panel := s.panels[len(s.panels)-1]
	for states := range slices.Chunk(g.states, s.perRow(g)) {
		r := &row{}
		if g.kind == early {
			r.title = s.title(g)
		}
		if n := len(panel.rows); g.kind == early && n > 0 {
			panel.rows[n-1].next = r
		}
		for i, q := range states {
			s.seats[q] = &seat{state: q, row: r, place: i, lines: s.shortName(q)}
			r.seats = append(r.seats, s.seats[q])
		}
		panel.rows = append(panel.rows, r)
	}
}

func (s *sheet) earlyTitle() string {
	if endpoints := s.spec.Bins.Endpoints(); len(endpoints) == 2 {
		return "gap for endpoint " + show(endpoints[0]) + ", while " + show(endpoints[1]) + " is open too"
	}
	return "gap for the first of several open endpoints"
}

// shortName leaves out of a state's name what the titles of its panel and its row say.
func (s *sheet) shortName(q int) []string {
	if s.isEarly(q) && len(s.spec.Bins.Endpoints()) > 2 {
		return s.name(q)[:2]
	}
	return s.name(q)[:1]
}

// perRow breaks a long group into rows of equal length, so that the sheet keeps the proportions of a page.
func (s *sheet) perRow(g group) int {
	arrows, inner := 0, 0
	for _, q := range g.states {
		for _, a := range s.arrows(q) {
			arrows++
			if slices.Contains(g.states, a.to) {
				inner++
			}
		}
	}
	n := len(g.states)
	most := max(oneRow, int(1.4*math.Sqrt(float64(s.Len()))))
	switch {
	case g.kind == early: // each arrow needs its own room below the row
		most = max(1, 9*most/4*n/arrows)
	case g.kind == sinks:
		most = 2 * most / 3
	case inner > 4*n: // stubs for the arrows between rows would be wider than the one row
		most = n
	}
	rows := (n + most - 1) / most
	return (n + rows - 1) / rows
}

func (s *sheet) measure(p *panel) {
	p.width, p.height = draw.Width(p.title, 10)+2*padding, titleHeight
	for _, r := range p.rows {
		s.arrange(r)
		p.width = max(p.width, p.indent+r.width+2*padding)
		p.height += r.above + r.below + padding
	}
}

// pack puts the panels on shelves, which are as wide as gives the sheet the proportions of a page.
func (s *sheet) pack() {
	area, width := 0.0, 0.0
	for _, p := range s.panels {
		area += p.width * p.height
		width = max(width, p.width)
	}
	width = max(width, math.Sqrt(1.2*area))
	var shelves [][]*panel
	used, widest := math.Inf(1), 0.0
	for _, p := range s.panels {
		if used+padding+p.width > width {
			shelves = append(shelves, nil)
			used = -padding
		}
		shelves[len(shelves)-1] = append(shelves[len(shelves)-1], p)
		used += padding + p.width
		widest = max(widest, used)
	}
	for _, shelf := range shelves {
		s.shelve(shelf, widest)
	}
}

// shelve puts panels side by side under the others, and stretches their frames to one height and to that total width.
func (s *sheet) shelve(shelf []*panel, width float64) {
	spare, height := width+padding, 0.0
	for _, p := range shelf {
		spare -= p.width + padding
		height = max(height, p.height)
	}
	x := 0.0
	for _, p := range shelf {
		p.x, p.y, p.height = x, s.height, height
		p.width += spare / float64(len(shelf))
		x += p.width + padding
		y, widest := p.y+titleHeight, 0.0
		for _, r := range p.rows {
			widest = max(widest, r.width)
		}
		for _, r := range p.rows {
			r.x, r.y = p.x+p.indent+(p.width-p.indent-widest)/2, y+r.above
			if r.title != "" { // the early states fan out from the start, which is in the middle
				r.x += (widest - r.width) / 2
			}
			y = r.y + r.below + padding
		}
	}
	s.height += height + padding
}

// at writes a point as Graphviz has it, with y growing upwards.
func (s *sheet) at(x, y float64) string { return fmt.Sprintf("%.1f,%.1f", x, s.height-y) }

// String returns the statements of the sheet. The layout nop2 has Graphviz take all places as they are given.
// Each edge still names the states that it joins, even where it is drawn as a stub.
func (s *sheet) String() string {
	fmt.Fprintf(&s.text, "  graph [layout=nop2]\n  node [fixedsize=true, fontsize=11]\n"+
		"  edge [arrowsize=%g, arrowhead=normal, color=\"#555555\", penwidth=0.8]\n", arrowLength/10.0)
	for i, p := range s.panels {
		fmt.Fprintf(&s.text, "  subgraph cluster%d {\n  graph [label=%s, %s, bb=\"%s,%s\", lp=%q]\n",
			i, draw.Quote(p.title), frame, s.at(p.x, p.y+p.height), s.at(p.x+p.width, p.y),
			s.at(p.x+padding+draw.Width(p.title, 10)/2, p.y+titleHeight/2+2))
		for j, r := range p.rows {
			if r.title != "" {
				fmt.Fprintf(&s.text, "  step%d [label=%s, shape=none, style=\"\", width=0.7, fontsize=10, pos=%q]\n",
					j, draw.Quote(r.title), s.at(p.x+padding+stepWidth/2-6, r.y))
			}
			s.writeStates(r)
		}
		s.text.WriteString("  }\n")
	}
	for _, p := range s.panels {
		for _, r := range p.rows {
			s.writeArrows(r)
		}
	}
	s.writeStart()
	return s.text.String()
}
