package simulate

import (
	"math"
	"slices"

	"categorizer/automaton"
	"categorizer/internal/envelope"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/rat"
)

// BinsFor returns the bins that an objective's estimate needs. At their ends, a payoff's side is decided exactly.
func BinsFor(f query.Form) (automaton.Bins, error) {
	switch {
	case f.Kind == query.Constrained:
		return chanceForm(f.Chance).Bins, nil
	case f.Kind == query.Utility && len(f.Function.Cuts()) > 0:
		return automaton.Cuts(f.Function.Cuts())
	case f.Values != nil:
		return f.Bins, nil
	}
	return automaton.Bins{}, nil
}

// chanceForm returns the threshold of a condition, as the user has written it.
func chanceForm(c *query.Chance) query.Form {
	relation := ">"
	if c.Side.Below != c.Opposite {
		relation = "<"
	}
	if c.Side.Strict == c.Opposite {
		relation += "="
	}
	f, _ := query.NewThreshold(relation + c.Target.String()) // the text is a valid one
	return f
}

// Hits returns the number of runs that meet a Threshold, or that are in the event of a Constrained.
func (r *Result) Hits(f query.Form) (hits int) {
	if f.Kind == query.Constrained {
		f = chanceForm(f.Chance)
	}
	for bin, value := range f.Values {
		hits += value.Sign() * r.Counts[bin]
	}
	return hits
}

// keepsPayoffs reports whether the objective's estimate needs the payoff of each run.
func (o Options) keepsPayoffs() bool {
	return o.Objective.Kind == query.Polyline || o.Objective.IsPayoff() && o.Objective.Kind != query.Constrained
}

// Estimate returns that of a polyline, a utility or a measure of risk, from the result of Run. With costs,
// high payoffs are the bad ones. No play has a payoff outside least and most, which may be infinite.
func (s *Simulator) Estimate(r *Result, costs bool, least, most float64) Estimate {
	switch f := s.Objective; {
	case r.Cut > 0:
		return unknown
	case f.Kind == query.Utility:
		return estimateOf(r.utility)
	case f.Kind == query.Polyline:
		return polyline(f, r)
	}
	if !s.isPlain() {
		least, most = max(least, s.near.low), min(most, s.near.high)
	}
	if !costs {
		return risk(s.Objective, &ranking{slices.Clone(r.payoffs), r.slack, least, most})
	}
	negated := make([]float64, len(r.payoffs))
	for i, x := range r.payoffs {
		negated[i] = -x
	}
	e := risk(s.Objective, &ranking{negated, r.slack, -most, -least})
	return Estimate{0 - e.Value, 0 - e.Upper, 0 - e.Lower} // no minus zero
}

func estimateOf(s Sample) Estimate {
	lower, upper := s.Interval()
	return Estimate{s.Mean, lower, upper}
}

func risk(f query.Form, r *ranking) (e Estimate) {
	slices.Sort(r.payoffs)
	r.worst = min(r.worst, r.payoffs[0]) // rounding may have put a run just outside
	r.best = max(r.best, r.payoffs[len(r.payoffs)-1])
	level := f.Level.Float64()
	missing, _ := f.Level.Mul(rat.Int(int64(len(r.payoffs)))).Floor().Int64()
	switch f.Kind {
	case query.Quantile:
		e = r.quantile(level, int(missing))
	case query.CVaR:
		e = r.blend(level, f.Weight.Float64(), int(missing))
	case query.Entropic:
		e = r.entropic(f.Aversion.Float64())
	default:
		e = r.evar(level)
	}
	// Each of these measures lies among the payoffs, and moves by no more than they all do.
	e.Lower, e.Upper = max(e.Lower, r.worst)-r.slack, min(e.Upper, r.best)+r.slack
	return e
}

// polyline estimates the mean utility. An infinite payoff has the limit of the outer line.
func polyline(f query.Form, r *Result) Estimate {
	var kinks []float64
	for _, x := range f.Bins.Endpoints() {
		kinks = append(kinks, x.Float64())
	}
	offsets, slopes := make([]float64, len(f.Lines)), make([]float64, len(f.Lines))
	var steepest, infinite float64
	for i, line := range f.Lines {
		offsets[i], slopes[i] = line.Offset.Float64(), line.Slope.Float64()
		steepest = max(steepest, math.Abs(slopes[i]))
	}
	var sample Sample
	for _, x := range r.payoffs {
		bin, _ := slices.BinarySearch(kinks, x)
		u := offsets[bin]
		if slopes[bin] != 0 {
			u += slopes[bin] * x
		}
		if math.IsInf(x, 0) && math.IsInf(u, 0) {
			infinite += u // NaN if there are both signs
		} else {
			sample.merge(Sample{N: 1, Mean: u, slack: steepest * r.slack})
		}
	}
	if infinite != 0 {
		return Estimate{infinite, math.NaN(), math.NaN()}
	}
	return estimateOf(sample)
}

// utilityOn returns a sample of one utility, for a payoff that is known to lie from lo to hi, with no cut between.
func utilityOn(u envelope.Function, lo, hi rat.Rat) (Sample, error) {
	found, err := u.On(lo, hi)
	if err != nil && !lo.Equal(hi) { // the range may just overlap the edge of the function's domain
		middle := lo.Add(hi).Quo(rat.Int(2))
		if found, err = u.On(middle, middle); err != nil && lo.Sign() <= 0 && hi.Sign() >= 0 {
			found, err = u.On(rat.Rat{}, rat.Rat{})
		}
	}
	least, most := found.Lo.Float64(), found.Hi.Float64()
	return Sample{N: 1, Mean: least/2 + most/2, slack: most/2 - least/2}, err
}

// utilityNear is utilityOn for a payoff that floats enclose, and that lies strictly between the endpoint
// with the given number and the one before.
func (s *Simulator) utilityNear(payoff, slack float64, endpoint int) (Sample, error) {
	lo, hi := number.FromFloat(payoff-slack), number.FromFloat(number.Above(payoff+slack))
	cuts := s.Bins.Endpoints()
	if endpoint > 0 {
		lo = number.Max(lo, cuts[endpoint-1])
	}
	if endpoint < len(cuts) {
		hi = number.Min(hi, cuts[endpoint])
	}
	return utilityOn(s.Objective.Function, lo, number.Max(lo, hi))
}
