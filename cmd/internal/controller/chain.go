package controller

import (
	"errors"
	"fmt"

	"categorizer/cmd/internal/convert"
	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/induced"
	"categorizer/internal/listing"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/rooted"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
)

// ErrRegister says why a policy has no Markov chain to write.
var ErrRegister = errors.New("the policy keeps a number in a register, so it induces no finite Markov chain; " +
	"write it as .json or .csv, and use evaluate or simulate")

const (
	// The checkers take quadratic time to read PRISM source, and days for this many states.
	maxChain = 1_000_000
	// A table has a label for each state. Past this many pairs of a label and a state, labels are left out.
	maxLabelled = 100_000_000
)

// Chain returns the Markov chain that a policy induces, with the model's labels and rewards.
func Chain(m *meter.Meter, model mdp.Model, p *policy.Policy) (*listing.Model, error) {
	if p.Register != nil {
		return nil, ErrRegister
	}
	bound, err := induced.Bind(model, p)
	if err != nil {
		return nil, err
	}
	var whole mdp.Model = bound
	drawn := bound.Header().StartProbabilities != nil
	if drawn { // PRISM's language has no initial distribution
		if whole, err = rooted.Merged(m.Context(), bound); err != nil {
			return nil, err
		}
	}
	space, err := explore.Build(m.Within(maxChain), whole)
	if errors.Is(err, meter.ErrBudget) {
		cause := fmt.Sprintf("the policy's Markov chain has more states than --max-states or the limit of %d", maxChain)
		return nil, &limit.Error{Cause: cause, Advice: "write the policy as .json or .csv"}
	} else if err != nil {
		return nil, err
	}
	c := split(space)
	out := listing.On(c.Graph, true)
	out.Describe = func(s int32) string {
		if drawn && s == 0 {
			return "the start, as it is drawn"
		}
		values := bound.Values(space.State(c.origin(s)))
		return State(p.Variables, values) + "; " + p.Memory[values[len(values)-1]].Name
	}
	out.Comments = []string{fmt.Sprintf("The Markov chain of %s under a policy for %s, with %s.",
		p.Source.Model, p.Objective, payoffOf(p, rat.Rat.String))}
	if drawn {
		out.Comments = append(out.Comments, "The first state draws the start or the coin, and takes step 0 at once. "+
			"It has the labels that all starts share.")
	}
	if p.Horizon != nil {
		out.Comments = append(out.Comments,
			fmt.Sprintf("The chain goes on past the horizon, so count its rewards with C<=%d.", *p.Horizon))
	}
	name := "reward"
	if convert.IsName(p.Source.Reward) {
		name = p.Source.Reward
	}
	out.AddReward(name, func(s int32) rat.Rat { return c.mean[c.origin(s)] })
	if len(c.owed.Values) > 1 {
		out.Comments = append(out.Comments, fmt.Sprintf(
			"Some rewards depend on the successor. %q has their means, which keeps every expectation.", name))
	}
	if len(c.owed.Values) > 1 && p.Horizon == nil { // the last step's reward would come too late
		late := name + "_late"
		out.AddReward(late, func(s int32) rat.Rat { return c.late(s, p.Discount) })
		out.Comments = append(out.Comments,
			fmt.Sprintf("%q pays them a step late, divided by gamma, which keeps the payoff of every play.", late))
	}
	return out, c.addLabels(m, out)
}

// A chain has a state for each state of a space and each reward owed on entering it.
// A reward is owed if it depends on the successor, which PRISM cannot say.
type chain struct {
	*explore.Graph
	space  *explore.Space
	pairs  *explore.Set
	owed   number.Table
	mean   []rat.Rat // the reward of each state of the space
	varies []bool
}

func split(space *explore.Space) *chain {
	c := &chain{
		Graph: &explore.Graph{MDP: graph.New(), Numbers: space.Numbers}, space: space, pairs: explore.NewSet(1),
		mean: make([]rat.Rat, space.States()), varies: make([]bool, space.States()),
	}
	for s := range space.States() { // its only choice has the same number
		for t := space.Start[s]; t < space.Start[s+1]; t++ {
			o := space.Outcome(t)
			c.mean[s] = c.mean[s].Add(o.Probability.Mul(space.Reward(o)))
			c.varies[s] = c.varies[s] || o.Reward != space.Outcome(space.Start[s]).Reward
		}
	}
	c.pairs.AddPair(0, c.owed.Index(rat.Rat{}))
	for i := int32(0); i < c.pairs.Len(); i++ {
		s := c.origin(i)
		for t := space.Start[s]; t < space.Start[s+1]; t++ {
			var owed int32
			if c.varies[s] {
				owed = c.owed.Index(space.Reward(space.Outcome(t)))
			}
			c.To = append(c.To, c.pairs.AddPair(space.To[t], owed))
			c.Label = append(c.Label, space.Label[t])
		}
		c.EndChoice()
		c.EndState()
	}
	return c
}

func (c *chain) origin(s int32) int32 {
	origin, _ := c.pairs.Pair(s)
	return origin
}

func (c *chain) late(s int32, discount rat.Rat) rat.Rat {
	origin, owed := c.pairs.Pair(s)
	reward := c.owed.Values[owed].Mul(discount)
	if c.varies[origin] {
		return reward
	}
	return reward.Add(c.mean[origin])
}

// addLabels gives a label whose name the checkers would refuse the nearest that they accept.
func (c *chain) addLabels(m *meter.Meter, out *listing.Model) error {
	labels := c.space.Model.Header().Labels
	if len(labels)*int(c.States()) > maxLabelled {
		out.Comments = append(out.Comments, fmt.Sprintf("The model's %d labels are too many to write.", len(labels)))
		return nil
	}
	namer := convert.NewNamer(labels)
	for _, label := range labels {
		name := label
		if !convert.IsName(name) {
			name = namer.Near(label)
		}
		condition, err := c.space.Model.Condition("label", `"`+label+`"`)
		if err != nil { // a table's state can have a name that no condition can spell
			out.Comments = append(out.Comments, fmt.Sprintf("The label %q is left out.", label))
			continue
		}
		if name != label {
			out.Comments = append(out.Comments, fmt.Sprintf("The label %q is the model's %q.", name, label))
		}
		holds := make([]bool, c.space.States())
		for s := range c.space.States() {
			if holds[s], err = condition(c.space.State(s)); err != nil {
				return err
			}
		}
		out.AddLabel(name, func(s int32) bool { return holds[c.origin(s)] })
		if err := m.Check(); err != nil {
			return err
		}
	}
	return nil
}
