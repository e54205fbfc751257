package report

import (
	"slices"
	"strings"

	"categorizer/cmd/internal/plot"
	"categorizer/internal/number"
	"categorizer/rat"
	"categorizer/solver"
)

// BlendColumns are those of an Answer for a blend of CVaR and mean, in a Table.
var BlendColumns = slices.Concat(ValueColumns[:len(ValueColumns)-1],
	[]string{"cvar_lower", "cvar_upper", "mean_lower", "mean_upper", exactColumn})

// blendCells returns the cells that BlendColumns adds, or none for another objective.
func (a Answer) blendCells() (cells []cell) {
	for _, part := range []*solver.Result{a.CVaR, a.Mean} {
		switch {
		case !a.form().Blended:
		case part == nil:
			cells = append(cells, cell{}, cell{})
		case part.Infinite != 0:
			cells = append(cells, plain(infinity(part.Infinite), infinity(part.Infinite))...)
		default:
			cells = append(cells, cell{part.Lower.String(), shortBound(part.Lower, number.RoundDown)})
			cells = append(cells, cell{part.Upper.String(), shortBound(part.Upper, number.RoundUp)})
		}
	}
	return cells
}

// shortBound returns a bound that fits a column: in full if that does, and otherwise rounded outwards.
func shortBound(x rat.Rat, round func(x, unit rat.Rat) rat.Rat) string {
	if text := number.Plain(x); len(text) <= columnWidth && !strings.Contains(text, "/") {
		return text
	}
	const digits = 6
	unit := number.PowerOfTen(number.Abs(x)).Mul(rat.Int(10).Pow(1 - digits))
	return number.Decimal(round(x, unit))
}

// Frontier returns the picture of some answers that differ only in their weight of the mean. There must be one.
func Frontier(answers []Answer) plot.Frontier {
	answers = slices.SortedFunc(slices.Values(answers), func(a, b Answer) int { return a.form().Weight.Cmp(b.form().Weight) })
	first := answers[0]
	f := plot.Frontier{Title: first.title(), Costs: first.Costs}
	f.Risk = "CVaR " + number.Plain(first.form().Level) + ": the mean of the worst " + Percent(first.form().Level)
	for _, a := range answers {
		if a.CVaR == nil || a.Mean == nil || a.CVaR.Infinite != 0 || a.Mean.Infinite != 0 {
			continue
		}
		f.Points = append(f.Points, plot.Achieved{
			Weight: number.Plain(a.form().Weight),
			Risk:   [2]float64{a.CVaR.Lower.Float64(), a.CVaR.Upper.Float64()},
			Mean:   [2]float64{a.Mean.Lower.Float64(), a.Mean.Upper.Float64()},
		})
	}
	return f
}
