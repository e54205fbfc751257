package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"categorizer/automaton"
	"categorizer/cmd/internal/command"
	"categorizer/internal/number"
	"categorizer/rat"
	"categorizer/solver"
)

// stepFlags give an objective with bins.
func stepFlags() []cli.Flag {
	return slices.Concat([]cli.Flag{command.DiscountFlag()}, command.BinFlags(), []cli.Flag{
		&cli.StringFlag{Name: "values", Category: "Objective", Usage: "the expected utility, for a `LIST` of one value for each bin, such as 0,1,5"},
		&cli.BoolFlag{Name: "min", Category: "Objective", Usage: "minimise the objective"},
		costsFlag(),
	})
}

func costsFlag() cli.Flag {
	return &cli.BoolFlag{Name: "costs", Category: "Objective", Usage: "a low payoff is good; thresholds and utilities ignore this"}
}

func epsilonFlag() cli.Flag {
	return &cli.StringFlag{Name: "epsilon", Category: "Objective", Usage: "proven bounds at most `E` apart will do (default where no exact answer can be had: " +
		"0.01 for a probability, or else a thousandth of the answer's range)"}
}

func objectiveFlags() []cli.Flag {
	return append(stepFlags(),
		&cli.BoolFlag{Name: "expectation", Category: "Objective", Usage: "the expected payoff"},
		&cli.StringFlag{Name: "points", Category: "Objective", Usage: "the expected utility, for the polyline through `POINTS` such as '0:0 2:2 4:3'"},
		&cli.StringFlag{Name: "utility", Category: "Objective", Usage: "the expected utility, for an `EXPRESSION` in the payoff x such as '1-exp(-x)': " +
			"PRISM's syntax, with exp, ln, sqrt and abs; with bins, one expression for each, between semicolons"},
		&cli.StringFlag{Name: "quantile", Category: "Objective", Usage: "the value at risk: the best target that is missed with probability `LEVEL` at most"},
		&cli.StringFlag{Name: "cvar", Category: "Objective", Usage: "the mean of the worst outcomes, which together have probability `LEVEL`"},
		epsilonFlag(),
	)
}

// A question is the solver's, with what a report needs to know of it.
type question struct {
	solver.Question
	flag  string  // that gave the objective; "bins" for any that gave bins but --threshold
	level rat.Rat // of a quantile or a CVaR
}

// readSetting reads all of a question but its objective.
func readSetting(r *command.Run, in *input) (q question, err error) {
	q.Minimize, q.Costs = r.Flags.Bool("min"), r.Flags.Bool("costs") || in.costs
	if q.Discount, err = r.Discount(); err != nil {
		return q, err
	}
	if q.Epsilon, err = r.Positive("epsilon"); err != nil {
		return q, err
	}
	q.SubjectTo, err = readRequirement(r, in)
	return q, err
}

func readQuestion(r *command.Run, in *input) (question, error) {
	if err := in.needRewards(); err != nil {
		return question{}, err
	}
	q, err := readSetting(r, in)
	if err != nil {
		return q, err
	}
	if r.Flags.IsSet("utility") {
		return q, q.readUtility(r, in)
	}
	if q.flag, err = r.OneOf("threshold", "bins", "cuts", "bin-width", "expectation", "points", "quantile", "cvar"); err != nil {
		return q, err
	}
	if r.Flags.IsSet("values") && !r.HasBins() {
		return q, errors.New("--values needs bins, from --bins, --cuts or --bin-width")
	}
	switch text := r.Flags.String(q.flag); q.flag {
	case "":
		return q, errors.New("give an objective, such as --threshold '>=3', --expectation or --cvar 0.1; --help lists them all")
	case "expectation":
		q.Objective = solver.Expectation()
	case "points":
		q.Objective, err = readPolyline(text)
	case "quantile", "cvar":
		err = q.readLevel(r, text)
	default:
		return q, q.readSteps(r, in)
	}
	return q, command.FlagError(q.flag, err)
}

func (q *question) readSteps(r *command.Run, in *input) error {
	bins, err := in.bins(r, q.Discount)
	switch {
	case err != nil:
		return err
	case r.Flags.IsSet("values"):
		values, err := number.ParseList(r.Flags.String("values"))
		if q.flag = "bins"; err == nil {
			q.Objective, err = solver.Steps(bins, values)
		}
		return command.FlagError("values", err)
	case q.flag == "threshold":
		q.Objective, err = solver.Threshold(r.Flags.String("threshold"))
		return err
	}
	q.flag, q.Objective = "distribution", solver.Distribution(bins)
	return nil
}

// bins reads the bins. Only --bin-width makes it build the model.
func (in *input) bins(r *command.Run, discount rat.Rat) (automaton.Bins, error) {
	bins, _, err := r.Bins(func() (lo, hi rat.Rat, err error) {
		spec := automaton.Spec{Discount: discount}
		if spec.Letters, err = in.letters(r); err != nil {
			return lo, hi, err
		}
		lo, hi = spec.Range()
		return lo, hi, nil
	})
	return bins, err
}

func readPolyline(text string) (solver.Objective, error) {
	var points []solver.Point
	for _, field := range strings.Fields(strings.ReplaceAll(text, ",", " ")) {
		payoff, utility, ok := strings.Cut(field, ":")
		if !ok {
			return solver.Objective{}, fmt.Errorf("%.40q is not a point; write payoff:utility, as in '0:0 2:2 4:3'", field)
		}
		var p solver.Point
		if err := errors.Join(p.Payoff.UnmarshalText([]byte(payoff)), p.Utility.UnmarshalText([]byte(utility))); err != nil {
			return solver.Objective{}, err
		}
		points = append(points, p)
	}
	return solver.Polyline(points)
}

func (q *question) readLevel(r *command.Run, text string) (err error) {
	if q.level, err = rat.Parse(text); err != nil {
		return err
	}
	measure := solver.Quantile
	if q.flag == "cvar" {
		measure = solver.CVaR
	}
	if q.Objective, err = measure(q.level); err == nil && !q.Minimize && q.level.Cmp(rat.New(1, 2)) > 0 && q.level.Cmp(number.One) < 0 {
		r.Warn(fmt.Sprintf("the level is the share of the worst outcomes, here %s; did you mean --%s %s?",
			percent(q.level), q.flag, number.Plain(number.One.Sub(q.level))))
	}
	return err
}

func percent(x rat.Rat) string {
	if text := number.Plain(x.Mul(rat.Int(100))); !strings.Contains(text, "/") {
		return text + "%"
	}
	return number.Short(x)
}

// meaning says in words what a risk measure is.
func (q *question) meaning() string {
	worst, side := "lowest", "at least"
	if q.Costs {
		worst, side = "highest", "at most"
	}
	switch q.flag {
	case "cvar":
		return fmt.Sprintf("the mean of the worst %s of outcomes, those with the %s payoff", percent(q.level), worst)
	case "quantile":
		return fmt.Sprintf("the value at risk: the payoff is %s this much with probability %s or more", side, percent(number.One.Sub(q.level)))
	}
	return ""
}

type queryJSON struct {
	Model     string            `json:"model"`
	Constants map[string]string `json:"constants"`
	Reward    string            `json:"reward"`
	Until     string            `json:"until,omitempty"`
	Discount  *rat.Rat          `json:"discount,omitempty"`
	Gamma     *rat.Rat          `json:"gamma,omitempty"`
	Objective string            `json:"objective,omitempty"`
	Costs     bool              `json:"costs,omitempty"`
	SubjectTo string            `json:"subject_to,omitempty"`
}

// query takes 0 for no discount.
func (in *input) query(discount rat.Rat) queryJSON {
	s := in.source
	j := queryJSON{Model: s.Model, Constants: map[string]string{}, Reward: s.Reward, Until: s.Until, SubjectTo: s.SubjectTo}
	for name, text := range s.Constants {
		if x, err := rat.Parse(text); err == nil {
			text = x.String()
		}
		j.Constants[name] = text
	}
	if discount.Sign() != 0 {
		j.Discount, j.Gamma = &discount, new(discount.Inv())
	}
	return j
}
