package main

import (
	"encoding/json"
	"io"
	"slices"
	"strconv"
	"strings"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/crosscheck"
	"categorizer/cmd/internal/export"
	"categorizer/cmd/internal/report"
	"categorizer/internal/query"
)

// posedFlags go to the independent script as they were typed.
var posedFlags = strings.Fields(`reward until goal-reward initial initial-distribution discount gamma horizon if-missed
	threshold bins cuts values points utility quantile cvar mean-weight entropic evar require subject-to`)

// pose returns the question for the independent script, with copies of the user's files.
func (in *input) pose(r *command.Run) *crosscheck.Posed {
	name := "model." + slices.Concat(in.format.written, in.format.extensions)[0]
	model := export.File{Name: name, Write: func(w io.Writer) error {
		_, err := w.Write(in.file.Data)
		return err
	}}
	flags := map[string]string{"model": name, "input-format": in.format.name}
	p := &crosscheck.Posed{Flags: flags, Files: []export.File{model}}
	for _, flag := range posedFlags {
		if r.Flags.IsSet(flag) {
			flags[flag] = r.Flags.String(flag)
		}
	}
	switches := map[string]bool{
		"costs": in.Costs, "min": in.Minimize, "worst": in.Worst, "expectation": r.Flags.Bool("expectation"),
	}
	for flag, set := range switches {
		if set {
			flags[flag] = "true"
		}
	}
	if r.Flags.IsSet("const") {
		flags["const"] = strings.Join(r.Flags.StringSlice("const"), ",")
	}
	for _, item := range r.Flags.StringSlice("reward-item") {
		flags["reward-item"] += strings.TrimSuffix(strings.TrimSpace(item), ";") + "; "
	}
	if in.format.name != "prism" && in.Source.Reward != "" { // Storm does not keep the order of the file's rewards
		flags["reward"] = in.Source.Reward
	}
	if r.Flags.IsSet("bin-width") {
		flags["bins"] = query.FormOf(in.Objective).Bins.String()
	}
	for _, flag := range []string{startFlag, "subject-to-hoa"} {
		if text, given := in.sideFiles[flag]; given {
			flags[flag] = flag + ".txt"
			p.Files = append(p.Files, export.Text(flags[flag], text))
		}
	}
	if r.Flags.IsSet("subject-to-hoa") {
		labels, _ := json.Marshal(append([]string{"init", "deadlock"}, in.plain.Header().Labels...)) // strings cannot fail
		flags["labels"] = string(labels)
	}
	if in.payoff != nil {
		in.poseProperty(p)
	}
	return p
}

// poseProperty spells out the payoff of --props and --name in flags.
func (in *input) poseProperty(p *crosscheck.Posed) {
	p.Trusts = []string{"reading of the property"}
	p.Flags["discount"], p.Flags["const"] = in.Discount.String(), report.Constants(in.Source.Constants)
	if p.Flags["reward"] = in.Source.Reward; in.Source.Reward == everyStep {
		p.Flags["reward"], p.Flags["reward-item"] = "1", everyStep
	}
	if in.Horizon != nil {
		p.Flags["horizon"] = strconv.Itoa(*in.Horizon)
	}
	if in.Source.Until != "" {
		p.Flags["until"], p.Flags["if-missed"] = in.Source.Until, in.Source.IfMissed
	}
}
