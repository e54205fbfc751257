package induced

import (
	"fmt"
	"slices"
	"strings"

	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/policy"
)

// IsStop reports whether a is the only action at the goal of mdp.Until.
func IsStop(a mdp.Action) bool { return a.Name == "(stop)" && a.Commands == nil }

// IsIdle reports whether a is the only action at a goal, or after the end of an episode.
func IsIdle(a mdp.Action) bool { return IsStop(a) || a.Name == "(end)" && a.Commands == nil }

// EndsInEnded reports whether the variables are those of a table in which episodes end.
func EndsInEnded(variables []mdp.Variable) bool {
	return len(variables) == 2 && variables[0].Name == "state" && variables[1].Name == "_ended" && variables[1].Bool
}

// EndsInStopped reports whether the last variable is the one that mdp.Until adds.
func EndsInStopped(variables []mdp.Variable) bool {
	n := len(variables)
	return n > 0 && variables[n-1].Bool && strings.HasPrefix(variables[n-1].Name, "_stopped")
}

// Watches reports whether the rewards steer a policy.
func Watches(p *policy.Policy) bool {
	return p.Register != nil || slices.ContainsFunc(p.Rules, func(r policy.Rule) bool { return len(r.On) > 0 })
}

// sameVariables lets a model have a goal, or ends of episodes, that the policy does not know of.
func sameVariables(theirs, ours []mdp.Variable) error {
	if len(ours) > len(theirs) && EndsInStopped(ours) {
		ours = ours[:len(ours)-1]
	}
	if len(ours) > len(theirs) && EndsInEnded(ours) {
		ours = ours[:len(ours)-1]
	}
	if a, b := declared(theirs), declared(ours); !slices.Equal(a, b) {
		if EndsInStopped(theirs) && slices.Equal(a[:len(a)-1], b) {
			return fmt.Errorf("it has the variable %s, so it needs its mdp.Until and its Goal.Reward",
				source.Printable(a[len(a)-1]))
		}
		return fmt.Errorf("its variables are %s, and this model's are %s",
			source.Printable(source.List(a)), source.List(b))
	}
	for i, v := range theirs {
		if !slices.Equal(v.Names, ours[i].Names) {
			return fmt.Errorf("its states are %s, and this model's are %s",
				source.Printable(source.List(v.Names)), source.Printable(source.List(ours[i].Names)))
		}
	}
	return nil
}

func declared(variables []mdp.Variable) []string {
	texts := make([]string, len(variables))
	for i, v := range variables {
		texts[i] = fmt.Sprintf("%s : [%d..%d]", v.Name, v.Min, v.Max)
		if v.Bool {
			texts[i] = v.Name + " : bool"
		}
	}
	return texts
}

// match returns the position of the action with that name and those commands,
// or else of the only one with that name, unless it has none. Otherwise it returns -1.
func match(actions []mdp.Action, want mdp.Action) int {
	named, count := -1, 0
	for i, a := range actions {
		if a.Name != want.Name {
			continue
		}
		same := func(c, d mdp.Command) bool { return c.Module == d.Module && c.Index == d.Index }
		if slices.EqualFunc(a.Commands, want.Commands, same) {
			return i
		}
		named, count = i, count+1
	}
	if count > 1 || want.Name == "" && len(want.Commands) > 0 {
		return -1
	}
	return named
}

// Label returns the name of an action, with its place if the name is not enough.
func Label(actions []mdp.Action, position int) string {
	a := actions[position]
	for i, other := range actions {
		if a.Name == "" || i != position && other.Name == a.Name {
			return located(a)
		}
	}
	return a.Name
}

// located returns an action as "[go] robot #2 (line 12)".
func located(a mdp.Action) string {
	places := make([]string, len(a.Commands))
	for i, c := range a.Commands {
		places[i] = fmt.Sprintf(" %s #%d", c.Module, c.Index)
		if c.Line > 0 {
			places[i] += fmt.Sprintf(" (line %d)", c.Line)
		}
	}
	return "[" + a.Name + "]" + strings.Join(places, " +")
}
