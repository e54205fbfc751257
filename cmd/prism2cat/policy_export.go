package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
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

var policyPictureFlag = command.Output.Value("policy-picture",
	"draw the policy as a `KIND` of picture: graph or chart "+
		"(default: a chart for a register, a horizon or many states)")

func policyFormat(path string) string {
	format := command.Extension(path)
	if path == "-" || format == "" && strings.HasPrefix(path, "/dev/") {
		return "json"
	}
	return format
}

func isPicture(path string) bool {
	format := policyFormat(path)
	return format == "dot" || draw.Rendered(format)
}

// checkPolicyFiles fails now if a file of --export-policy could not be written after solving.
func (in *input) checkPolicyFiles(r *command.Run) (err error) {
	kind := r.Flags.String("policy-picture")
	switch {
	case !r.Flags.IsSet("policy-picture"):
	case kind != "graph" && kind != "chart":
		return fmt.Errorf("--policy-picture is graph or chart, not %.40q", kind)
	case !slices.ContainsFunc(r.Flags.StringSlice("export-policy"), isPicture):
		return errors.New("--policy-picture needs --export-policy with a .svg, .png or .pdf file")
	}
	for _, path := range r.Flags.StringSlice("export-policy") {
		switch format := policyFormat(path); {
		case format == "dot" && kind == "chart":
			err = errors.New("a .dot file holds a graph; write the chart as .svg, .png or .pdf")
		case draw.Rendered(format) && kind == "chart": // a chart needs no Graphviz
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
		if pictures != isPicture(path) {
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
	return drawPolicy(r, c, path)
}

// drawPolicy writes the kind of picture that --policy-picture asks for, or else the one that suits the policy.
func drawPolicy(r *command.Run, c *controller.Controller, path string) error {
	format, kind := policyFormat(path), r.Flags.String("policy-picture")
	pictures, err := c.Pictures(r.Meter())
	if err != nil {
		return err
	}
	if kind == "chart" || kind == "" && format != "dot" && pictures.SuitsChart() {
		chart, err := pictures.Chart()
		if err != nil {
			return err
		}
		return r.WriteFile(path, func(w io.Writer) error { return chart.Write(w, plotOutput(r, path)) })
	}
	text, err := pictures.DOT(r.NoLegend())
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
