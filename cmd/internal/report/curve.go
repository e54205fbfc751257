package report

import (
	"fmt"
	"slices"
	"strings"

	"categorizer/cmd/internal/plot"
	"categorizer/internal/number"
	"categorizer/rat"
	"categorizer/solver"
)

// Curves are the result of curve: the optimum, and then fixed policies at the same targets.
type Curves struct {
	Setting
	Status  solver.Status
	Targets []rat.Rat
	Series  []Series
	Unmet   *solver.Compliance // the requirement, if no policy meets it
}

// A Series is one curve: bounds on the probability of reaching each target.
type Series struct {
	Key     string // for programs: "expectation", "policy", or none for the optimum
	Name    string // for people
	Chances []solver.Bounds
}

// Shorten keeps evenly spaced targets of the optimum that fit on a screen. It comes before other series are added.
func (c *Curves) Shorten() {
	const rows = 20
	if len(c.Targets) <= rows {
		return
	}
	step := c.Targets[1].Sub(c.Targets[0])
	denominator := func(n int64) rat.Rat { return number.Denominator(step.Mul(rat.Int(n))) }
	stride := int64(0)
	for _, n := range []int64{2, 4, 5, 8, 10, 16, 20} { // the roundest that is enough
		rounder := stride == 0 || n <= 2*stride && denominator(n).Cmp(denominator(stride)) < 0
		if int(n)*rows >= len(c.Targets) && rounder {
			stride = n
		}
	}
	best, kept := &c.Series[0], 0
	for i, target := range c.Targets {
		if i == 0 || i == len(c.Targets)-1 || target.Quo(step.Mul(rat.Int(max(stride, 1)))).IsInt() {
			c.Targets[kept], best.Chances[kept] = target, best.Chances[i]
			kept++
		}
	}
	c.Targets, best.Chances = c.Targets[:kept], best.Chances[:kept]
}

func (c *Curves) objective() string {
	if c.Costs {
		return "P(payoff <= target)"
	}
	return "P(payoff >= target)"
}

// Text returns the curves as a table for people.
func (c *Curves) Text() string {
	if c.Unmet != nil {
		return infeasible(c.Unmet) + "\n"
	}
	table, precision, mark := facts{{"target"}}, "exact", ""
	for _, s := range c.Series {
		table[0] = append(table[0], s.Name)
		if slices.ContainsFunc(s.Chances, func(b solver.Bounds) bool { return !isExact(b) }) {
			precision, mark = "proven bounds", exactMark
		}
	}
	for i, target := range c.Targets {
		row := []string{number.Plain(target)}
		for _, s := range c.Series {
			switch b := s.Chances[i]; {
			case !isExact(b):
				row = append(row, outwards(b, 6, " to "))
			case len(number.Plain(b.Lower)) > 12:
				row = append(row, "≈ "+number.Decimal(b.Lower)+mark)
			default:
				row = append(row, number.Plain(b.Lower)+mark)
			}
		}
		table.add(row...)
	}
	return fmt.Sprintf("%s  (%s)\n\n%s\n%s", c.objective(), precision, table, c.footer())
}

// CSV has decimals, which other programs can read. JSON has the fractions.
// Rounding moves even equal bounds apart, so the last columns say which are exact.
func (c *Curves) CSV() string {
	var b strings.Builder
	b.WriteString("target,lower,upper")
	for _, s := range c.Series[1:] {
		fmt.Fprintf(&b, ",%[1]s_lower,%[1]s_upper", s.Key)
	}
	b.WriteString("," + exactColumn)
	for _, s := range c.Series[1:] {
		b.WriteString("," + s.Key + "_" + exactColumn)
	}
	for i, target := range c.Targets {
		fmt.Fprintf(&b, "\n%s", decimal(target))
		for _, s := range c.Series {
			b.WriteString("," + outwards(s.Chances[i], 15, ","))
		}
		for _, s := range c.Series {
			fmt.Fprintf(&b, ",%t", isExact(s.Chances[i]))
		}
	}
	return b.String() + "\n"
}

type curveJSON struct {
	Version               int           `json:"version"`
	Status                solver.Status `json:"status"`
	Exact                 bool          `json:"exact"`
	Points                []pointJSON   `json:"points,omitempty"`
	PolicyPoints          []pointJSON   `json:"policy_points,omitempty"`
	ConstraintProbability *rat.Rat      `json:"constraint_probability,omitempty"`
	Query                 queryJSON     `json:"query"`
}

type pointJSON struct {
	Target rat.Rat `json:"target"`
	Lower  rat.Rat `json:"lower"`
	Upper  rat.Rat `json:"upper"`
}

// JSON returns the optimum and the curve of a given policy.
func (c *Curves) JSON() string {
	direction := "max "
	if c.Worst {
		direction = "min "
	}
	j := curveJSON{Version: jsonVersion, Status: c.Status, Query: c.query(direction+c.objective(), c.Costs)}
	points := map[string][]pointJSON{}
	for _, s := range c.Series {
		for i, b := range s.Chances {
			points[s.Key] = append(points[s.Key], pointJSON{c.Targets[i], b.Lower, b.Upper})
		}
	}
	j.Points, j.PolicyPoints = points[""], points["policy"]
	isApart := func(p pointJSON) bool { return !p.Lower.Equal(p.Upper) }
	j.Exact = j.Points != nil && !slices.ContainsFunc(j.Points, isApart)
	if c.Unmet != nil {
		j.ConstraintProbability = &c.Unmet.Most
	}
	return jsonLine(j)
}

// Picture returns the curves as a plot.
func (c *Curves) Picture() plot.Curves {
	p := plot.Curves{Title: c.title(), Rising: c.Costs, Targets: floats(c.Targets)}
	for _, s := range c.Series {
		series := plot.Series{Name: s.Name}
		if s.Key == "" && !c.Chain {
			series.Name += ", with a policy for each target"
		}
		for _, b := range s.Chances {
			series.Lower = append(series.Lower, b.Lower.Float64())
			series.Upper = append(series.Upper, b.Upper.Float64())
		}
		p.Series = append(p.Series, series)
	}
	return p
}
