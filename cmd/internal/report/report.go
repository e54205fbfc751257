// Package report puts each result of prism2cat into its forms: text for people, a line of JSON, and rows of a table.
//
// A command fills in the type for its result, such as Answer or Simulation, and prints the Report that it gives.
// Each such type has a file, and embeds a Setting. The keys of the JSON are a promise to users.
package report

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"categorizer/cmd/internal/command"
	"categorizer/corpus"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver"
)

// A Report is one result, in each of the forms that it can be printed in.
type Report struct {
	Text, JSON string
	CSV        string // empty unless the result is a table of its own, and no row of a Table
	Exit       error  // how the command ends, once the report is out
	rows       [][]cell
}

// Print writes the form that is asked for, and returns the error with which the command ends.
func (rep Report) Print(r *command.Run) error {
	text := rep.Text
	switch {
	case r.Wants("json"):
		text = rep.JSON
	case r.Wants("csv") && rep.CSV != "":
		text = rep.CSV
	case r.Wants("csv"):
		r.Warn("this result has no CSV, so the file of -o gets text; a program can read --json")
	}
	if err := r.Print(text); err != nil {
		return err
	}
	return rep.Exit
}

// A Setting is what a result is about.
type Setting struct {
	solver.Question // its discount is 0 if the command needs none
	Source          policy.Source
	Chain           bool   // the model is a Markov chain
	Start           string // the file of the initial distribution, or "uniform"; empty if none was given
	PolicyFile      string // of the policy that is followed; empty if the best one is sought
}

// Name names a model with its constants.
func Name(s policy.Source) string {
	if len(s.Constants) == 0 {
		return s.Model
	}
	return s.Model + " with " + Constants(s.Constants)
}

// Constants lists values as in "K=2, p=0.3".
func Constants(constants map[string]string) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(constants)) {
		parts = append(parts, name+"="+constants[name])
	}
	return strings.Join(parts, ", ")
}

// Describe names the model, its constants and its rewards.
func (s Setting) Describe() string {
	text := Name(s.Source)
	if s.Source.Reward != "" {
		text += fmt.Sprintf(", reward %.60q", s.Source.Reward)
	}
	if s.Source.Until != "" {
		text += ", until " + s.Source.Until
	}
	if s.Start != "" {
		text += ", start " + s.Start
	}
	return source.Printable(text)
}

// title names the model and its payoff, for a picture.
func (s Setting) title() string {
	title := Name(s.Source)
	if !s.Discount.Equal(number.One) {
		title += ", gamma " + number.Plain(s.Discount.Inv())
	} else if s.Horizon == nil {
		title += ", no discount"
	}
	if s.Horizon != nil {
		title += ", " + Count(*s.Horizon, "step")
	}
	return title
}

// payoff returns the lines that say how rewards add up.
func (s Setting) payoff() (f facts) {
	if s.Discount.Equal(number.One) {
		f.add("discount", "none")
	} else {
		f.add("discount", Discount(s.Discount))
	}
	if s.Horizon != nil {
		f.add("horizon", Count(*s.Horizon, "step"))
	}
	f.add("if missed", s.Source.IfMissed)
	return f
}

// hasAdversary reports whether the worst policy is sought.
func (s Setting) hasAdversary() bool { return s.Worst && s.PolicyFile == "" && !s.Chain }

// footer returns the lines that stand under a result.
func (s Setting) footer() (f facts) {
	f.add("model", s.Describe())
	f = append(f, s.payoff()...)
	f.add("policy", source.Printable(s.PolicyFile))
	if s.hasAdversary() {
		f.add("policy", "the worst, as an adversary would choose")
	}
	return f
}

// jsonVersion changes only if a key changes its meaning.
const jsonVersion = 1

type queryJSON struct {
	Model      string            `json:"model"`
	Constants  map[string]string `json:"constants"`
	Reward     string            `json:"reward"`
	Until      string            `json:"until,omitempty"`
	Start      string            `json:"initial_distribution,omitempty"`
	Discount   *rat.Rat          `json:"discount,omitempty"`
	Gamma      *rat.Rat          `json:"gamma,omitempty"`
	Horizon    *int              `json:"horizon,omitempty"`
	IfMissed   string            `json:"if_missed,omitempty"`
	Objective  string            `json:"objective,omitempty"`
	Level      *rat.Rat          `json:"level,omitempty"`
	MeanWeight *rat.Rat          `json:"mean_weight,omitempty"`
	Costs      bool              `json:"costs,omitempty"`
	Worst      bool              `json:"worst,omitempty"`
	SubjectTo  string            `json:"subject_to,omitempty"`
}

// query repeats the question in JSON. Only a result that depends on the side of the bad payoffs tells of costs.
func (s Setting) query(objective string, costs bool) queryJSON {
	j := queryJSON{
		Model: s.Source.Model, Constants: map[string]string{}, Reward: s.Source.Reward, Until: s.Source.Until,
		Start: s.Start, Horizon: s.Horizon, IfMissed: s.Source.IfMissed,
		Objective: objective, Costs: costs, Worst: s.Worst, SubjectTo: s.Source.SubjectTo,
	}
	for name, text := range s.Source.Constants {
		if x, err := rat.Parse(text); err == nil {
			text = x.String()
		}
		j.Constants[name] = text
	}
	if s.Discount.Sign() != 0 {
		j.Discount, j.Gamma = &s.Discount, new(s.Discount.Inv())
	}
	return j
}

type resultJSON interface {
	answerJSON | crosscheckJSON | curveJSON | exportJSON | failureJSON | infoJSON | simulationJSON | verdictJSON |
		convertedJSON | corpus.Example
}

func jsonLine[T resultJSON](result T) string {
	var line strings.Builder
	e := json.NewEncoder(&line)
	e.SetEscapeHTML(false)
	if err := e.Encode(result); err != nil {
		panic(err) // results hold only strings, integers and finite numbers
	}
	return line.String()
}

// decimal returns x as a JSON number, even where a float64 would overflow, or underflow to 0.
func decimal(x rat.Rat) json.Number {
	if f := x.Float64(); !math.IsInf(f, 0) && (f != 0 || x.Sign() == 0) {
		return json.Number(strconv.FormatFloat(f, 'g', -1, 64))
	}
	return json.Number(new(big.Float).SetRat(x.Big()).Text('e', 16))
}
