package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/crosscheck"
	"categorizer/cmd/internal/report"
)

// asksProperties reports whether crosscheck has properties to check, and no objective.
func asksProperties(r *command.Run) bool {
	named := r.Flags.Args().Len() > 1 || r.Flags.IsSet("prop") || r.Flags.IsSet("props") || r.Flags.IsSet("name")
	f, err := formatOf(r, r.Flags.Args().First())
	return chosenObjective(r) == nil && !r.HasBins() && !hasPayoff(r) && (named || err == nil && f.name == "jani")
}

// crosscheckProperties answers as check does, and hands each property to Storm as it is written.
func crosscheckProperties(r *command.Run, tools []string) error {
	if !slices.Contains(tools, "storm") {
		return errors.New("--with: only storm can check a property; add it")
	}
	for _, flag := range []string{"until", "goal-reward", "subject-to", "subject-to-hoa", startFlag} {
		if r.Flags.IsSet(flag) {
			return fmt.Errorf("--%s cannot go with a property, which Storm gets as it is written", flag)
		}
	}
	f, constants, err := openWithProperties(r)
	if err != nil {
		return err
	}
	in, err := constants.only(r, f)
	if err != nil {
		return err
	}
	answers, err := in.answerProperties(r)
	if err = cmp.Or(err, claimKept(r, tools)); err != nil {
		return err
	}
	q, err := in.exportedModel(r)
	if err != nil {
		return err
	}
	all := make([]report.Verification, len(answers.Verdicts))
	for i, p := range answers.Verdicts {
		v := &all[i]
		if v.Setting, v.Property = in.Setting, p; p.Err != nil {
			continue
		}
		v.Claim = &crosscheck.Claim{Question: q, Property: true, Asked: in.asked(r), Posed: in.pose(r)}
		v.Claim.Answer = crosscheck.AnswerOf(p.Result, false)
		if v.Value = v.Claim.Answer.String(); p.Holds != nil {
			v.Value = strconv.FormatBool(*p.Holds)
		} else if !p.Exact() {
			v.Value = p.Value.String()
		}
		flags := v.Claim.Posed.Flags
		flags["prop"], flags["declarations"] = p.Property, in.properties.texts
		if in.properties.texts == "" {
			flags["name"] = p.Name
		}
		if err := verify(r, v, tools, fmt.Sprintf("storm-property-%d", i+1)); err != nil {
			return err
		}
	}
	return report.CheckedProperties(all).Print(r)
}
