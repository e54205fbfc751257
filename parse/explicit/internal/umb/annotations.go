package umb

import (
	"cmp"
	"fmt"
	"slices"

	"categorizer/internal/listing"
	"categorizer/internal/umb"
	"categorizer/limit"
)

func (r *reader) expectLabels() error {
	taken := map[string]bool{}
	for _, a := range r.index.Annotations.Labels {
		l := &listing.Label{Name: cmp.Or(a.Alias, a.ID)}
		file := umb.ValuesFile("aps", a.ID, umb.States)
		switch {
		case a.Type.Name != "bool" || a.Random != nil || !slices.Equal(a.AppliesTo, []string{umb.States}):
			return r.fault(umb.IndexFile, fmt.Errorf("the label %.60q must be a bool that applies to states", l.Name))
		case taken[l.Name] || r.expected[file] != nil:
			return r.fault(umb.IndexFile, fmt.Errorf("there are two labels %.60q", l.Name))
		}
		taken[l.Name] = true
		r.expectStates(file, &l.States)
		if l.Name != "init" { // the initial states have a file of their own
			r.then(func() error {
				r.model.TakeLabel(*l)
				return nil
			})
		}
	}
	return nil
}

func (r *reader) expectRewards() error {
	if len(r.index.Annotations.Rewards) > listing.MaxRewards {
		cause := fmt.Sprintf("its reward structures are past the limit of %d", listing.MaxRewards)
		return r.fault(umb.IndexFile, &limit.Error{Cause: cause})
	}
	for _, a := range r.index.Annotations.Rewards {
		structure := &listing.Reward{Name: cmp.Or(a.Alias, a.ID)}
		r.model.Rewards = append(r.model.Rewards, structure)
		if a.Random != nil {
			return r.fault(umb.IndexFile, fmt.Errorf("the rewards of %.60q are distributions, "+
				"and only numbers can be read", structure.Name))
		}
		for _, appliesTo := range a.AppliesTo {
			if err := r.expectAmounts(a, structure, appliesTo); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *reader) expectAmounts(a umb.Annotation, structure *listing.Reward, appliesTo string) error {
	var amounts *listing.Amounts
	var n int32
	switch appliesTo {
	case umb.States:
		amounts, n = &structure.State, r.states
	case umb.Choices:
		amounts, n = &structure.Choice, r.choices
	case umb.Branches:
		amounts, n = &structure.Transition, r.branches
	default:
		return r.fault(umb.IndexFile, fmt.Errorf("the rewards of %.60q apply to %.40q, "+
			"and only those of states, choices and branches can be read", structure.Name, appliesTo))
	}
	file := umb.ValuesFile("rewards", a.ID, appliesTo)
	if r.expected[file] != nil {
		return r.fault(umb.IndexFile, fmt.Errorf("it lists the rewards of %.60q for %s twice", a.ID, appliesTo))
	}
	return r.expectNumbers(file, n, a.Type, &amounts.Index, amounts.Numbers.Index)
}
