package umb

import (
	"fmt"

	"categorizer/internal/graph"
	"categorizer/internal/listing"
	"categorizer/internal/number"
	"categorizer/internal/umb"
)

// expectGraph expects the initial states and the transitions.
func (r *reader) expectGraph() error {
	m := r.model
	// Some file must be as long as each count says, or a few bytes of index could ask for any amount of memory.
	// Here that is the file of targets, and the two files of ranges unless their counts are the same.
	r.expectIndexes(umb.TargetsFile, r.branches, 8, r.states, &m.To).required = r.branches > 1
	r.expectRanges(umb.ChoicesFile, r.states, r.choices, &m.First)
	r.expectRanges(umb.BranchesFile, r.choices, r.branches, &m.Start)
	r.expectStates(umb.InitialFile, &m.Initial)
	err := r.expectNumbers(umb.ProbabilitiesFile, r.branches, r.index.System.Probability, &m.Label, m.Intern)
	r.then(r.checkGraph)
	return err
}

func (r *reader) checkGraph() error {
	m := r.model
	if given := r.index.System.Initial; given != uint64(len(m.Initial)) {
		return r.fault(umb.InitialFile, fmt.Errorf("it has %d states, and the index gives %d", len(m.Initial), given))
	}
	if m.To == nil {
		m.To = make([]int32, r.branches)
	}
	if m.Label == nil { // as Storm and PRISM read it
		m.Label = graph.Filled(r.branches, m.Intern(number.One))
	}
	sums := listing.Sums{Model: m, Rescaled: func(warning string) { r.warn(umb.ProbabilitiesFile, warning) }}
	for s := range r.states {
		if m.Chain && m.First[s+1]-m.First[s] > 1 {
			return r.fault(umb.ChoicesFile, fmt.Errorf("state %d has several choices, and a DTMC has no player", s))
		}
		for c := m.First[s]; c < m.First[s+1]; c++ {
			if err := sums.Check(s, c); err != nil {
				return r.fault(umb.ProbabilitiesFile, err)
			}
		}
	}
	return nil
}
