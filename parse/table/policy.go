package table

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"categorizer/internal/induced"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
)

var policyForm = &form{
	headings: map[string]role{
		"state": fromColumn, "idstate": fromColumn, "from": fromColumn,
		"action": actionColumn, "idaction": actionColumn,
		"probability": probabilityColumn, "prob": probabilityColumn, "p": probabilityColumn,
		"stepfrom": firstStepColumn, "stepto": lastStepColumn,
	},
	// The tables that a solver's policies are written as have these too. If the action depends on one
	// of them, some state has two rows, and that is an error.
	expected: []string{
		"value", "mode", "nextmode", "memory", "meaning", "nextmemory", "handover", "coin",
		"remainingfrom", "remainingto", "earnedfrom", "earnedto",
	},
	needed:  []role{fromColumn, actionColumn},
	example: "state,action",
	row:     "rule",
}

// ReadPolicy reads a policy for the model from a table with the columns state and action, and perhaps probability.
// The columns step_from and step_to, if it has them, limit a row to those steps. Errors are reported under name.
//
// A state needs rows only if it has a choice to make, and a play can get there: within the horizon, unless
// that is nil. A table says nothing of the payoff, so the policy has the Discount 1 and that Horizon.
func ReadPolicy(ctx context.Context, name string, r io.Reader, model mdp.Model, horizon *int, limits limit.Options) (
	p *policy.Policy, warnings []string, err error,
) {
	s, err := readSheet(name, r, policyForm)
	if err != nil {
		return nil, nil, err
	}
	t := newRulebook(s, model.Header().Variables)
	if t.hasSteps && horizon == nil {
		return nil, nil, s.file.At(s.offset, "this policy counts the steps up to a horizon; set Question.Horizon")
	}
	if err := t.groupRows(); err != nil {
		return nil, nil, err
	}
	p, err = t.follow(meter.New(ctx, limits), model, horizon)
	return p, s.warnings, err
}

// A rulebook has the rows of a policy's table, by state.
type rulebook struct {
	*reckoner
	speller  speller // for the model's own variables, without _ended and _stopped
	hasSteps bool
	entries  map[stateKey][]*entry // by rising steps
}

type stateKey struct {
	values  string
	stopped bool // the goal of mdp.Until has been left behind
}

// An entry says what to do in one state, in a range of steps.
type entry struct {
	first, last   int64
	rows          []row
	probabilities []rat.Rat // of each row, and positive
}

func newRulebook(s *sheet, variables []mdp.Variable) *rulebook {
	if induced.EndsInStopped(variables) {
		variables = variables[:len(variables)-1]
	}
	if induced.EndsInEnded(variables) {
		variables = variables[:1]
	}
	return &rulebook{
		reckoner: newReckoner(s), speller: newSpeller(variables), entries: map[stateKey][]*entry{},
		hasSteps: s.column[firstStepColumn] != absent || s.column[lastStepColumn] != absent,
	}
}

// groupRows fills in the entries, and checks all that does not depend on the model's actions.
func (t *rulebook) groupRows() error {
	type place struct {
		stateKey
		first, last int64
	}
	var all []*entry // in the order of the file, so that the first mistake is the one reported
	entries := map[place]*entry{}
	for _, in := range t.rows {
		key, ended, err := t.state(in)
		if err != nil {
			return err
		}
		first, last, err := t.steps(in)
		if err != nil {
			return err
		}
		if ended { // there is no choice after the end of an episode
			continue
		}
		e := entries[place{key, first, last}]
		if e == nil {
			e = &entry{first: first, last: last}
			entries[place{key, first, last}] = e
			all = append(all, e)
			if err := t.insert(key, e, in); err != nil {
				return err
			}
		}
		e.rows = append(e.rows, in)
	}
	for _, e := range all {
		if err := t.weigh(e); err != nil {
			return err
		}
	}
	return nil
}

// state reads that of a row, with the marks that a written policy has after it.
func (t *rulebook) state(in row) (key stateKey, ended bool, err error) {
	text := t.states.texts[in.cell[fromColumn]]
	values, err := t.speller.values(text)
	if err != nil {
		text, key.stopped = strings.CutSuffix(text, " (stopped)")
		text, ended = strings.CutSuffix(text, " (ended)")
		values, err = t.speller.values(text)
	}
	if err != nil {
		return key, false, t.fault(in, fromColumn, err.Error())
	}
	key.values = fmt.Sprint(values)
	return key, ended, nil
}

// steps returns the range of steps that a row is for.
func (t *rulebook) steps(in row) (first, last int64, err error) {
	ends := [2]int64{0, math.MaxInt64}
	for i, r := range []role{firstStepColumn, lastStepColumn} {
		if t.column[r] == absent {
			continue
		}
		text := t.numbers.texts[in.cell[r]]
		step, ok := wholeNumber(text)
		if !ok || step < ends[0] {
			return 0, 0, t.fault(in, r, fmt.Sprintf("%.40q is not a step from %d on", text, ends[0]))
		}
		ends[i] = step
	}
	return ends[0], ends[1], nil
}

// insert adds an entry to those of its state, unless its steps overlap another's.
func (t *rulebook) insert(key stateKey, e *entry, in row) error {
	entries := t.entries[key]
	i := firstReaching(entries, e.first)
	if i < len(entries) && entries[i].first <= e.last {
		return t.repeated(in, entries[i].rows[0], "")
	}
	t.entries[key] = slices.Insert(entries, i, e)
	return nil
}

// firstReaching returns the position of the first entry that does not end before the step.
func firstReaching(entries []*entry, step int64) int {
	i, _ := slices.BinarySearchFunc(entries, step, func(e *entry, step int64) int { return cmp.Compare(e.last, step) })
	return i
}

func (t *rulebook) repeated(in, earlier row, advice string) error {
	line, _ := t.file.Position(int(earlier.offset))
	if t.hasMemory {
		advice = "; a policy with a memory or a register is read from the file of Policy.Write"
	}
	return t.fault(in, fromColumn, fmt.Sprintf("%s has an action in line %d already%s", t.stateName(in), line, advice))
}

func (t *rulebook) stateName(in row) string {
	return fmt.Sprintf("the state %.200q", t.states.texts[in.cell[fromColumn]])
}

// weigh gives each of an entry's rows its probability, and drops those that are never taken.
func (t *rulebook) weigh(e *entry) error {
	if t.column[probabilityColumn] == absent {
		for _, in := range e.rows {
			if in.cell[actionColumn] != e.rows[0].cell[actionColumn] {
				return t.repeated(in, e.rows[0], `; to pick among several at random, add a column "probability"`)
			}
		}
		e.rows, e.probabilities = e.rows[:1], []rat.Rat{number.One}
		return nil
	}
	rows := e.rows
	probabilities, err := t.distribution(rows, t.stateName(rows[0]))
	e.rows = nil
	for i, p := range probabilities {
		if p.Sign() > 0 {
			e.rows = append(e.rows, rows[i])
			e.probabilities = append(e.probabilities, p)
		}
	}
	return err
}

// entry returns that for the values of a model's variables at a step, or nil.
// A state past the goal takes the rows of the same state before it, unless it has its own.
func (t *rulebook) entry(values []int64, stopped bool, step int) *entry {
	key := stateKey{fmt.Sprint(values[:len(t.speller.variables)]), stopped}
	if t.entries[key] == nil {
		key.stopped = false
	}
	entries := t.entries[key]
	if i := firstReaching(entries, int64(step)); i < len(entries) && entries[i].first <= int64(step) {
		return entries[i]
	}
	return nil
}
