package policy

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"categorizer/internal/number"
	"categorizer/mdp"
	"categorizer/rat"
)

const (
	format        = "categorizer-policy"
	latestVersion = 3
)

// version returns the lowest version of the file that holds the policy. A reader ignores the keys that
// it does not know, so it must be stopped by the version wherever it would then misread the policy.
func (p *Policy) version() int {
	if p.isRandom() {
		return 3
	}
	if p.Horizon != nil || p.Discount.Equal(number.One) || p.Source.IfMissed != "" {
		return 2
	}
	return 1
}

type part interface {
	Source | string | int | rat.Rat | mdp.Variable | Register | Handover | Toss | []int64 | mdp.Action | Memory | Rule
}

// Write writes the policy as JSON, with one state, action, memory or rule on each line.
func (p *Policy) Write(w io.Writer) error {
	b := bufio.NewWriter(w)
	fmt.Fprintf(b, "{\"format\": %q, \"version\": %d", format, p.version())
	err := errors.Join(
		field(b, "source", p.Source), field(b, "objective", p.Objective), field(b, "discount", p.Discount))
	if p.Horizon != nil {
		err = errors.Join(err, field(b, "horizon", *p.Horizon))
	}
	err = errors.Join(err, list(b, "variables", p.Variables))
	if p.Register != nil {
		err = errors.Join(err, field(b, "register", *p.Register))
	}
	if p.Handover != nil {
		err = errors.Join(err, field(b, "handover", *p.Handover))
	}
	if len(p.Coin) > 0 {
		err = errors.Join(err, list(b, "coin", p.Coin))
	}
	err = errors.Join(err, list(b, "states", p.States), list(b, "actions", p.Actions), list(b, "memory", p.Memory),
		list(b, "rules", withShortValues(p.Rules)))
	b.WriteString("}\n")
	return errors.Join(err, b.Flush())
}

func field[T part](b *bufio.Writer, name string, value T) error {
	fmt.Fprintf(b, ",\n %q: ", name)
	return encode(b, value)
}

func list[T part](b *bufio.Writer, name string, items []T) error {
	fmt.Fprintf(b, ",\n %q: [", name)
	for i, item := range items {
		if i > 0 {
			b.WriteByte(',')
		}
		b.WriteString("\n  ")
		if err := encode(b, item); err != nil {
			return err
		}
	}
	return b.WriteByte(']')
}

func encode[T part](b *bufio.Writer, value T) error {
	var line strings.Builder
	e := json.NewEncoder(&line)
	e.SetEscapeHTML(false) // objectives are full of < and >
	err := e.Encode(value)
	b.WriteString(strings.TrimSuffix(line.String(), "\n"))
	return err
}

// maxValueBits keeps a file small, and its numbers within what rat.Parse reads.
const maxValueBits = 1000

func withShortValues(rules []Rule) []Rule {
	long := func(r Rule) bool { return r.Value != nil && number.Bits(*r.Value) > maxValueBits }
	if !slices.ContainsFunc(rules, long) {
		return rules
	}
	rules = slices.Clone(rules)
	for i, r := range rules {
		if long(r) {
			unit := number.PowerOfTen(number.Abs(*r.Value)).Mul(rat.New(1, 1e17))
			rules[i].Value = new(number.RoundDown(*r.Value, unit))
		}
	}
	return rules
}
