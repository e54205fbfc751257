package export

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"categorizer/automaton"
	"categorizer/cmd/internal/command"
	"categorizer/emit/hoa"
	"categorizer/internal/listing"
	"categorizer/internal/meter"
)

const automatonFile = "automaton.hoa"

var errManyValues = errors.New("the answer is not the probability of one set of bins")

// Storm returns the labelled model and the automaton, so that Storm builds the
// product itself. Where that cannot be done it returns our product, and the method says why.
func (q *Question) Storm() (*Bundle, error) {
	b, reason := q.withAutomaton()
	if !errors.Is(reason, ErrTooLarge) && !errors.Is(reason, ErrNoAutomaton) && !errors.Is(reason, errManyValues) {
		return b, reason
	}
	b, err := q.bundle(Reachability, "storm", stormFiles)
	if err == nil {
		b.Method += ", since " + command.WithFlagNames(reason.Error())
	}
	return b, err
}

func (q *Question) withAutomaton() (*Bundle, error) {
	query, accept, err := q.best()
	if err != nil {
		return nil, err
	}
	if q.Model.Header().Missed != 0 {
		return nil, fmt.Errorf("%w that sees whether the goal is missed", ErrNoAutomaton)
	}
	space, l, err := q.rewardBits()
	if err != nil {
		return nil, err
	}
	spec := q.Spec
	spec.Letters, spec.Accept = l.letters, accept
	g, err := q.Automaton(spec)
	if err != nil {
		return nil, err
	}
	if err := q.fitsStorm(g, int(space.States()), len(l.bits)); err != nil {
		return nil, err
	}
	if err := q.keepLabels(&l); err != nil {
		return nil, err
	}
	m, err := q.labelled(space, l)
	if err != nil {
		return nil, err
	}
	query.Formula = q.operator("P", false) + acceptance(m, l.bits)
	return q.stormBundle(m, query, File{automatonFile, func(w io.Writer) error {
		return hoa.Write(q.Meter.Context(), w, g, hoa.Options{SkipFirst: true, Implicit: true})
	}}), nil
}

func (q *Question) stormBundle(m *listing.Model, query Query, automaton File) *Bundle {
	return q.finish(&Bundle{
		Method:  "builds and solves the product of the labelled model and the HOA automaton",
		Ours:    []string{"state space", "automaton"},
		Files:   append(stormFiles(m), automaton),
		Queries: []Query{query},
	}, "storm")
}

// best returns the bins that a policy aims for, if the utility has two values.
// It is always a maximum that is asked for: Storm's Pmin of an automaton is its Pmax.
func (q *Question) best() (query Query, accept []int, err error) {
	if q.Values == nil {
		return query, nil, errManyValues
	}
	bad, good := q.levels()
	if q.Minimize {
		bad, good = good, bad
	}
	accept = []int{}
	for bin, value := range q.Values {
		if value.Equal(good) {
			accept = append(accept, bin)
		} else if !value.Equal(bad) {
			return query, nil, errManyValues
		}
	}
	return Query{Offset: bad, Scale: good.Sub(bad)}, accept, nil
}

// fitsStorm checks what Storm will do: keep an edge for each bit pattern, and build the plain product.
func (q *Question) fitsStorm(g *automaton.Graph, states, bits int) error {
	if int64(g.Len())<<bits/16 > int64(q.Whole) {
		return fmt.Errorf("the automaton, with every letter spelled out, is %w", ErrTooLarge)
	}
	if g.Len() <= q.Whole/states {
		return nil
	}
	_, err := q.explore(q.Meter.Within(q.Whole), false)
	if errors.Is(err, meter.ErrBudget) {
		return fmt.Errorf("the plain product is %w", ErrTooLarge)
	}
	return err
}

// A model with more labels than this, such as a table with one for each state, is exported without them.
const maxLabels = 64

var identifier = regexp.MustCompile(`^[A-Za-z_]\w*$`)

// keepLabels adds the model's own labels, for a user's further properties.
func (q *Question) keepLabels(l *labelling) error {
	labels := q.Model.Header().Labels
	if len(labels) > maxLabels {
		return nil
	}
	for _, name := range labels {
		if !l.isFree(name) {
			continue
		}
		condition, err := q.condition("label "+name, `"`+name+`"`)
		if err != nil {
			return err
		}
		l.names, l.conditions = append(l.names, name), append(l.conditions, condition)
	}
	return nil
}

// stormWords cannot name a label: Storm has its own of that name, or reads a keyword.
var stormWords = []string{
	"init", "deadlock", "dtmc", "ctmc", "mdp", "ctmdp", "ma", "pomdp", "pta", "smg", "const", "int", "bool", "double",
	"module", "endmodule", "rewards", "endrewards", "true", "false", "min", "max", "floor", "ceil", "endinit",
	"invariant", "endinvariant", "player", "endplayer", "atLeastOneOf", "atMostOneOf", "exactlyOneOf",
}

func (l *labelling) isFree(name string) bool {
	return identifier.MatchString(name) && !slices.Contains(slices.Concat(stormWords, l.bits, l.names), name)
}
