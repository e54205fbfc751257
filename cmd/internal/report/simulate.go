package report

import (
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"categorizer/automaton"
	"categorizer/cmd/internal/controller"
	"categorizer/cmd/internal/simulate"
	"categorizer/internal/draw"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/policy"
	"categorizer/rat"
)

// A Simulation is the result of simulate. It may have no objective.
type Simulation struct {
	Setting
	*simulate.Result
	Estimate simulate.Estimate // of a polyline, a utility or a measure of risk
	Runs     int
	Seed     uint64
	Policy   *policy.Policy
	Trace    []simulate.Step // the first play, if it was asked for
	Ending   simulate.Ending // of the trace
	CutOff   int             // the most steps of a run that might never end; 0 if every run ends
}

type simulationJSON struct {
	Version      int       `json:"version"`
	Runs         int       `json:"runs"`
	Seed         uint64    `json:"seed"`
	Confidence   float64   `json:"confidence"`
	Mean         meanJSON  `json:"mean"`
	MeanInterval []float64 `json:"mean_interval,omitempty"`
	*endlessJSON
	Estimate *meanJSON  `json:"estimate,omitempty"`
	Interval []meanJSON `json:"estimate_interval,omitempty"`
	*conditionJSON
	Distribution []frequencyJSON `json:"distribution"`
	Unproven     int             `json:"unproven_ties,omitempty"`
	Trace        []stepJSON      `json:"trace,omitempty"`
	Query        queryJSON       `json:"query"`
}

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

// Report returns the estimates, after the trace if there is one.
func (s Simulation) Report() Report {
	j := simulationJSON{
		Version: jsonVersion, Runs: s.Runs, Seed: s.Seed, Confidence: simulate.Confidence,
		Mean: s.mean(), endlessJSON: s.endless(), Distribution: []frequencyJSON{},
		Unproven: s.Unproven, Query: s.query(s.Objective.String(), s.Costs && s.form().IsPayoff()),
		MeanInterval: s.meanInterval(), conditionJSON: s.chance(),
	}
	j.Estimate, j.Interval = s.estimate()
	for i := range s.form().Values {
		f := frequencyJSON{Bin: i, Interval: s.form().Bins.At(i), Count: s.Counts[i]}
		f.Frequency = float64(f.Count) / float64(s.Runs)
		f.Lower, f.Upper = s.wilson(f.Count)
		j.Distribution = append(j.Distribution, f)
	}
	for _, step := range s.Trace {
		if step.Register != nil && !finite(*step.Register) {
			step.Register = nil
		}
		state := controller.State(s.Policy.Variables, step.State)
		j.Trace = append(j.Trace, stepJSON{state, step.Memory, step.Register, step.Action, step.Reward, step.Payoff})
	}
	return Report{Text: s.traceText(j.Trace) + s.text(j), JSON: jsonLine(j), CSV: j.csv(s.Trace != nil), Exit: s.exit()}
}

// csv has a row for each step of the trace, or with no trace for each estimate.
func (j simulationJSON) csv(traced bool) string {
	var rows [][]string
	if traced {
		rows = append(rows, []string{"step", "state", "memory", "register", "action", "reward", "payoff"})
	} else {
		rows = j.estimateRows()
	}
	for i, step := range j.Trace {
		register := ""
		if step.Register != nil {
			register = floatText(*step.Register)
		}
		rows = append(rows, []string{
			strconv.Itoa(i), step.State, strconv.Itoa(step.Memory), register,
			step.Action, step.Reward.String(), floatText(step.Payoff),
		})
	}
	var text strings.Builder
	_ = csv.NewWriter(&text).WriteAll(rows) // a strings.Builder cannot fail
	return text.String()
}

func (j simulationJSON) estimateRows() [][]string {
	rows := [][]string{{"quantity", "bin", "interval", "estimate", "lower", "upper"}}
	add := func(quantity, bin, interval string, estimate float64, ends []float64) {
		row := []string{quantity, bin, interval, floatText(estimate), "", ""}
		for i, end := range ends {
			row[4+i] = floatText(end)
		}
		rows = append(rows, row)
	}
	if j.Estimate != nil {
		add("objective", "", "", float64(*j.Estimate), plainFloats(j.Interval))
	}
	if j.conditionJSON != nil {
		add("constraint_probability", "", "", j.Frequency, j.Ends)
	}
	add("mean", "", "", float64(j.Mean), j.MeanInterval)
	if e := j.endlessJSON; e != nil {
		e.addRows(j.Runs, func(quantity string, x float64, ends []float64) { add(quantity, "", "", x, ends) })
	}
	for _, f := range j.Distribution {
		add("frequency", strconv.Itoa(f.Bin), f.Interval.String(), f.Frequency, []float64{f.Lower, f.Upper})
	}
	return rows
}

// floatText writes a number for CSV. One that is not known leaves its cell empty.
func floatText(x float64) string {
	switch {
	case math.IsNaN(x):
		return ""
	case math.IsInf(x, 0):
		return infinity(int(math.Copysign(1, x)))
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

func approximately(x float64) string {
	if math.IsInf(x, 0) {
		return floatText(x)
	}
	return number.Rounded(x, 6, 0)
}

// showInterval returns an estimate and its interval, with enough digits to show a tenth of the interval's width.
func showInterval(x, lower, upper float64, digits int) (estimate, interval string) {
	if !finite(upper - lower) {
		return approximately(x), approximately(lower) + " to " + approximately(upper)
	}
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

func (s Simulation) text(j simulationJSON) (text string) {
	if s.Trace != nil && s.Runs == 1 {
		for _, f := range j.Distribution {
			if f.Count > 0 {
				text = fmt.Sprintf(", in bin %d: %s", f.Bin, f.Interval)
			}
		}
		return s.onePayoff() + text + "\n"
	}
	text = s.estimateText(j) + s.meanText(j) + "\n"
	bins := facts{{"", "bin", "payoff", "frequency", "95% confidence", " "}}
	for _, f := range j.Distribution {
		if f.Count > 0 || len(s.Counts) <= manyBins {
			frequency, ends := showInterval(f.Frequency, f.Lower, f.Upper, 4)
			share := rat.New(int64(f.Count), int64(s.Runs))
			bins.add("", strconv.Itoa(f.Bin), f.Interval.String(), frequency, ends, bar(share))
		}
	}
	if len(j.Distribution) > 0 {
		text += bins.String() + "\n"
	}
	f := s.footer()
	f.add("sample", fmt.Sprintf("%s with seed %d; %s", Count(s.Runs, "run"), s.Seed, s.methods()))
	return text + f.String()
}

func (s Simulation) traceText(steps []stepJSON) string {
	if s.Trace == nil {
		return ""
	}
	f := facts{{"step", "state", "memory", "register", "action", "reward", "payoff so far"}}
	for i, step := range steps {
		register := "settled"
		if step.Register != nil {
			register = approximately(*step.Register)
		}
		memory := draw.Memory(s.Policy.Memory[step.Memory].Name)
		f.add(strconv.Itoa(i), source.Printable(step.State), source.Printable(memory),
			register, source.Printable(step.Action), number.Plain(step.Reward), approximately(step.Payoff))
	}
	if r := s.Policy.Register; r != nil {
		f[0][slices.Index(f[0], "register")] = string(r.Kind)
	} else {
		f.drop("register")
	}
	if len(s.Policy.Memory) == 1 {
		f.drop("memory")
	}
	return f.String() + endings[s.Ending] + "\n\n"
}

var endings = map[simulate.Ending]string{
	simulate.GoesOn:    "The play goes on.",
	simulate.Repeats:   "The last step repeats for ever.",
	simulate.AtHorizon: "The horizon is reached.",
	simulate.AtGoal:    "The goal is reached.",
	simulate.Decided:   "The play goes on for ever, and its payoff is certain.",
}
