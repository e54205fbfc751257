package main

import (
	"fmt"
	"math"
	"strconv"

	"categorizer/automaton"
	"categorizer/cmd/internal/controller"
	"categorizer/cmd/internal/simulate"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/policy"
	"categorizer/rat"
)

// A simulation is the result of simulate.
type simulation struct {
	simulate.Options
	*simulate.Result
	in       *input
	question question // with no flag if there are no bins
	policy   *policy.Policy
	path     string
	trace    []simulate.Step
	repeats  bool
}

type simulationJSON struct {
	Version      int             `json:"version"`
	Runs         int             `json:"runs"`
	Seed         uint64          `json:"seed"`
	Confidence   float64         `json:"confidence"`
	Mean         float64         `json:"mean"`
	MeanInterval []float64       `json:"mean_interval,omitempty"`
	Estimate     *float64        `json:"estimate,omitempty"`
	Interval     []float64       `json:"estimate_interval,omitempty"`
	Distribution []frequencyJSON `json:"distribution"`
	Unproven     int             `json:"unproven_ties,omitempty"`
	Trace        []stepJSON      `json:"trace,omitempty"`
	Query        queryJSON       `json:"query"`
}

func (simulationJSON) isResult() {}

type frequencyJSON struct {
	Bin       int                `json:"bin"`
	Interval  automaton.Interval `json:"interval"`
	Frequency float64            `json:"frequency"`
	Count     int                `json:"count"`
	Lower     float64            `json:"lower"`
	Upper     float64            `json:"upper"`
}

type stepJSON struct {
	State    string   `json:"state"`
	Memory   int      `json:"memory"`
	Register *float64 `json:"register,omitempty"`
	Action   string   `json:"action"`
	Reward   rat.Rat  `json:"reward"`
	Payoff   float64  `json:"payoff"`
}

// interval returns none for a single run, or past the range of floats.
func interval(s simulate.Sample) []float64 {
	if lower, upper := s.Interval(); s.N > 1 && finite(upper-lower) {
		return []float64{lower, upper}
	}
	return nil
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// estimate returns that of the objective, if the bins have values.
func (s *simulation) estimate() (*float64, []float64) {
	_, values, _ := s.question.Objective.Bins()
	floats, accepted := make([]float64, len(values)), 0
	for i, v := range values {
		floats[i], accepted = v.Float64(), accepted+v.Sign()*s.Counts[i]
	}
	switch sample := simulate.Weighted(floats, s.Counts); {
	case s.question.flag == "threshold":
		lower, upper := simulate.Wilson(accepted, s.Runs)
		return new(float64(accepted) / float64(s.Runs)), []float64{lower, upper}
	case s.question.flag == "bins" && finite(sample.Mean):
		return &sample.Mean, interval(sample)
	}
	return nil, nil
}

func (s *simulation) frequencies() []frequencyJSON {
	all := []frequencyJSON{}
	for i := 0; i < len(s.Counts) && s.question.flag != ""; i++ {
		lower, upper := simulate.Wilson(s.Counts[i], s.Runs)
		all = append(all, frequencyJSON{i, s.Bins.At(i), float64(s.Counts[i]) / float64(s.Runs), s.Counts[i], lower, upper})
	}
	return all
}

func (s *simulation) steps() (steps []stepJSON) {
	for _, step := range s.trace {
		if step.Register != nil && !finite(*step.Register) {
			step.Register = nil
		}
		steps = append(steps, stepJSON{controller.State(s.policy.Variables, step.State), step.Memory, step.Register, step.Action, step.Reward, step.Payoff})
	}
	return steps
}

func (s *simulation) json() simulationJSON {
	j := simulationJSON{
		Version: jsonVersion, Runs: s.Runs, Seed: s.Seed, Confidence: simulate.Confidence, Mean: s.Payoff.Mean, MeanInterval: interval(s.Payoff),
		Distribution: s.frequencies(), Unproven: s.Unproven, Trace: s.steps(), Query: s.in.query(s.Discount),
	}
	j.Estimate, j.Interval = s.estimate()
	j.Query.Objective = s.question.Objective.String()
	return j
}

func approximately(x float64) string { return number.Rounded(x, 6, 0) }

// showInterval returns an estimate and its interval, with enough digits to show a tenth of the interval's width.
func showInterval(x, lower, upper float64, digits int) (estimate, interval string) {
	tenth := (upper - lower) / 10
	interval = number.Rounded(lower, digits, tenth) + " to " + number.Rounded(upper, digits, tenth)
	return number.Rounded(x, 6, tenth), interval
}

func showEstimate(name string, x float64, interval []float64) string {
	if interval == nil {
		return name + " ≈ " + approximately(x) + "\n"
	}
	estimate, ends := showInterval(x, interval[0], interval[1], 6)
	return fmt.Sprintf("%s ≈ %s  (95%% confidence: %s)\n", name, estimate, ends)
}

func (s *simulation) text() string {
	if s.trace != nil && s.Runs == 1 {
		text := s.traceText() + "payoff ≈ " + approximately(s.Payoff.Mean)
		for _, f := range s.frequencies() {
			if f.Count > 0 {
				text += fmt.Sprintf(", in bin %d: %s", f.Bin, f.Interval)
			}
		}
		return text + "\n"
	}
	text := s.traceText()
	if x, interval := s.estimate(); x != nil {
		text += showEstimate(s.question.Objective.String(), *x, interval)
	}
	text += showEstimate("E[payoff]", s.Payoff.Mean, interval(s.Payoff)) + "\n"
	if s.question.flag != "" {
		var bins facts
		bins.add("", "bin", "payoff", "frequency", "95% confidence", " ")
		for _, f := range s.frequencies() {
			if f.Count > 0 || len(s.Counts) <= 20 {
				frequency, ends := showInterval(f.Frequency, f.Lower, f.Upper, 4)
				bins.add("", strconv.Itoa(f.Bin), f.Interval.String(), frequency, ends,
					bar(rat.New(int64(f.Count), int64(s.Runs))))
			}
		}
		text += bins.String() + "\n"
	}
	var f facts
	f.add("model", s.in.describe())
	f.add("discount", showDiscount(s.Discount))
	f.add("policy", source.Printable(s.path))
	f.add("sample", fmt.Sprintf("%s with seed %d; intervals are Wilson's for frequencies, and normal for means", count(s.Runs, "run"), s.Seed))
	return text + f.String()
}

func (s *simulation) traceText() string {
	if s.trace == nil {
		return ""
	}
	var f facts
	line := func(step, state, memory, register string, rest ...string) {
		columns := []string{step, source.Printable(state)}
		if len(s.policy.Memory) > 1 {
			columns = append(columns, source.Printable(memory))
		}
		if s.policy.Register != nil {
			columns = append(columns, register)
		}
		f.add(append(columns, rest...)...)
	}
	kind := ""
	if s.policy.Register != nil {
		kind = string(s.policy.Register.Kind)
	}
	line("step", "state", "memory", kind, "action", "reward", "payoff so far")
	for i, step := range s.steps() {
		register := "settled"
		if step.Register != nil {
			register = approximately(*step.Register)
		}
		line(strconv.Itoa(i), step.State, s.policy.Memory[step.Memory].Name, register, source.Printable(step.Action), number.Plain(step.Reward), approximately(step.Payoff))
	}
	if s.repeats {
		return f.String() + "The last step repeats for ever.\n\n"
	}
	return f.String() + "The play goes on.\n\n"
}
