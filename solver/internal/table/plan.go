package table

import (
	"categorizer/internal/meter"
	"categorizer/internal/query"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver/internal/plan"
	"categorizer/solver/internal/sweep"
)

// planFor plays for a signed target of the table. If margin is positive, the policy
// turns to its requirement once that can cost no more than the margin.
func planFor(t *sweep.Table, side query.Side, target, margin rat.Rat) func(*meter.Meter) (plan.Plan, error) {
	decide := func(node int32, _ plan.Memory) []plan.Decision {
		ranges := t.Ranges(node)
		decisions := make([]plan.Decision, len(ranges))
		for i, r := range ranges {
			at, end := i, i
			if side.Below { // the ranges are mirrored, so each ends where it began
				at, end = len(ranges)-1-i, i-1
			}
			decisions[at].Position = r.Choice - t.First[node]
			if at < len(ranges)-1 {
				decisions[at].UpTo = new(side.Signed(t.Gap(ranges[end].Last)))
			}
		}
		return decisions
	}
	return func(*meter.Meter) (p plan.Plan, err error) {
		p.Register = &policy.Register{Kind: policy.Remaining, Start: side.Signed(target), Strict: side.Strict != side.Below}
		p.Describe = func(int32) policy.Memory { return policy.Memory{Name: "play for the target"} }
		p.Decide = decide
		if margin.Sign() > 0 {
			p.Handover, err = plan.HandoverStep(t.Arena, margin)
		}
		return p, err
	}
}
