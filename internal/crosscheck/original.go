package crosscheck

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"categorizer/internal/explicit"
	"categorizer/internal/explore"
	"categorizer/internal/export"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/internal/tool"
	"categorizer/limit"
	"categorizer/parse/prism"
	"categorizer/rat"
	"categorizer/solver"
)

// An Original is a model as its user wrote it.
type Original struct {
	File    *source.File
	Options prism.Options
	Until   bool // the claim is about the model up to a goal, which Storm does not see
	Limits  limit.Options
}

// Storm iterates to a precision of 1e-6, relative to the values of all states.
var precision = rat.New(1, 100_000)

// stormOriginal checks our reading of the language, on which every other check rests.
func (r *run) stormOriginal(claim *Claim) error {
	s, err := r.findStorm()
	if err != nil {
		return err
	}
	r.Method = "builds the original file: its states, and its discounted expectation"
	o := claim.Original
	if o == nil {
		return &outcome{Skipped, "a table has no PRISM source"}
	} else if o.Until {
		r.Method += " without --until"
	}
	ours, err := r.read(claim)
	if err != nil {
		return err
	}
	args, err := r.writeOriginal(claim, ours.reward)
	if err != nil {
		return err
	}
	out, err := r.storm(s, args...)
	if failed, ok := errors.AsType[*tool.FailedError](err); ok && failed.Code > 0 && errorLine.MatchString(out) {
		return &outcome{Skipped, fmt.Sprintf("Storm does not take this file, as its dialect is narrower than PRISM's: %.200s", complaint(out))}
	} else if err != nil {
		return err
	}
	expectation, err := results(stormResult, out, 1)
	if err != nil {
		return err
	}
	states := first(stormStates, out)
	r.Value, r.Verdict = fmt.Sprintf("%s states, mean %s", states, number.Decimal(expectation[0])), Agrees
	sameStates := states == strconv.Itoa(int(ours.space.States()))
	if sameStates && number.Abs(expectation[0].Sub(ours.expectation)).Cmp(ours.tolerance) <= 0 {
		return nil
	}
	note := fmt.Sprintf("we have %d states and the mean %s", ours.space.States(), number.Decimal(ours.expectation))
	if known := ours.knownDifference(o, sameStates); known != "" {
		return &outcome{Skipped, note + ", but that proves nothing here: we follow PRISM, and Storm " + known}
	}
	return &outcome{Disagrees, note}
}

// A reading is what we make of an original.
type reading struct {
	space                  *explore.Space // from all initial states, as Storm builds it
	reward                 string
	expectation, tolerance rat.Rat
}

func (r *run) read(claim *Claim) (*reading, error) {
	o := claim.Original
	parse := func(opt prism.Options) (*prism.Model, error) {
		return prism.Read(o.File.Name, strings.NewReader(o.File.Text), opt)
	}
	everyStart := o.Options
	everyStart.Initial = ""
	whole, err := parse(everyStart)
	if err != nil {
		return nil, err
	}
	space, err := explore.BuildAll(claim.Meter.Within(claim.Whole), whole)
	if errors.Is(err, meter.ErrBudget) {
		return nil, fmt.Errorf("the model is %w", export.ErrTooLarge)
	} else if _, ok := errors.AsType[*source.Error](err); ok { // where the question never leads
		return nil, &outcome{Skipped, "the whole model cannot be built: " + complaint(strings.SplitN(err.Error(), "\n", 2)[0])}
	} else if err != nil {
		return nil, err
	}
	model, err := parse(o.Options)
	if err != nil {
		return nil, err
	}
	result, err := solver.Solve(r.ctx, model, solver.Question{Discount: claim.Spec.Discount, Objective: solver.Expectation()}, o.Limits)
	if err != nil {
		return nil, err
	} else if !result.Exact() {
		return nil, result.Reason
	}
	least, most := space.RewardRange()
	largest := number.Max(number.Abs(least), number.Abs(most)).Quo(number.One.Sub(claim.Spec.Discount.Inv()))
	return &reading{space, model.Reward(), result.Value, largest.Mul(precision)}, nil
}

// writeOriginal writes the file as it is, but for rewards given by flag, and returns Storm's arguments.
func (r *run) writeOriginal(claim *Claim, reward string) ([]string, error) {
	text, opt := claim.Original.File.Text, claim.Original.Options
	if reward == "" {
		reward = "reward_items_given"
		text += fmt.Sprintf("\nrewards %q\n  true : 0;\n", reward)
		for _, item := range opt.RewardItems {
			text += "  " + strings.TrimSuffix(strings.TrimSpace(item), ";") + ";\n"
		}
		text += "endrewards\n"
	}
	query := "R"
	if _, err := strconv.Atoi(reward); err != nil { // Storm takes the structure without a name by default
		query += `{"` + reward + `"}`
	}
	query += fmt.Sprintf("max=? [ Cdiscount=%s ]", explicit.Literal(claim.Spec.Discount.Inv()))
	if opt.Initial != "" {
		query = fmt.Sprintf(`filter(max, %s, "init" & (%s))`, query, strings.Join(strings.Fields(opt.Initial), " "))
	}
	args := []string{"--prism", "model.nm", "--prismcompat", "--prop", export.QueryFile}
	var constants []string
	for _, name := range slices.Sorted(maps.Keys(opt.Constants)) {
		value := opt.Constants[name]
		if x, err := rat.Parse(value); err == nil {
			value = x.String()
		}
		constants = append(constants, name+"="+value)
	}
	if constants != nil {
		args = append(args, "--constants", strings.Join(constants, ","))
	}
	return args, r.write(export.Text("model.nm", text),
		export.Text(export.QueryFile, "// storm "+strings.Join(args, " ")+"\n"+query+";\n"))
}

var (
	comment = regexp.MustCompile(`//.*`)

	// differences are constructs that Storm 2.0 reads, but not as PRISM's exact engine does.
	differences = []struct {
		construct *regexp.Regexp
		storm     string
	}{
		{regexp.MustCompile(`[^<]=>[^;]*[^<]=>`), "groups a => b => c to the left"},
		{regexp.MustCompile(`\bmod\b[^;]*-[^>]`), "makes 3 of mod(-6,3)"},
		{regexp.MustCompile(`\b(floor|ceil|round)\s*\([^;]*[./]`), "rounds in floating point"},
		{regexp.MustCompile(`\][^;]*(\.\d|/)[^;]*->`), "evaluates guards in floating point"},
	}
)

// knownDifference returns the ways in which Storm departs from PRISM that could explain a mismatch, or "".
func (ours *reading) knownDifference(o *Original, sameStates bool) string {
	if sameStates && ours.space.Deadlocks > 0 {
		return "gives a deadlock no reward"
	}
	if sameStates && slices.ContainsFunc(ours.space.Model.Warnings(), func(w string) bool { return strings.Contains(w, "rescaled") }) {
		return "does not rescale probabilities that sum to nearly 1"
	}
	text := comment.ReplaceAllString(o.File.Text+strings.Join(o.Options.RewardItems, ";\n"), "")
	var found []string
	for _, d := range differences {
		if d.construct.MatchString(text) {
			found = append(found, d.storm)
		}
	}
	return strings.Join(found, ", and ")
}
