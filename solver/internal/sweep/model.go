package sweep

import (
	"cmp"
	"math"
	"math/big"

	"categorizer/internal/arena"
	"categorizer/internal/envelope"
	"categorizer/internal/meter"
	"categorizer/internal/number"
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
	Outlook // from the start, and with no horizon from every step
	Promise rat.Rat
	// Prefer is the direction in which a policy moves the mean where that costs its utility nothing.
	Prefer    Direction
	Steps     float64         // the effective horizon
	Deviation arena.Deviation // under the policy of the preferred Mean

	floats  arena.Floats
	centred bool       // whether the Centre is other than 0
	waste   []float32  // by choice, how bad it is for the preferred mean, from 0 to 1
	share   []float32  // by choice, a guess at how often it is taken
	rules   []boundary // by choice, under a fixed policy
	gaps    []Interval // by choice, as placeGaps has them
	promise float64    // the Promise, less the Centre
}

// An Outlook has, by direction, the estimates of the payoff times its sign. Those that the utility has no use
// for are nil. Under a fixed policy, Sure is for earning the model's Promise: see secure.go.
type Outlook struct{ Best, Mean, Sure [2]*arena.Estimate }

// outlook returns that for a step.
func (model *Model) outlook(step int) *Outlook {
	if model.Horizon == nil {
		return &model.Outlook
	}
	stage := model.Stage(min(step, *model.Horizon))
	return &Outlook{Best: stage.Best, Mean: stage.Mean}
}

// NewModel prepares a complete arena for utilities that have the shape of u.
// The means that it finds may be off by about the doubt.
func NewModel(m *meter.Meter, a *arena.Arena, u *envelope.Outline, prefer Direction, doubt float64) (*Model, error) {
	model := &Model{Arena: a, Prefer: prefer, Steps: a.EffectiveHorizon().Float64(), centred: a.Centre().Sign() != 0}
	if err := model.estimate(m, u, doubt); err != nil {
		return nil, err
	}
	model.floats = a.Floats(false)
	var err error
	if model.Deviation, err = a.Deviation(m, model.Mean[prefer]); err != nil {
		return nil, err
	}
	if a.Fixed == nil {
		model.rankChoices()
		model.preferSafeMeans(Up)
		model.preferSafeMeans(Down)
		return model, nil
	}
	model.placeRules()
	if a.IsDiscounted() && !math.IsInf(summit(u, prefer), 0) {
		err = model.findSure(m, summit(u, prefer))
	}
	return model, err
}

// estimate finds the estimates that the utility has a use for, all at the same time.
func (model *Model) estimate(m *meter.Meter, u *envelope.Outline, doubt float64) error {
	var errs [6]error
	m.Parallel(len(errs), func(_, task int) {
		d := Direction(task % 2)
		slopes := [2]bool{u.Rises, u.Falls}[d]
		switch measure := arena.Measure(task / 2); {
		case measure == arena.Mean && (slopes || model.Fixed != nil || d == model.Prefer):
			model.Mean[d], errs[task] = model.MeanWithin(m, d == Down, doubt)
		case measure == arena.Best:
			model.Best[d], errs[task] = model.Estimate(m, measure, d == Down, 1e-9)
		case measure == arena.Sure && model.isFree() && model.IsDiscounted() && !math.IsInf(summit(u, d), 0):
			model.Sure[d], errs[task] = model.Estimate(m, measure, d == Down, 1e-9)
		}
	})
	return cmp.Or(errs[:]...)
}

// isFree reports whether there is anything to optimise.
func (model *Model) isFree() bool { return model.Fixed == nil && model.Choices() > model.States() }

// summit returns the payoff past which the utility is at its greatest, in one direction.
func summit(u *envelope.Outline, d Direction) float64 {
	if d == Up {
		return u.Above
	}
	return u.Below
}

// Allowance returns what earning the Baseline comes to in some steps. The exact number would be very long,
// and this one is off by far less than any cell's drift.
func (model *Model) Allowance(steps int) rat.Rat {
	if !model.centred || steps == 0 {
		return rat.Rat{}
	}
	float := func(x rat.Rat) *big.Float {
		return new(big.Float).SetPrec(uint(1100 + number.Bits(model.Centre()))).SetRat(x.Big())
	}
	power, square := float(number.One), float(model.Gamma)
	for ; steps > 0; steps /= 2 {
		if steps%2 == 1 {
			power.Mul(power, square)
		}
		square.Mul(square, square)
	}
	part, _ := power.Sub(float(number.One), power).Rat(nil)
	return model.Centre().Mul(rat.FromBig(part))
}

// powers returns a function that gives gamma, then its square, and so on, each as the nearest float.
func (model *Model) powers() func() float64 {
	power, gamma := big.NewFloat(1).SetPrec(128), new(big.Float).SetPrec(128).SetRat(model.Gamma.Big())
	return func() float64 {
		nearest, _ := power.Mul(power, gamma).Float64()
		return nearest
	}
}

// Payoffs returns bounds on the payoff of any play from a node.
func (o *Outlook) Payoffs(node int32) Interval {
	return Interval{From: -o.Best[Down].Upper[node], To: o.Best[Up].Upper[node]}
}

// Expected returns about the preferred mean from a node.
func (model *Model) Expected(node int32) float64 { return model.expected(node, model.Prefer) }

// Uncertainty returns the length of the range of payoffs from a node that matter to a utility.
// If that has only one bend, of no more than the width, then payoffs worse than the sure one do not.
func (o *Outlook) Uncertainty(node int32, u *envelope.Outline, width float64) float64 {
	payoffs := o.Payoffs(node)
	if len(u.Bends) == 1 && u.Bends[0].To-u.Bends[0].From <= width {
		if sure := o.Sure[Up]; sure != nil {
			payoffs.From = sure.Lower[node]
		}
		if sure := o.Sure[Down]; sure != nil {
			payoffs.To = -sure.Lower[node]
		}
	}
	return payoffs.To - payoffs.From
}
