package sweep

import (
	"cmp"
	"math"
	"slices"

	"categorizer/internal/arena"
	"categorizer/internal/envelope"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/policy"
	"categorizer/rat"
)

// A Direction is that in which a policy tries to move the payoff.
type Direction int

// The directions.
const (
	Up Direction = iota
	Down
)

// Sign returns 1 for Up and -1 for Down.
func (d Direction) Sign() float64 { return float64(1 - 2*d) }

// A Model is an arena in floats, with what all passes need to know of each node.
//
// Payoffs are measured from the arena's Centre, and each reward from its Baseline.
// So the amount that a pass follows is what has been earned, less the Allowance.
type Model struct {
	*arena.Arena
	// By direction, the estimates of the payoff times its sign. Those that the utility has no use for are nil.
	Best, Mean, Sure [2]*arena.Estimate
	// Prefer is the direction in which a policy moves the mean where that costs its utility nothing.
	Prefer Direction
	// Horizon is 1/(1-gamma), and Deviation is that of the payoff if the preferred mean is all that counts.
	Horizon, Deviation float64

	floats  arena.Floats
	centred bool       // whether the Centre is other than 0
	rank    []float32  // by choice, its place in the order of the preferred mean, from 0 for the best to 1
	share   []float32  // by choice, a guess at how often it is taken
	rules   []boundary // by choice, under a fixed policy
}

// A boundary is the amount fixed + scaled × gamma^step, at which one rule of a policy gives way to the next.
type boundary struct{ fixed, scaled float64 }

// NewModel prepares a complete arena for utilities that have the shape of u.
// The means that it finds may be off by about the doubt.
func NewModel(m *meter.Meter, a *arena.Arena, u *envelope.Outline, prefer Direction, doubt float64) (*Model, error) {
	model := &Model{Arena: a, Prefer: prefer, Horizon: a.EffectiveHorizon().Float64(), centred: a.Centre().Sign() != 0}
	if err := model.estimate(m, u, doubt); err != nil {
		return nil, err
	}
	model.floats = a.Floats(false)
	var err error
	if model.Deviation, err = a.Deviation(m, prefer == Down); err != nil {
		return nil, err
	}
	if a.Fixed != nil {
		model.placeRules()
	} else {
		model.rankChoices()
	}
	return model, nil
}

// estimate finds the estimates that the utility has a use for, all at the same time.
func (model *Model) estimate(m *meter.Meter, u *envelope.Outline, doubt float64) error {
	var errs [6]error
	m.Parallel(len(errs), func(_, task int) {
		d := Direction(task % 2)
		slopes, free := [2]bool{u.Rises, u.Falls}[d], model.Fixed == nil && model.Choices() > model.States()
		switch measure := arena.Measure(task / 2); {
		case measure == arena.Mean && (slopes || model.Fixed != nil || d == model.Prefer):
			model.Mean[d], errs[task] = model.MeanWithin(m, d == Down, doubt)
		case measure == arena.Best:
			model.Best[d], errs[task] = model.Estimate(m, measure, d == Down, 1e-9)
		case measure == arena.Sure && free && !math.IsInf(summit(u, d), 0):
			model.Sure[d], errs[task] = model.Estimate(m, measure, d == Down, 1e-9)
		}
	})
	return cmp.Or(errs[:]...)
}

// summit returns the payoff past which the utility is at its greatest, in one direction.
func summit(u *envelope.Outline, d Direction) float64 {
	if d == Up {
		return u.Above
	}
	return u.Below
}

// Allowance returns what earning the Baseline comes to in some steps.
func (model *Model) Allowance(steps int) rat.Rat {
	if !model.centred {
		return rat.Rat{}
	}
	return model.Centre().Mul(number.One.Sub(model.Gamma.Pow(steps)))
}

// Payoffs returns bounds on the payoff of any play from a node.
func (model *Model) Payoffs(node int32) Interval {
	return Interval{From: -model.Best[Down].Upper[node], To: model.Best[Up].Upper[node]}
}

// Expected returns about the preferred mean from a node.
func (model *Model) Expected(node int32) float64 {
	return model.Prefer.Sign() * model.Mean[model.Prefer].Lower[node]
}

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
	model.rank, model.share = make([]float32, model.Choices()), make([]float32, model.Choices())
	for node := range model.States() {
		choices, regret := model.ByMean(node, model.Prefer)
		others, left := float64(len(choices)-1), 1.0
		for i, c := range choices[1:] {
			cost := min(regret(c)/(model.Deviation+math.SmallestNonzeroFloat64), 1e3)
			share := straying / others / (1 + float64(cost*cost*cost*cost*16))
			model.rank[c], model.share[c], left = float32(float64(i+1)/others), float32(share), left-share
		}
		model.share[choices[0]] = float32(left)
	}
}

// placeRules turns the end of each rule's range of the register into an amount earned.
func (model *Model) placeRules() {
	f, centre := model.Fixed, model.Centre()
	model.rules = make([]boundary, model.Choices())
	for c, upTo := range f.UpTo {
		switch {
		case upTo == nil:
		case f.Kind == policy.Remaining:
			model.rules[c] = boundary{f.Start.Sub(centre).Float64(), centre.Sub(*upTo).Float64()}
		default:
			model.rules[c] = boundary{upTo.Sub(f.Start).Sub(centre).Float64(), centre.Float64()}
		}
	}
}

// eachChoice calls do for each choice of a node, with the cells of the run in which it may be taken.
// Under a fixed policy, a cell that holds a boundary goes to the rules on both sides of it.
func (model *Model) eachChoice(y *layer, node int32, run span, do func(c int32, cells span)) {
	last := model.First[node+1] - 1
	for c := model.First[node]; c < last && run.cells() > 0; c++ {
		if model.Fixed == nil {
			do(c, run)
			continue
		}
		fixed, scaled := model.rules[c].fixed, float64(model.rules[c].scaled*y.weight)
		doubt := float64(2*rounding*(math.Abs(fixed)+math.Abs(scaled))) + 0x1p-1000
		below, above := span{run.lo, run.hi}, span{run.lo, run.hi}
		if !math.IsInf(doubt, 0) {
			below, above = run.meet(y.cells(math.Inf(-1), fixed+scaled+doubt)), run.meet(y.cells(fixed+scaled-doubt, math.Inf(1)))
		}
		if model.Fixed.Kind == policy.Remaining { // it falls as the amount rises
			below, above = above, below
		}
		if run = above; below.cells() > 0 {
			do(c, below)
		}
	}
	if run.cells() > 0 {
		do(last, run)
	}
}

// Uncertainty returns the length of the range of payoffs from a node that matter to a utility.
// If that has only one bend, of no more than the width, then payoffs worse than the sure one do not.
func (model *Model) Uncertainty(node int32, u *envelope.Outline, width float64) float64 {
	payoffs := model.Payoffs(node)
	if len(u.Bends) == 1 && u.Bends[0].To-u.Bends[0].From <= width {
		if sure := model.Sure[Up]; sure != nil {
			payoffs.From = sure.Lower[node]
		}
		if sure := model.Sure[Down]; sure != nil {
			payoffs.To = -sure.Lower[node]
		}
	}
	return payoffs.To - payoffs.From
}
