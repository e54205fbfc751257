package envelope

import (
	"fmt"
	"slices"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
)

// Pieces are a function on a closed interval, cut where it jumps, and proven
// to be defined and bounded on the whole of it.
type Pieces struct {
	Low, High rat.Rat
	// Spread is about the greatest value less the least.
	Spread rat.Rat
	// Jumps says that a jump was found. It steers the choice of a method, and proves nothing.
	Jumps bool

	f       Function
	cuts    []rat.Rat // from Low to High
	points  []Range   // at each cut
	between []Range
}

const (
	// An interval that is not proven smooth is split down to this part of the whole.
	finest = 1 << 48
	// and while no more than this many are left. The others are bounded as they are.
	maxDoubtful = 1 << 14
)

type leaf struct {
	lo, hi rat.Rat
	Range
	known bool // lo is one of the function's own cuts
}

// middle returns the jump that the function points to, or else the simplest
// fraction, which soon hits a rational jump exactly.
func (l *leaf) middle(round int) rat.Rat {
	if l.Jump != nil && l.lo.Cmp(*l.Jump) < 0 && l.Jump.Cmp(l.hi) < 0 {
		return *l.Jump
	}
	margin := l.hi.Sub(l.lo).Mul(rat.New(int64(round%2), 3)) // every other split is sure to shrink it
	return number.Simplest(l.lo.Add(margin), l.hi.Sub(margin))
}

// Prepare cuts f on [low, high], by splitting the intervals that are in doubt.
func Prepare(m *meter.Meter, f Function, low, high rat.Rat) (*Pieces, error) {
	var doubtful, leaves []leaf
	from := low
	for _, cut := range append(slices.Clip(f.Cuts()), high) {
		if cut.Cmp(from) > 0 && cut.Cmp(high) <= 0 {
			doubtful, from = append(doubtful, leaf{lo: from, hi: cut, known: true}), cut
		}
	}
	p := &Pieces{Low: low, High: high, f: f}
	for _, x := range slices.Concat([]rat.Rat{low, high}, f.Cuts()) {
		if _, err := p.at(number.Min(number.Max(x, low), high)); err != nil {
			return nil, err
		}
	}
	narrowest := high.Sub(low).Quo(rat.Int(finest))
	for round := 0; len(doubtful) > 0; round++ {
		var next []leaf
		for _, l := range doubtful {
			var err error
			l.Range, err = f.On(l.lo, l.hi)
			last := l.hi.Sub(l.lo).Cmp(narrowest) < 0 || round > 0 && len(doubtful) > maxDoubtful
			if err == nil && (l.Smooth || last) {
				leaves = append(leaves, l)
				continue
			}
			if last {
				return nil, p.refuse(err, "cannot be proven defined and bounded near", l.lo)
			}
			middle := l.middle(round)
			if _, err := p.at(middle); err != nil {
				return nil, err
			}
			next = append(next, leaf{lo: l.lo, hi: middle, known: l.known}, leaf{lo: middle, hi: l.hi})
		}
		doubtful = next
		if err := m.Check(); err != nil {
			return nil, err
		}
	}
	slices.SortFunc(leaves, func(a, b leaf) int { return a.lo.Cmp(b.lo) })
	return p, p.keep(leaves)
}

func (p *Pieces) at(x rat.Rat) (Range, error) {
	r, err := p.f.On(x, x)
	if err != nil {
		return r, p.refuse(err, "is undefined or unbounded at", x)
	}
	return r, nil
}

func (p *Pieces) refuse(err error, where string, x rat.Rat) error {
	return fmt.Errorf("%w\nthe utility %s x = %s, and the payoff ranges from %s to %s",
		err, where, number.Decimal(x), number.Decimal(p.Low), number.Decimal(p.High))
}

// keep joins the leaves that are smooth together, and measures the result.
func (p *Pieces) keep(leaves []leaf) error {
	for _, l := range leaves {
		if n := len(p.between); !l.known {
			if r, err := p.f.On(p.cuts[n-1], l.hi); err == nil && r.Smooth {
				p.between[n-1] = r
				continue
			}
		}
		p.cuts, p.between = append(p.cuts, l.lo), append(p.between, l.Range)
	}
	p.cuts = append(p.cuts, p.High)
	for _, cut := range p.cuts {
		r, err := p.at(cut)
		if err != nil {
			return err
		}
		p.points = append(p.points, r)
	}
	const samples = 256
	all, step := p.points[0], p.High.Sub(p.Low).Quo(rat.Int(samples))
	for i := range int64(samples) {
		from := p.Low.Add(step.Mul(rat.Int(i)))
		all = all.hull(p.Closed(from, from.Add(step)))
	}
	p.Spread, step = all.Width(), step.Quo(rat.Int(1<<30))
	if noise := p.points[0]; noise.Smooth { // a default epsilon must not be below the function's own rounding
		p.Spread = number.Max(p.Spread, noise.Width().Mul(rat.Int(1<<14)))
	}
	p.Jumps = slices.ContainsFunc(p.cuts, func(cut rat.Rat) bool {
		return p.Closed(cut.Sub(step), cut.Add(step)).Width().Mul(rat.Int(10_000)).Cmp(p.Spread) > 0
	})
	return nil
}

// inside bounds the function on a part of piece i.
func (p *Pieces) inside(i int, lo, hi rat.Rat) Range {
	if r, err := p.f.On(lo, hi); err == nil {
		return r
	}
	return p.between[i]
}

// part bounds the function on what [lo, hi] shares with the open piece i.
func (p *Pieces) part(i int, lo, hi rat.Rat) Range {
	afterStart, beforeEnd := lo.Cmp(p.cuts[i]) > 0, hi.Cmp(p.cuts[i+1]) < 0
	if !afterStart && !beforeEnd {
		return p.between[i]
	}
	r := p.inside(i, number.Max(lo, p.cuts[i]), number.Min(hi, p.cuts[i+1]))
	if p.between[i].Smooth { // bounds for an open interval then hold at its ends too
		return r
	}
	if afterStart {
		r = r.hull(p.inside(i, lo, lo))
	}
	if beforeEnd {
		r = r.hull(p.inside(i, hi, hi))
	}
	return r
}

// Closed bounds the function on [lo, hi]. An end outside [Low, High] is moved in.
func (p *Pieces) Closed(lo, hi rat.Rat) Range {
	lo, hi = number.Min(number.Max(lo, p.Low), p.High), number.Max(number.Min(hi, p.High), p.Low)
	i, onCut := slices.BinarySearchFunc(p.cuts, lo, rat.Rat.Cmp)
	r := p.points[i]
	if !onCut {
		r = p.part(i-1, lo, hi)
	}
	for ; i < len(p.cuts) && p.cuts[i].Cmp(hi) <= 0; i++ {
		if r = r.hull(p.points[i]); p.cuts[i].Cmp(hi) < 0 {
			r = r.hull(p.part(i, lo, hi))
		}
	}
	return r
}
