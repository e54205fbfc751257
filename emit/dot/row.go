package dot

// This file arranges one row of a sheet. An arrow within the row is a bridge above it. Any other is a stub below it,
// which ends in a small copy of its target, or goes on to its target if that is in the row of the next step.

import (
	"cmp"
	"math"
	"slices"

	"categorizer/internal/draw"
)

const (
	letterSize, copySize = 9, 8 // of the fonts
	firstLevel, perLevel = 15, 13
	portGap              = 5.5 // between the ends of two bridges on one state
	stubLength           = 30
	linkLength           = 28 // from the foot of the copies to the next row
	ring                 = 4  // Graphviz draws a second border this far outside the first
	startLength          = 16
)

// A row has the centres of its states on the line through y, from x onwards.
type row struct {
	title               string
	seats               []*seat
	bridges             []*bridge
	next                *row // the row of early states under it, if any
	x, y                float64
	width, above, below float64
	radius              float64 // half the height of its highest state
}

// A seat is a state in its row. Its x, like those of bridges and stubs, counts from the start of the row.
type seat struct {
	state         int
	lines         []string
	row           *row
	place         int
	x             float64
	width, height float64 // with the second border, if it accepts
	stubs         []stub
	straight      *arrow // to or from its left neighbour
}

type bridge struct {
	arrow
	left, right int        // the places of its states
	ends        [2]float64 // the x at its source and at its target
	level       int
}

type stub struct {
	arrow
	lines         []string // of the copy; nil if the arrow goes on to its target
	x             float64
	width, height float64 // of the copy
}

// room returns the width that a stub takes.
func (t stub) room() float64 { return max(t.width+3, draw.Width(t.letters, letterSize)+6) }

// arrange sorts the arrows of a row into their kinds, and gives everything its x.
func (s *sheet) arrange(r *row) {
	for _, from := range r.seats {
		for _, a := range s.arrows(from.state) {
			to := s.seats[a.to]
			left, right := min(from.place, to.place), max(from.place, to.place)
			switch {
			case to.row != r:
				from.stubs = append(from.stubs, s.newStub(a, to.row == r.next))
			case right == left+1 && r.seats[right].straight == nil && r.seats[right].state != 0:
				r.seats[right].straight = &a
			default:
				r.bridges = append(r.bridges, &bridge{arrow: a, left: left, right: right})
			}
		}
		// A greater reward leaves a smaller gap, so in this order the arrows to the next step seldom cross.
		if s.isEarly(from.state) {
			slices.Reverse(from.stubs)
		}
	}
	r.stack()
	s.space(r)
	for _, seat := range r.seats {
		ends := r.endsAt(seat)
		for i, x := range ends {
			*x = seat.x + (float64(i)-float64(len(ends)-1)/2)*min(2*portGap, 0.8*seat.width/float64(len(ends)))
		}
	}
}

func (s *sheet) newStub(a arrow, linked bool) stub {
	t := stub{arrow: a}
	if !linked {
		t.lines = s.name(a.to)
		t.width, t.height = size(t.lines, copySize, copySize-1)
		t.width, t.height = max(t.width+6, 16), t.height+5
	}
	return t
}

// rings returns what a second border adds to the width and to the height of a state.
func (s *sheet) rings(q int) float64 {
	if s.Accepting(q) {
		return 2 * ring
	}
	return 0
}

// size returns that of a label whose first line has one size, and whose others have another.
func size(lines []string, first, others float64) (width, height float64) {
	width, height = draw.Width(lines[0], first), first+1
	for _, line := range lines[1:] {
		width, height = max(width, draw.Width(line, others)), height+others+1
	}
	return width, height
}

// stack gives each bridge the lowest level that is above all shorter bridges within it, and free along its length.
func (r *row) stack() {
	slices.SortStableFunc(r.bridges, func(a, b *bridge) int { return cmp.Compare(a.right-a.left, b.right-b.left) })
	for i, b := range r.bridges {
		taken := map[int]bool{}
		for _, lower := range r.bridges[:i] {
			if lower.right <= b.left || b.right <= lower.left {
				continue
			}
			taken[lower.level] = true
			if b.left <= lower.left && lower.right <= b.right {
				b.level = max(b.level, lower.level+1)
			}
		}
		for taken[b.level] {
			b.level++
		}
	}
}

// endsAt returns the ends of bridges on a state from left to right, in the order in which those bridges do not cross.
func (r *row) endsAt(seat *seat) (ends []*float64) {
	var leftwards, loop, rightwards []*float64
	byLevel := func(a, b *bridge) int { return a.level - b.level }
	for _, b := range slices.SortedStableFunc(slices.Values(r.bridges), byLevel) {
		end := &b.ends[0]
		if b.to == seat.state {
			end = &b.ends[1]
		}
		switch {
		case b.left == seat.place && b.right == seat.place:
			loop = []*float64{&b.ends[0], &b.ends[1]}
			if draw.Width(b.letters, letterSize) > 3*portGap { // unused ends keep other bridges off its letters
				loop = []*float64{new(0.0), &b.ends[0], &b.ends[1], new(0.0)}
			}
		case b.right == seat.place:
			leftwards = append(leftwards, end)
		case b.left == seat.place:
			rightwards = append(rightwards, end)
		}
	}
	slices.Reverse(rightwards)
	return slices.Concat(leftwards, loop, rightwards)
}

// space sizes the states, and sets each as far left as its neighbour, their stubs and the labels between them allow.
func (s *sheet) space(r *row) {
	stateEnd, stubEnd, copies := 0.0, 0.0, -1.0
	for _, seat := range r.seats {
		width, height := size(seat.lines, 11, letterSize-1)
		seat.width = max(26, width+height*0.8, portGap*float64(len(r.endsAt(seat)))/0.8) + s.rings(seat.state)
		seat.height = max(26, height+11) + s.rings(seat.state)
		gap, fan := 0.0, 0.0
		if seat.place > 0 {
			gap = 16
		}
		if seat.state == 0 {
			gap += startLength
		}
		if seat.straight != nil {
			gap = max(22, draw.Width(seat.straight.letters, letterSize)+12)
		}
		for _, b := range r.bridges {
			if b.right == seat.place && b.left == seat.place-1 {
				gap = max(gap, draw.Width(b.letters, letterSize)+4)
			}
		}
		for _, t := range seat.stubs {
			fan += t.room()
			copies = max(copies, t.height)
		}
		seat.x = max(stateEnd+gap+seat.width/2, stubEnd+fan/2)
		stateEnd = seat.x + seat.width/2
		x := seat.x - fan/2
		for i, t := range seat.stubs {
			seat.stubs[i].x = x + t.room()/2
			x += t.room()
			stubEnd = x + 4
		}
		r.radius = max(r.radius, seat.height/2)
	}
	r.width, r.above, r.below = max(stateEnd, stubEnd-4), r.radius+2, r.radius
	for _, b := range r.bridges {
		r.above = max(r.above, r.rise(b)+perLevel-1)
	}
	if copies >= 0 {
		r.below += stubLength + copies
	}
	if r.next != nil {
		r.below += linkLength - padding
	}
}

// rise returns how far a bridge is above the centres of the states.
func (r *row) rise(b *bridge) float64 { return r.radius + firstLevel + perLevel*float64(b.level) }

// labelAt returns the middle of the longest stretch of a bridge that no higher bridge crosses on its way up.
func (r *row) labelAt(b *bridge) float64 {
	from, to := min(b.ends[0], b.ends[1]), max(b.ends[0], b.ends[1])
	cuts := []float64{from, to}
	for _, other := range r.bridges {
		for _, x := range other.ends {
			if other.level > b.level && from < x && x < to {
				cuts = append(cuts, x)
			}
		}
	}
	slices.Sort(cuts)
	best, score := 0.0, math.Inf(-1)
	for i := range cuts[1:] {
		// Of the stretches that have room to spare, the one nearest to the source is best.
		middle := (cuts[i] + cuts[i+1]) / 2
		room := min(cuts[i+1]-cuts[i], draw.Width(b.letters, letterSize)+20)
		if now := room - math.Abs(middle-b.ends[0])/1e4; now > score {
			best, score = middle, now
		}
	}
	return best
}
