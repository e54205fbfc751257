// Package budgets is the engine for the plain sum of all rewards, with no discount and no horizon.
//
// The rewards on cycles have one sign, so a play's sum moves one way. Say that it rises, and call the rewards costs.
// A budget is what a play may still spend before it passes an endpoint, and a layer has every node's value for one
// budget. No step adds to the budget, so each layer follows from itself and the smaller ones, in fractions. They
// start from the tail: past the objective's last endpoint the utility is a straight line, and one ordinary solve
// gives each node's value there. docs/method.md has the argument.
//
// course.go prepares the graph, tail.go solves the tail, and layers.go takes the budgets in turn. utility.go and
// risk.go read the answers, and plan.go the policy. grid.go rounds rewards that have no moderate common unit. Two
// files save work: rest.go passes over the nodes that cannot change, and far.go over budgets that change nothing.
package budgets

import (
	"errors"

	"categorizer/internal/meter"
	"categorizer/internal/query"
	"categorizer/solver/internal/engine"
)

// Engine solves one layer for each budget.
type Engine struct{}

// Name implements engine.Engine.
func (Engine) Name() string { return "budgets" }

// Refusal implements engine.Engine.
func (Engine) Refusal(p *engine.Problem) string {
	if p.Kind == query.Distribution {
		return "it takes a distribution only as curves"
	}
	return ""
}

// Answer implements engine.Engine.
func (Engine) Answer(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	s, err := newSolver(m, p)
	if err != nil {
		return nil, err
	}
	if s.missed < 0 && p.Values == nil && p.Kind != query.Curve {
		return nil, errors.New("payoffs have no bound in either direction: the rewards on cycles have one sign, and " +
			"mdp.Goal.Missed has the other; only thresholds and steps can then be solved")
	}
	answer, err := s.onGrids(m)
	if answer != nil {
		answer.Size = engine.SizeOf(&p.Arena.MDP)
	}
	return answer, err
}

// onGrid answers the problem with the rewards rounded to a grid, or as they are if they fit it.
func (s *solver) onGrid(m *meter.Meter, g *grid) (*engine.Answer, error) {
	switch s.Kind {
	case query.Curve:
		return s.curve(m, g)
	case query.Quantile:
		return s.quantile(m, g)
	case query.CVaR:
		return s.cvar(m, g)
	}
	return s.utility(m, g)
}
