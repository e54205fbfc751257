package main

import (
	"slices"
	"strconv"

	"categorizer/cmd/internal/command"
	"categorizer/internal/number"
	"categorizer/rat"
	"categorizer/solver"
)

// The columns of an answer in a table or CSV, after its status.
var (
	valueColumns        = []string{"decimal", "lower", "upper", "value"}
	distributionColumns = []string{"bin", "interval", "decimal", "lower", "upper", "probability"}
)

// answerColumns goes by the flags alone, since the header is printed before any model is read.
func answerColumns(r *command.Run) []string {
	if r.HasBins() && !slices.ContainsFunc([]string{"threshold", "values", "utility"}, r.Flags.IsSet) {
		return distributionColumns
	}
	return valueColumns
}

// rows returns one row for a value, or one for each bin of a distribution.
func (a *answer) rows() [][]cell {
	status := string(a.Status)
	switch {
	case a.hasValue():
		bounds := solver.Bounds{Lower: a.Lower, Upper: a.Upper}
		return [][]cell{append([]cell{plain(status)}, numberCells(a.Value, bounds)...)}
	case a.question.flag != "distribution":
		return [][]cell{emptyRow(status, valueColumns)}
	case a.Distribution == nil:
		return [][]cell{emptyRow(status, distributionColumns)}
	}
	bins, _, _ := a.question.Objective.Bins()
	rows := make([][]cell, len(a.Distribution))
	for i, b := range a.Distribution {
		cells := numberCells(b.Lower.Add(b.Upper).Quo(rat.Int(2)), b)
		if !b.Lower.Equal(b.Upper) {
			cells[len(cells)-1] = cell{} // the probability is known only by its bounds
		}
		rows[i] = append([]cell{plain(status), plain(strconv.Itoa(i)), plain(bins.At(i).String())}, cells...)
	}
	return rows
}

// numberCells returns x as a decimal, its bounds, and x exactly. People are not shown equal bounds.
func numberCells(x rat.Rat, b solver.Bounds) []cell {
	approximate := cell{string(decimal(x)), number.Decimal(x)}
	if b.Lower.Equal(b.Upper) {
		return []cell{approximate, {x.String(), ""}, {x.String(), ""}, {x.String(), number.Short(x)}}
	}
	bound := func(x rat.Rat) cell { return cell{x.String(), showBound(x)} }
	return []cell{approximate, bound(b.Lower), bound(b.Upper), bound(x)}
}
