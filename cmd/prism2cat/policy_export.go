package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/controller"
	"categorizer/internal/draw"
	"categorizer/internal/meter"
	"categorizer/internal/source"
	"categorizer/policy"
	"categorizer/rat"
)

// A policyExport is one file that --export-policy asks for.
type policyExport struct {
	in           *input
	question     question
	path, format string
}

// readPolicyExports fails now if a file could not be written after solving.
func readPolicyExports(r *command.Run, in *input, q question) (exports []policyExport, err error) {
	for _, path := range r.Flags.StringSlice("export-policy") {
		format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
		if path == "-" || format == "" && strings.HasPrefix(path, "/dev/") {
			format = "json"
		}
		e := policyExport{in: in, question: q, path: path, format: format}
		if err := e.check(r); err != nil {
			return nil, command.FlagError("export-policy", err)
		}
		exports = append(exports, e)
	}
	return exports, nil
}

func (e policyExport) isPicture() bool { return e.format == "dot" || draw.Rendered(e.format) }

func (e policyExport) check(r *command.Run) error {
	switch {
	case draw.Rendered(e.format):
		if _, err := r.Tools.Find("dot"); err != nil {
			return err
		}
	case e.format == "pm" && (e.question.flag == "quantile" || e.question.flag == "cvar"):
		return fmt.Errorf("for --%s, %w", e.question.flag, controller.ErrRegister)
	case e.format != "json" && e.format != "csv" && e.format != "dot" && e.format != "pm":
		return fmt.Errorf("%.80q must end in .json (the controller), .csv (a table), .dot, .svg, .png or .pdf (a picture), or .pm (the Markov chain)", e.path)
	}
	return nil
}

func (e policyExport) write(r *command.Run, p *policy.Policy) error {
	if err := e.writeFormat(r, p); err != nil {
		return fmt.Errorf("--export-policy %.200s: %w", source.Printable(e.path), err)
	}
	return nil
}

func (e policyExport) writeFormat(r *command.Run, p *policy.Policy) error {
	m := meter.New(r.Context, r.Limits)
	switch e.format {
	case "json":
		return r.WriteFile(e.path, p.Write)
	case "pm":
		chain, err := controller.Chain(m, e.in.model, p)
		if err != nil {
			return err
		}
		return r.WriteFile(e.path, chain.WritePRISM)
	}
	c, err := controller.New(m, e.in.model, p)
	if err != nil {
		return err
	}
	if e.format == "csv" {
		table := c.Table(e.target())
		if err = r.WriteFile(e.path, table.Write); err == nil && table.Notes != nil {
			r.Note("In " + e.path + ", " + strings.Join(table.Notes, ";\n  ") + ".")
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
		return r.WriteFile(e.path, dot)
	}
	return r.WriteFile(e.path, func(w io.Writer) error { return draw.Render(r.Context, w, r.Tools, e.format, dot) })
}

// target returns the objective's only endpoint, if it has bins and nothing else is asked.
func (e policyExport) target() *rat.Rat {
	if bins, _, ok := e.question.Objective.Bins(); ok && len(bins.Endpoints()) == 1 && e.question.SubjectTo == nil {
		return &bins.Endpoints()[0]
	}
	return nil
}
