package report

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"categorizer/automaton"
	"categorizer/cmd/internal/command"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/internal/source"
	"categorizer/rat"
	"categorizer/solver"
)

// An Answer is the result of solve, or of evaluate if it has a PolicyFile.
type Answer struct {
	Setting
	*solver.Result
}

type answerJSON struct {
	Version int           `json:"version"`
	Status  solver.Status `json:"status"`
	Exact   bool          `json:"exact"`
	*valueJSON
	Attained     *bool        `json:"attained,omitempty"`
	Distribution []chanceJSON `json:"distribution,omitempty"`

	CVaR *valueJSON `json:"cvar,omitempty"`
	Mean *valueJSON `json:"mean,omitempty"`

	ConstraintProbability *rat.Rat   `json:"constraint_probability,omitempty"`
	ConstraintUpper       *rat.Rat   `json:"constraint_probability_upper,omitempty"`
	Unconstrained         *valueJSON `json:"unconstrained,omitempty"`

	Query   queryJSON   `json:"query"`
	Product solver.Size `json:"product"`
	Engine  string      `json:"engine,omitempty"`
}

type valueJSON struct {
	Value   Extended     `json:"value"`
	Decimal *json.Number `json:"decimal"`
	Lower   Extended     `json:"lower"`
	Upper   Extended     `json:"upper"`
}

func valueOf(r *solver.Result) *valueJSON {
	if r == nil {
		return nil
	}
	value := Extended{r.Value, r.Infinite}
	return &valueJSON{value, value.decimal(), Extended{r.Lower, r.Infinite}, Extended{r.Upper, r.Infinite}}
}

// showResult shows the value of a result, or its bounds.
func showResult(r *solver.Result) string {
	if r.Infinite != 0 {
		return infinity(r.Infinite)
	}
	return showBounds(r.Lower, r.Upper)
}

type chanceJSON struct {
	Bin         int                `json:"bin"`
	Interval    automaton.Interval `json:"interval"`
	Probability *rat.Rat           `json:"probability,omitempty"`
	Lower       *rat.Rat           `json:"lower,omitempty"`
	Upper       *rat.Rat           `json:"upper,omitempty"`
}

func (s Setting) form() query.Form { return query.FormOf(s.Objective) }

func (a Answer) hasValue() bool {
	return a.Status != solver.Infeasible && !a.Unmet && a.form().Kind != query.Distribution
}

// objective has "max" or "min" only where a policy is sought.
func (a Answer) objective() string {
	if a.PolicyFile != "" {
		return a.Objective.String()
	}
	return a.String()
}

// Report ends the command with No if a requirement is not met, and with Limit if the bounds are too wide.
func (a Answer) Report() Report {
	rep := Report{Text: a.text(), JSON: jsonLine(a.json()), rows: a.rows()}
	if a.Status == solver.Infeasible || a.Requirement != nil && !a.Requirement.Least.Equal(number.One) {
		rep.Exit = command.No
	} else if a.Reason != nil {
		rep.Exit = command.Limit.With(fmt.Errorf("the bounds hold, but are wider than asked: %w", a.Reason))
	}
	return rep
}

func (a Answer) json() answerJSON {
	j := answerJSON{
		Version: jsonVersion, Status: a.Status, Exact: a.Exact(),
		Query: a.query(a.objective(), a.Costs), Product: a.Size, Engine: a.Engine,
	}
	j.Query.Level, j.Query.MeanWeight = a.numbers()
	if a.hasValue() {
		j.valueJSON = valueOf(a.Result)
	}
	for i, b := range a.Distribution {
		chance := chanceJSON{Bin: i, Interval: a.form().Bins.At(i), Probability: &b.Lower}
		if !a.Exact() {
			chance.Probability, chance.Lower, chance.Upper = nil, &b.Lower, &b.Upper
		}
		j.Distribution = append(j.Distribution, chance)
	}
	if c := a.Requirement; c != nil {
		j.ConstraintProbability = &c.Least
		if !c.Least.Equal(c.Most) {
			j.ConstraintUpper = &c.Most
		}
		if c.Approached {
			j.Attained = new(false)
		}
		if c.Without != nil && a.hasValue() {
			j.Unconstrained = valueOf(c.Without)
		}
	}
	if c := a.Chance; c != nil && (a.Requirement == nil || a.Requirement.Least.Equal(number.One)) {
		j.ConstraintProbability = &c.Lower
		if !isExact(*c) {
			j.ConstraintUpper = &c.Upper
		}
	}
	j.CVaR, j.Mean = valueOf(a.CVaR), valueOf(a.Mean)
	return j
}

// numbers returns those of the objective that a list may vary, where it has them.
func (a Answer) numbers() (level, weight *rat.Rat) {
	form := a.form()
	if form.Level.Sign() > 0 {
		level = &form.Level
	}
	if form.Blended {
		weight = &form.Weight
	}
	return level, weight
}

func (a Answer) text() string {
	f := a.footer()
	if c := a.Requirement; c != nil {
		f.add("subject to", source.Printable(a.Source.SubjectTo))
		if a.PolicyFile != "" {
			f.add("met", "with probability "+showBounds(c.Least, c.Most))
		}
		if c.Without != nil && a.hasValue() {
			f.add("without it", showResult(c.Without))
		}
	}
	f.add("engine", a.Engine)
	size := sizeOf(a.Size)
	if a.Size.Cells > 0 {
		f.add("cells", humanize.Comma(a.Size.Cells)+" in the largest layer, for "+size)
	} else {
		f.add("product", size)
	}
	return a.headline() + "\n\n" + a.parts() + a.distribution() + f.String()
}

func infeasible(c *solver.Compliance) string {
	return "No policy meets the requirement. The best meets it with probability " + number.Show(c.Most) + "."
}

func (a Answer) headline() string {
	if a.Unmet {
		return a.unmet()
	} else if a.Status == solver.Infeasible {
		return infeasible(a.Requirement)
	}
	line := source.Printable(a.objective())
	if a.Chain {
		line = source.Printable(a.Objective.String())
	}
	if c := a.form().Chance; c != nil { // a value after the condition would read as a part of it
		line = strings.TrimSuffix(line, " subject to "+c.Condition)
	}
	switch {
	case !a.hasValue():
		line = strings.ToUpper(line[:1]) + line[1:]
	case a.Exact():
		line += " = " + showResult(a.Result)
	default:
		line += " is " + showBounds(a.Lower, a.Upper)
	}
	if a.Exact() {
		line += "  (exact)"
	} else {
		line += "  (proven bounds)"
	}
	line += a.meaning()
	if a.Requirement != nil && a.Requirement.Approached {
		line += "\nThe optimum is approached, but no policy is known to attain it. " +
			"The one found turns to the requirement late."
	}
	return line
}

// distribution draws a bar for each bin. Of many bins, it leaves out the empty ones.
func (a Answer) distribution() string {
	if a.Distribution == nil {
		return ""
	}
	form := a.form()
	f := facts{{"", "bin", "payoff", "utility", "probability", " "}}
	for i, b := range a.Distribution {
		if b.Upper.Sign() > 0 || len(a.Distribution) <= manyBins {
			probability := showBounds(b.Lower, b.Upper)
			if isExact(b) && !a.Exact() {
				probability += exactMark
			}
			utility := number.Short(form.Values[i])
			f.add("", strconv.Itoa(i), form.Bins.At(i).String(), utility, probability, bar(b.Lower))
		}
	}
	if form.Kind != query.Steps {
		f.drop("utility")
	}
	return f.String() + "\n"
}

// The columns of an Answer in a Table.
var (
	ValueColumns        = []string{"decimal", "lower", "upper", "value", exactColumn}
	DistributionColumns = []string{"bin", "interval", "decimal", "lower", "upper", "probability", exactColumn}
)

// rows returns one row for a value, or one for each bin of a distribution.
func (a Answer) rows() (rows [][]cell) {
	status := string(a.Status)
	switch {
	case a.hasValue() && a.Infinite != 0:
		return [][]cell{slices.Concat(plain(status), wordCells(infinity(a.Infinite)), a.blendCells(), exactCell(true))}
	case a.hasValue():
		cells := numberCells(a.Value, a.Lower, a.Upper)
		return [][]cell{slices.Concat(plain(status), cells, a.blendCells(), exactCell(a.Exact()))}
	case a.form().Blended:
		return statusOnly(status, BlendColumns)
	case a.form().Kind != query.Distribution:
		return statusOnly(status, ValueColumns)
	case a.Distribution == nil:
		return statusOnly(status, DistributionColumns)
	}
	for i, b := range a.Distribution {
		cells := numberCells(b.Lower.Add(b.Upper).Quo(rat.Int(2)), b.Lower, b.Upper)
		if !isExact(b) {
			cells[len(cells)-1] = cell{} // the probability is known only by its bounds
		}
		bin := plain(status, strconv.Itoa(i), a.form().Bins.At(i).String())
		rows = append(rows, slices.Concat(bin, cells, exactCell(isExact(b))))
	}
	return rows
}

// wordCells is numberCells for a value such as inf or true.
func wordCells(x string) []cell { return []cell{{x, x}, {x, ""}, {x, ""}, {x, x}} }

// numberCells returns x as a decimal, its bounds, and x exactly. People are not shown equal bounds.
func numberCells(x, lower, upper rat.Rat) []cell {
	approximate := cell{string(decimal(x)), number.Decimal(x)}
	if lower.Equal(upper) {
		return []cell{approximate, {x.String(), ""}, {x.String(), ""}, {x.String(), number.Short(x)}}
	}
	bound := func(x rat.Rat) cell { return cell{x.String(), showBound(x)} }
	return []cell{approximate, bound(lower), bound(upper), bound(x)}
}
