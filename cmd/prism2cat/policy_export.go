package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"categorizer/internal/command"
	"categorizer/internal/controller"
	"categorizer/internal/draw"
	"categorizer/internal/meter"
	"categorizer/policy"
	"categorizer/rat"
)

// A policyExport is what --export-policy asks for.
type policyExport struct {
	*command.Run
	in           *input
	question     question
	path, format string
}

// policyWriter returns what --export-policy asks for, or nil. It fails now if the file cannot be written later.
func policyWriter(r *command.Run, in *input, q question) (func(*policy.Policy) error, error) {
	if !r.Flags.IsSet("export-policy") {
		return nil, nil
	}
	e := policyExport{Run: r, in: in, question: q, path: r.Flags.String("export-policy")}
	if e.format = strings.ToLower(strings.TrimPrefix(filepath.Ext(e.path), ".")); e.path == "-" || e.format == "" && strings.HasPrefix(e.path, "/dev/") {
		e.format = "json"
	}
	return func(p *policy.Policy) error { return command.FlagError("export-policy", e.write(p)) }, command.FlagError("export-policy", e.check())
}

func (e policyExport) check() error {
	switch {
	case draw.Rendered(e.format):
		if _, err := e.Tools.Find("dot"); err != nil {
			return err
		}
	case e.format == "pm" && (e.question.flag == "quantile" || e.question.flag == "cvar"):
		return fmt.Errorf("for --%s, %w", e.question.flag, controller.ErrRegister)
	case e.format != "json" && e.format != "csv" && e.format != "dot" && e.format != "pm":
		return fmt.Errorf("%.80q must end in .json (the controller), .csv (a table), .dot, .svg, .png or .pdf (a picture), or .pm (the Markov chain)", e.path)
	}
	return nil
}

func (e policyExport) write(p *policy.Policy) error {
	m := meter.New(e.Context, e.Limits)
	switch e.format {
	case "json":
		return e.WriteFile(e.path, p.Write)
	case "pm":
		chain, err := controller.Chain(m, e.in.model, p)
		if err != nil {
			return err
		}
		return e.WriteFile(e.path, chain.WritePRISM)
	}
	c, err := controller.New(m, e.in.model, p)
	if err != nil {
		return err
	}
	if e.format == "csv" {
		table := c.Table(e.target())
		if err = e.WriteFile(e.path, table.Write); err == nil && table.Notes != nil {
			e.Note("In " + e.path + ", " + strings.Join(table.Notes, ";\n  ") + ".")
		}
		return err
	}
	text, err := c.DOT()
	if err != nil {
		return err
	}
	dot := func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}
	if e.format == "dot" {
		return e.WriteFile(e.path, dot)
	}
	return e.WriteFile(e.path, func(w io.Writer) error { return draw.Render(e.Context, w, e.Tools, e.format, dot) })
}

// target returns the objective's only endpoint, if it has bins and nothing else is asked.
func (e policyExport) target() *rat.Rat {
	if bins, _, ok := e.question.Objective.Bins(); ok && len(bins.Endpoints()) == 1 && e.question.SubjectTo == nil {
		return &bins.Endpoints()[0]
	}
	return nil
}
