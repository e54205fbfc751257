package drn

import (
	"fmt"
	"strings"

	"categorizer/internal/listing"
	"categorizer/limit"
)

// readRewards reads a list after its opening bracket, and sets amount i of each structure.
// The file is expected to have that many such lists.
func (r *reader) readRewards(amounts func(*listing.Reward) *listing.Amounts, i int32, expected int) {
	at := r.Offset()
	list, _, _ := strings.Cut(r.Rest(), "]")
	count := strings.Count(list, ",") + 1
	if list == "" {
		count = 0
	}
	if !r.rewardsNamed {
		r.nameRewards(at, count)
	}
	if structures := len(r.model.Rewards); count != structures {
		r.Fail(at, fmt.Sprintf("expected one number for each reward structure, so %d, and found %d", structures, count))
	}
	for k, structure := range r.model.Rewards {
		if k > 0 {
			r.Require(",")
		}
		own, x := amounts(structure), r.Number()
		if own.Index == nil && x.Sign() != 0 { // many structures together get no more room than the text has bytes
			own.Index = make([]int32, 0, min(expected, len(r.File.Text)/len(r.model.Rewards)))
		}
		own.Set(i, x)
	}
	r.Require("]")
}

// nameRewards adds the structures, once the first list of rewards has shown how many there are.
func (r *reader) nameRewards(at, count int) {
	r.rewardsNamed = true
	names := strings.Fields(r.rewardNames)
	if max(count, len(names)) > listing.MaxRewards {
		cause := fmt.Sprintf("the reward structures are past the limit of %d", listing.MaxRewards)
		r.Wrap(at, &limit.Error{Cause: cause})
		return
	}
	if len(names) < count { // some have the empty name, between two spaces
		names = append(strings.Split(strings.TrimRight(r.rewardNames, " \t"), " "), make([]string, count)...)
		if len(names) > 2*count {
			r.Fail(at, "some reward structures have no name, and the blanks under @reward_models do not tell which")
		}
		names = names[:count]
	}
	for _, name := range names {
		r.model.Rewards = append(r.model.Rewards, &listing.Reward{Name: strings.Clone(name)})
	}
}
