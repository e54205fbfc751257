package umb

import (
	"errors"
	"slices"
	"strconv"

	"categorizer/internal/meter"
	"categorizer/internal/umb"
)

// expectActions expects the actions of the choices. PRISM gives those of a chain to its branches.
// A choice then has the action of its branches, if they agree.
func (r *reader) expectActions() error {
	m := r.model
	if count := int32(r.index.System.ChoiceActions); count > 0 {
		r.expectNamed(umb.Choices, r.choices, count, func(actions []int32) { m.Actions.Index = actions })
	} else if count := int32(r.index.System.BranchActions); count > 0 {
		r.expectNamed(umb.Branches, r.branches, count, func(actions []int32) {
			m.Actions.Index = make([]int32, r.choices)
			for c := range r.choices {
				if own := actions[m.Start[c]:m.Start[c+1]]; len(own) > 0 && slices.Min(own) == slices.Max(own) {
					m.Actions.Index[c] = own[0]
				}
			}
		})
	}
	return nil
}

// expectNamed expects one of count actions for each of n choices or branches. Afterwards it gives them to take,
// as the model has interned their names. Actions with no names are called by their numbers.
func (r *reader) expectNamed(appliesTo string, n, count int32, take func(actions []int32)) {
	var actions, offsets []int32
	var names []byte
	actionsFile, namesFile, offsetsFile := umb.ActionFiles(appliesTo)
	r.expectIndexes(actionsFile, n, 4, count, &actions)
	r.expectBytes(namesFile, anySize, &names)
	r.expectIndexes(offsetsFile, count+1, 8, meter.MaxIndex, &offsets)
	r.then(func() error {
		if offsets != nil && (!slices.IsSorted(offsets) || int(offsets[count]) > len(names)) {
			return r.fault(offsetsFile, errors.New("its numbers must rise, and stay within strings.bin"))
		}
		if actions == nil {
			actions = make([]int32, n)
		}
		var interned []int32
		for i := 1; i < len(offsets); i++ {
			interned = append(interned, r.model.Actions.Intern(string(names[offsets[i-1]:offsets[i]])))
		}
		for i, action := range actions {
			if interned != nil {
				actions[i] = interned[action]
			} else if count > 1 {
				actions[i] = r.model.Actions.Intern(strconv.Itoa(int(action)))
			}
		}
		take(actions)
		return nil
	})
}
