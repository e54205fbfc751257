package layers

import (
	"fmt"
	"math"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver/internal/plan"
	"categorizer/solver/internal/sweep"
)

// Plan counts steps and keeps the amount earned. It spends half of the slack
// on longer ranges, and half on turning to a requirement.
func (l *Pass) Plan(m *meter.Meter) (p plan.Plan, err error) {
	slack := l.slack.Mul(rat.New(1, 2))
	if l.Monitored != nil && l.Steepest > 0 {
		if p.Handover, err = plan.HandoverStep(l.Arena, slack.Quo(number.FromFloat(l.Steepest))); err != nil {
			return p, err
		}
		p.Handover = max(p.Handover, l.Depth())
	}
	ranges, err := l.Ranges(m, slack.Float64())
	follow := func(node, choice, phase int32) plan.Decision {
		switch choice {
		case sweep.AnyPolicy:
			return plan.Decision{Position: plan.AsSettled}
		case sweep.GreatestMean:
			choice, phase = l.Means[0].Choice[node], plan.Rising
		case sweep.LeastMean:
			choice, phase = l.Means[1].Choice[node], plan.Falling
		}
		return plan.Decision{Position: choice - l.First[node], Next: plan.Memory{Phase: phase}}
	}
	p.Register = &policy.Register{Kind: policy.Earned, Strict: true}
	p.Describe = func(step int32) policy.Memory { return policy.Memory{Name: fmt.Sprint("step ", step)} }
	p.Decide = func(node int32, now plan.Memory) (decisions []plan.Decision) {
		switch now.Phase {
		case plan.Rising:
			return []plan.Decision{follow(node, sweep.GreatestMean, now.Phase)}
		case plan.Falling:
			return []plan.Decision{follow(node, sweep.LeastMean, now.Phase)}
		}
		for _, r := range ranges(int(now.Phase), node) {
			d := follow(node, r.Choice, now.Phase+1)
			if r.Last < math.MaxInt64 {
				d.UpTo = new(rat.Int(r.Last).Add(number.One).Mul(l.Width))
			}
			decisions = append(decisions, d)
		}
		return decisions
	}
	return p, err
}
