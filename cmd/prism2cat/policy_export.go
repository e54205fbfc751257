package main

import (
	"fmt"
	"io"
	"strings"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/controller"
	"categorizer/cmd/internal/convert"
	"categorizer/internal/draw"
	"categorizer/internal/query"
	"categorizer/internal/source"
	"categorizer/policy"
	"categorizer/rat"
)

var exportPolicyFlag = command.OutputFiles(command.Output.Values("export-policy",
	"write the policy to `FILE`: .json, .csv, .pm, or as a picture .dot, .svg, .png or .pdf; may be repeated"))

func policyFormat(path string) string {
	format := command.Extension(path)
	if path == "-" || format == "" && strings.HasPrefix(path, "/dev/") {
		return "json"
	}
	return format
}

// checkPolicyFiles fails now if a file of --export-policy could not be written after solving.
func (in *input) checkPolicyFiles(r *command.Run) (err error) {
	for _, path := range r.Flags.StringSlice("export-policy") {
		switch format := policyFormat(path); {
		case draw.Rendered(format):
			_, err = r.Tools.Find("dot")
		case format == "pm" && query.FormOf(in.Objective).IsRisk():
			err = fmt.Errorf("for --%s, %w", chosenObjective(r).flag, controller.ErrRegister)
		case format != "json" && format != "csv" && format != "dot" && format != "pm":
			err = fmt.Errorf("%.80q must end in .json (the controller), .csv (a table), "+
				".dot, .svg, .png or .pdf (a picture), or .pm (the Markov chain)", path)
		}
		if err != nil {
			return command.FlagError("export-policy", err)
		}
	}
	return nil
}

// writePolicyFiles writes those files of --export-policy that are pictures, or those that are not.
func (in *input) writePolicyFiles(r *command.Run, p *policy.Policy, pictures bool) (failures error) {
	for _, path := range r.Flags.StringSlice("export-policy") {
		if format := policyFormat(path); pictures != (format == "dot" || draw.Rendered(format)) {
			continue
		}
		if err := in.writePolicy(r, p, path); err != nil {
			failures = command.Failures(failures, fmt.Errorf("--export-policy %.200s: %w", source.Printable(path), err))
		}
	}
	return failures
}

func (in *input) writePolicy(r *command.Run, p *policy.Policy, path string) error {
	format := policyFormat(path)
	switch format {
	case "json":
		return r.WriteFile(path, p.Write)
	case "pm":
		chain, err := controller.Chain(r.Meter(), in.model, p)
		if err != nil {
			return err
		}
		return r.WriteFile(path, convert.Exactly(convert.PRISM, chain))
	}
	c, err := controller.New(r.Meter(), in.model, p)
	if err != nil {
		return err
	}
	if format == "csv" {
		table := c.Table(in.target())
		if err = r.WriteFile(path, table.Write); err == nil && table.Notes != nil {
			r.Note("In " + path + ", " + strings.Join(table.Notes, ";\n  ") + ".")
		}
		return err
	}
	text, err := c.DOT()
	if err != nil {
		return err
	}
	dot := command.Text(text)
	if format == "dot" {
		return r.WriteFile(path, dot)
	}
	return r.WriteFile(path, func(w io.Writer) error { return draw.Render(r.Context, w, r.Tools, format, dot) })
}

// target returns the objective's only endpoint, if it has bins and nothing else is asked.
func (in *input) target() *rat.Rat {
	if bins, _, ok := in.Objective.Bins(); ok && len(bins.Endpoints()) == 1 && in.SubjectTo == nil {
		return &bins.Endpoints()[0]
	}
	return nil
}
