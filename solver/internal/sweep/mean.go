package sweep

import (
	"cmp"
	"math"
	"slices"

	"categorizer/internal/arena"
)

// This file orders each node's choices by the mean, which decides wherever the utility does not.

// ByMean returns a node's choices, from the best for the mean in one direction to the worst, with their regrets.
func (model *Model) ByMean(node int32, d Direction) (choices []int32, regret func(choice int32) float64) {
	first, mean := model.First[node], cmp.Or(model.Mean[d], model.Mean[model.Prefer])
	var regrets []float64
	for c := first; c < model.First[node+1]; c++ {
		choices, regrets = append(choices, c), append(regrets, model.Regret(model.floats, mean, node, c))
	}
	regret = func(c int32) float64 { return regrets[c-first] }
	slices.SortStableFunc(choices, func(a, b int32) int { return cmp.Compare(regret(a), regret(b)) })
	return choices, regret
}

// Guarantee returns a signed payoff that a play is sure of, if it takes the choice and then follows Sure.
func (model *Model) Guarantee(c int32, d Direction) float64 {
	least := math.Inf(1)
	for t := model.Start[c]; t < model.Start[c+1]; t++ {
		reward := float64(d.Sign() * model.floats.Reward[model.Label[t]])
		rest := float64(model.floats.Gamma * model.Sure[d].Lower[model.To[t]])
		least = min(least, reward+rest-float64(rounding*(math.Abs(reward)+math.Abs(rest))))
	}
	return least
}

// rankChoices also guesses where plays go: a cautious policy seldom strays from the best mean, and by little.
func (model *Model) rankChoices() {
	const straying = 1.0 / 8
	model.waste, model.share = make([]float32, model.Choices()), make([]float32, model.Choices())
	for node := range model.States() {
		choices, regret := model.ByMean(node, model.Prefer)
		others, left := float64(len(choices)-1), 1.0
		for i, c := range choices[1:] {
			cost := min(regret(c)/(model.Deviation.About+math.SmallestNonzeroFloat64), 1e3)
			share := straying / others / (1 + float64(cost*cost*cost*cost*16))
			model.share[c], left = float32(share), left-share
			// The rank has a part in the waste, so that even choices with equal regrets do not take turns.
			lost := float64(cost * model.Steps)
			model.waste[c] = float32(float64(0.9*lost/(1+lost)) + float64(0.1*float64(i+1)/others))
		}
		model.share[choices[0]] = float32(left)
	}
}

// preferSafeMeans lets Sure take the best choice for the mean among those that guarantee the same. Rounding
// hides such ties, so all its values are first lowered by a hair. That leaves each choice some room.
func (model *Model) preferSafeMeans(d Direction) {
	old := model.Sure[d]
	if old == nil {
		return
	}
	size := max(slices.Max(old.Lower), -slices.Min(old.Lower))
	hair := float64(1e-12 * model.Steps * size)
	if hair > 1e-8*(math.Abs(old.Lower[0])+math.Abs(model.Best[d].Upper[0])) { // some node's value dwarfs the others
		return
	}
	sure := &arena.Estimate{Lower: slices.Clone(old.Lower), Choice: slices.Clone(old.Choice), Sign: old.Sign}
	for node := range sure.Lower {
		sure.Lower[node] -= hair
	}
	model.Sure[d] = sure
	for node := range model.States() {
		choices, _ := model.ByMean(node, d)
		keepsSure := func(c int32) bool { return model.Guarantee(c, d) >= sure.Lower[node] }
		if i := slices.IndexFunc(choices, keepsSure); i >= 0 {
			sure.Choice[node] = choices[i]
		}
	}
}
