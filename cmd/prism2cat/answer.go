package main

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"categorizer/automaton"
	"categorizer/cmd/internal/command"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/rat"
	"categorizer/solver"
)

// An answer is the result of solve, or of evaluate if it names a policy.
type answer struct {
	*solver.Result
	in       *input
	question question
	policy   string
}

type answerJSON struct {
	Version int           `json:"version"`
	Status  solver.Status `json:"status"`
	Exact   bool          `json:"exact"`
	*valueJSON
	Attained     *bool        `json:"attained,omitempty"`
	Distribution []chanceJSON `json:"distribution,omitempty"`

	ConstraintProbability *rat.Rat   `json:"constraint_probability,omitempty"`
	ConstraintUpper       *rat.Rat   `json:"constraint_probability_upper,omitempty"`
	Unconstrained         *valueJSON `json:"unconstrained,omitempty"`

	Query   queryJSON   `json:"query"`
	Product solver.Size `json:"product"`
}

func (answerJSON) isResult() {}

type valueJSON struct {
	Value   rat.Rat     `json:"value"`
	Decimal json.Number `json:"decimal"`
	Lower   rat.Rat     `json:"lower"`
	Upper   rat.Rat     `json:"upper"`
}

func valueOf(r *solver.Result) *valueJSON {
	return &valueJSON{r.Value, decimal(r.Value), r.Lower, r.Upper}
}

type chanceJSON struct {
	Bin         int                `json:"bin"`
	Interval    automaton.Interval `json:"interval"`
	Probability *rat.Rat           `json:"probability,omitempty"`
	Lower       *rat.Rat           `json:"lower,omitempty"`
	Upper       *rat.Rat           `json:"upper,omitempty"`
}

func (a *answer) hasValue() bool {
	return a.Status != solver.Infeasible && a.question.flag != "distribution"
}

func (a *answer) objective() string {
	if a.policy != "" {
		return a.question.Objective.String()
	}
	return a.question.String()
}

func (a *answer) report() report {
	j := answerJSON{Version: jsonVersion, Status: a.Status, Exact: a.Exact(), Query: a.in.query(a.question.Discount), Product: a.Size}
	j.Query.Objective, j.Query.Costs = a.objective(), a.question.Costs
	rep := report{text: a.text(), rows: a.rows()}
	if a.hasValue() {
		j.valueJSON = valueOf(a.Result)
	}
	bins, _, _ := a.question.Objective.Bins()
	for i, b := range a.Distribution {
		chance := chanceJSON{Bin: i, Interval: bins.At(i), Probability: &b.Lower}
		if !a.Exact() {
			chance.Probability, chance.Lower, chance.Upper = nil, &b.Lower, &b.Upper
		}
		j.Distribution = append(j.Distribution, chance)
	}
	if c := a.Requirement; c != nil {
		if j.ConstraintProbability = &c.Least; !c.Least.Equal(c.Most) {
			j.ConstraintUpper = &c.Most
		}
		if c.Approached {
			j.Attained = new(false)
		}
		if c.Without != nil && a.hasValue() {
			j.Unconstrained = valueOf(c.Without)
		}
		if !c.Least.Equal(number.One) {
			rep.exit = command.No
		}
	}
	if a.Reason != nil && rep.exit == nil {
		rep.exit = command.Limit.With(fmt.Errorf("the bounds hold, but are wider than asked: %w", a.Reason))
	}
	rep.json = jsonLine(j)
	return rep
}

func (a *answer) text() string {
	var f facts
	f.add("model", a.in.describe())
	f.add("discount", showDiscount(a.question.Discount))
	f.add("policy", source.Printable(a.policy))
	if c := a.Requirement; c != nil {
		f.add("subject to", source.Printable(a.in.source.SubjectTo))
		if a.policy != "" {
			f.add("met", "with probability "+showBounds(solver.Bounds{Lower: c.Least, Upper: c.Most}))
		}
		if c.Without != nil && a.hasValue() {
			f.add("without it", showBounds(solver.Bounds{Lower: c.Without.Lower, Upper: c.Without.Upper}))
		}
	}
	size := fmt.Sprintf("%s, %s, %s", count(a.Size.States, "state"), count(a.Size.Choices, "choice"), count(a.Size.Transitions, "transition"))
	if a.Size.Cells > 0 {
		f.add("table", humanize.Comma(a.Size.Cells)+" cells for "+size)
	} else {
		f.add("product", size)
	}
	return a.headline() + "\n\n" + a.distribution() + f.String()
}

func (a *answer) headline() string {
	if a.Status == solver.Infeasible {
		return "No policy meets the requirement. The best meets it with probability " + number.Show(a.Requirement.Most) + "."
	}
	line := source.Printable(a.objective())
	if a.in.model.Header().Chain {
		line = source.Printable(a.question.Objective.String())
	}
	switch {
	case !a.hasValue():
		line = strings.ToUpper(line[:1]) + line[1:]
	case a.Exact():
		line += " = " + number.Show(a.Value)
	default:
		line += " is " + showBounds(solver.Bounds{Lower: a.Lower, Upper: a.Upper})
	}
	if a.Exact() {
		line += "  (exact)"
	} else {
		line += "  (proven bounds)"
	}
	if meaning := a.question.meaning(); meaning != "" {
		line += "\nThat is " + meaning + "."
	}
	if a.Requirement != nil && a.Requirement.Approached {
		line += "\nThe optimum is approached, but no policy is known to attain it. The one found turns to the requirement late."
	}
	return line
}

// distribution draws a bar for each bin. Of many bins, it leaves out the empty ones.
func (a *answer) distribution() string {
	if a.Distribution == nil {
		return ""
	}
	bins, values, _ := a.question.Objective.Bins()
	var f facts
	line := func(bin, interval, utility, chance, picture string) {
		if a.question.flag == "bins" {
			f.add("", bin, interval, utility, chance, picture)
		} else {
			f.add("", bin, interval, chance, picture)
		}
	}
	line("bin", "payoff", "utility", "probability", " ")
	for i, b := range a.Distribution {
		if b.Upper.Sign() > 0 || len(a.Distribution) <= 20 {
			line(strconv.Itoa(i), bins.At(i).String(), number.Short(values[i]), showBounds(b), bar(b.Lower))
		}
	}
	return f.String() + "\n"
}
