package report

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strings"

	"categorizer/cmd/internal/command"
	"categorizer/internal/source"
)

// A Table prints the results for many values of the constants, each as soon as it is known.
type Table struct {
	Constants []string // the names of those that vary, and of such flags, with their dashes
	Columns   []string // of a result, after its status
	JSON, CSV bool     // with neither, the table is for people
}

// A cell is an entry of a table: in full for CSV, and short for people.
type cell struct{ full, short string }

func plain(texts ...string) (cells []cell) {
	for _, text := range texts {
		cells = append(cells, cell{text, text})
	}
	return cells
}

// exactColumn says whether a row's number is exact, or known only by its bounds. It is the last column of CSV.
// People see it after the status, since a long fraction would push it out of line.
const exactColumn = "exact"

func exactCell(exact bool) []cell {
	if exact {
		return []cell{{"true", "yes"}}
	}
	return []cell{{"false", "no"}}
}

// statusOnly returns one row, with a status and an empty cell for each column.
func statusOnly(status string, columns []string) [][]cell {
	return [][]cell{append(plain(status), make([]cell, len(columns))...)}
}

// Header returns the first line. JSON has none.
func (t Table) Header() string {
	if t.JSON {
		return ""
	}
	var names []string
	for _, name := range t.Constants {
		names = append(names, strings.ReplaceAll(strings.TrimPrefix(name, "--"), "-", "_"))
	}
	return t.line(plain(slices.Concat(names, []string{"status"}, t.Columns)...))
}

// Lines returns those of one result.
func (t Table) Lines(constants map[string]string, rep Report) string {
	if t.JSON {
		return rep.JSON
	}
	var values []string
	for _, name := range t.Constants {
		values = append(values, constants[name])
	}
	var lines strings.Builder
	for _, row := range rep.rows {
		lines.WriteString(t.line(append(plain(values...), row...)))
	}
	return lines.String()
}

// columnWidth is that of a table for people. A longer cell pushes those after it out of line.
const columnWidth = 11

// forPeople moves the exactColumn to after the status, and the value, which may be a long fraction, to the end.
func (t Table) forPeople(row []cell) []cell {
	afterStatus, last := len(t.Constants)+1, len(row)-1
	rest := row[afterStatus:last]
	if i := slices.Index(t.Columns, "value"); i >= 0 {
		rest = slices.Concat(rest[:i], rest[i+1:], rest[i:i+1])
	}
	return slices.Concat(row[:afterStatus], row[last:], rest)
}

func (t Table) line(row []cell) string {
	if !t.CSV && slices.Contains(t.Columns, exactColumn) {
		row = t.forPeople(row)
	}
	var full []string
	var line strings.Builder
	for _, c := range row {
		full = append(full, c.full)
		fmt.Fprintf(&line, "%-*s ", columnWidth, source.Printable(c.short))
	}
	if !t.CSV {
		return strings.TrimRight(line.String(), " ") + "\n"
	}
	line.Reset()
	_ = csv.NewWriter(&line).WriteAll([][]string{full}) // a strings.Builder cannot fail
	return line.String()
}

type failureJSON struct {
	Version int    `json:"version"`
	Status  string `json:"status"`
	Error   string `json:"error"`
	Query   struct {
		Constants map[string]string `json:"constants"`
		Flags     map[string]string `json:"flags,omitempty"`
	} `json:"query"`
}

// Failure returns the report for values of the constants and the flags that have no result.
func (t Table) Failure(constants, flags map[string]string, err error) Report {
	j := failureJSON{Version: jsonVersion, Status: "error"}
	j.Error, _, _ = strings.Cut(command.WithFlagNames(err.Error()), "\n")
	j.Query.Constants, j.Query.Flags = constants, flags
	if command.ExitOf(err) == command.Limit {
		j.Status = "limit"
	}
	return Report{JSON: jsonLine(j), Exit: err, rows: statusOnly(j.Status, t.Columns)}
}
