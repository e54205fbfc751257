package main

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"categorizer/automaton"
	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/report"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/parse/utility"
	"categorizer/rat"
	"categorizer/solver"
)

// An objective is a flag that says what to optimise. It takes a value if its usage names one, between backquotes.
type objective struct {
	flag      string
	read      reader
	takesBins bool
	usage     string
}

// A reader makes the library's objective from the value of its flag.
type reader func(in *input, r *command.Run, flag string) (solver.Objective, error)

// objectives are all but those that bins give by themselves, which readSteps reads.
var objectives = []objective{
	{"expectation", readExpectation, false, "the expected payoff"},
	{"points", readPolyline, false, "the expected utility, for the polyline through `POINTS` such as '0:0 2:2 4:3'"},
	{"utility", readUtility, true, "the expected utility, for an `EXPRESSION` in the payoff x such as '1-exp(-x)': " +
		"PRISM's syntax, with exp, ln, sqrt and abs; with bins, one expression for each, between semicolons"},
	{"quantile", readLevel(solver.Quantile), false,
		"the value at risk: the best target that is missed with probability `LEVEL` at most"},
	{"cvar", readCVaR, false, "the mean of the worst outcomes, which together have probability `LEVEL`"},
	{"entropic", readEntropic, false, "the entropic value -ln E[exp(-B*payoff)] / B, for an aversion `B` above 0"},
	{"evar", readLevel(solver.EVaR), false, "the entropic value at risk, at this `LEVEL`"},
}

// A refinement is a flag that changes one of the objectives. It takes a value.
type refinement struct{ flag, of, usage string }

var refinements = []refinement{
	{"mean-weight", "cvar", "with --cvar: (1-W) times the CVaR, plus `W` times the mean"},
	{"require", "expectation",
		"with --expectation: only policies that meet a `CONDITION` such as 'P(payoff>=10) >= 0.95'"},
}

// chosenObjective returns the first of the objectives whose flag is set, or nil.
func chosenObjective(r *command.Run) *objective {
	if i := slices.IndexFunc(objectives, func(o objective) bool { return r.Flags.IsSet(o.flag) }); i >= 0 {
		return &objectives[i]
	}
	return nil
}

func (in *input) readObjective(r *command.Run) (solver.Objective, error) {
	for _, f := range refinements {
		if r.Flags.IsSet(f.flag) && !r.Flags.IsSet(f.of) {
			return solver.Objective{}, fmt.Errorf("--%s goes with --%s", f.flag, f.of)
		}
	}
	switch chosen := chosenObjective(r); {
	case chosen != nil:
		if _, err := r.OneOf(chosen.rivals()...); err != nil {
			return solver.Objective{}, err
		}
		return chosen.read(in, r, chosen.flag)
	case r.HasBins():
		return in.readSteps(r)
	case r.Flags.IsSet("values"):
		return solver.Objective{}, errors.New("--values needs bins, from --bins, --cuts or --bin-width")
	}
	return solver.Objective{}, errors.New(
		"give an objective, such as --threshold '>=3', --expectation or --cvar 0.1; --help lists them all")
}

// rivals returns the objective's flag, among all those that cannot go with it.
func (o *objective) rivals() []string {
	flags := []string{"threshold", "values"}
	if !o.takesBins {
		flags = append(flags, "bins", "cuts", "bin-width")
	}
	for _, other := range objectives {
		flags = append(flags, other.flag)
	}
	return flags
}

// readSteps reads a utility with one value on each bin, a threshold, or else asks for the distribution.
func (in *input) readSteps(r *command.Run) (o solver.Objective, err error) {
	bins, err := in.bins(r)
	switch {
	case err != nil:
		return o, err
	case r.Flags.IsSet("values"):
		values, err := number.ParseList(r.Flags.String("values"))
		if err == nil {
			o, err = solver.Steps(bins, values)
		}
		return o, command.FlagError("values", err)
	case r.Flags.IsSet("threshold"):
		return solver.Threshold(r.Flags.String("threshold"))
	}
	return solver.Distribution(bins), nil
}

func readExpectation(_ *input, r *command.Run, _ string) (solver.Objective, error) {
	if !r.Flags.IsSet("require") {
		return solver.Expectation(), nil
	}
	o, err := solver.Constrained(r.Flags.String("require"))
	return o, command.FlagError("require", err)
}

func readCVaR(in *input, r *command.Run, flag string) (solver.Objective, error) {
	o, err := readLevel(solver.CVaR)(in, r, flag)
	if err != nil || !r.Flags.IsSet("mean-weight") {
		return o, err
	}
	weight, err := r.Number("mean-weight")
	if err != nil {
		return o, err
	}
	o, err = solver.Blend(query.FormOf(o).Level, weight)
	return o, command.FlagError("mean-weight", err)
}

func readEntropic(_ *input, r *command.Run, flag string) (o solver.Objective, err error) {
	aversion, err := r.Number(flag)
	if err != nil {
		return o, err
	}
	o, err = solver.Entropic(aversion)
	return o, command.FlagError(flag, err)
}

func readPolyline(_ *input, r *command.Run, flag string) (o solver.Objective, err error) {
	var points []solver.Point
	for _, field := range strings.Fields(strings.ReplaceAll(r.Flags.String(flag), ",", " ")) {
		payoff, utility, ok := strings.Cut(field, ":")
		if !ok {
			return o, fmt.Errorf("--%s: %.40q is not a point; write payoff:utility, as in '0:0 2:2 4:3'", flag, field)
		}
		var p solver.Point
		err := errors.Join(p.Payoff.UnmarshalText([]byte(payoff)), p.Utility.UnmarshalText([]byte(utility)))
		if err != nil {
			return o, command.FlagError(flag, err)
		}
		points = append(points, p)
	}
	o, err = solver.Polyline(points)
	return o, command.FlagError(flag, err)
}

// readUtility reads an expression, and the bins of its pieces if there are any.
func readUtility(in *input, r *command.Run, flag string) (o solver.Objective, err error) {
	var bins automaton.Bins
	if r.HasBins() {
		if bins, err = in.bins(r); err != nil {
			return o, err
		}
	}
	u, warnings, err := utility.Parse("--"+flag, r.Flags.String(flag), bins)
	if err != nil {
		return o, err
	}
	r.Warn(warnings...)
	return solver.Expected(u), nil
}

var exponential = regexp.MustCompile(`\bexp\s*\([^()]*\bx\b`)

// exponentialAdvice points to --entropic, if an exponential utility has no result, or one without a correct digit.
func exponentialAdvice(r *command.Run, result *solver.Result) string {
	if !exponential.MatchString(r.Flags.String("utility")) ||
		result != nil && result.Upper.Sub(result.Lower).Mul(rat.Int(10)).Cmp(number.Abs(result.Value)) <= 0 {
		return ""
	}
	return "an exponential utility such as -exp(-B*x) spans too many digits for close bounds; " +
		"--entropic B finds the same policy with logarithms, and the mean utility is -exp(-B*value)"
}

// readLevel returns the reader of a risk measure. It warns of a level that looks like a confidence, such as 0.95.
func readLevel(measure func(level rat.Rat) (solver.Objective, error)) reader {
	return func(in *input, r *command.Run, flag string) (o solver.Objective, err error) {
		level, err := r.Number(flag)
		if err != nil {
			return o, err
		}
		o, err = measure(level)
		if err == nil && !in.Minimize && level.Cmp(rat.New(1, 2)) > 0 && level.Cmp(number.One) < 0 {
			r.Warn(fmt.Sprintf("the level is the share of the worst outcomes, here %s; did you mean --%s %s?",
				report.Percent(level), flag, number.Plain(number.One.Sub(level))))
		}
		return o, command.FlagError(flag, err)
	}
}
