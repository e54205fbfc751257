package solver

import (
	"errors"
	"slices"

	"categorizer/internal/envelope"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/sweep"
	"categorizer/rat"
)

// tableBudget returns the cells past which layers are cheaper than a table, or 0 if they never are.
//
// A table is as fine for every node as for the start. Layers spend on a node
// only what its discount deserves, so they suit a model whose nodes lie deep.
func (w *work) tableBudget() int64 {
	const cells, manyStates, deep = 2 << 20, 2000, 0.2
	if w.Stationary {
		return 0
	}
	a := w.arena
	weight, queue, sum := make([]float64, a.States()), []int32{0}, 0.0
	weight[0] = 1
	for i, gamma := 0, a.Gamma.Float64(); i < len(queue); i++ {
		sum += weight[queue[i]]
		for _, to := range a.Successors(queue[i]) {
			if weight[to] == 0 {
				weight[to], queue = max(weight[queue[i]]*gamma, 1e-9), append(queue, to)
			}
		}
	}
	if len(queue) < manyStates && sum > deep*float64(len(queue)) {
		return 0
	}
	return cells
}

// tailUtility returns the utility of the payoff less a target: whether it is
// reached for a quantile, and minus the shortfall over the level for a CVaR.
func (w *work) tailUtility(found *tail) (*sweep.Utility, error) {
	o, tolerance := reaching(rat.Rat{}, found.direction), 0.5
	if w.Objective.kind == cvar {
		o, _ = Polyline([]Point{{found.signed(w.Objective.level).Neg(), rat.Int(-1)}, {}, {Payoff: found.signed(number.One)}}) // the points differ
		tolerance = found.epsilon.Float64() / 4
	}
	reach := found.all.width().Mul(rat.Int(3))
	pieces, err := envelope.Prepare(w.meter, o.function(), reach.Neg(), reach)
	if err != nil {
		return nil, err
	}
	return sweep.NewUtility(w.meter, w.arena, pieces, tolerance)
}

// layerRisk goes on with layers where a table has become too large. Each pass
// is only for the targets that may still be the best.
func (w *work) layerRisk(found *tail, r *Result) error {
	u, err := w.tailUtility(found)
	if err != nil {
		return err
	}
	found.Lower = number.Max(found.Lower, found.all.Lower)
	window := found.Bounds
	if w.Objective.kind == cvar {
		window.Upper, found.margin = found.all.Upper, found.epsilon.Quo(rat.Int(16))
	}
	precision := number.Max(found.width(), found.epsilon).Quo(rat.Int(4))
	precision = number.Min(precision, found.all.width())
	for idle := 0; found.excess() > 1; {
		before := found.excess()
		ends := []rat.Rat{found.signed(window.Lower.Sub(precision)), found.signed(window.Upper)}
		slices.SortFunc(ends, rat.Rat.Cmp)
		l, err := sweep.ForTargets(w.meter.Prefixed(found.status()+"; "), u, precision, ends[0], ends[1])
		if err != nil {
			return err
		}
		window, r.Size.Cells = w.readTargets(found, r, l, precision.Quo(rat.Int(16))), l.Cells
		if idle++; found.excess() < 0.8*before {
			idle = 0
		} else if idle > 2 && w.Objective.kind == quantile {
			return sweep.ErrStalled
		}
		precision = precision.Quo(number.FromFloat(max(1.5, min(4, 1.2*found.excess()))))
		precision = number.RoundDown(precision, number.PowerOfTen(precision).Quo(rat.Int(100)))
	}
	return nil
}

// readTargets narrows found, gives r the plan for its lower bound, and returns the targets still in question.
func (w *work) readTargets(found *tail, r *Result, l *sweep.Layers, width rat.Rat) (window Bounds) {
	needed := number.One.Sub(w.Objective.level)
	runs := slices.Collect(l.Targets(width))
	ends := func(t sweep.Target) (least, most rat.Rat) {
		a, b := found.signed(t.Low), found.signed(t.High)
		return number.Min(a, b), number.Max(a, b)
	}
	take := func(t sweep.Target, value, slack rat.Rat) {
		if value.Cmp(found.Lower) > 0 {
			found.Lower, found.target = value, found.signed(t.High)
			r.plan = func(m *meter.Meter) (plan, error) {
				p, err := w.layersPlan(m, l, slack)
				if err == nil {
					p.register.Start = t.High.Neg()
				}
				return p, err
			}
		}
	}
	if w.Objective.kind == quantile {
		for _, t := range runs {
			if least, _ := ends(t); t.Upper.Cmp(needed) < 0 {
				found.Upper = number.Min(found.Upper, least)
			} else if t.Lower.Cmp(needed) >= 0 {
				take(t, found.signed(t.High), t.Lower.Sub(needed))
			}
		}
		return found.Bounds
	}
	for _, t := range runs {
		take(t, found.signed(t.High).Add(t.Lower), found.margin)
	}
	window, upper := Bounds{found.target, found.target}, found.Lower
	for _, t := range runs {
		if least, most := ends(t); most.Add(t.Upper).Cmp(found.Lower) >= 0 {
			window, upper = Bounds{number.Min(window.Lower, least), number.Max(window.Upper, most)}, number.Max(upper, most.Add(t.Upper))
		}
	}
	found.Upper = number.Min(found.Upper, upper)
	return window
}

// layerSteps goes on with layers where a table has become too large. known is the table's result, if it has one.
func (w *work) layerSteps(known *Result) (*Result, error) {
	r, err := w.boundLayers()
	switch {
	case known != nil && isLimit(err):
		return w.orBounds(known)(r, err)
	case err != nil:
		return nil, err
	case r.Status == Atom:
		return nil, errTies
	case r.Status == Limit && known != nil && known.Upper.Sub(known.Lower).Cmp(r.Upper.Sub(r.Lower)) < 0:
		return w.orBounds(known)(nil, r.Reason)
	}
	return r, nil
}

// errTies says that layers have stalled, where a table may yet settle a tie.
var errTies = errors.New("the layers have stalled")
