package convert

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"categorizer/internal/induced"
	"categorizer/internal/listing"
	"categorizer/internal/source"
	"categorizer/rat"
)

// A sheet is a model as CSV. Its states are numbers, unless the model came from a table.
type sheet struct {
	*writer
	named    bool // the first variable tells the state
	episodes bool // the second tells that an episode has ended there
}

// CSV is a table with a row for each transition, and the first of the reward structures.
func CSV(m *listing.Model, opt Options) (*Result, error) {
	one := *m
	one.Rewards = m.Rewards[:min(1, len(m.Rewards))]
	w, err := newWriter(&one, opt, "a table", byTransition)
	if err != nil {
		return nil, err
	}
	w.preferDecimals() // a spreadsheet takes a fraction for a date
	t := &sheet{writer: w}
	variables := w.Valuations.Variables
	t.episodes = induced.EndsInEnded(variables) && w.Valuations.Distinct() && t.endsAreFinal()
	t.named = t.episodes || len(variables) == 1 && variables[0].Name == "state" && w.Valuations.Distinct()
	t.warnOfDropped(m.Rewards)
	t.warnOfFormulas()
	return w.result(t.write), nil
}

// endsAreFinal reports whether the states at the end of an episode can go unwritten, as they can in a table.
func (t *sheet) endsAreFinal() bool {
	for s := range t.States() {
		ended := t.Valuations.Append(nil, s)[1] != 0
		if ended && (!t.IsLoop(s) || t.reward(s, t.First[s], t.Start[t.First[s]]).Sign() != 0 || t.Initial.Has(s)) {
			return false
		}
	}
	return true
}

func (t *sheet) warnOfDropped(rewards []*listing.Reward) {
	var dropped, others []string
	for _, r := range rewards[len(t.Rewards):] {
		others = append(others, r.Name)
	}
	if others != nil {
		dropped = append(dropped, "the reward structures "+quoted(others))
	}
	if labels := t.labelNames(); labels != nil && (!t.named || !slices.Equal(labels, t.Valuations.Variables[0].Names)) {
		dropped = append(dropped, "the labels "+quoted(labels))
	}
	if variables := t.variableNames(); variables != nil && !t.named {
		dropped = append(dropped, "the variables "+quoted(variables))
	}
	if t.Chain && t.Actions.Names != nil {
		dropped = append(dropped, "the names of a chain's actions")
	}
	if dropped != nil {
		t.warn("a table has no room for these, which are dropped: " + strings.Join(dropped, "; "))
	}
	if len(t.Initial) < len(t.Where(func(s int32) bool { return !t.hasEnded(s) })) {
		var starts []string
		for _, s := range t.Initial {
			starts = append(starts, fmt.Sprintf("%.40s", source.Printable(t.state(s))))
		}
		t.warn("a table does not say where a play starts; the states for --initial are: " + source.List(starts))
	}
}

func (t *sheet) warnOfFormulas() {
	names := t.Actions.Names
	if t.named {
		names = slices.Concat(names, t.Valuations.Variables[0].Names)
	}
	formulas := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return Cell(name) == name })
	if len(formulas) > 0 {
		t.warn("a spreadsheet would run these names as formulas, so each gets a ' before it: " + quoted(formulas))
	}
}

func (t *sheet) hasEnded(s int32) bool { return t.episodes && t.Valuations.Append(nil, s)[1] != 0 }

func (t *sheet) state(s int32) string {
	if !t.named {
		return strconv.Itoa(int(s))
	}
	return Cell(t.Valuations.Variables[0].Format(t.Valuations.Append(nil, s)[0]))
}

func (t *sheet) reward(s, c, transition int32) rat.Rat {
	if len(t.Rewards) == 0 {
		return rat.Rat{}
	}
	return t.Rewards[0].Earned(s, c, transition)
}

// actions names the choices of a state. A table knows a choice by its action, so those must differ.
func (t *sheet) actions(s int32) (names []string) {
	for c := t.First[s]; c < t.First[s+1]; c++ {
		names = append(names, Cell(strings.TrimSpace(t.Actions.At(c))))
	}
	if len(names) == 1 && names[0] != "" {
		return names
	}
	namer, seen := NewNamer(names), map[string]bool{}
	for i, name := range names {
		if name == "" || seen[name] {
			names[i] = namer.Fresh(fmt.Sprintf("%s_%d", cmp.Or(name, "choice"), i+1))
		}
		seen[name] = true
	}
	return names
}

func (t *sheet) write(out *bufio.Writer) {
	rows := csv.NewWriter(out)
	wanted := []bool{true, !t.Chain, true, true, len(t.Rewards) > 0, t.episodes}
	var row []string
	write := func(cells ...string) {
		row = row[:0]
		for i, cell := range cells {
			if wanted[i] {
				row = append(row, cell)
			}
		}
		_ = rows.Write(row) // out remembers an error for its Flush
	}
	heading := "reward"
	if t.Costs {
		heading = "cost"
	}
	write("state", "action", "next state", "probability", heading, "terminated")
	for s := range t.States() {
		if t.hasEnded(s) {
			continue
		}
		for i, action := range t.actions(s) {
			c := t.First[s] + int32(i)
			for k := t.Start[c]; k < t.Start[c+1]; k++ {
				to := t.To[k]
				write(t.state(s), action, t.state(to), t.probabilities[t.Label[k]], t.number(t.reward(s, c, k)),
					strconv.FormatBool(t.hasEnded(to)))
			}
		}
	}
	rows.Flush()
}

var numeral = regexp.MustCompile(`^[-+]?[0-9]+(\.[0-9]+)?$`)

// Cell keeps a spreadsheet from running a name as a formula.
func Cell(name string) string {
	if strings.IndexAny(strings.TrimLeft(name, " \t\r\n"), "=+-@'") == 0 && !numeral.MatchString(name) {
		return "'" + name
	}
	return name
}
