package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/plot"
	"categorizer/internal/number"
	"categorizer/rat"
	"categorizer/solver"
)

func (c *curves) write(r *command.Run, form string) error {
	switch form {
	case "txt":
		return r.Print(c.text())
	case "json":
		return r.Print(c.json())
	case "csv":
		return r.Output(c.writeCSV)
	}
	err := r.Output(func(w io.Writer) error { return c.picture().Write(w, plot.Format(form)) })
	if err != nil || !r.Flags.Bool("json") {
		return err
	}
	return printBeside(r, c.json())
}

// printBeside prints to standard output, where -o names a picture.
func printBeside(r *command.Run, text string) error {
	return r.WriteFile("-", func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

// refuse reports that no policy meets the requirement, and writes no file.
func (c *curves) refuse(r *command.Run) error {
	a := answer{in: c.in, question: c.question, Result: &solver.Result{Status: c.status, Requirement: c.requirement}}
	text := a.headline() + "\n"
	if r.Flags.Bool("json") {
		text = c.json()
	}
	if err := printBeside(r, text); err != nil {
		return err
	}
	return command.No
}

func (c *curves) objective() string {
	if c.question.Costs {
		return "P(payoff <= target)"
	}
	return "P(payoff >= target)"
}

func (c *curves) text() string {
	header, precision := []string{"target"}, "exact"
	for _, s := range c.series {
		header = append(header, s.name)
	}
	var table, f facts
	table.add(header...)
	for i, target := range c.targets {
		row := []string{number.Plain(target)}
		for _, s := range c.series {
			text := number.Plain(s.chances[i].Lower)
			if b := s.chances[i]; !b.Lower.Equal(b.Upper) {
				lower, upper := outwards(b, 6)
				text, precision = lower+" to "+upper, "proven bounds"
			} else if len(text) > 12 {
				text = "≈ " + number.Decimal(b.Lower)
			}
			row = append(row, text)
		}
		table.add(row...)
	}
	f.add("model", c.in.describe())
	f.add("discount", showDiscount(c.question.Discount))
	return fmt.Sprintf("%s  (%s)\n\n%s\n%s", c.objective(), precision, &table, &f)
}

// outwards returns decimals of that many places at most, which still enclose the number.
func outwards(b solver.Bounds, places int) (lower, upper string) {
	unit := rat.Int(10).Pow(-places)
	show := func(x rat.Rat) string {
		return strings.TrimSuffix(strings.TrimRight(x.Big().FloatString(places), "0"), ".")
	}
	return show(number.RoundDown(b.Lower, unit)), show(number.RoundUp(b.Upper, unit))
}

// writeCSV writes decimals, which other programs can read. JSON has the fractions.
func (c *curves) writeCSV(w io.Writer) error {
	fmt.Fprint(w, "target,lower,upper")
	for _, s := range c.series[1:] {
		fmt.Fprintf(w, ",%[1]s_lower,%[1]s_upper", s.key)
	}
	for i, target := range c.targets {
		fmt.Fprintf(w, "\n%s", decimal(target))
		for _, s := range c.series {
			lower, upper := outwards(s.chances[i], 15)
			fmt.Fprintf(w, ",%s,%s", lower, upper)
		}
	}
	_, err := fmt.Fprintln(w)
	return err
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

func (curveJSON) isResult() {}

type pointJSON struct {
	Target rat.Rat `json:"target"`
	Lower  rat.Rat `json:"lower"`
	Upper  rat.Rat `json:"upper"`
}

func (c *curves) json() string {
	j := curveJSON{Version: jsonVersion, Status: c.status, Query: c.in.query(c.question.Discount)}
	j.Query.Objective, j.Query.Costs = "max "+c.objective(), c.question.Costs
	points := map[string][]pointJSON{}
	for _, s := range c.series {
		for i, b := range s.chances {
			points[s.key] = append(points[s.key], pointJSON{c.targets[i], b.Lower, b.Upper})
		}
	}
	j.Points, j.PolicyPoints = points[""], points["policy"]
	j.Exact = j.Points != nil && !slices.ContainsFunc(j.Points, func(p pointJSON) bool { return !p.Lower.Equal(p.Upper) })
	if c.requirement != nil {
		j.ConstraintProbability = &c.requirement.Most
	}
	return jsonLine(j)
}

func (c *curves) picture() plot.Curves {
	p := plot.Curves{Title: c.in.title(c.question.Discount), Rising: c.question.Costs, Targets: floats(c.targets)}
	for _, s := range c.series {
		series := plot.Series{Name: s.name}
		if s.name == "optimum" {
			series.Name = "optimum, with a policy for each target"
		}
		for _, b := range s.chances {
			series.Lower, series.Upper = append(series.Lower, b.Lower.Float64()), append(series.Upper, b.Upper.Float64())
		}
		p.Series = append(p.Series, series)
	}
	return p
}
