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

	"categorizer/internal/command"
	"categorizer/internal/source"
	"categorizer/limit"
)

// A report is one result, in each of the forms that it can be printed in.
type report struct {
	text, json string
	row        []cell
	exit       error // how the command ends, once the report is out
}

// A cell is an entry of a table: in full for CSV, and short for people.
type cell struct{ full, short string }

func plain(text string) cell { return cell{text, text} }

func csvFlag() cli.Flag {
	return &cli.BoolFlag{Name: "csv", Category: "Output", Usage: "print a row for each value of a range such as --const K=2:2:8 (implied by -o FILE.csv)"}
}

// experiment prints the report of do: for one model, or for each point of the ranges in --const.
func experiment(r *command.Run, columns []string, do func(*input) (report, error)) error {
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
	at := func(i int) (report, error) {
		in, err := newInput(r, f, points.at(i))
		if err != nil {
			return report{}, err
		}
		return do(in)
	}
	asCSV := r.Flags.Bool("csv") || !r.Flags.Bool("json") && strings.EqualFold(filepath.Ext(r.Flags.String("output")), ".csv")
	if points.ranged == nil && !asCSV {
		rep, err := at(0)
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

// A series prints a line for each point as soon as it has it. A point that fails is a line too.
type series struct {
	*command.Run
	points  points
	columns []string
	asCSV   bool
	worst   command.Exit
}

func (s *series) run(w io.Writer, at func(int) (report, error)) error {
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
		var rep report
		var err error
		if s.Separately(func() { rep, err = at(i) }); s.Context.Err() != nil {
			return context.Cause(s.Context)
		} else if err != nil {
			rep = s.failure(constants, err)
		}
		if s.worst = max(s.worst, exitOf(rep.exit)); s.Flags.Bool("json") {
			fmt.Fprint(w, rep.json)
		} else {
			s.line(w, append(row, rep.row...))
		}
		if buffer, ok := w.(interface{ Flush() error }); ok {
			if err := buffer.Flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func exitOf(err error) command.Exit {
	if code, ok := errors.AsType[command.Exit](err); ok || err == nil {
		return code
	}
	if _, ok := errors.AsType[*limit.Error](err); ok || errors.Is(err, context.DeadlineExceeded) {
		return command.Limit
	}
	return command.BadInput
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
	s.Warn(showConstants(constants) + ": " + err.Error())
	line := failureJSON{Version: jsonVersion, Status: "error"}
	line.Error, _, _ = strings.Cut(err.Error(), "\n")
	if line.Query.Constants = constants; exitOf(err) == command.Limit {
		line.Status = "limit"
	}
	return report{json: jsonLine(line), row: append([]cell{plain(line.Status)}, make([]cell, len(s.columns))...), exit: err}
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
