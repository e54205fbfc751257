package draw

import (
	"slices"
	"strings"

	"categorizer/internal/source"
	"categorizer/mdp"
)

// Variables are those of a model that a picture shows.
type Variables struct {
	Shown     []mdp.Variable
	positions []int
	constants string // the values of the others
}

// Varying leaves out the variables that have one value in all the states. If that would leave none of the model's
// own, whose names start with no underscore, it keeps the first, so that a state still has a name.
// A single state keeps all of the model's own.
func Varying(all []mdp.Variable, states [][]int64) (v Variables) {
	varies, named := make([]bool, len(all)), false
	for i, variable := range all {
		own := !strings.HasPrefix(variable.Name, "_")
		differs := func(s []int64) bool { return s[i] != states[0][i] }
		varies[i] = own && len(states) < 2 || slices.ContainsFunc(states, differs)
		named = named || own && varies[i]
	}
	var constants []string
	for i, variable := range all {
		if varies[i] || i == 0 && !named {
			v.Shown = append(v.Shown, variable)
			v.positions = append(v.positions, i)
		} else if !strings.HasPrefix(variable.Name, "_") {
			constants = append(constants, source.Valuation(all[i:i+1], states[0][i:]))
		}
	}
	v.constants = strings.Join(constants, ", ")
	return v
}

// Pick returns the values of the variables that are shown.
func (v Variables) Pick(state []int64) []int64 {
	values := make([]int64, len(v.positions))
	for i, position := range v.positions {
		values[i] = state[position]
	}
	return values
}

// Constants returns the sentence for a legend that tells of the variables left out, if there are any.
func (v Variables) Constants() []string {
	if v.constants == "" {
		return nil
	}
	return []string{"In every state shown, " + shorten(v.constants, 2*maxLine) + "."}
}

// Names lists the names of variables.
func Names(variables []mdp.Variable) string {
	names := make([]string, len(variables))
	for i, v := range variables {
		names[i] = v.Name
	}
	return strings.Join(names, ", ")
}

// Tuple lists the values of variables, without their names.
func Tuple(variables []mdp.Variable, values []int64) string {
	texts := make([]string, len(variables))
	for i, v := range variables {
		texts[i] = v.Format(values[i])
	}
	return strings.Join(texts, ", ")
}

// StateLines breaks the description of a state into the lines of a box.
func StateLines(state string) []string { return Wrap(state, ", ", 26) }
