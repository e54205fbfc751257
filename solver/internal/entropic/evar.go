package entropic

import (
	"cmp"
	"math"
	"slices"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
)

// A search has the entropic values for some aversions, in rising order. The first is the mean, at 0.
type search struct {
	*solver
	penalty float64 // -ln(level)
	points  []point
	least   float64 // the best lower bound on the objective so far
}

// searchAversions bounds the entropic value at risk, and returns that with the best aversion. The function need
// not have one peak, since the best policy changes with the aversion. So each stretch between two aversions
// is split for as long as its bound is above the best value.
func (s *solver) searchAversions(m *meter.Meter) (best point, err error) {
	x := &search{solver: s, penalty: -math.Log(s.Level.Float64()), points: []point{{upper: s.mean.Upper[0]}}}
	x.least = math.Inf(-1)
	if s.Level.Cmp(rat.New(1, 2)) > 0 {
		x.penalty = -math.Log1p(s.Level.Sub(number.One).Float64())
	}
	// Past the last aversion the penalty is too small to matter, and the entropic value only falls.
	next := []float64{min(max(4*x.penalty/s.aim, 1e-200), 1e200)}
	for tolerance := x.tolerance(math.Inf(1)); len(next) > 0 && err == nil; {
		if err = x.add(m, next, tolerance); len(x.points) == 1 {
			break
		}
		best = slices.MaxFunc(x.points[1:], func(a, b point) int { return cmp.Compare(x.lowerAt(a), x.lowerAt(b)) })
		best.lower, best.upper, next = x.lowerAt(best), x.points[len(x.points)-1].upper, nil
		for i := range x.points[1:] {
			best.upper = max(best.upper, x.between(i))
		}
		x.least = best.lower
		tolerance = x.tolerance(best.upper - best.lower)
		for i := range x.points[1:] {
			if x.between(i)-best.lower > s.aim*0.9 {
				next = append(next, x.toNarrow(i, tolerance)...)
			}
		}
		next = slices.Compact(next)
	}
	return best, err
}

// tolerance returns that for the next values. Only under a register is a rough one much cheaper.
func (x *search) tolerance(gap float64) float64 {
	if x.Arena.Fixed == nil {
		return x.aim / 8
	}
	return max(x.aim/14, min(gap, x.high-x.low)/32)
}

// needed returns the entropic value that an aversion must have to be the best so far.
func (x *search) needed(aversion float64) float64 { return x.least + x.penalty/aversion }

// toNarrow returns the aversions whose values may lower the bound on stretch i.
func (x *search) toNarrow(i int, tolerance float64) (aversions []float64) {
	left, right := x.points[i], x.points[i+1]
	for _, end := range []point{left, right} {
		if end.tolerance > 1.5*tolerance && !end.suffices(tolerance, x.needed(end.aversion)) {
			aversions = append(aversions, end.aversion)
		}
	}
	// Splitting cannot bring the bound below those at the ends.
	if aversions == nil && x.between(i)-max(x.upperAt(left), x.upperAt(right)) > x.aim/4 {
		return middle(left.aversion, right.aversion)
	}
	return aversions
}

// middle returns the aversion at which a stretch is split, unless floats have none.
func middle(left, right float64) []float64 {
	at := math.Sqrt(left) * math.Sqrt(right)
	if left == 0 {
		at = right / 64
	}
	if at <= left*(1+1e-12) || at < 1e-250 {
		return nil
	}
	return []float64{at}
}

// add finds the values for more aversions: for all of them, or with an error for none.
func (x *search) add(m *meter.Meter, aversions []float64, tolerance float64) error {
	found, failures := make([]point, len(aversions)), make([]error, len(aversions))
	threads := m
	if x.Arena.Fixed != nil { // the two bounds of each value have a thread each
		threads = m.WithThreads(1)
	}
	threads.Parallel(len(aversions), func(_, i int) {
		found[i], failures[i] = x.value(m, aversions[i], tolerance, x.needed(aversions[i]))
	})
	if err := cmp.Or(failures...); err != nil {
		return err
	}
	x.points = slices.DeleteFunc(x.points, func(p point) bool { return slices.Contains(aversions, p.aversion) })
	x.points = append(x.points, found...)
	slices.SortFunc(x.points, func(a, b point) int { return cmp.Compare(a.aversion, b.aversion) })
	return nil
}

func (x *search) lowerAt(p point) float64 { return -up(-p.lower, x.penalty/p.aversion) }

func (x *search) upperAt(p point) float64 {
	if p.aversion == 0 {
		return math.Inf(-1)
	}
	return up(p.upper, -x.penalty/p.aversion)
}

// between bounds the objective on the stretch after point i. The entropic value falls as the aversion rises, and the penalty
// shrinks. On a short stretch it is better that ln E[exp(-aversion × payoff)] has a second derivative
// of at most span²/4 under each policy, and so stays near its chord.
func (x *search) between(i int) float64 {
	left, right := x.points[i], x.points[i+1]
	bound := up(left.upper, -x.penalty/right.aversion)
	if left.aversion == 0 {
		return bound
	}
	reach := float64((x.high - x.low) * (right.aversion - left.aversion))
	sag := float64(reach * reach / 32)
	bound = min(bound, max(up(x.upperAt(left), sag/left.aversion), up(x.upperAt(right), sag/right.aversion)))
	if x.HasChoices() {
		return bound
	}
	// The nearest point is not always the best, since the doubt in its value tilts the line the most.
	for _, far := range x.points[1:i] {
		bound = min(bound, x.beyond(far, left, right))
	}
	for _, far := range x.points[i+2:] {
		bound = min(bound, x.beyond(far, right, left))
	}
	return bound
}

// beyond bounds the objective from near to end, for a single policy. That is concave in 1 over the aversion,
// and so lies below the line through far and near.
func (x *search) beyond(far, near, end point) float64 {
	ratio := (near.aversion - end.aversion) / (far.aversion - near.aversion) * (far.aversion / end.aversion)
	rise := max(0, up(x.upperAt(near), -x.lowerAt(far)))
	return up(x.upperAt(near), float64(rise*ratio))
}
