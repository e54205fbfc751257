package main

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/density"
	"categorizer/cmd/internal/plot"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/policy"
	"categorizer/rat"
)

func plotFlag() cli.Flag {
	return command.OutputFile(&cli.StringFlag{Name: "plot", Category: "Output",
		Usage: "draw the payoff's distribution under the policy to `FILE`: .svg, .png or .pdf"})
}

// checkPlot fails now if --plot could not be written after solving.
func checkPlot(r *command.Run) error {
	if !r.Flags.IsSet("plot") {
		return nil
	}
	path := r.Flags.String("plot")
	if _, ok := plot.FormatOf(path); !ok {
		return fmt.Errorf("--plot: %.60q does not end in .svg, .png or .pdf", path)
	}
	return nil
}

// plot draws what --plot asks for, if anything. A Markov chain needs no policy.
func (a *answer) plot(r *command.Run, p *policy.Policy) error {
	if !r.Flags.IsSet("plot") {
		return nil
	}
	d, err := density.Of(meter.New(r.Context, r.Limits), a.in.model, p, a.question.Discount)
	if err != nil {
		return command.FlagError("plot", err)
	}
	h := plot.Histogram{Title: a.in.title(a.question.Discount), Distribution: d}
	if a.policy != "" {
		h.Title += ", policy " + a.policy
	} else if !a.in.model.Header().Chain {
		h.Title += ", policy for " + a.objective()
	}
	a.mark(&h)
	h.Marks = append(h.Marks, estimated("mean", d.Mean()))
	path := r.Flags.String("plot")
	format, _ := plot.FormatOf(path)
	return r.WriteFile(path, func(w io.Writer) error { return h.Write(w, format) })
}

// title names a model and its discount, for a picture.
func (in *input) title(discount rat.Rat) string {
	text := in.source.Model
	if len(in.source.Constants) > 0 {
		text += " with " + showConstants(in.source.Constants)
	}
	return text + ", gamma " + number.Plain(discount.Inv())
}

func estimated(name string, payoff float64) plot.Mark {
	return plot.Mark{Name: name, At: []float64{payoff}, Estimated: true}
}

// mark shows the objective: its bins, or its tail.
func (a *answer) mark(h *plot.Histogram) {
	switch bins, _, hasBins := a.question.Objective.Bins(); {
	case a.question.flag == "quantile" || a.question.flag == "cvar":
		a.markRisk(h)
	case a.question.flag == "threshold":
		a.markThreshold(h)
	case hasBins && bins.Len() > 1:
		h.Marks = []plot.Mark{{Name: "endpoints of the bins", At: floats(bins.Endpoints())}}
	}
}

// withinBounds corrects an estimate of the policy's own value. That lies within the answer's proven
// bounds, since the policy achieves the worse of them, and no policy beats the better.
func (a *answer) withinBounds(estimate float64) float64 {
	return min(max(estimate, a.Lower.Float64()), a.Upper.Float64())
}

// markRisk shades the worst plays, and marks the quantile and the CVaR that the plotted policy has.
func (a *answer) markRisk(h *plot.Histogram) {
	level := a.question.level.Float64()
	h.Tail, h.Shaded = "the worst "+percent(a.question.level), []density.Band{{From: 0, To: level}}
	quantile, cvar := h.Distribution.Quantile(level), h.Distribution.CVaR(level)
	if a.question.Costs {
		gains := h.Distribution.Negated()
		quantile, cvar = -gains.Quantile(level), -gains.CVaR(level)
		h.Shaded = []density.Band{{From: 1 - level, To: 1}}
	}
	if a.question.flag == "quantile" {
		h.Marks = []plot.Mark{estimated("quantile", a.withinBounds(quantile))}
	} else {
		h.Marks = []plot.Mark{estimated("quantile", quantile), estimated("CVaR", a.withinBounds(cvar))}
	}
}

// markThreshold shades the plays that fail the comparison. A policy may steer many plays onto the threshold
// or just past it, where floats cannot tell the side, so the answer's bounds say how many fail.
func (a *answer) markThreshold(h *plot.Histogram) {
	bins, values, _ := a.question.Objective.Bins()
	threshold, d := bins.Endpoints()[0], h.Distribution
	x := threshold.Float64()
	h.Marks = []plot.Mark{{Name: "threshold " + number.Plain(threshold), At: []float64{x}}}

	// The estimated probabilities of a payoff below the threshold, on it and above it
	near := (d[len(d)-1].At-d[0].At)*1e-5 + math.Abs(x)*1e-9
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

// plotSolved is plot for the policy that solve found.
func (a *answer) plotSolved(r *command.Run, p *policy.Policy) error {
	isFree := func(m policy.Memory) bool { return m.Free }
	if r.Flags.IsSet("plot") && !a.in.model.Header().Chain && slices.ContainsFunc(p.Memory, isFree) {
		r.Warn("--plot: " + freeNote)
	}
	return a.plot(r, p)
}
