package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"categorizer/cmd/internal/command"
	"categorizer/internal/source"
	"categorizer/parse/props"
	"categorizer/solver"
)

// properties are those that go with a model, from a file, from --prop, or from the model's own file.
type properties struct {
	files     []*props.File
	listed    []listedProperty
	constants map[string]string // the values of --const that are for the files, and not for the model
	texts     string            // of the file and of --prop
	path      string            // of the file, if there is one
}

// A listedProperty is one that can be asked for.
type listedProperty struct {
	name, text string
	parsed     *props.Property // nil for one of the model's own file, until it is asked for
	compiled   solver.Property
	err        error
}

// readProperties reads those that the arguments and flags give, and takes their constants from the model's.
// Texts of --prop take the place of the file's properties, but can use its constants and labels.
func (in *input) readProperties(r *command.Run) error {
	p := &in.properties
	if p.path = cmp.Or(r.Flags.String("props"), r.Flags.Args().Get(1)); p.path != "" {
		text, err := r.Open("the file of properties", p.path)
		if err != nil && !r.Flags.IsSet("props") && strings.Contains(p.path, "[") {
			return fmt.Errorf("%w; the text of a property follows --prop", err)
		} else if err != nil {
			return err
		}
		p.texts += text.Text + "\n"
		if p.listed, err = p.add(text); err != nil {
			return err
		}
	}
	if r.Flags.IsSet("prop") {
		var err error
		text := &source.File{Name: "--prop", Text: strings.Join(r.Flags.StringSlice("prop"), "\n;")}
		p.texts += text.Text + "\n"
		if p.listed, err = p.add(text); err != nil {
			return err
		}
	}
	p.constants, in.Source.Constants = map[string]string{}, maps.Clone(in.Source.Constants)
	for _, f := range p.files {
		for _, name := range f.Constants() {
			if value, given := in.Source.Constants[name]; given {
				p.constants[name] = value
				delete(in.Source.Constants, name)
			}
		}
	}
	return nil
}

func (p *properties) add(text *source.File) (listed []listedProperty, err error) {
	f, err := props.Read(text.Name, strings.NewReader(text.Text))
	if err != nil {
		return nil, err
	}
	p.files = append(p.files, f)
	for _, property := range f.Properties() {
		listed = append(listed, listedProperty{name: property.Name, text: property.Text, parsed: property})
	}
	return listed, nil
}

// chosenProperties compiles all the properties, or the one of --name. One that has a mistake keeps that as its err.
func (in *input) chosenProperties(r *command.Run) ([]listedProperty, error) {
	p := &in.properties
	chosen, err := choose(p.listed, r.Flags.String("name"))
	if err != nil {
		return nil, err
	}
	for i, property := range chosen {
		if property.parsed != nil || property.err != nil {
			continue
		}
		name := fmt.Sprintf("%s, property %.60q", in.file.Name, property.name)
		own, err := p.add(&source.File{Name: name, Text: property.text})
		if chosen[i].err = err; err == nil {
			chosen[i].parsed = own[0].parsed
		}
	}
	opt := props.Options{Constants: p.constants, LTL: ltlOptions(r), Open: p.opener(r)}
	if !r.Flags.IsSet("reward-item") {
		opt.Reward = in.plain.Reward()
	}
	binding, err := props.Bind(in.plain, opt, p.files...)
	if err != nil {
		return nil, err
	}
	for i, property := range chosen {
		if property.err == nil {
			chosen[i].compiled, chosen[i].err = binding.Compile(r.Context, property.parsed)
		}
	}
	return chosen, nil
}

// choose returns the property with a name, or else at that position. For no name it returns all.
func choose(listed []listedProperty, name string) ([]listedProperty, error) {
	var names []string
	for _, property := range listed {
		names = append(names, property.name)
	}
	position, err := strconv.Atoi(name)
	switch i := slices.Index(names, strings.Trim(name, `"`)); {
	case len(listed) == 0:
		return nil, errors.New(`there is no property; give a file that has some, or to check, --prop 'Pmax=? [ F "goal" ]'`)
	case name == "":
		return listed, nil
	case i >= 0:
		return listed[i : i+1], nil
	case err == nil && position >= 1 && position <= len(listed):
		return listed[position-1 : position], nil
	}
	return nil, fmt.Errorf("--name: there is no property %.60q, only %s%s",
		name, source.Printable(source.List(names)), source.Suggest(name, names))
}

// opener returns the function that reads the file of an automaton. As in Storm, its path starts from the
// current directory. If it is not there, it may be beside the file of properties.
func (p *properties) opener(r *command.Run) func(path string) (io.Reader, error) {
	return func(path string) (io.Reader, error) {
		beside := filepath.Join(filepath.Dir(p.path), path)
		if _, err := os.Stat(path); err != nil && !filepath.IsAbs(path) {
			if _, err := os.Stat(beside); err == nil {
				path = beside
			}
		}
		f, err := r.Open(fmt.Sprintf("the automaton %.60q", path), path)
		if err != nil {
			return nil, err
		}
		return strings.NewReader(f.Text), nil
	}
}
