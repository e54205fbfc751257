package crosscheck

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"categorizer/cmd/internal/convert"
	"categorizer/cmd/internal/export"
	"categorizer/internal/explore"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/internal/tool"
	"categorizer/limit"
	"categorizer/mdp"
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

// gamma returns the factor at which our reading of the original is checked. That is the question's own, unless
// it has no discount: the plain sum of a whole model is most often infinite, which would confirm nothing.
func (c *Claim) gamma() rat.Rat {
	if c.Spec.Discount.Equal(number.One) {
		return rat.New(9, 10)
	}
	return c.Spec.Discount.Inv()
}

// stormOriginal checks our reading of the language, on which every other check rests.
func (r *run) stormOriginal(claim *Claim) error {
	s, err := r.findStorm()
	if err != nil {
		return err
	}
	r.Subject = Model
	r.Method = "builds the original file: its states, and its discounted expectation"
	if claim.Spec.Discount.Equal(number.One) {
		r.Method = "builds the original file: its states, and its expectation at gamma " + number.Plain(claim.gamma())
	}
	o := claim.Original
	if o == nil {
		return &outcome{Skipped, "the model has no PRISM source, or its start is drawn"}
	}
	var unseen []string
	if o.Until {
		unseen = append(unseen, "--until")
	}
	if claim.Horizon != nil {
		unseen = append(unseen, "--horizon")
	}
	if unseen != nil {
		r.Method += " without " + strings.Join(unseen, " and ")
	}
	if older(r.Version, firstWithDiscount) {
		return &outcome{Skipped, "Storm has a discounted expectation from version " + firstWithDiscount + " on"}
	}
	ours, err := r.read(claim)
	if err != nil {
		return err
	}
	args, err := r.writeOriginal(claim, ours.started.Reward())
	if err != nil {
		return err
	}
	out, err := r.storm(s, args...)
	if failed, ok := errors.AsType[*tool.FailedError](err); ok && failed.Code > 0 && errorLine.MatchString(out) {
		const note = "Storm does not take this file, as its dialect is narrower than PRISM's: %.200s"
		return &outcome{Skipped, fmt.Sprintf(note, complaint(out))}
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
	if sameStates && ours.near(ours.expectation, expectation[0]) {
		return nil
	}
	note := fmt.Sprintf("we have %d states and the mean %s", ours.space.States(), number.Decimal(ours.expectation))
	known, err := r.knownDifference(claim, ours, sameStates, expectation[0])
	if err != nil {
		return err
	} else if known != "" {
		return &outcome{Skipped, note + ", but that proves nothing here: we follow PRISM, and Storm " + known}
	}
	return &outcome{Disagrees, note}
}

// A reading is what we make of an original.
type reading struct {
	whole                  *prism.Model   // with all its initial states, as Storm builds it
	space                  *explore.Space // of whole
	started                *prism.Model   // in the state that --initial picks
	expectation, tolerance rat.Rat
}

// near reports whether two expectations are as close as Storm's precision can tell.
func (ours *reading) near(x, y rat.Rat) bool { return number.Abs(x.Sub(y)).Cmp(ours.tolerance) <= 0 }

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
	space, err := claim.list(whole, claim.Whole)
	if err != nil {
		return nil, err
	}
	model, err := parse(o.Options)
	if err != nil {
		return nil, err
	}
	expectation, err := r.expectation(claim, model)
	if err != nil {
		return nil, err
	}
	least, most := space.RewardRange()
	largest := number.Max(number.Abs(least), number.Abs(most)).Quo(number.One.Sub(claim.gamma()))
	return &reading{whole, space, model, expectation, largest.Mul(precision)}, nil
}

// expectation returns the greatest mean payoff, exactly.
func (r *run) expectation(claim *Claim, model mdp.Model) (rat.Rat, error) {
	question := solver.Question{Discount: claim.gamma(), Objective: solver.Expectation()}
	result, err := solver.Solve(r.ctx, model, question, claim.Original.Limits)
	if err != nil {
		return rat.Rat{}, err
	} else if !result.Exact() {
		return rat.Rat{}, result.Reason
	}
	return result.Value, nil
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
	query += fmt.Sprintf("max=? [ Cdiscount=%s ]", convert.Literal(claim.gamma()))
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
