package report

// This file has what a simulation says of its objective.

import (
	"math"

	"categorizer/cmd/internal/simulate"
	"categorizer/internal/query"
)

// conditionJSON estimates the probability in the condition of --require.
type conditionJSON struct {
	Frequency float64   `json:"constraint_probability"`
	Ends      []float64 `json:"constraint_probability_interval"`
}

// estimate returns that of the objective, or nil if there is none. An end of the interval may be infinite.
func (s Simulation) estimate() (*meanJSON, []meanJSON) {
	e := s.Estimate
	ofSample := func(value float64, interval []float64) {
		e = simulate.Estimate{Value: value, Lower: math.NaN(), Upper: math.NaN()}
		if interval != nil {
			e.Lower, e.Upper = interval[0], interval[1]
		}
	}
	switch form := s.form(); form.Kind {
	case query.None, query.Distribution:
		return nil, nil
	case query.Threshold:
		e.Value = float64(s.Hits(form)) / float64(s.Runs)
		e.Lower, e.Upper = s.wilson(s.Hits(form))
	case query.Steps:
		sample := simulate.Weighted(floats(form.Values), s.Counts)
		if !finite(sample.Mean) || s.Cut > 0 {
			return nil, nil
		}
		ofSample(sample.Mean, interval(sample))
	case query.Expectation, query.Constrained:
		ofSample(float64(s.mean()), s.meanInterval())
	}
	switch {
	case math.IsNaN(e.Value):
		return nil, nil
	case math.IsNaN(e.Lower) || math.IsNaN(e.Upper):
		return new(meanJSON(e.Value)), nil
	}
	return new(meanJSON(e.Value)), []meanJSON{meanJSON(e.Lower), meanJSON(e.Upper)}
}

func (s Simulation) meanInterval() []float64 {
	if !s.allFinite() {
		return nil
	}
	return interval(s.Payoff)
}

// chance returns nil unless the objective has a condition.
func (s Simulation) chance() *conditionJSON {
	if s.form().Kind != query.Constrained {
		return nil
	}
	hits := s.Hits(s.form())
	lower, upper := s.wilson(hits)
	return &conditionJSON{float64(hits) / float64(s.Runs), []float64{lower, upper}}
}

// estimateText has the lines that stand above that of the mean.
func (s Simulation) estimateText(j simulationJSON) string {
	switch form := s.form(); {
	case j.conditionJSON != nil:
		return showEstimate(form.Chance.Event, j.Frequency, j.Ends)
	case form.Kind == query.None, form.Kind == query.Distribution, form.Kind == query.Expectation:
		return ""
	case j.Estimate == nil && form.Kind == query.Steps:
		return ""
	case j.Estimate == nil:
		return form.Text + " has no estimate\n"
	}
	return showEstimate(s.Objective.String(), float64(*j.Estimate), plainFloats(j.Interval))
}

func plainFloats(numbers []meanJSON) (plain []float64) {
	for _, x := range numbers {
		plain = append(plain, float64(x))
	}
	return plain
}

// methods says how the intervals are made.
func (s Simulation) methods() string {
	switch s.form().Kind {
	case query.Quantile:
		return "intervals are from order statistics for the quantile, and normal for means"
	case query.CVaR, query.Entropic, query.EVaR:
		return "intervals are normal; that of the risk also allows for rare plays, if the worst payoff is finite"
	}
	return "intervals are Wilson's for frequencies, and normal for means"
}
