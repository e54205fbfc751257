package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"categorizer/automaton"
	"categorizer/cmd/internal/command"
	"categorizer/emit/dot"
	"categorizer/emit/hoa"
	"categorizer/internal/draw"
	"categorizer/internal/source"
)

// spotSets is the most acceptance sets that Spot's usual build takes.
const spotSets = 32

var formats = []string{"hoa", "dot", "svg", "png", "pdf"}

// An output is the form in which the automaton is written.
type output struct {
	format string
	hoa    hoa.Options
}

// readOutput checks all that it can before any long work. With a task, no automaton is written.
func readOutput(r *command.Run, task string) (o output, err error) {
	o.hoa = hoa.Options{Prefix: r.Flags.String("ap-prefix"), Progress: r.Limits.Progress}
	if r.Flags.IsSet("encoding") {
		if err := o.hoa.Encoding.UnmarshalText([]byte(r.Flags.String("encoding"))); err != nil {
			return o, command.FlagError("encoding", err)
		}
	}
	if o.format, err = readFormat(r); err != nil || task != "" {
		return o, err
	}
	switch {
	case r.Flags.Bool("json"):
		return o, errors.New("--json goes with --stats or --word; an automaton is written as " + source.List(formats))
	case !draw.Rendered(o.format):
		return o, nil
	case r.Flags.Bool("split"):
		return o, fmt.Errorf("--split makes several automata, and one %s file shows one; "+
			"choose a bin with --accept, or use --format dot", o.format)
	case o.format != "svg" && r.ToTerminal():
		return o, fmt.Errorf("a %s file is not for the terminal; give -o FILE", o.format)
	}
	_, err = r.Tools.Find("dot")
	return o, err
}

func readFormat(r *command.Run) (string, error) {
	if r.Flags.IsSet("format") {
		format := strings.ToLower(r.Flags.String("format"))
		if !slices.Contains(formats, format) {
			return "", fmt.Errorf("--format: %.40q is not one of %s%s",
				format, source.List(formats), source.Suggest(format, formats))
		}
		return format, nil
	}
	switch extension := command.Extension(r.Flags.String("output")); {
	case slices.Contains(formats, extension):
		return extension, nil
	case extension == "gv":
		return "dot", nil
	case slices.Contains([]string{"jpg", "jpeg", "gif", "eps", "ps", "cat"}, extension): // HOA would be a surprise
		return "", fmt.Errorf("cannot write a .%s file; the formats are %s", extension, source.List(formats))
	}
	return "hoa", nil
}

func (o output) write(r *command.Run, spec automaton.Spec) error {
	c, err := automaton.New(spec)
	if err != nil {
		return err
	}
	if o.format == "hoa" {
		if _, err := o.hoa.Propositions(spec.Letters.Len()); err != nil {
			return err
		}
	}
	return r.Output(func(w io.Writer) error {
		return build(r, c, r.Flags.Bool("split"), func(g *automaton.Graph) error { return o.emit(r, w, g) })
	})
}

func (o output) emit(r *command.Run, w io.Writer, g *automaton.Graph) error {
	options := dot.Options{NoLegend: r.NoLegend()}
	picture := func(w io.Writer) error { return options.Write(r.Context, w, g) }
	switch o.format {
	case "hoa":
		if spec := g.Spec(); spec.Accept == nil && spec.Bins.Len() > spotSets {
			r.Warn(fmt.Sprintf("there are %d bins, and Spot's usual build reads at most %d acceptance sets; "+
				"choose bins with --accept, or use --split", spec.Bins.Len(), spotSets))
		}
		return hoa.Write(r.Context, w, g, o.hoa)
	case "dot":
		return picture(w)
	}
	advice := "take fewer letters or bins, or write it with --format dot"
	if !r.Flags.Bool("minimize") {
		advice = "try --minimize, " + advice
	}
	if err := draw.CheckSize("the automaton", g.Len(), g.NumEdges(), advice); err != nil {
		return err
	}
	err := draw.Render(r.Context, w, r.Tools, o.format, picture)
	if err != nil && strings.Contains(err.Error(), `"nop2"`) { // some systems pack that layout apart from dot
		r.Warn("this Graphviz lacks the plugin for neato's layouts, so the states are not drawn in rows")
		options.AutoLayout = true
		err = draw.Render(r.Context, w, r.Tools, o.format, picture)
	}
	return err
}
