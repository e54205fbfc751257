package table

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"categorizer/internal/explore"
	"categorizer/internal/listing"
	"categorizer/internal/meter"
	"categorizer/internal/source"
	"categorizer/limit"
	"categorizer/mdp"
)

var startForm = &form{
	headings: map[string]role{
		"state": fromColumn, "idstate": fromColumn, "start": fromColumn, "initialstate": fromColumn,
		"probability": probabilityColumn, "prob": probabilityColumn, "p": probabilityColumn,
	},
	needed:  []role{fromColumn, probabilityColumn},
	example: "state,probability",
	row:     "start",
}

// ReadStart reads a table with the columns state and probability, and returns the model with its start drawn
// from that, as mdp.StartIn does. Errors are reported under name, and warnings are among the model's.
//
// A state of a table or of a listing is given by its number or its name. For any other model it is a valuation,
// as in "x=4, done=false", or a condition. That must pick one of the initial states, or else one reachable state.
func ReadStart(ctx context.Context, name string, r io.Reader, model mdp.Model, limits limit.Options) (
	mdp.Model, error,
) {
	s, err := readSheet(name, r, startForm)
	if err != nil {
		return nil, err
	}
	probabilities, err := newReckoner(s).distribution(s.rows, "the starts")
	if err != nil {
		return nil, err
	}
	f := &finder{meter: meter.New(ctx, limits), model: model, speller: newSpeller(model.Header().Variables)}
	if lister, ok := model.NewExpander().(listing.Lister); ok {
		list, _ := lister.Listing()
		f.listed = list.States()
	}
	starts := make([]mdp.Start, 0, len(s.rows))
	for i, in := range s.rows {
		if probabilities[i].Sign() == 0 { // a full vector may list states that the model leaves out
			continue
		}
		state, cause, err := f.find(s.states.texts[in.cell[fromColumn]])
		if err != nil {
			return nil, err
		}
		if cause != "" {
			return nil, s.fault(in, fromColumn, cause)
		}
		starts = append(starts, mdp.Start{State: state, Probability: probabilities[i]})
	}
	// The order of the rows makes no difference, not even to a simulation.
	slices.SortStableFunc(starts, func(a, b mdp.Start) int { return slices.Compare(a.State, b.State) })
	if t, ok := model.(*Model); ok {
		model = t.startingIn(starts)
	}
	drawn, err := mdp.StartIn(model, starts)
	if err != nil {
		return nil, err
	}
	return warned{drawn, s.warnings}, nil
}

// startingIn returns a copy in which the label "init" holds just in these states.
func (m Model) startingIn(starts []mdp.Start) *Model {
	m.initial = nil
	for _, start := range starts {
		state, _ := unpack(start.State)
		m.initial = append(m.initial, state)
	}
	m.language = m.newLanguage()
	return &m
}

// warned is a model with some more warnings.
type warned struct {
	mdp.Model
	warnings []string
}

func (w warned) Warnings() []string { return slices.Concat(w.Model.Warnings(), w.warnings) }

// A finder finds the state that a cell stands for.
type finder struct {
	meter   *meter.Meter
	model   mdp.Model
	speller speller
	listed  int32    // the number of states, if the model was read from a listing
	pools   [2]*pool // the initial states and the reachable ones, once they are needed
}

// A pool is some of a model's states.
type pool struct {
	states   []mdp.State
	byValues map[string]mdp.State
}

// find returns the state, or else the cause for which the text names none.
func (f *finder) find(text string) (state mdp.State, cause string, err error) {
	n, isNumber := wholeNumber(text)
	if t, ok := f.model.(*Model); ok {
		if isNumber && t.states.ids != nil {
			text = strconv.FormatInt(n, 10)
		}
		i, found := t.states.find(text)
		if !found {
			return nil, fmt.Sprintf("the model has no state %.60q%s", text, t.states.advice(text)), nil
		}
		return mdp.State{uint64(i)}, "", nil
	}
	if isNumber && f.listed > 0 {
		if n < 0 || n >= int64(f.listed) {
			return nil, fmt.Sprintf("the model has no state %d; its states are 0 to %d", n, f.listed-1), nil
		}
		return mdp.State{uint64(n)}, "", nil
	}
	pick, cause := f.picker(text)
	if cause != "" {
		return nil, cause, nil
	}
	for i := range f.pools {
		if err := f.fill(i); err != nil {
			return nil, "", err
		}
		switch picked, err := pick(f.pools[i]); {
		case err != nil:
			return nil, "", err
		case len(picked) == 1:
			return picked[0], "", nil
		case len(picked) > 1:
			return nil, fmt.Sprintf("%.60q holds in several states, such as (%.200s) and (%.200s); a row is for one",
				text, f.describe(picked[0]), f.describe(picked[1])), nil
		}
	}
	return nil, fmt.Sprintf("the model starts in no state with %.60q, and reaches none", text), nil
}

// picker returns the function that gives up to two states of a pool that fit the text.
func (f *finder) picker(text string) (pick func(*pool) ([]mdp.State, error), cause string) {
	values, misspelt := f.speller.values(text)
	if misspelt == nil {
		return func(p *pool) ([]mdp.State, error) {
			if state, found := p.byValues[fmt.Sprint(values)]; found {
				return []mdp.State{state}, nil
			}
			return nil, nil
		}, ""
	}
	holds, err := f.model.Condition("the condition", text)
	if err != nil { // it may be a valuation of some of the variables
		holds, err = f.model.Condition("the condition", strings.ReplaceAll(text, ",", " & "))
	}
	if err != nil {
		return nil, misspelt.Error() + "; nor is it a condition"
	}
	return func(p *pool) (picked []mdp.State, err error) {
		for i := 0; i < len(p.states) && len(picked) < 2 && err == nil; i++ {
			var fits bool
			if fits, err = holds(p.states[i]); fits {
				picked = append(picked, p.states[i])
			}
		}
		if err != nil {
			return nil, err
		}
		return picked, f.meter.Check()
	}, ""
}

// fill makes pool i, unless it is there.
func (f *finder) fill(i int) (err error) {
	if f.pools[i] != nil {
		return nil
	}
	p := &pool{byValues: map[string]mdp.State{}}
	add := func(s mdp.State) error {
		s = slices.Clone(s)
		p.states = append(p.states, s)
		p.byValues[fmt.Sprint(f.model.Values(s))] = s
		return f.meter.States("the model", len(p.states))
	}
	f.pools[i] = p
	if i == 0 {
		return f.model.Initial(f.meter.Context(), add)
	}
	space, err := explore.BuildAll(f.meter, f.model)
	for s := int32(0); err == nil && s < space.States(); s++ {
		err = add(space.State(s))
	}
	return err
}

func (f *finder) describe(s mdp.State) string {
	return source.Printable(source.Valuation(f.speller.variables, f.model.Values(s)))
}
