package plan

import (
	"fmt"
	"math"

	"categorizer/internal/arena"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/rat"
)

// HandoverStep returns a number of steps after which the rest of a play changes its payoff by at most the amount.
func HandoverStep(a *arena.Arena, amount rat.Rat) (int, error) {
	const maxSteps = 1_000_000
	least, most := a.Space.RewardRange()
	ratio := most.Sub(least).Mul(a.EffectiveHorizon()).Quo(amount)
	if ratio.Cmp(number.One) <= 0 {
		return 1, nil
	}
	// The ratio is below 2^bits, and a step divides it by d. The margins are far above the rounding.
	bits := float64(number.Bits(ratio.Ceil()))
	steps := math.Ceil(bits*math.Ln2/math.Log1p(a.Discount.Sub(number.One).Float64())*(1+1e-9)) + 1
	if !(steps <= maxSteps) {
		cause := fmt.Sprintf("the policy would count past the limit of %d steps", maxSteps)
		return 0, &limit.Error{Cause: cause, Advice: "raise Question.Epsilon"}
	}
	return int(steps), nil
}
