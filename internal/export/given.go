package export

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"categorizer/internal/number"
	"categorizer/internal/source"
)

// Given returns the labelled model with a user's automaton, and asks for the
// probability that it accepts. Each proposition is a reward bit, a label of the
// model, or a condition.
//
// An automaton made from an exported one skips the first letter. One made from
// cat2hoa's reads a reward at once, and gets a start state that skips.
func (q *Question) Given(f *source.File) (*Bundle, error) {
	a, err := scanHOA(f)
	if err != nil {
		return nil, err
	}
	space, err := q.wholeModel()
	if err != nil {
		return nil, err
	}
	l, err := newLabelling(space)
	if err != nil {
		return nil, err
	}
	if err := a.checkLetters(l); err != nil {
		return nil, err
	}
	var labels []string
	for i, p := range a.propositions {
		label, err := q.bind(&l, a, p)
		if err != nil {
			return nil, err
		}
		// Storm reads no escapes in a string, so each proposition takes the name of its label.
		if a.replace(p, `"`+label+`"`); slices.Contains(l.bits, label) && a.firstReads[i] {
			l.late = true
		}
		labels = append(labels, label)
	}
	m, err := q.labelled(space, l)
	if err != nil {
		return nil, err
	}
	query := Query{Formula: q.operator("P", false) + acceptance(m, labels), Scale: number.One}
	if q.Minimize {
		query.Offset, query.Scale = number.One, number.One.Neg()
	}
	text, err := a.rewrite(l.late, q.Minimize)
	if err != nil {
		return nil, err
	}
	b := q.stormBundle(m, query, Text(automatonFile, text))
	if l.late {
		b.Method += ", which got a start state that skips a letter"
	}
	return b, nil
}

// bind returns the label for a proposition, which it adds to l unless that is a reward bit.
func (q *Question) bind(l *labelling, a *hoaFile, p token) (string, error) {
	name, labels := p.unquoted(), q.Model.Header().Labels
	if slices.Contains(l.bits, name) {
		return name, nil
	}
	text := name
	if slices.Contains(labels, name) || name == "init" || name == "deadlock" {
		text = `"` + name + `"`
	}
	condition, err := q.Model.Condition("proposition", text)
	if err != nil {
		known := slices.Concat(l.bits, labels)
		return "", a.At(p.at, fmt.Sprintf("the proposition %.60q is no reward bit, label or condition of the model, which has %s%s",
			name, source.List(known), source.Suggest(name, known)))
	}
	for i := len(l.names); !l.isFree(name); i++ {
		name = "ap" + strconv.Itoa(i)
	}
	l.names, l.conditions = append(l.names, name), append(l.conditions, condition)
	return name, nil
}

// checkLetters refuses a categorizer whose bits mean other rewards, as far as it still tells:
// Spot drops our headers, but may keep the aliases.
func (a *hoaFile) checkLetters(l labelling) error {
	advice := "; make it from `prism2cat MODEL | cat2hoa`, or from an export of this model"
	if item := a.item("categorizer-encoding:"); len(item) > 1 && item[1].unquoted() != "binary" {
		return a.At(item[1].at, "the reward bits must be in the binary encoding"+advice)
	}
	letters := make([]string, l.letters.Len())
	for i := range letters {
		letters[i] = l.letters.At(i).String()
	}
	item := a.item("categorizer-letters:")
	differs := item != nil && !slices.EqualFunc(item[1:], letters, func(t token, letter string) bool { return t.unquoted() == letter })
	spell := strings.NewReplacer("m", "-", "_", "/")
	for _, alias := range a.items {
		if alias[0].text == "Alias:" && len(alias) > 1 && letterAlias.MatchString(alias[1].text) && !slices.Contains(letters, spell.Replace(alias[1].text[2:])) {
			item, differs = alias, true
		}
	}
	if differs {
		return a.At(item[0].at, "the automaton is for other letters than the model's rewards, "+source.List(letters)+advice)
	}
	return nil
}
