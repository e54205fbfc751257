package solver

import (
	"context"

	"categorizer/internal/meter"
	"categorizer/internal/query"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/solver/internal/engine"
)

// A Series answers several questions about one model, and shares work between them. It builds the model once.
// With no discount, one table serves all levels of a quantile or a CVaR, and the mean for a horizon goes on from that
// for a shorter one. That works best if questions with one payoff come together, and horizons and levels rise.
// It is not safe for concurrent use.
type Series struct {
	model  mdp.Model
	last   job // of the latest question, if it has a complete arena
	tables engine.Tables
}

// NewSeries returns a series that has done no work yet.
func NewSeries(model mdp.Model) *Series { return &Series{model: model} }

// Solve is the function of that name, for the model of the series. Its results are the same.
func (s *Series) Solve(ctx context.Context, q Question, limits limit.Options) (*Result, error) {
	j, err := s.open(ctx, q, limits)
	if err != nil {
		return nil, err
	}
	if q.SubjectTo == nil {
		j.tables = &s.tables
	}
	r, err := j.solveChecked()
	if err != nil || r.Status == Limit { // a table may be half done
		s.last, s.tables = job{}, engine.Tables{}
	} else if j.arena.Space.Complete() {
		s.last = j
	}
	return r, err
}

func (s *Series) open(ctx context.Context, q Question, limits limit.Options) (job, error) {
	checked, err := query.Check(q)
	switch last := s.last; {
	case err != nil || last.arena == nil:
	case last.question.Discount.Equal(checked.Discount) && sameHorizon(last.question.Horizon, checked.Horizon):
		return job{question: checked, arena: last.arena, meter: meter.New(ctx, limits), limits: limits}, nil
	case s.model.Header().StartProbabilities == nil: // otherwise the space has a root that depends on the discount
		return open(ctx, last.arena.Space.Built(), q, limits)
	}
	return open(ctx, s.model, q, limits)
}

func sameHorizon(a, b *int) bool { return a == b || a != nil && b != nil && *a == *b }
