package convert

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"categorizer/internal/listing"
	"categorizer/rat"
)

const unnamedAction = "__NOLABEL__"

// DRN is Storm's direct encoding, which it reads in linear time.
func DRN(m *listing.Model, opt Options) (*Result, error) {
	w, err := newWriter(m, opt, "DRN", byChoice)
	if err != nil {
		return nil, err
	}
	w.numberValues()
	var empty []string
	for _, l := range w.Labels {
		if len(l.States) == 0 {
			empty = append(empty, l.Name)
		}
	}
	if empty != nil {
		w.warn("DRN cannot declare a label that no state has, so these are dropped: " + quoted(empty))
	}
	w.respellLabels(func(name string) bool { return isPlain(name, `"`) })
	w.respellActions(func(name string) bool { return isPlain(name, " [") && name != unnamedAction })
	w.respellRewards(func(name string) bool { return isPlain(name, " @") })
	w.respellVariables(func(name string) bool { return isPlain(name, " !=&") })
	return w.result(w.writeDRN), nil
}

// isPlain reports whether a name is visible text on one line, with none of the given characters.
func isPlain(name, forbidden string) bool {
	odd := func(r rune) bool { return !unicode.IsPrint(r) || r == unicode.ReplacementChar }
	return name != "" && !strings.ContainsFunc(name, odd) && !strings.ContainsAny(name, forbidden)
}

func (w *writer) writeDRN(out *bufio.Writer) {
	w.writeComments(out)
	var names []string
	for _, r := range w.Rewards {
		names = append(names, r.Name)
	}
	fmt.Fprintf(out, "@type: %s\n@parameters\n\n@reward_models\n%s\n@nr_states\n%d\n@nr_choices\n%d\n@model\n",
		w.kind(), strings.Join(names, " "), w.States(), w.Choices())
	labels := w.allLabels()
	for i, l := range labels {
		if !identifier.MatchString(l.Name) {
			labels[i].Name = `"` + l.Name + `"`
		}
	}
	labelsOf := w.byState(labels)
	choicesPay := slices.ContainsFunc(w.Rewards, func(r *listing.Reward) bool { return !r.Choice.IsZero() })
	var values []int64
	for s := range w.States() {
		writeInt(out, "state ", s)
		w.writeDRNRewards(out, func(r *listing.Reward) rat.Rat { return r.State.At(s) })
		for _, i := range labelsOf.At(s) {
			out.WriteString(" " + labels[i].Name)
		}
		values = w.Valuations.Append(values[:0], s)
		w.writeDRNValues(out, values)
		for c := w.First[s]; c < w.First[s+1]; c++ {
			if w.Actions.Names == nil {
				writeInt(out, "\n\taction ", c-w.First[s])
			} else {
				out.WriteString("\n\taction " + cmp.Or(w.Actions.At(c), unnamedAction))
			}
			if choicesPay {
				w.writeDRNRewards(out, func(r *listing.Reward) rat.Rat { return r.Choice.At(c) })
			}
			for t := w.Start[c]; t < w.Start[c+1]; t++ {
				writeInt(out, "\n\t\t", w.To[t])
				out.WriteString(" : " + w.probabilities[w.Label[t]])
			}
		}
		out.WriteByte('\n')
	}
}

func (w *writer) writeDRNRewards(out *bufio.Writer, amount func(*listing.Reward) rat.Rat) {
	before := " ["
	for _, r := range w.Rewards {
		out.WriteString(before + w.number(amount(r)))
		before = ", "
	}
	if len(w.Rewards) > 0 {
		out.WriteByte(']')
	}
}

// writeDRNValues writes a valuation as Storm does, in a comment.
func (w *writer) writeDRNValues(out *bufio.Writer, values []int64) {
	before := "\n//["
	for i, v := range w.Valuations.Variables {
		out.WriteString(before)
		before = "\t& "
		if v.Bool && values[i] == 0 {
			out.WriteByte('!')
		}
		out.WriteString(v.Name)
		if !v.Bool {
			writeInt(out, "=", values[i])
		}
	}
	if len(values) > 0 {
		out.WriteByte(']')
	}
}
