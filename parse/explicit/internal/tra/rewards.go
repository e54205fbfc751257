package tra

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"categorizer/internal/listing"
)

// structure reads the comments at the top of a part, and returns the reward structure at that position.
func (r *reader) structure(position int) *listing.Reward {
	for len(r.model.Rewards) <= position {
		r.model.Rewards = append(r.model.Rewards, &listing.Reward{})
	}
	structure := r.model.Rewards[position]
	r.firstLine("the numbers of states and rewards", func() {
		if !r.Take("Reward structure") {
			return
		}
		r.Take(":")
		at := r.Offset()
		name := strings.Trim(r.Rest(), "\" \t")
		if name != "" && structure.Name != "" && name != structure.Name {
			r.Fail(at, fmt.Sprintf("the other file of this reward structure calls it %.60q", structure.Name))
		}
		structure.Name = cmp.Or(structure.Name, strings.Clone(name))
	})
	return structure
}

// readLines checks a first line against the model, and calls read for each line after it.
func (r *reader) readLines(c counts, read func(at int)) {
	r.RequireEnd()
	if states := r.model.States(); c.states != states {
		r.Fail(c.at, fmt.Sprintf("this line gives %d states, and the model has %d", c.states, states))
	}
	var lines int32
	for ; r.nextLine(); lines++ {
		read(r.Offset())
		r.RequireEnd()
	}
	if lines != c.lines {
		r.Fail(c.at, fmt.Sprintf("this line gives %d rewards, and the file has %d", c.lines, lines))
	}
}

// readStateRewards reads lines of the form "state reward".
func (r *reader) readStateRewards(structure *listing.Reward) {
	c := r.readCounts()
	if !c.chain {
		r.Fail(c.at, "expected two counts, of the states and of their rewards")
	}
	given := make([]bool, r.model.States())
	r.readLines(c, func(at int) {
		s := r.State(r.model.States())
		if given[s] {
			r.Fail(at, fmt.Sprintf("state %d has a reward already", s))
		}
		given[s] = true
		structure.State.Set(s, r.Number())
	})
}

// readTransitionRewards reads lines of the form "from choice to reward", where a chain has no choice.
//
// A chain may have several transitions between two states, each with its own action, and a line does not say which
// it means. If they have a line each, those are taken in order. Otherwise the last line counts for the rest, since
// PRISM's default engine writes one line, with their mean.
func (r *reader) readTransitionRewards(structure *listing.Reward) {
	m := r.model
	c := r.readCounts()
	if c.chain != m.Chain {
		r.Fail(c.at, "this line must have as many counts as the first line of the transitions")
	}
	lines := make([]int32, len(m.To)) // at the first of the transitions between two states, how many they have
	places := map[int32]int{}         // of the last line, where there are several such transitions
	r.readLines(c, func(at int) {
		first, count := r.readTransition(at)
		reward := r.Number()
		if r.Err != nil {
			return
		}
		if lines[first] == count {
			r.Fail(at, "this transition has a reward already")
			return
		}
		structure.Transition.Set(first+lines[first], reward)
		lines[first]++
		if count > 1 {
			places[first] = at
		}
	})
	r.shareRewards(structure, lines, places)
}

// readTransition reads "from choice to", and returns the range of the transitions that fit.
func (r *reader) readTransition(at int) (first, count int32) {
	m := r.model
	from := r.State(m.States())
	var position int32
	if !m.Chain {
		position = r.Count("a choice's number")
	}
	to := r.State(m.States())
	if position < m.First[from+1]-m.First[from] {
		choice := m.First[from] + position
		begin, _ := slices.BinarySearch(m.Targets(choice), to)
		end, _ := slices.BinarySearch(m.Targets(choice), to+1)
		first, count = m.Start[choice]+int32(begin), int32(end-begin)
	}
	if count == 0 {
		r.Fail(at, "the model has no such transition")
	}
	return first, count
}

// shareRewards gives the reward of a transition to those after it that have the same ends, and no line of their own.
func (r *reader) shareRewards(structure *listing.Reward, lines []int32, places map[int32]int) {
	m, warned := r.model, false
	for c := int32(0); c < m.Choices() && len(places) > 0; c++ {
		first := m.Start[c]
		for t := first; t < m.Start[c+1]; t++ {
			if m.To[t] != m.To[first] {
				first = t
			}
			if lines[first] == 0 || t < first+lines[first] {
				continue
			}
			structure.Transition.Set(t, structure.Transition.At(t-1))
			if !warned {
				r.Warn(places[first], "several transitions lead from this state to that one, "+
					"so each gets this reward; PRISM means that unless it ran with -explicit or -exact")
			}
			warned = true
		}
	}
}
