package sweep

import (
	"math"

	"categorizer/internal/number"
	"categorizer/rat"
)

// Chance bounds the probability for a target, from the start. If beyond, the
// lower bound is that for the next cell above the target, which it also returns.
func (t *Table) Chance(target rat.Rat, beyond bool) (lower, upper float64, aim rat.Rat) {
	cells := target.Quo(t.Width)
	up, down := cells.Ceil(), cells.Floor()
	if beyond || t.measure == Above {
		up = down.Add(number.One)
	}
	return t.sides[pessimist].at(0, cellOf(up)), min(1, t.sides[optimist].at(0, cellOf(down))), up.Mul(t.Width)
}

// Gap returns the gap of a cell.
func (t *Table) Gap(cell int64) rat.Rat { return rat.Int(cell).Mul(t.Width) }

// Quantile bounds the supremum of the targets that are reached with the given
// probability or more. The pessimist's policy reaches lower. spread is the
// distance between the probability's bounds there.
func (t *Table) Quantile(probability rat.Rat) (lower, upper rat.Rat, spread float64) {
	below, above := number.Enclose(probability)
	low, high := &t.sides[pessimist], &t.sides[optimist]
	reached := t.sure[0]
	for reached < t.top[0] && low.at(0, reached+1) >= above {
		reached++
	}
	missed := reached
	for missed < t.top[0] && high.at(0, missed) >= below {
		missed++
	}
	return t.Gap(reached), t.Gap(missed), max(high.at(0, reached)-low.at(0, reached), high.at(0, missed)-low.at(0, missed))
}

// CVaR bounds the maximum over targets of target - shortfall/level. The
// pessimist's policy for the target that it returns achieves lower.
func (t *Table) CVaR(level rat.Rat) (lower, upper, target rat.Rat) {
	low, high := &t.sides[pessimist], &t.sides[optimist]
	inverse := level.Inv().Float64()
	// The function rises up to sure and falls from top. On a cell, the target is
	// at most its upper end, and the shortfall at least that of its lower end.
	best, bestValue, bound := t.sure[0], math.Inf(-1), float64(t.sure[0])
	for cell := t.sure[0]; cell <= t.top[0]; cell++ {
		if v := float64(cell) - float64(low.at(0, cell)*inverse); v > bestValue {
			best, bestValue = cell, v
		}
		bound = max(bound, float64(min(cell+1, t.top[0]))-float64(max(0, high.at(0, cell))*inverse*(1-0x1p-50)))
	}
	// Rows inherited from a coarser table are a super-solution only up to the
	// rounding of their linear ends, and a contraction adds that up.
	rounding := t.LargestReward().Add(t.Width.Mul(rat.Int(8))).Mul(t.EffectiveHorizon().Pow(2)).Mul(t.Discount).Quo(rat.Int(1 << 46))
	if best == t.sure[0] {
		rounding = rat.Rat{}
	}
	lower = t.Gap(best).Sub(number.FromFloat(low.at(0, best)).Mul(t.Width).Add(rounding).Quo(level))
	upper = number.FromFloat(min(number.Above(bound), float64(t.top[0]))).Mul(t.Width)
	return lower, upper, t.Gap(best)
}
