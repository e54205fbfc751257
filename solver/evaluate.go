package solver

import (
	"context"
	"errors"
	"fmt"

	"categorizer/internal/arena"
	"categorizer/internal/induced"
	"categorizer/internal/meter"
	"categorizer/internal/query"
	"categorizer/internal/rooted"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/policy"
)

// Evaluate answers a question for a fixed policy, with no optimisation. It is exact
// where Solve is, unless the policy has a register that takes many values. With a
// requirement, it also gives the probability that the policy meets it.
func Evaluate(ctx context.Context, model mdp.Model, p *policy.Policy, q Question, limits limit.Options) (*Result, error) {
	if p == nil {
		return nil, errors.New("there is no policy to evaluate")
	}
	q.Worst = false // there is only one policy
	j, err := openUnder(ctx, model, p, q, limits, forChain)
	if err != nil {
		return nil, err
	}
	var met *Compliance
	if q.SubjectTo != nil { // first, since the value may use up the time and still have bounds
		if met, err = j.compliance(); err != nil {
			return nil, err
		}
	}
	r, err := j.solve()
	if err != nil {
		return nil, err
	}
	r.policy, r.Requirement, r.Warnings = nil, met, j.arena.Space.Warnings()
	return r, nil
}

// An unrolling says how far the exact values of a policy's register are followed, under a discount.
type unrolling int

const (
	// forChain goes far, since a register with few values gives a Markov chain, and so exact answers.
	forChain unrolling = iota
	// forBounds follows only the first steps. It is for a search that tries many policies, where the attempt at
	// a chain would take far longer than the bounds on each.
	forBounds
)

// openUnder is open for the model under a policy. With a register, each of the policy's rules is a choice.
// It also takes the model and the payoff of an arena, which may have a root that the policy does not know of.
func openUnder(
	ctx context.Context, model mdp.Model, p *policy.Policy, q Question, limits limit.Options, how unrolling,
) (job, error) {
	if root, ok := model.(*rooted.Model); ok {
		model = root.Model
		q.Horizon = rooted.InnerHorizon(q.Horizon)
	}
	bound, err := induced.Bind(model, p)
	if err != nil {
		return job{}, err
	}
	j, err := open(ctx, bound, q, limits)
	if err != nil || p.Register == nil {
		return j, err
	}
	if !p.Discount.Equal(j.question.Discount) {
		return j, fmt.Errorf("the policy follows the payoff with gamma = %s, and can be evaluated only with that discount",
			p.Discount.Inv())
	}
	a := j.arena
	if err := a.Complete(j.meter); err != nil {
		return j, err
	}
	rules, err := rulesByNode(a, bound)
	if err != nil {
		return j, err
	}
	kind := query.FormOf(q.Objective).Kind
	switch isEntropic := kind == query.Entropic || kind == query.EVaR; {
	case a.IsTotal(): // past its last rule, one value of the register stands for all, so it has only so many
		j.arena, err = a.Under(j.meter, *p.Register, rules, meter.MaxIndex)
		return j, err
	case a.Horizon != nil && !isEntropic: // the other engines follow the amount earned in any case
		j.arena, err = a.Under(j.meter, *p.Register, rules, 1)
		return j, err
	}
	// If the register takes few values, the result is a Markov chain. If not, a short start of it is enough.
	if how == forChain {
		j.arena, err = a.Under(j.meter, *p.Register, rules, int32(20_000*a.Draws()+4*len(p.States)))
		if err != nil || j.arena.Fixed == nil {
			return j, err
		}
	}
	j.arena, err = a.Under(j.meter, *p.Register, rules, 1000)
	return j, err
}

// rulesByNode returns the range of the register for each choice of a complete arena of the bound model.
func rulesByNode(a *arena.Arena, bound *induced.Model) ([][]arena.Rule, error) {
	root, hasRoot := a.Space.Model.(*rooted.Model)
	rules := make([][]arena.Rule, a.States())
	for node := range a.States() {
		rules[node] = []arena.Rule{{Choice: a.First[node]}}
		if hasRoot && node == 0 {
			continue
		}
		own, err := bound.Rules(a.Space.State(node))
		if err != nil {
			return nil, err
		}
		for i, rule := range own {
			if hasRoot {
				rule.UpTo = root.UpTo(bound.Policy.Register, rule.UpTo)
			}
			rules[node] = append(rules[node][:i], arena.Rule{UpTo: rule.UpTo, Choice: a.First[node] + int32(i)})
		}
	}
	return rules, nil
}
