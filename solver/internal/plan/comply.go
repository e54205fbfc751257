package plan

import (
	"errors"
	"slices"

	"categorizer/internal/graph"
	"categorizer/internal/omega"
)

var errNoncompliant = errors.New("the policy that was found does not meet the requirement, and is withheld; " +
	"this is a bug in categorizer")

// checkCompliance proves from the graph of the policy's rules that it meets its requirement with
// probability 1, whatever its register does. Almost every play ends up in an end component of that graph.
// So each that a play can be in after the handover must leave the policy no choice, and be accepting.
func (u *unfolding) checkCompliance() error {
	late := graph.Filled(u.graph.States(), true)
	if h := u.policy.Handover; h != nil {
		var starts []int32
		for i := range u.pairs.Len() {
			node, memory := u.pairs.Pair(i)
			starts = append(starts, u.pairs.FindPair(node, int32(h.Memory[memory])))
		}
		late = u.graph.Reachable(starts)
	}
	components := u.graph.Reversed().EndComponents(graph.Filled(u.graph.Choices(), true))
	seen := make(map[int32]omega.Marks)
	for i, component := range components.Of {
		if component == graph.None || !late[i] {
			continue
		}
		if u.graph.First[i+1]-u.graph.First[i] > 1 {
			return errNoncompliant
		}
		node, _ := u.pairs.Pair(int32(i))
		seen[component] |= u.arena.Node(node).Marks
	}
	for _, marks := range seen {
		accepts := func(t omega.Term) bool { return marks&t.Fin == 0 && t.Inf&^marks == 0 }
		if !slices.ContainsFunc(u.arena.Monitored.Acceptance, accepts) {
			return errNoncompliant
		}
	}
	return nil
}
