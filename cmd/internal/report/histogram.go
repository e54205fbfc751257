package report

import (
	"math"

	"categorizer/cmd/internal/density"
	"categorizer/cmd/internal/plot"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/rat"
)

// Histogram returns the picture of the payoff's distribution under the answer's policy.
// It marks the mean, and what the objective looks at: its bins, or its tail.
func (a Answer) Histogram(d density.Distribution) plot.Histogram {
	h := plot.Histogram{Title: a.title(), Distribution: d}
	if a.PolicyFile != "" {
		h.Title += ", policy " + a.PolicyFile
	} else if !a.Chain {
		h.Title += ", policy for " + a.objective()
	}
	switch form := a.form(); {
	case form.IsRisk():
		a.markRisk(&h)
	case form.Kind == query.Threshold:
		a.markThreshold(&h)
	case form.Kind == query.Constrained:
		target := form.Chance.Target
		h.Marks = []plot.Mark{{Name: "target " + number.Plain(target), At: []float64{target.Float64()}}}
	case form.Kind == query.Entropic, form.Kind == query.EVaR:
		h.Marks = []plot.Mark{estimated(form.Text, a.Value.Float64())}
	case form.Values != nil && form.Bins.Len() > 1:
		h.Marks = []plot.Mark{{Name: "endpoints of the bins", At: floats(form.Bins.Endpoints())}}
	}
	if mean := d.Mean(); !math.IsNaN(mean) { // payoffs that are infinite both ways have none
		h.Marks = append(h.Marks, estimated("mean", mean))
	}
	return h
}

func estimated(name string, payoff float64) plot.Mark {
	return plot.Mark{Name: name, At: []float64{payoff}, Estimated: true}
}

// withinBounds corrects an estimate of the policy's own value. That lies within the answer's proven
// bounds, since the policy achieves the worse of them, and no policy beats the better.
func (a Answer) withinBounds(estimate float64) float64 {
	if a.Infinite != 0 {
		return math.Inf(a.Infinite)
	}
	return min(max(estimate, a.Lower.Float64()), a.Upper.Float64())
}

// markRisk shades the worst plays, and marks the quantile and the CVaR that the plotted policy has.
func (a Answer) markRisk(h *plot.Histogram) {
	level := a.form().Level.Float64()
	h.Tail, h.Shaded = "the worst "+Percent(a.form().Level), []density.Band{{From: 0, To: level}}
	quantile, cvar := h.Distribution.Quantile(level), h.Distribution.CVaR(level)
	if a.Costs {
		gains := h.Distribution.Negated()
		quantile, cvar = -gains.Quantile(level), -gains.CVaR(level)
		h.Shaded = []density.Band{{From: 1 - level, To: 1}}
	}
	switch {
	case a.form().Kind == query.Quantile:
		h.Marks = []plot.Mark{estimated("quantile", a.withinBounds(quantile))}
		return
	case !a.form().Blended:
		cvar = a.withinBounds(cvar)
	case a.CVaR != nil: // the answer's own bounds are those of the blend
		cvar = Answer{Result: a.CVaR}.withinBounds(cvar)
	}
	h.Marks = []plot.Mark{estimated("quantile", quantile), estimated("CVaR", cvar)}
}

// markThreshold shades the plays that fail the comparison. A policy may steer many plays onto the threshold
// or just past it, where floats cannot tell the side, so the answer's bounds say how many fail.
func (a Answer) markThreshold(h *plot.Histogram) {
	bins, values, _ := a.Objective.Bins()
	threshold, d := bins.Endpoints()[0], h.Distribution
	x := threshold.Float64()
	h.Marks = []plot.Mark{{Name: "threshold " + number.Plain(threshold), At: []float64{x}}}

	// The estimated probabilities of a payoff below the threshold, on it and above it
	near := math.Abs(x) * 1e-9
	if finite := d.Finite(); len(finite) > 0 {
		near += (finite[len(finite)-1].At - finite[0].At) * 1e-5
	}
	below, notAbove := d.Below(x-near), d.Below(x+near)
	chances := []float64{below, notAbove - below, 1 - notAbove}
	var fails [3]bool
	met := 0.0
	for i, bin := range []int{0, bins.OfEndpoint(0), bins.Len() - 1} {
		fails[i] = values[bin].Sign() == 0
		if !fails[i] {
			met += chances[i]
		}
	}
	met = a.withinBounds(met)
	failed := 1 - met
	h.Tail = "fails the threshold: " + number.Rounded(100*failed, 3, 100*met/10) + "%"
	// around returns the band of that probability that lies at the threshold.
	around := func(p float64) density.Band {
		from := min(max((below+notAbove-p)/2, 0), 1-p)
		return density.Band{From: from, To: from + p}
	}
	switch {
	case fails[0] && fails[2]: // =
		h.Shaded = []density.Band{{From: 0, To: around(met).From}, {From: around(met).To, To: 1}}
	case fails[0]: // > or >=
		h.Shaded = []density.Band{{From: 0, To: failed}}
	case fails[2]: // < or <=
		h.Shaded = []density.Band{{From: met, To: 1}}
	default: // !=
		h.Shaded = []density.Band{around(failed)}
	}
}

func floats(xs []rat.Rat) []float64 {
	fs := make([]float64, len(xs))
	for i, x := range xs {
		fs[i] = x.Float64()
	}
	return fs
}
