package dot

// This file writes the states and the arrows of a sheet, each with its place.

import (
	"fmt"
	"math"
	"strings"

	"categorizer/internal/draw"
)

const (
	arrowLength = 5.5
	corner      = 12 // the radius of a bridge's corners
)

type point struct{ x, y float64 }

// A path is a point, and then three more for each cubic Bézier curve.
type path []point

func (p path) lineTo(to point) path { return append(p, p[len(p)-1], to, to) }

// turnTo adds a quarter of an ellipse, which rounds off the corner.
func (p path) turnTo(corner, to point) path {
	towards := func(from point) point {
		return point{from.x + 0.55*(corner.x-from.x), from.y + 0.55*(corner.y-from.y)}
	}
	return append(p, towards(p[len(p)-1]), towards(to), to)
}

// swerveTo adds a curve that starts and ends downwards.
func (p path) swerveTo(to point) path {
	from := p[len(p)-1]
	middle := (from.y + to.y) / 2
	return append(p, point{from.x, middle}, point{to.x, middle}, to)
}

// border returns the point of a state's border that is dx to the right of its centre, above it or for side 1 below.
func (s *sheet) border(seat *seat, dx, side float64) point {
	dy := seat.height / 2
	if !s.isSink(seat.state) {
		dy *= math.Sqrt(max(0, 1-4*dx*dx/(seat.width*seat.width)))
	}
	return point{seat.row.x + seat.x + dx, seat.row.y + side*dy}
}

// box returns the attributes that place a node.
func (s *sheet) box(centre point, width, height float64) string {
	const inch = 72
	return fmt.Sprintf(", width=%.2f, height=%.2f, pos=%q", width/inch, height/inch, s.at(centre.x, centre.y))
}

func (s *sheet) writeStates(r *row) {
	const look = `tooltip=" ", shape=box, style="filled,rounded", margin=0, penwidth=0.4`
	for _, seat := range r.seats {
		q := seat.state
		place := s.box(point{r.x + seat.x, r.y}, seat.width-s.rings(q), seat.height-s.rings(q))
		s.text.WriteString(s.node(q, seat.lines, letterSize-1, place))
		for _, t := range seat.stubs {
			if t.lines == nil {
				continue
			}
			place = s.box(point{r.x + t.x, r.y + r.radius + stubLength + t.height/2}, t.width, t.height)
			fmt.Fprintf(&s.text, "  copy%d_%d [label=%s, %s, fontsize=%d%s%s]\n",
				q, t.to, label(t.lines, copySize-1), look, copySize, s.fill(t.to), place)
		}
	}
}

func (s *sheet) writeArrows(r *row) {
	for _, b := range r.bridges {
		s.writeBridge(r, b)
	}
	for _, seat := range r.seats {
		if a := seat.straight; a != nil {
			from, to := s.seats[a.from], s.seats[a.to]
			way := math.Copysign(1, to.x-from.x)
			tail, tip := r.x+from.x+way*from.width/2, r.x+to.x-way*to.width/2
			s.writeArrow(*a, path{{tail, r.y}}.lineTo(point{tip - way*arrowLength, r.y}), point{tip, r.y},
				point{(tail + tip - way*arrowLength/2) / 2, r.y - 7})
		}
		for i := range seat.stubs {
			s.writeStub(seat, i)
		}
	}
}

func (s *sheet) writeBridge(r *row, b *bridge) {
	from, to := s.seats[b.from], s.seats[b.to]
	tail, tip := s.border(from, b.ends[0]-from.x, -1), s.border(to, b.ends[1]-to.x, -1)
	top, at := r.y-r.rise(b), r.x+r.labelAt(b)
	if from == to {
		top += 3
	}
	letters := point{at, top - 6.5} // above the line, in which a minus sign would be lost
	radius := min(corner, math.Abs(tip.x-tail.x)/2)
	dx := math.Copysign(radius, tip.x-tail.x)
	p := path{tail}.lineTo(point{tail.x, top + radius}).turnTo(point{tail.x, top}, point{tail.x + dx, top})
	p = p.lineTo(point{tip.x - dx, top}).turnTo(point{tip.x, top}, point{tip.x, min(top+radius, tip.y-arrowLength)})
	s.writeArrow(b.arrow, p.lineTo(point{tip.x, tip.y - arrowLength}), tip, letters)
}

func (s *sheet) writeStub(from *seat, i int) {
	r, t := from.row, from.stubs[i]
	share := (float64(i)+0.5)/float64(len(from.stubs)) - 0.5
	tail := s.border(from, share*from.width*0.9, 1)
	x, y := r.x+t.x, r.y+r.radius
	p := path{tail, {(tail.x + x) / 2, (tail.y + y + 5) / 2}, {x, y + 4}, {x, y + 13}}
	tip := point{x, y + stubLength}
	if t.lines != nil {
		p = p.lineTo(point{x, tip.y - arrowLength})
	} else {
		to := s.seats[t.to]
		offset := (x - to.row.x - to.x) / 8 // arrows from different sides meet a state at different points
		tip = s.border(to, max(-to.width/3, min(offset, to.width/3)), -1)
		p = p.lineTo(point{x, r.y + r.below + padding - linkLength}).swerveTo(point{tip.x, tip.y - arrowLength})
	}
	const onWhite = `<<table border="0" cellpadding="0" cellspacing="0" bgcolor="white"><tr><td>%s</td></tr></table>>`
	s.writeEdge(t.arrow, fmt.Sprintf(onWhite, draw.Escape(t.letters)), p, tip, point{x, y + 16})
}

func (s *sheet) writeArrow(a arrow, p path, tip, letters point) {
	s.writeEdge(a, draw.Quote(a.letters), p, tip, letters)
}

// writeEdge draws a path, an arrowhead from its end to the tip, and a label around a point.
func (s *sheet) writeEdge(a arrow, label string, p path, tip, at point) {
	fmt.Fprintf(&s.text, "  %d -> %d [label=%s, fontsize=%d, lp=%q, pos=%q]\n",
		a.from, a.to, label, letterSize, s.at(at.x, at.y), s.spline(p, tip))
}

func (s *sheet) spline(p path, tip point) string {
	points := []string{"e," + s.at(tip.x, tip.y)}
	for _, at := range p {
		points = append(points, s.at(at.x, at.y))
	}
	return strings.Join(points, " ")
}

func (s *sheet) writeStart() {
	first := s.seats[0]
	tip := point{first.row.x + first.x - first.width/2, first.row.y}
	tail := point{tip.x - startLength, tip.y}
	fmt.Fprintf(&s.text, "  start [style=invis, pos=%q]\n  start -> 0 [pos=%q]\n",
		s.at(tail.x, tail.y), s.spline(path{tail}.lineTo(point{tip.x - arrowLength, tip.y}), tip))
}
