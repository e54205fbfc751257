package solver

import (
	"strings"
	"testing"

	"categorizer/mdp"
	"categorizer/rat"
)

// A faulty model is a fair coin whose header and moves are then spoilt.
type faulty struct {
	*toy
	header func(*mdp.Header)
	moves  func(*mdp.Moves)
}

func (f faulty) Header() mdp.Header {
	h := f.toy.Header()
	if f.header != nil {
		f.header(&h)
	}
	return h
}

func (f faulty) NewExpander() mdp.Expander { return f }

func (f faulty) Expand(s mdp.State, out *mdp.Moves) error {
	err := f.toy.Expand(s, out)
	if f.moves != nil {
		f.moves(out)
	}
	return err
}

func TestAModelThatBreaksItsPromisesIsRefused(t *testing.T) {
	half := rat.New(1, 2)
	for want, model := range map[string]faulty{
		"sum to 3/2":        {moves: func(m *mdp.Moves) { m.Outcomes[0].Probability = rat.Int(1) }},
		"sum to 0":          {moves: func(m *mdp.Moves) { m.EndChoice() }},
		"probability -1/2":  {moves: func(m *mdp.Moves) { m.Outcomes[0].Probability = half.Neg() }},
		"has no choice":     {moves: func(m *mdp.Moves) { m.Reset() }},
		"call EndChoice":    {moves: func(m *mdp.Moves) { m.Add(mdp.State{0}, half, half) }},
		"header's 1 words":  {moves: func(m *mdp.Moves) { m.Targets = m.Targets[:1] }},
		"outside the head":  {header: func(h *mdp.Header) { h.Bounded, h.MaxReward = true, half }},
		"model is a chain":  {header: func(h *mdp.Header) { h.Chain = true }, moves: func(m *mdp.Moves) { m.EndChoice() }},
		"its header says 2": {header: func(h *mdp.Header) { h.Words = 2 }},
		"for 0 variables":   {header: func(h *mdp.Header) { h.Variables = nil }},
	} {
		model.toy = &toy{choices: [][][]edge{{{{0, half, rat.Int(0)}, {0, half, rat.Int(1)}}}}}
		for _, o := range []Objective{Expectation(), must(Threshold(">=1"))} {
			_, err := Solve(background, model, Question{Discount: rat.Int(2), Objective: o}, unlimited)
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got the error %v, want one with %q", o, err, want)
			}
		}
	}
}
