package export

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/listing"
	"categorizer/internal/number"
	"categorizer/internal/omega"
)

// Requirement returns the model, and asks Storm for the best probability that
// it meets a requirement: as a formula if a has one, and otherwise as an automaton.
func (q *Question) Requirement(a omega.Automaton) (*Bundle, error) {
	space, err := q.wholeModel()
	if err != nil {
		return nil, err
	}
	var l labelling
	for _, atom := range a.Atoms {
		condition, err := q.condition(a.Name, atom)
		if err != nil {
			return nil, err
		}
		l.conditions = append(l.conditions, condition)
	}
	signature, distinct, err := l.signatures(space)
	if err != nil {
		return nil, err
	}
	letters := make([]uint64, distinct.Len())
	for i := range letters {
		letters[i] = distinct.Key(int32(i))[0]
	}
	m := listing.On(&space.Graph, q.Model.Header().Chain)
	m.Comments, m.Describe = slices.Clip(q.Title), space.Describe
	b := &Bundle{Ours: []string{"state space"}, Queries: []Query{{Formula: q.operator("P", false), Scale: number.One}}}
	if a.Formula != "" {
		b.Method = "translates the requirement itself, and finds its probability"
		b.Queries[0].Formula += " [ " + labelAtoms(m, a, letters, signature) + " ]"
	} else {
		b.Method = "finds the probability of the requirement's automaton, as we read it"
		b.Ours = append(b.Ours, "automaton")
		names := labelLetters(m, len(letters), signature)
		text, err := q.stateBased(a, letters, names)
		if err != nil {
			return nil, err
		}
		b.Files = []File{Text(automatonFile, text)}
		b.Queries[0].Formula += acceptance(m, names)
	}
	b.Files = append(stormFiles(m), b.Files...)
	return q.finish(b, "storm"), nil
}

// labelAtoms returns the formula for m. DRN cannot declare an empty label.
func labelAtoms(m *listing.Model, a omega.Automaton, letters []uint64, signature []int32) string {
	formula := a.Formula
	for i, atom := range a.Atoms {
		name := fmt.Sprint("p", i)
		if !slices.ContainsFunc(letters, func(letter uint64) bool { return letter>>i&1 != 0 }) {
			formula = strings.ReplaceAll(formula, `"`+name+`"`, `("init" & !"init")`)
		}
		m.Comments = append(m.Comments, fmt.Sprintf("The label %q is %s.", name, atom))
		m.AddLabel(name, func(s int32) bool { return letters[signature[s]]>>i&1 != 0 })
	}
	return formula
}

// labelLetters spells the position of each state's letter in binary,
// since Storm tries every pattern of the propositions.
func labelLetters(m *listing.Model, letters int, signature []int32) (names []string) {
	m.Comments = append(m.Comments,
		"The labels number the combinations of the requirement's propositions that occur, lowest bit first.")
	for bit := range max(1, bits.Len(uint(letters-1))) {
		names = append(names, fmt.Sprint("bit", bit))
		m.AddLabel(names[bit], func(s int32) bool { return signature[s]>>bit&1 != 0 })
	}
	return names
}

// stateBased writes a as Storm takes it: complete, and with the marks of an edge on
// the state that it enters. One more set marks the state of the runs that a has no edge for.
// Its labels are implicit, since Storm starts an SMT solver for each explicit one.
func (q *Question) stateBased(a omega.Automaton, letters []uint64, names []string) (string, error) {
	var used omega.Marks
	for _, t := range a.Acceptance {
		used |= t.Fin | t.Inf
	}
	sink := omega.Marks(1) << bits.Len64(uint64(used))
	var body strings.Builder
	states := explore.NewSet(2)
	add := func(state int32, marks omega.Marks) int32 {
		marks &= used
		if state < 0 {
			state, marks = graph.None, sink
		}
		return states.Add([]uint64{uint64(state), uint64(marks)})
	}
	add(a.Start, 0)
	for i := int32(0); i < states.Len(); i++ {
		if int(states.Len()) > 4*q.Whole>>len(names) {
			return "", fmt.Errorf("the automaton is %w", ErrTooLarge)
		}
		state, marks := int32(states.Key(i)[0]), omega.Marks(states.Key(i)[1])
		fmt.Fprintf(&body, "State: %d {%s}\n", i, strings.Join(eachSet(marks, "%d"), " "))
		for pattern := range 1 << len(names) {
			to, marks := state, marks
			if state >= 0 {
				to, marks = a.Step(state, letters[min(pattern, len(letters)-1)])
			}
			fmt.Fprintf(&body, "%d\n", add(to, marks))
		}
	}
	var terms []string
	for _, t := range a.Acceptance {
		terms = append(terms, strings.Join(append(eachSet(t.Fin|sink, "Fin(%d)"), eachSet(t.Inf, "Inf(%d)")...), " & "))
	}
	return fmt.Sprintf("HOA: v1\nStates: %d\nStart: 0\nAP: %d \"%s\"\nAcceptance: %d %s\n--BODY--\n%s--END--\n",
		states.Len(), len(names), strings.Join(names, `" "`), bits.Len64(uint64(sink)),
		cmp.Or(strings.Join(terms, " | "), "f"), body.String()), nil
}

func eachSet(marks omega.Marks, format string) (texts []string) {
	for ; marks != 0; marks &= marks - 1 {
		texts = append(texts, fmt.Sprintf(format, bits.TrailingZeros64(uint64(marks))))
	}
	return texts
}
