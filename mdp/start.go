package mdp

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/rat"
)

// A Start is a state in which a play may begin, with the probability that it does.
type Start struct {
	State       State
	Probability rat.Rat
}

// StartIn returns m, except that a play begins in one of these states. The start is drawn before step 0 and
// costs no step, and a policy sees which one it is. The probabilities must sum to 1. Those of equal states
// add up, and a state with the probability 0 is left out.
func StartIn(m Model, starts []Start) (Model, error) {
	d := &drawn{Model: m, header: m.Header()}
	var probabilities []rat.Rat
	var sum rat.Rat
	positions := map[string]int{}
	for i, start := range starts {
		switch {
		case len(start.State) != d.header.Words:
			return nil, fmt.Errorf("start %d has %d words, and the model has %d", i, len(start.State), d.header.Words)
		case start.Probability.Sign() < 0:
			return nil, fmt.Errorf("start %d has the negative probability %s", i, number.Short(start.Probability))
		case start.Probability.Sign() == 0:
			continue
		}
		key := fmt.Sprint(start.State)
		if _, seen := positions[key]; !seen {
			positions[key] = len(d.states)
			d.states = append(d.states, slices.Clone(start.State))
			probabilities = append(probabilities, rat.Rat{})
		}
		probabilities[positions[key]] = probabilities[positions[key]].Add(start.Probability)
		sum = sum.Add(start.Probability)
	}
	if !sum.Equal(number.One) {
		return nil, fmt.Errorf("the probabilities of the starts sum to %s, not 1", number.Short(sum))
	}
	d.header.StartProbabilities = nil
	if len(d.states) > 1 {
		d.header.StartProbabilities = probabilities
	}
	return d, nil
}

// StartUniformly is StartIn with the same probability for each of m's initial states.
func StartUniformly(ctx context.Context, m Model, limits limit.Options) (Model, error) {
	var starts []Start
	work := meter.New(ctx, limits)
	err := m.Initial(ctx, func(s State) error {
		starts = append(starts, Start{State: slices.Clone(s)})
		return work.States("the model", len(starts))
	})
	if err != nil {
		return nil, err
	}
	if len(starts) == 0 {
		return nil, errors.New("the model has no initial state")
	}
	for i := range starts {
		starts[i].Probability = rat.New(1, int64(len(starts)))
	}
	return StartIn(m, starts)
}

type drawn struct {
	Model
	header Header
	states []State
}

func (d *drawn) Header() Header { return d.header }

func (d *drawn) Initial(_ context.Context, visit func(State) error) error {
	for _, s := range d.states {
		if err := visit(s); err != nil {
			return err
		}
	}
	return nil
}
