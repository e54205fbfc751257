package layers

import (
	"math"
	"slices"

	"categorizer/internal/graph"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver/internal/plan"
	"categorizer/solver/internal/sweep"
)

// A stroke is a choice for the signed gaps up to an end, from that of the stroke before.
type stroke struct {
	end    float64
	choice int32
}

// A painting collects the pessimist's choices in one node, by the gap that remains.
type painting struct {
	strokes   []stroke // the choice is None where no play came
	likeliest float64  // the greatest mass of a visit
	// bold is one more than the choice just above the sure gap, if the risk there is too small to count.
	bold int32
}

// paint puts the open choices of one layer over those of the later layers, whose cells are coarser gaps.
func (a aiming) paint(p *painting, c sweep.Choices) {
	model, sign := a.model, a.model.Prefer.Sign()
	// A rare visit may have been next to plays that were closed for being unlikely, which distorts its choices.
	p.likeliest = max(p.likeliest, c.Mass)
	if a.pass.Rare > 0 && c.Mass < p.likeliest/100 {
		return
	} else if p.strokes == nil {
		p.strokes = []stroke{{math.Inf(1), graph.None}}
	}
	bend, width := a.target.Sub(model.Centre()).Add(a.amount).Float64(), math.Ldexp(a.pass.Width.Float64(), -c.Level)
	trusted, rest := a.window(&a.pass.Settings, 0.7), float64(c.Weight*model.Expected(c.Node))
	for i, r := range c.Ranges {
		end := c.To
		if i+1 < len(c.Ranges) {
			end = c.Ranges[i+1].From
		}
		from, to := max(r.From*width, trusted.From-rest), min(end*width, trusted.To-rest)
		near, far := sign*(bend-from)/c.Weight, sign*(bend-to)/c.Weight
		// A coarse cell may reach far into the gaps that no play can close, where only the mean counts.
		least, most := min(near, far), min(max(near, far), model.Best[model.Prefer].Upper[c.Node])
		if r.Choice >= 0 && from < to && least < most {
			p.strokes = overlay(p.strokes, least, stroke{most, r.Choice})
		}
		if i > 0 && min(r.Choice, c.Ranges[i-1].Choice) < sweep.Following {
			a.paintEdge(p, c, i)
		}
	}
}

// paintEdge looks at a few cells beyond the sure gap, which is where range i begins.
func (a aiming) paintEdge(p *painting, c sweep.Choices, i int) {
	edge, beyond := c.Ranges[i].From, float64(4*a.model.Prefer.Sign())
	choice := choiceAt(c.Ranges, number.FromFloat(edge-beyond))
	p.bold = 0
	if choice >= 0 && c.Value(edge+beyond)-c.Value(edge-beyond) <= 8*a.pass.Tolerance*c.Weight/a.model.Steps {
		p.bold = choice + 1
	}
}

// overlay puts a stroke that begins at from over the others.
func overlay(strokes []stroke, from float64, s stroke) []stroke {
	first := slices.IndexFunc(strokes, func(old stroke) bool { return old.end >= from })
	last := slices.IndexFunc(strokes, func(old stroke) bool { return old.end > s.end })
	strokes = slices.Replace(strokes, first, last, stroke{from, strokes[first].choice}, s)
	kept := strokes[:1]
	for _, next := range strokes[1:] {
		if n := len(kept) - 1; next.choice == kept[n].choice {
			kept[n].end = next.end
		} else if next.end > kept[n].end {
			kept = append(kept, next)
		}
	}
	return kept
}

// painted returns the plan that follows the paintings. The layers close a gap of which a play is sure, so there
// it guards that gap. Boldly, it is no more careful than the pessimist is just above it at no cost.
func (a aiming) painted(paintings []painting, start, unit rat.Rat, boldly bool) plan.Plan {
	model, margin := a.model, a.pass.Width.Float64()
	return a.byGap(a.side, start, unit, func(node int32) (all []stroke) {
		own, bold := paintings[node].strokes, paintings[node].bold-1
		if sure := model.Sure[model.Prefer]; sure != nil {
			all = a.guards(node)
			all[len(all)-1].end = sure.Lower[node]
			_, regret := model.ByMean(node, model.Prefer)
			for i := range all {
				if boldly && bold != graph.None && regret(bold) < regret(all[i].choice) {
					all[i].choice = bold
				}
			}
		}
		for i, s := range own {
			switch {
			case s.choice == graph.None: // no play came there, so its neighbours share it
			case i+2 < len(own) && own[i+1].choice == graph.None:
				all = append(all, stroke{float64((s.end + own[i+1].end) / 2), s.choice})
			case i+2 == len(own):
				all = append(all, stroke{model.Best[model.Prefer].Upper[node] + margin, s.choice})
			default:
				all = append(all, s)
			}
		}
		all = append(all, stroke{math.Inf(1), model.Mean[model.Prefer].Choice[node]})
		return all
	})
}

// guarding returns the plan that is sure to earn the start, provided that any is. While it stays sure of
// that, it does its best for the mean. The ends of its ranges are multiples of the unit.
func (p *planning) guarding(side query.Side, start, unit rat.Rat) plan.Plan {
	return p.byGap(side, start, unit, p.guards)
}

// guards returns the best choice for the mean that leaves a node sure of each gap, or else the safest.
func (p *planning) guards(node int32) (strokes []stroke) {
	sure := p.model.Sure[p.model.Prefer]
	for _, s := range stairs(p.model, node, p.model.Prefer) {
		strokes = append(strokes, stroke{s.guarantee, s.choice})
	}
	return append(strokes, stroke{math.Inf(1), sure.Choice[node]})
}

// byGap returns the plan whose register has the gap, and that decides by the strokes of each node.
func (p *planning) byGap(side query.Side, start, unit rat.Rat, strokes func(node int32) []stroke) plan.Plan {
	centre := side.Signed(p.model.Centre())
	decide := func(node int32, _ plan.Memory) (decisions []plan.Decision) {
		for _, s := range strokes(node) {
			d := plan.Decision{Position: s.choice - p.model.First[node]}
			if !math.IsInf(s.end, 0) {
				d.UpTo = new(number.RoundDown(centre.Add(number.FromFloat(s.end)), unit).Sub(unit))
			}
			decisions = append(decisions, d)
		}
		if side.Below {
			return mirrored(tidy(decisions))
		}
		return tidy(decisions)
	}
	return plan.Plan{
		Register: &policy.Register{Kind: policy.Remaining, Start: start, Strict: side.Below}, Decide: decide,
		Describe: func(int32) policy.Memory { return policy.Memory{Name: "play for the target"} },
	}
}
