package convert

import (
	"math"
	"slices"

	"categorizer/internal/listing"
	"categorizer/mdp"
)

func (w *writer) variableNames() (names []string) {
	for _, v := range w.Valuations.Variables {
		names = append(names, v.Name)
	}
	return names
}

func (w *writer) labelNames() (names []string) {
	for _, l := range w.Labels {
		names = append(names, l.Name)
	}
	return names
}

// numberValues is for the formats in which a value has no name. Those of a table's states live on as labels.
func (w *writer) numberValues() {
	var named []string
	for i, v := range w.Valuations.Variables {
		if v.Names != nil && !slices.Equal(v.Names, w.labelNames()) {
			named = append(named, v.Name)
		}
		w.Valuations.Variables[i].Names = nil
	}
	if named != nil {
		w.warn("the names of the values of " + quoted(named) + " are dropped, and their numbers stay")
	}
}

// isWide reports whether a variable is past PRISM's integers, which have 32 bits.
func isWide(v mdp.Variable) bool {
	return v.Min <= math.MinInt32 || v.Max >= math.MaxInt32 || v.Max-v.Min >= math.MaxInt32
}

func (w *writer) dropWideVariables() {
	var wide []string
	w.Valuations = w.Valuations.Keep(func(i int) bool {
		v := w.Valuations.Variables[i]
		if isWide(v) {
			wide = append(wide, v.Name)
		}
		return !isWide(v)
	})
	if wide != nil {
		w.warn("PRISM's integers have 32 bits, so these variables are dropped: " + quoted(wide))
	}
}

// tellStatesApart adds a state's number to its values if two states have the same, which PRISM refuses.
func (w *writer) tellStatesApart() {
	old := w.Valuations
	if len(old.Variables) == 0 || old.Distinct() {
		return
	}
	number := mdp.Variable{Name: NewNamer(w.variableNames()).Fresh("state")}
	w.Valuations = listing.Valuations{Variables: append(slices.Clone(old.Variables), number)}
	var values []int64
	for s := range w.States() {
		values = append(old.Append(values[:0], s), int64(s))
		w.Valuations.Add(values)
	}
}
