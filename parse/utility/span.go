package utility

// A span is an interval that holds all the values of an expression.
type span struct{ lo, hi end }

// An end bounds a span. If it is open, no value equals it.
type end struct {
	enclosure
	open bool
}

func closed(lo, hi enclosure) span { return span{end{enclosure: lo}, end{enclosure: hi}} }

func (a end) flip() end { return end{a.neg(), a.open} }

// lower returns the lesser of two lower ends.
func (a end) lower(b end) end {
	switch {
	case a.below(b.enclosure):
		return a
	case b.below(a.enclosure):
		return b
	}
	return end{a.min(b.enclosure), a.open && b.open}
}

// tighter returns one of two lower ends that both hold.
func (a end) tighter(b end) end {
	if a.below(b.enclosure) || a.atMost(b.enclosure) && b.open || !b.atMost(a.enclosure) && a.lo < b.lo {
		return b
	}
	return a
}

func (s span) flip() span { return span{s.hi.flip(), s.lo.flip()} }

func (s span) join(t span) span { return span{s.lo.lower(t.lo), s.hi.flip().lower(t.hi.flip()).flip()} }

func (s span) meet(t span) span {
	return span{s.lo.tighter(t.lo), s.hi.flip().tighter(t.hi.flip()).flip()}
}

// all encloses every number in the span.
func (s span) all() enclosure { return s.lo.hull(s.hi.enclosure) }

func (s span) positive() bool { return zero.below(s.lo.enclosure) || s.lo.open && s.notNegative() }

func (s span) notNegative() bool { return zero.atMost(s.lo.enclosure) }

func (p precision) spanSum(s, t span) span {
	return span{
		end{p.sum(s.lo.enclosure, t.lo.enclosure), s.lo.open || t.lo.open},
		end{p.sum(s.hi.enclosure, t.hi.enclosure), s.hi.open || t.hi.open},
	}
}

func (p precision) spanProduct(s, t span) span {
	mayBeZero := func(a end) bool { return !a.open && !a.below(zero) && !zero.below(a.enclosure) }
	corner := func(a, b end) span {
		c := end{p.product(a.enclosure, b.enclosure), (a.open || b.open) && !mayBeZero(a) && !mayBeZero(b)}
		return span{c, c}
	}
	return corner(s.lo, t.lo).join(corner(s.lo, t.hi)).join(corner(s.hi, t.lo)).join(corner(s.hi, t.hi))
}
