package export

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"categorizer/internal/number"
	"categorizer/internal/omega"
	"categorizer/internal/source"
	"categorizer/parse/hoa"
)

// Storm keeps a successor for each pattern of the propositions.
const maxPropositions = 20

// Given returns the labelled model with a user's deterministic automaton, and
// asks for the probability that it accepts. Each proposition is a reward bit, a
// label of the model, or a condition.
//
// If timing is empty it is guessed, with a warning where the guess could change the answer.
func (q *Question) Given(f *source.File, timing Timing) (*Bundle, error) {
	requirement, err := hoa.Read(f.Name, strings.NewReader(f.Text), nil)
	if err != nil {
		return nil, err
	}
	a := omega.Unseal(requirement)
	if len(a.Atoms) > maxPropositions {
		return nil, f.LimitAt(max(0, strings.Index(f.Text, "AP:")),
			fmt.Sprintf("an automaton for Storm is limited to %d propositions", maxPropositions))
	}
	space, l, err := q.rewardBits()
	if err != nil {
		return nil, err
	}
	if err := l.checkLetters(f); err != nil {
		return nil, err
	}
	labels, err := q.bind(&l, f, a.Atoms)
	if err != nil {
		return nil, err
	}
	patterns := make([]uint64, 1<<len(labels))
	for i := range patterns {
		patterns[i] = uint64(i)
	}
	matters, guessed := l.timingMatters(a), timing == ""
	if guessed {
		timing = l.guessTiming(a, patterns)
	}
	if matters {
		q.Title = append(q.Title, fmt.Sprintf("The timing is %s: %s.", timing, timing.Meaning()))
	}
	// Storm reads a reward in the state that the step enters. To give the automaton that
	// reward with the state that it leaves, the labels come one letter late, and the automaton waits.
	l.late = timing == Step
	if l.late {
		a = skipping(*a)
	}
	m, err := q.labelled(space, l)
	if err != nil {
		return nil, err
	}
	query := Query{Formula: q.operator("P", false) + acceptance(m, labels), Scale: number.One}
	if q.Minimize {
		query.Offset, query.Scale = number.One, number.One.Neg()
		if a, err = complement(*a); err != nil {
			return nil, err
		}
	}
	text, err := q.stateBased(*a, patterns, labels)
	if err != nil {
		return nil, err
	}
	b := q.stormBundle(m, query, Text(automatonFile, text))
	if l.late {
		b.Method += ", which got a start state that skips a letter"
	}
	if matters && guessed {
		b.Warnings = append(b.Warnings, fmt.Sprintf("the automaton reads rewards, and its shape suggests that %s; "+
			"give --hoa-timing %s if so, since the answer may depend on it (the timings are step and entry)",
			timing.Meaning(), timing))
	}
	return b, nil
}

// bind returns a label for each proposition, and adds those to l that are no reward bits.
func (q *Question) bind(l *labelling, f *source.File, propositions []string) (labels []string, err error) {
	for _, name := range propositions {
		if slices.Contains(l.bits, name) {
			labels = append(labels, name)
			continue
		}
		text, own := name, q.Model.Header().Labels
		if slices.Contains(own, name) || name == "init" || name == "deadlock" {
			text = `"` + name + `"`
		}
		condition, err := q.condition("proposition", text)
		if err != nil {
			known := slices.Concat(l.bits, own)
			return nil, f.At(max(0, strings.Index(f.Text, strconv.Quote(name))), fmt.Sprintf(
				"the proposition %.60q is no reward bit, label or condition of the model, which has %s%s",
				name, source.List(known), source.Suggest(name, known)))
		}
		for i := len(l.names); !l.isFree(name); i++ {
			name = "ap" + strconv.Itoa(i)
		}
		labels = append(labels, name)
		l.names, l.conditions = append(l.names, name), append(l.conditions, condition)
	}
	if len(labels) == 0 { // so that the header has a proposition to name
		labels = l.bits[:1]
	}
	return labels, nil
}

// The states that skipping and complement add are past any that a file has room for.
const skipState, rejectedState = math.MaxInt32, math.MaxInt32 - 1

func skipping(a omega.Automaton) *omega.Automaton {
	start, step := a.Start, a.Step
	a.Start, a.Step = skipState, func(state int32, letter uint64) (int32, omega.Marks) {
		if state == skipState {
			return start, 0
		}
		return step(state, letter)
	}
	return &a
}

// complement also accepts the runs for which a has no edge, by a mark of their own.
func complement(a omega.Automaton) (*omega.Automaton, error) {
	var used omega.Marks
	for _, t := range a.Acceptance {
		used |= t.Fin | t.Inf
	}
	sets := bits.Len64(uint64(used))
	if sets >= omega.MaxSets {
		return nil, errors.New("--min needs one more acceptance set than there is room for")
	}
	negated, err := a.Acceptance.Not()
	rejected, step := omega.Marks(1)<<sets, a.Step
	a.Acceptance = append(negated, omega.Term{Inf: rejected})
	if a.Start < 0 {
		a.Start = rejectedState
	}
	a.Step = func(state int32, letter uint64) (int32, omega.Marks) {
		if state != rejectedState {
			if to, marks := step(state, letter); to >= 0 {
				return to, marks & used
			}
		}
		return rejectedState, rejected
	}
	return &a, err
}

var (
	oneHotHeader  = regexp.MustCompile(`(?m)^categorizer-encoding: "onehot"`)
	lettersHeader = regexp.MustCompile(`(?m)^categorizer-letters: "(.*)"$`)
	letterAlias   = regexp.MustCompile(`(?m)^Alias: @r(m?\d+(?:_\d+)?) `)
)

// checkLetters refuses a categorizer whose bits mean other rewards, as far as its
// file still tells: Spot drops our headers, but keeps the aliases.
func (l *labelling) checkLetters(f *source.File) error {
	const advice = "; make it with `prism2cat MODEL | cat2hoa`, or from an export of this model"
	if at := oneHotHeader.FindStringIndex(f.Text); at != nil {
		return f.At(at[0], "the reward bits must be in the binary encoding"+advice)
	}
	letters := make([]string, l.letters.Len())
	for i := range letters {
		letters[i] = l.letters.At(i).String()
	}
	other := "the automaton is for other letters than the model's rewards, " + source.List(letters) + advice
	at := lettersHeader.FindStringSubmatchIndex(f.Text)
	if at != nil && !slices.Equal(strings.Split(f.Text[at[2]:at[3]], `" "`), letters) {
		return f.At(at[0], other)
	}
	spell := strings.NewReplacer("m", "-", "_", "/")
	for _, at := range letterAlias.FindAllStringSubmatchIndex(f.Text, -1) {
		if !slices.Contains(letters, spell.Replace(f.Text[at[2]:at[3]])) {
			return f.At(at[0], other)
		}
	}
	return nil
}
