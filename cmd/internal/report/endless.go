package report

// This file has what a simulation says of runs that never end: those with an infinite payoff, and those cut off.

import (
	"encoding/json"
	"fmt"
	"math"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/simulate"
)

// A meanJSON is a number, "inf", "-inf", or null for NaN, which stands for a mean that is not known.
type meanJSON float64

// MarshalJSON implements json.Marshaler.
func (m meanJSON) MarshalJSON() ([]byte, error) {
	switch x := float64(m); {
	case math.IsNaN(x):
		return []byte("null"), nil
	case math.IsInf(x, 0):
		return json.Marshal(floatText(x))
	default:
		return json.Marshal(x)
	}
}

type endlessJSON struct {
	Above          int       `json:"runs_inf"`
	Below          int       `json:"runs_minus_inf"`
	Cut            int       `json:"runs_cut_off"`
	CutOff         int       `json:"max_steps"`
	FiniteMean     *float64  `json:"finite_mean,omitempty"`
	FiniteInterval []float64 `json:"finite_mean_interval,omitempty"`
}

func (s Simulation) allFinite() bool { return s.Payoff.N == s.Runs }

// endless returns nil for a payoff that cannot be infinite.
func (s Simulation) endless() *endlessJSON {
	if s.CutOff == 0 {
		return nil
	}
	j := &endlessJSON{Above: s.Above, Below: s.Below, Cut: s.Cut, CutOff: s.CutOff}
	if !s.allFinite() && s.Payoff.N > 0 {
		j.FiniteMean, j.FiniteInterval = &s.Payoff.Mean, interval(s.Payoff)
	}
	return j
}

// addRows adds the share of each kind of run that occurred, and the mean of the finite ones.
func (j *endlessJSON) addRows(runs int, add func(quantity string, x float64, interval []float64)) {
	if j.FiniteMean != nil {
		add("finite_mean", *j.FiniteMean, j.FiniteInterval)
	}
	names := []string{"share_inf", "share_minus_inf", "share_cut_off"}
	for i, count := range []int{j.Above, j.Below, j.Cut} {
		if count > 0 {
			add(names[i], float64(count)/float64(runs), nil)
		}
	}
}

func (s Simulation) mean() meanJSON {
	switch {
	case s.allFinite():
		return meanJSON(s.Payoff.Mean)
	case s.Above > 0 && s.Below == 0:
		return meanJSON(math.Inf(1))
	case s.Below > 0 && s.Above == 0:
		return meanJSON(math.Inf(-1))
	}
	return meanJSON(math.NaN())
}

// wilson returns the interval for a frequency. It holds wherever the runs that were cut off would have ended.
func (s Simulation) wilson(count int) (lower, upper float64) {
	lower, _ = simulate.Wilson(count, s.Runs)
	_, upper = simulate.Wilson(count+s.Cut, s.Runs)
	return lower, upper
}

func (s Simulation) meanText(j simulationJSON) string {
	if s.allFinite() {
		return showEstimate("E[payoff]", s.Payoff.Mean, j.MeanInterval)
	}
	text := "E[payoff] has no estimate\n"
	if mean := float64(j.Mean); !math.IsNaN(mean) {
		text = "E[payoff] = " + floatText(mean) + "\n"
	}
	for i, count := range []int{s.Below, s.Above} {
		if count > 0 {
			text += fmt.Sprintf("  %s with the payoff %s\n", Count(count, "run"), infinity(2*i-1))
		}
	}
	if s.Cut > 0 {
		text += fmt.Sprintf("  %s cut off after %s, and in no bin\n", Count(s.Cut, "run"), Count(s.CutOff, "step"))
	}
	if j.FiniteMean != nil {
		name := "  " + Count(s.Payoff.N, "run") + " with a finite payoff, whose mean"
		text += showEstimate(name, *j.FiniteMean, j.FiniteInterval)
	}
	return text
}

// onePayoff describes the payoff of a single run.
func (s Simulation) onePayoff() string {
	switch {
	case s.Cut > 0:
		return "payoff unknown after " + Count(s.CutOff, "step")
	case !s.allFinite():
		return "payoff = " + floatText(float64(s.mean()))
	}
	return "payoff ≈ " + approximately(s.Payoff.Mean)
}

// exit ends the command with Limit if a run was cut off.
func (s Simulation) exit() error {
	if s.Cut == 0 {
		return nil
	}
	return command.Limit.With(fmt.Errorf("%s had not ended after %s; raise --max-steps, or use evaluate",
		Count(s.Cut, "run"), Count(s.CutOff, "step")))
}
