package layers

import (
	"math"

	"categorizer/internal/envelope"
	"categorizer/internal/meter"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/sweep"
)

// A planning has what all passes for one problem share, and chooses their settings.
type planning struct {
	problem *engine.Problem
	model   *sweep.Model
	aim     rat.Rat

	jumps  bool    // whether the utility does
	extent float64 // the length of the range of payoffs that matter
	// widenings counts how often the plays that were closed as unlikely have been blamed for wide bounds.
	widenings int
}

// newPlanning prepares the problem's arena for utilities with the shape of u.
// A mean may be off by the doubt, in units of payoff.
func newPlanning(m *meter.Meter, p *engine.Problem, u *envelope.Outline, jumps bool, doubt float64) (*planning, error) {
	aim, err := p.Aim(m)
	if err != nil {
		return nil, err
	}
	prefer := sweep.Up
	if u.Falls && !u.Rises || u.Falls == u.Rises && !p.PrefersHigh() {
		prefer = sweep.Down
	}
	model, err := sweep.NewModel(m, p.Arena, u, prefer, doubt)
	if err != nil {
		return nil, err
	}
	payoffs := model.Payoffs(0)
	least, most := p.Arena.Space.RewardRange()
	noise := max(1e-9*max(-payoffs.From, payoffs.To), 1e-40*most.Sub(least).Float64(), 1e-200)
	extent := model.Uncertainty(0, u, math.Inf(1))
	if extent <= noise {
		extent = max(payoffs.To-payoffs.From, noise)
	}
	return &planning{problem: p, model: model, aim: aim, jumps: jumps, extent: extent}, nil
}

// spread is the scale on which the payoff is expected to vary.
func (p *planning) spread() float64 {
	// The deviation of a payoff that is certain is mere rounding.
	noise := max(1e-9*min(p.extent, math.Abs(p.model.Expected(0))), 1e-30*p.extent)
	if deviation := p.model.Deviation.About; deviation > noise {
		return min(deviation, p.extent)
	}
	return p.extent / 32
}

// telling returns the width of cell below which bounds begin to close in. Each step blurs a row by about a cell.
func (p *planning) telling() float64 {
	if p.jumps {
		return p.spread() / math.Sqrt(p.model.Steps) / 16
	}
	return p.spread() / math.Sqrt(p.model.Steps) / 8
}

// settings returns those of a pass with cells of about one width, whose bounds should have about the other.
func (p *planning) settings(m *meter.Meter, g goal, cell, width float64) (sweep.Settings, error) {
	s := sweep.Settings{Width: short(cell), Taper: 0.5, Cutoff: cell * math.Sqrt(p.model.Steps)}
	if err := g.prepare(m, &s, width); err != nil {
		return s, err
	}
	// A cell loses about the curvature of its row. Late rows are steeper, and at a jump more so than at a kink.
	if p.jumps {
		s.Taper, s.Cutoff = 0.75, min(s.Cutoff, cell*cell*p.model.Steps/p.spread()*2)
	}
	if p.model.Monitored != nil && p.model.IsDiscounted() {
		// The cutoff of a certain payoff underflows to 0, and no handover is late enough for that.
		s.Margin = max(s.Cutoff/16, 1e-290)
	}
	s.Window = p.window(&s, 1)
	if p.model.States() > largeModel && p.widenings < mostWidenings {
		s.Rare = s.Tolerance / p.atStake(&s) / 256
		for range p.widenings {
			s.Rare *= 1e-4 * math.Sqrt(s.Rare)
		}
	}
	return s, nil
}

const (
	// In a model of this many nodes, it pays to leave out those that plays are unlikely to reach.
	largeModel = 2000
	// After this many widenings, no play is closed for being unlikely.
	mostWidenings = 3
)

// likely returns the expected payoffs at the start, with the utility's bend if it has only one.
func (p *planning) likely(s *sweep.Settings) sweep.Interval {
	mean := p.model.Expected(0)
	likely := sweep.Interval{From: s.Starts[0].From + mean, To: s.Starts[len(s.Starts)-1].To + mean}
	for _, bend := range s.Utility.Bends {
		if p.jumps || len(s.Utility.Bends) == 1 && bend.To-bend.From < p.spread() {
			likely = sweep.Interval{From: min(likely.From, bend.From), To: max(likely.To, bend.To)}
		}
	}
	return likely
}

// window returns the expected payoffs that plays seldom leave, or the given part of the way out to them.
// Under the best policy for the mean, a play's expected payoff is a martingale with the model's Deviation.
func (p *planning) window(s *sweep.Settings, part float64) sweep.Interval {
	window := sweep.Interval{From: math.Inf(-1), To: math.Inf(1)}
	if p.widenings >= mostWidenings || p.model.Fixed != nil {
		return window
	}
	likely, reach := p.likely(s), math.Ldexp(float64(part*10*p.spread()), 2*p.widenings)
	// On the bad side of a jump, the optimist's closure would be so hopeful that its plays would go there.
	if !p.jumps || !s.Utility.Rises {
		window.From = likely.From - reach
	}
	if !p.jumps || !s.Utility.Falls {
		window.To = likely.To + reach
	}
	return window
}

// atStake returns about how much the utility varies over the likely payoffs.
func (p *planning) atStake(s *sweep.Settings) float64 {
	likely, reach := p.likely(s), float64(10*p.spread())
	likely = sweep.Interval{From: likely.From - reach, To: likely.To + reach}
	return max(s.Tolerance, -s.Utility.Lowest(-1, likely, 0, 0).Value-s.Utility.Lowest(1, likely, 0, 0).Value)
}
