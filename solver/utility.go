package solver

import (
	"errors"
	"fmt"
	"math"

	"categorizer/automaton"
	"categorizer/internal/envelope"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/product"
	"categorizer/internal/sweep"
	"categorizer/policy"
	"categorizer/rat"
)

// prepare returns the utility to be maximised, on the payoff's range.
func (w *work) prepare(f envelope.Function) (*envelope.Pieces, error) {
	low, high, err := w.payoffRange()
	if err != nil {
		return nil, err
	}
	if w.minimizes() {
		f = envelope.Negated(f)
	}
	return envelope.Prepare(w.meter, f, low, high)
}

// boundUtility sweeps, which is fastest, but cannot tell the sides of a jump
// apart for a payoff that sits on it. The product can.
func (w *work) boundUtility() (*Result, error) {
	u, err := w.prepare(w.Objective.utility)
	if err != nil {
		return nil, err
	}
	exact := func(m *meter.Meter) (*Result, error) { return w.solveEnvelope(m, u) }
	if u.Jumps {
		if r, err := exact(w.attempt()); !errors.Is(err, meter.ErrBudget) {
			return r, err
		}
	}
	r, err := w.sweepLayers(u)
	if err == nil && r.Status == Atom && w.arena.Fixed == nil {
		m := w.meter
		if !w.Discount.IsInt() { // the product may be infinite
			m = m.Within(lastResort)
		}
		if better, err := exact(m); !errors.Is(err, meter.ErrBudget) {
			return w.orBounds(r)(better, err)
		}
	}
	return r, err
}

// lastResort is the budget of a product that may be infinite, when a sweep has stalled.
const lastResort = 300_000

// solveEnvelope is the paper's Theorem 3, with plays that stop once the utility varies little.
func (w *work) solveEnvelope(m *meter.Meter, u *envelope.Pieces) (*Result, error) {
	epsilon := w.epsilon(u.Spread)
	steps, err := u.Steps(m, aim(epsilon))
	if err != nil {
		return nil, err
	}
	t, err := product.NewTracker(w.arena, automaton.Spec{Bins: steps.Bins})
	if err != nil {
		return nil, err
	}
	t.Blur = steps.Blur
	p, s, err := w.solveProduct(m, t, steps.Lower, false)
	if err != nil {
		return nil, err
	}
	r := w.productResult(p, s)
	upper := r.Lower.Add(steps.Slack)
	if steps.Slack.Cmp(aim(epsilon)) > 0 { // a bin around an irrational jump is wide in value, but few plays end there
		optimist, err := p.Solve(w.meter, steps.Upper, false)
		if err != nil {
			return nil, err
		}
		upper = optimist.Value(p.Roots[0]).Add(aim(epsilon).Mul(rat.New(1, 2)))
	}
	if r.set(w.fromMaximum(u, r.Lower, upper, epsilon)); r.Upper.Sub(r.Lower).Cmp(epsilon) > 0 {
		if m.Budgeted() {
			return nil, meter.ErrBudget
		}
		r.Status, r.Reason = Atom, errAtom
	}
	return r, nil
}

// fromMaximum turns bounds on the maximum of u into bounds on the answer.
func (w *work) fromMaximum(u *envelope.Pieces, lower, upper, epsilon rat.Rat) Bounds {
	all := u.Closed(u.Low, u.High)
	b := Bounds{lower, upper}.within(all.Lo, all.Hi)
	return tidy(w.signed(b.Lower), w.signed(b.Upper), epsilon)
}

func (w *work) boundLayers() (*Result, error) {
	u, err := w.prepare(w.Objective.function())
	if err != nil {
		return nil, err
	}
	return w.sweepLayers(u)
}

func (w *work) sweepLayers(u *envelope.Pieces) (*Result, error) {
	epsilon := w.epsilon(u.Spread)
	var slack rat.Rat // what the policy may give away for the sake of a short file
	if w.arena.Fixed == nil && w.arena.Choices() > w.arena.States() || w.arena.Monitored != nil {
		slack = epsilon.Quo(rat.Int(16))
	}
	var ties *atoms
	l, err := sweep.RefineLayers(w.meter, w.arena, u, aim(epsilon).Sub(slack), func(l *sweep.Layers) (done bool, err error) {
		if !u.Jumps || w.arena.Fixed == nil && w.Discount.IsInt() { // an integer d has the whole product to turn to
			return false, nil
		}
		if ties == nil {
			if ties, err = w.findAtoms(u, epsilon, atomPairs); err != nil {
				ties = nil
				return false, err
			}
		}
		err = ties.sharpen(l, slack)
		return ties.width().Cmp(aim(epsilon)) <= 0, err
	})
	r, err := w.bounded(err, l != nil)
	if err != nil {
		return nil, err
	}
	found := Bounds{l.Lower.Sub(slack), l.Upper}
	r.plan = func(m *meter.Meter) (plan, error) { return w.layersPlan(m, l, slack) }
	if ties != nil {
		if ties.Lower.Cmp(found.Lower) > 0 {
			r.plan = ties.plan
		}
		found = found.within(ties.Lower, ties.Upper)
	}
	r.set(w.fromMaximum(u, found.Lower, found.Upper, epsilon))
	r.Size.Cells = l.Cells
	if r.Status == Atom && !u.Jumps && w.arena.Fixed != nil {
		r.Reason = errBoundary
	}
	return r, nil
}

// layersPlan loses at most the slack to l.Lower: half for longer ranges, and half for turning to a requirement.
func (w *work) layersPlan(m *meter.Meter, l *sweep.Layers, slack rat.Rat) (p plan, err error) {
	slack = slack.Mul(rat.New(1, 2))
	if w.arena.Monitored != nil && l.Steepest > 0 {
		if p.handover, err = w.stepsUntil(slack.Quo(number.FromFloat(l.Steepest))); err != nil {
			return p, err
		}
		p.handover = max(p.handover, l.Depth())
	}
	ranges, err := l.Ranges(m, slack.Float64())
	follow := func(node, choice int32, next memory) decision {
		switch choice {
		case sweep.AnyPolicy:
			return decision{position: -1}
		case sweep.GreatestMean:
			choice, next = l.Means[0].Choice[node], memory{phase: product.Rising}
		case sweep.LeastMean:
			choice, next = l.Means[1].Choice[node], memory{phase: product.Falling}
		}
		return decision{position: choice - w.arena.First[node], next: next}
	}
	p.register = &policy.Register{Kind: policy.Earned, Strict: true}
	p.describe = func(depth int32) policy.Memory {
		if depth < 0 {
			return describeTracker(nil)(depth)
		}
		return policy.Memory{Name: fmt.Sprint("step ", depth)}
	}
	p.decide = func(node int32, now memory) (decisions []decision) {
		switch now.phase {
		case product.Rising:
			return []decision{follow(node, sweep.GreatestMean, now)}
		case product.Falling:
			return []decision{follow(node, sweep.LeastMean, now)}
		}
		for _, r := range ranges(int(now.phase), node) {
			d := follow(node, r.Choice, memory{phase: now.phase + 1})
			if r.Last < math.MaxInt64 {
				d.upTo = new(rat.Int(r.Last).Add(number.One).Mul(l.Width))
			}
			decisions = append(decisions, d)
		}
		return decisions
	}
	return p, err
}
