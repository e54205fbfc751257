package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/report"
	"categorizer/internal/source"
	"categorizer/solver"
)

var csvFlag = command.Output.Switch("csv", "print a row for each value of a range such as --const K=2:2:8, "+
	"and for each bin of a distribution (implied by -o FILE.csv)")

// A work is what a command does with one model.
type work func(*command.Run, *input) (report.Report, error)

// An experiment is the same work on one model, for each point of the lists and ranges.
type experiment struct {
	*command.Run
	file   *source.Raw
	points points
	do     work

	// model is that of the latest constants, while further points have the same.
	model *sharedModel

	worst  command.Exit
	noRoom bool // an earlier point holds on to the memory
}

// A sharedModel is read once for the points that differ only in their flags.
type sharedModel struct {
	constants map[string]string
	input     *input
	series    *solver.Series // once a point has been solved
}

// runExperiment prints the report of do. For ranges and for CSV, that is a table with the given columns.
func runExperiment(r *command.Run, columns []string, do work) (err error) {
	e := experiment{Run: r, do: do}
	if e.file, e.points, err = openModel(r); err != nil {
		return err
	}
	return e.run(columns)
}

func (e *experiment) run(columns []string) error {
	r := e.Run
	if _, err := r.OneOf("json", "csv"); err != nil {
		return err
	}
	if err := e.points.readLists(r); err != nil {
		return err
	}
	table := report.Table{Constants: e.points.ranged, Columns: columns, JSON: r.Wants("json"), CSV: r.Wants("csv")}
	if e.points.ranged == nil && !table.CSV {
		rep, err := e.at(r, 0, new(sharedModel))
		if err != nil {
			return err
		}
		return rep.Print(r)
	}
	for _, name := range []string{"export-policy", "plot"} {
		if e.points.count == 1 || !r.Flags.IsSet(name) || name == "plot" && drawsFrontier(r) && len(e.points.ranged) == 1 {
			continue
		}
		flag := e.points.ranged[0]
		if !isFlag(flag) {
			flag = "--const"
		}
		return fmt.Errorf("--%s writes one file, so %s cannot be a range", name, flag)
	}
	if err := r.Output(func(w io.Writer) error { return e.write(w, table) }); err != nil || e.worst == 0 {
		return err
	}
	return e.worst
}

// at does the work for one point, and reads the model unless the point before has.
func (e *experiment) at(r *command.Run, point int, model *sharedModel) (rep report.Report, err error) {
	constants, flags := split(e.points.at(point))
	r = r.WithFlags(flags)
	if model.input == nil || !maps.Equal(model.constants, constants) {
		*model = sharedModel{constants: constants}
		if model.input, err = newInput(r, e.file, constants); err != nil {
			return rep, err
		}
	}
	in := *model.input
	if slices.ContainsFunc(e.points.ranged, isFlag) {
		in.shared = model
	}
	return e.do(r, &in)
}

// write prints the lines of each point as soon as it has them. A point that fails is a line too.
func (e *experiment) write(w io.Writer, table report.Table) error {
	fmt.Fprint(w, table.Header())
	for point := range e.points.count {
		values := e.points.at(point)
		constants, flags := split(values)
		rep, err := e.separately(point)
		if e.Context.Err() != nil {
			return context.Cause(e.Context)
		}
		if err != nil {
			rep = table.Failure(constants, flags, err)
		}
		for _, failure := range command.Messages(rep.Exit) {
			e.Warn(atPoint(values, failure.Error()))
		}
		e.worst = max(e.worst, command.ExitOf(rep.Exit))
		fmt.Fprint(w, table.Lines(values, rep))
		if buffer, ok := w.(interface{ Flush() error }); ok {
			if err := buffer.Flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// atPoint puts the values of a point before a message. If that begins with one of their flags, it is named only once.
func atPoint(values map[string]string, message string) string {
	if len(values) == 0 {
		return message
	}
	flag, rest, _ := strings.Cut(message, ": ")
	if _, varies := values[flag]; varies && isFlag(flag) {
		message = rest
	}
	return report.Constants(values) + ": " + message
}

// errNotRun is the fate of the points after one that could not be made to give its memory back.
var errNotRun = command.Limit.With(errors.New("not run, since an earlier point has filled the memory"))

// separately works out one point, under limits of its own.
func (e *experiment) separately(point int) (report.Report, error) {
	if e.noRoom {
		return report.Report{}, errNotRun
	}
	var rep report.Report
	model := cmp.Or(e.model, new(sharedModel))
	e.model = nil
	err := e.Separately(func(r *command.Run) (err error) {
		rep, err = e.at(r, point, model)
		return err
	})
	if err != nil { // the work may still be running, so rep must not be read
		e.noRoom = errors.Is(err, command.ErrNoRoom)
		return report.Report{}, err
	}
	e.model = model
	return rep, nil
}
