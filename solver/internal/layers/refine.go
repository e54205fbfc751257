package layers

import (
	"errors"
	"math"
	"time"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/sweep"
)

// A goal is what passes are made for.
type goal interface {
	// prepare sets the Utility, the Starts and the Tolerance of a pass whose bounds should be about that far apart.
	prepare(m *meter.Meter, s *sweep.Settings, width float64) error
	// read returns what a pass proves by itself. It may narrow the Starts of later passes.
	read(m *meter.Meter, pass *sweep.Pass) (*engine.Answer, error)
}

// A refinement makes ever finer passes. Its choices affect only how soon the bounds meet.
type refinement struct {
	*planning
	goal  goal
	known *engine.Answer

	last     attempt // the latest pass that was made
	progress attempt // the latest that brought the bounds much closer
	order    order
	coarser  bool // whether the first pass was too much work
}

// An order says how fast the bounds have been closing in, as the cells got finer.
type order int

const (
	secondOrder order = iota // with the square of their width, as where the payoff has a density
	firstOrder               // with their width, as where it has many atoms
	slow                     // with less than its root
)

// An attempt is a pass, by its measures.
type attempt struct {
	sweep.Size
	cell, width float64
	took        time.Duration
}

// refine improves what is known until it is within the problem's aim.
func refine(m *meter.Meter, plans *planning, g goal, known *engine.Answer) (*engine.Answer, error) {
	r := &refinement{planning: plans, goal: g, known: known}
	r.last = attempt{cell: math.Inf(1), width: known.Widest().Float64()}
	if known.Effort.Cell > 0 {
		r.last.cell, r.widenings = known.Effort.Cell, known.Effort.Widenings
	}
	r.progress = r.last
	finest := 0.0 // a width of cell that was too much for a limit
	var stopped error
	for r.known.Widest().Cmp(r.aim) > 0 {
		cell := r.nextCell()
		if cell < finest*1.1 {
			// The bounds may still gain from whatever the limit allows.
			if cell = finest * math.Sqrt(min(r.last.cell/finest, 256)); cell*1.25 > r.last.cell {
				return r.known, stopped
			}
		}
		err := r.pass(m.Within(0).Prefixed(r.known.Progress()+"; "), cell)
		switch {
		case errors.Is(err, sweep.ErrTooFine):
			finest, stopped = cell, engine.ErrStalled
		case errors.Is(err, sweep.ErrTooMuch) && r.last.took == 0: // only the first pass is held to this
			r.coarser, err = true, nil
		case errors.Is(err, sweep.ErrTooMuch):
			finest, stopped = cell, engine.ErrNoTime
		case errors.Is(err, meter.ErrAllowance), engine.IsLimit(err) && m.Context().Err() == nil:
			finest, stopped = cell, err
		case err != nil:
			return r.known, err
		case r.hasStalled(m.Budget() > 0):
			return r.known, engine.ErrStalled
		}
		if err != nil && math.IsInf(r.last.cell, 0) && !(cell < r.extent) { // no pass is coarse enough
			return r.known, stopped
		}
	}
	return r.known, nil
}

// nextCell returns the width of the cells for the next pass.
func (r *refinement) nextCell() float64 {
	if math.IsInf(r.last.cell, 0) {
		cell := min(r.extent/32, max(r.telling(), r.extent/2048))
		if r.coarser {
			return 6 * cell
		}
		return cell
	}
	excess := 1.25 * r.known.Widest().Float64() / r.aim.Float64()
	factor := [...]float64{secondOrder: math.Sqrt(excess), firstOrder: excess, slow: excess * excess}[r.order]
	// A pass may be this much finer than the one before, and far more if its cells have cost next to nothing.
	most := max(8, min(256, 2*float64(r.last.Overhead)/float64(r.last.Work-r.last.Overhead+1)))
	if r.last.Work < 1<<22 {
		most = max(most, 16)
	}
	if factor > most { // the last step should be a long one, so that all passes before it cost little
		factor = min(most, max(3, factor/6))
	} else if r.last.Work < 2*r.last.Overhead { // one more pass would cost more than finer cells do
		factor = min(most, 2*factor)
	}
	return r.last.cell / max(factor, 1.3)
}

// pass makes one pass, and takes in what it proves.
func (r *refinement) pass(m *meter.Meter, cell float64) error {
	expected := r.last.width / 4
	if !math.IsInf(r.last.cell, 0) {
		expected = r.known.Widest().Float64() * (cell / r.last.cell) * (cell / r.last.cell)
	}
	settings, err := r.settings(m, r.goal, cell, max(expected, r.aim.Float64()))
	if err != nil {
		return err
	}
	settings.MostWork = r.mostWork(m, expected <= r.aim.Float64())
	pass, err := sweep.Run(m, r.model, settings)
	if err != nil {
		return err
	}
	answer, err := r.goal.read(m, pass)
	if answer == nil {
		return err
	}
	answer.Size = engine.SizeOf(&r.model.MDP)
	answer.Size.Cells = pass.Cells
	now := attempt{pass.Size, settings.Width.Float64(), answer.Widest().Float64(), pass.Took}
	r.learn(now)
	answer.Effort = engine.Effort{Cell: now.cell, Widenings: r.widenings}
	r.known = engine.Join(r.known, answer)
	return err
}

// mostWork returns the limit on the next pass, or 0. The first should give bounds soon. Under a deadline, a pass that
// is cut off would be wasted, and one that is not expected to be the last leaves time to work out a policy.
func (r *refinement) mostWork(m *meter.Meter, last bool) int64 {
	deadline, ok := m.Context().Deadline()
	switch {
	case math.IsInf(r.last.cell, 0) && !r.coarser:
		return heavyWork
	case !ok || r.last.took == 0 || r.last.Work < heavyWork/16: // a short pass says little about the speed
		return 0
	}
	work := float64(r.last.Work) * time.Until(deadline).Seconds() / r.last.took.Seconds()
	if last {
		return max(1, int64(min(1.5*work, 1<<62)))
	}
	return max(1, int64(min(0.45*work, 1<<62)))
}

// learn compares a pass with the one before.
func (r *refinement) learn(now attempt) {
	gain, factor := r.last.width/now.width, r.last.cell/now.cell
	switch {
	case gain >= factor*math.Sqrt(factor) || r.last.cell > r.telling():
		r.order = secondOrder
	case gain*gain >= factor:
		r.order = firstOrder
	default:
		r.order = slow
	}
	// Cells that are too coarse to tell anything are no sign of a stall, unless they already cost much.
	early := r.last.cell > r.telling() && now.Work < heavyWork
	widen := now.Truncated && r.last.cell < 16*r.telling() && gain*gain < min(factor, 8)
	if widen {
		r.widenings++
	}
	if early || widen || now.width < 0.8*r.progress.width {
		r.progress = now
	}
	r.last = now
}

// heavyWork takes about a second.
const heavyWork = 1 << 32

// hasStalled reports whether much finer cells have brought the bounds hardly closer. An atom of the payoff on
// a jump of the utility does that. An eager search says so early, since another engine can then deal with the atom.
func (r *refinement) hasStalled(eager bool) bool {
	finer := r.progress.cell / r.last.cell
	switch {
	case r.known.Widest().Cmp(r.aim) <= 0:
		return false
	case eager:
		return finer >= 256 || finer >= 16 && r.last.Work > heavyWork/256 ||
			r.order == slow && r.last.Work > heavyWork/4
	}
	return finer >= 1<<24 || finer >= 16 && r.last.Work > heavyWork/4
}

// short returns a number of two digits, at or below a positive x.
func short(x float64) rat.Rat {
	exact := number.FromFloat(x)
	return number.RoundDown(exact, number.PowerOfTen(exact).Mul(rat.New(1, 10)))
}
