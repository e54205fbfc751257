package main

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/internal/source"
)

// A report is one result, in each of the forms that it can be printed in.
type report struct {
	text, json string
	rows       [][]cell
	exit       error // how the command ends, once the report is out
}

// A cell is an entry of a table: in full for CSV, and short for people.
type cell struct{ full, short string }

func plain(text string) cell { return cell{text, text} }

// emptyRow returns a status, and an empty cell for each column.
func emptyRow(status string, columns []string) []cell {
	return append([]cell{plain(status)}, make([]cell, len(columns))...)
}

func csvFlag() cli.Flag {
	return &cli.BoolFlag{Name: "csv", Category: "Output",
		Usage: "print a row for each value of a range such as --const K=2:2:8, and for each bin of a distribution " +
			"(implied by -o FILE.csv)"}
}

// experiment prints the report of do: for one model, or for each point of the ranges in --const.
func experiment(r *command.Run, columns []string, do func(*command.Run, *input) (report, error)) error {
	f, err := modelFile(r)
	if err != nil {
		return err
	}
	points, err := readConstants(r)
	if err != nil {
		return err
	}
	if _, err := r.OneOf("json", "csv"); err != nil {
		return err
	}
	at := func(r *command.Run, i int) (report, error) {
		in, err := newInput(r, f, points.at(i))
		if err != nil {
			return report{}, err
		}
		return do(r, in)
	}
	asCSV := r.Flags.Bool("csv") || !r.Flags.Bool("json") && strings.EqualFold(filepath.Ext(r.Flags.String("output")), ".csv")
	if points.ranged == nil && !asCSV {
		rep, err := at(r, 0)
		if err != nil {
			return err
		}
		return rep.print(r)
	}
	for _, name := range []string{"export-policy", "plot"} {
		if points.count > 1 && r.Flags.IsSet(name) {
			return fmt.Errorf("--%s writes one file, so --const cannot be a range", name)
		}
	}
	s := series{Run: r, points: points, columns: columns, asCSV: asCSV}
	if err := r.Output(func(w io.Writer) error { return s.run(w, at) }); err != nil {
		return err
	}
	if s.worst != 0 {
		return s.worst
	}
	return nil
}

func (rep report) print(r *command.Run) error {
	if r.Flags.Bool("json") {
		rep.text = rep.json
	}
	if err := r.Print(rep.text); err != nil {
		return err
	}
	return rep.exit
}

// A series prints the lines of each point as soon as it has them. A point that fails is a line too.
type series struct {
	*command.Run
	points  points
	columns []string
	asCSV   bool
	worst   command.Exit
	noRoom  bool // an earlier point holds on to the memory
}

func (s *series) run(w io.Writer, at func(*command.Run, int) (report, error)) error {
	header := make([]cell, 0, len(s.columns))
	for _, name := range slices.Concat(s.points.ranged, []string{"status"}, s.columns) {
		header = append(header, plain(name))
	}
	if !s.Flags.Bool("json") {
		s.line(w, header)
	}
	for i := range s.points.count {
		constants := s.points.at(i)
		var row []cell
		for _, name := range s.points.ranged {
			row = append(row, plain(constants[name]))
		}
		rep, err := s.point(i, at)
		if s.Context.Err() != nil {
			return context.Cause(s.Context)
		}
		if err != nil {
			rep = s.failure(constants, err)
		}
		s.warn(constants, rep.exit)
		s.worst = max(s.worst, command.ExitOf(rep.exit))
		if s.Flags.Bool("json") {
			fmt.Fprint(w, rep.json)
		} else {
			for _, cells := range rep.rows {
				s.line(w, slices.Concat(row, cells))
			}
		}
		if buffer, ok := w.(interface{ Flush() error }); ok {
			if err := buffer.Flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// errNotRun is the fate of the points after one that could not be made to give its memory back.
var errNotRun = command.Limit.With(errors.New("not run, since an earlier point has filled the memory"))

// point works out one point, under limits of its own.
func (s *series) point(i int, at func(*command.Run, int) (report, error)) (report, error) {
	if s.noRoom {
		return report{}, errNotRun
	}
	var rep report
	err := s.Separately(func(r *command.Run) (err error) {
		rep, err = at(r, i)
		return err
	})
	if err != nil {
		s.noRoom = errors.Is(err, command.ErrNoRoom)
		return report{}, err
	}
	return rep, nil
}

// warn tells why a point has no answer, or less of one than was asked for.
func (s *series) warn(constants map[string]string, err error) {
	for _, one := range command.Messages(err) {
		if len(constants) > 0 {
			one = fmt.Errorf("%s: %w", showConstants(constants), one)
		}
		s.Warn(one.Error())
	}
}

type failureJSON struct {
	Version int    `json:"version"`
	Status  string `json:"status"`
	Error   string `json:"error"`
	Query   struct {
		Constants map[string]string `json:"constants"`
	} `json:"query"`
}

func (s *series) failure(constants map[string]string, err error) report {
	line := failureJSON{Version: jsonVersion, Status: "error"}
	line.Error, _, _ = strings.Cut(command.WithFlagNames(err.Error()), "\n")
	line.Query.Constants = constants
	if command.ExitOf(err) == command.Limit {
		line.Status = "limit"
	}
	return report{json: jsonLine(line), rows: [][]cell{emptyRow(line.Status, s.columns)}, exit: err}
}

func (s *series) line(w io.Writer, row []cell) {
	texts := make([]string, len(row))
	for i, c := range row {
		if texts[i] = c.full; !s.asCSV {
			texts[i] = fmt.Sprintf("%-11s", source.Printable(c.short))
		}
	}
	if s.asCSV {
		_ = csv.NewWriter(w).WriteAll([][]string{texts}) // w remembers its error
	} else {
		fmt.Fprintln(w, strings.TrimRight(strings.Join(texts, " "), " "))
	}
}
