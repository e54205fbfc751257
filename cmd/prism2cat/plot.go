package main

import (
	"fmt"
	"io"
	"slices"

	"github.com/urfave/cli/v2"

	"categorizer/internal/command"
	"categorizer/internal/density"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/plot"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver"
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
	h.Marks = append(h.Marks, plot.Mark{Name: fmt.Sprintf("mean %.4g", d.Mean()), At: []float64{d.Mean()}})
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

// mark shows the objective: its bins, or its tail.
func (a *answer) mark(h *plot.Histogram) {
	q := &a.question
	at := func(name string, x rat.Rat) plot.Mark {
		return plot.Mark{Name: fmt.Sprintf("%s %.4g", name, x.Float64()), At: []float64{x.Float64()}}
	}
	switch bins, values, hasBins := q.Objective.Bins(); {
	case q.flag == "quantile" || q.flag == "cvar":
		edge := a.Target.Float64()
		h.Tail, h.InTail = "the worst "+percent(q.level), func(x float64) bool { return x != edge && x > edge == q.Costs }
		if h.Marks = []plot.Mark{at("quantile", a.Target)}; q.flag == "cvar" {
			h.Marks = append(h.Marks, at("CVaR", a.Value))
		}
	case q.flag == "threshold":
		threshold := bins.Endpoints()[0]
		h.Marks = []plot.Mark{{Name: "threshold " + number.Plain(threshold), At: []float64{threshold.Float64()}}}
		h.Tail, h.InTail = "fails the threshold", func(x float64) bool {
			if x == threshold.Float64() {
				return values[bins.OfEndpoint(0)].Sign() == 0
			}
			return values[bins.Of(number.FromFloat(x))].Sign() == 0
		}
	case hasBins && bins.Len() > 1:
		h.Marks = []plot.Mark{{Name: "endpoints of the bins", At: floats(bins.Endpoints())}}
	}
}

func floats(xs []rat.Rat) []float64 {
	fs := make([]float64, len(xs))
	for i, x := range xs {
		fs[i] = x.Float64()
	}
	return fs
}

// plotSolved is plot for the policy that solve found. p is that policy, if it is already worked out.
func (a *answer) plotSolved(r *command.Run, p *policy.Policy) (err error) {
	if !r.Flags.IsSet("plot") || a.Status == solver.Infeasible {
		return nil
	}
	if p == nil && !a.in.model.Header().Chain {
		if p, err = a.Policy(r.Context); err != nil {
			return command.FlagError("plot", err)
		}
	}
	if p != nil && slices.ContainsFunc(p.Memory, func(m policy.Memory) bool { return m.Free }) {
		r.Warn("--plot: " + freeNote)
	}
	return a.plot(r, p)
}
