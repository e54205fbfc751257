// Package policy has policies as data: what a solver finds, and what a policy file holds.
//
// The best action for a target or a risk depends on what the play has earned so far, so a [Policy] can remember. Its
// memory is one of finitely many values. A [Rule] gives the action for a state and a memory, and the next memory for
// each reward. Where finitely many values will not do, a policy also keeps one exact number, its [Register], such as
// the amount that remains to be earned. Its rules are then for ranges of that number.
//
// To follow a policy, call [Policy.Index] once, and [Index.Play] for each play. The [Player] then takes turns:
// [Player.Choose] gives the action for a state, and [Player.Observe] takes the reward that followed. [Read] reads
// the JSON file that docs/policies.md describes.
package policy

import (
	"categorizer/mdp"
	"categorizer/rat"
)

// A Policy picks an action from the model's state, its memory, which starts at
// 0 unless a coin picks it, and perhaps a register. Its fields are those of the file.
type Policy struct {
	Source    Source         `json:"source"`
	Objective string         `json:"objective"`
	Discount  rat.Rat        `json:"discount"`          // the divisor d
	Horizon   *int           `json:"horizon,omitempty"` // the number of steps that earn, if not all do
	Variables []mdp.Variable `json:"variables"`
	Register  *Register      `json:"register,omitempty"`
	Handover  *Handover      `json:"handover,omitempty"`
	Coin      []Toss         `json:"coin,omitempty"` // if set, one of these is drawn before step 0
	States    [][]int64      `json:"states"`         // a value for each variable
	Actions   []mdp.Action   `json:"actions"`
	Memory    []Memory       `json:"memory"`
	// Rules for the same state and memory stand together, by rising UpTo, or each with a Probability.
	Rules []Rule `json:"rules"`
}

// A Toss is one side of a policy's coin: with that probability, the play starts with that memory.
// The probabilities of a coin are positive, and sum to 1. All sides share the register and its start.
type Toss struct {
	Probability rat.Rat `json:"probability"`
	Memory      int     `json:"memory"`
}

// A Source says which model a policy was made for.
type Source struct {
	Model     string            `json:"model,omitempty"`
	Digest    string            `json:"digest,omitempty"`
	Constants map[string]string `json:"constants,omitempty"`
	Reward    string            `json:"reward,omitempty"`
	Until     string            `json:"until,omitempty"`
	IfMissed  string            `json:"if_missed,omitempty"` // "inf" or "-inf", for mdp.Goal.Missed
	SubjectTo string            `json:"subject_to,omitempty"`
}

// A Memory is a state of the controller.
type Memory struct {
	Name string `json:"name"`
	// Gap is what remains to be earned, where the memory follows one target.
	Gap *rat.Rat `json:"gap,omitempty"`
	// Free says that the objective is settled, and that the model is too large
	// to list an action for each state: any will do, for ever.
	Free bool `json:"free,omitempty"`
}

// A Rule says what to do in a state, with a memory.
type Rule struct {
	State  int      `json:"state"`
	Memory int      `json:"memory"`
	UpTo   *rat.Rat `json:"upto,omitempty"` // the greatest register that it covers; the last rule has none
	// Probability is set where the policy draws one of the rules for a state and a memory, anew at each visit.
	// All of them then have one, those sum to 1, and none has an UpTo.
	Probability *rat.Rat `json:"probability,omitempty"`
	Action      int      `json:"action"`
	// The memory afterwards is that of On for the step's reward, or Next if On is empty.
	Next int    `json:"next"`
	On   []Step `json:"on,omitempty"` // by rising reward
	// Value is the expected payoff from the state, in a policy for the expectation. It is for
	// people, and Write rounds one of hundreds of digits.
	Value *rat.Rat `json:"value,omitempty"`
}

// A Step gives the memory after a reward.
type Step struct {
	Reward rat.Rat `json:"reward"`
	Memory int     `json:"memory"`
}

// After returns the memory after a step with that reward, unless the rule does not expect it.
func (r *Rule) After(reward rat.Rat) (memory int, ok bool) {
	for _, step := range r.On {
		if step.Reward.Equal(reward) {
			return step.Memory, true
		}
	}
	return r.Next, len(r.On) == 0
}

// A Register is one exact number that the rewards update.
type Register struct {
	Kind  Kind    `json:"kind"`
	Start rat.Rat `json:"start"`
	// Strict says that a rule does not cover a register equal to its UpTo.
	Strict bool `json:"strict,omitempty"`
}

// A Kind is the way in which a register is updated.
type Kind string

const (
	// Remaining becomes (register - reward) × d.
	Remaining Kind = "remaining"
	// Earned becomes register + reward / d^step, counting steps from 0.
	Earned Kind = "earned"
)

// After returns the register after a reward, in a step whose weight is 1/d^step.
func (r *Register) After(register, reward, weight, discount rat.Rat) rat.Rat {
	if r.Kind == Remaining {
		return register.Sub(reward).Mul(discount)
	}
	return register.Add(reward.Mul(weight))
}

// Covers reports whether the register is not past the rule's range.
func (r *Register) Covers(rule *Rule, register rat.Rat) bool {
	if rule.UpTo == nil {
		return true
	}
	order := register.Cmp(*rule.UpTo)
	return order < 0 || order == 0 && !r.Strict
}

// A Handover makes the memory m into Memory[m] after Step steps. That is how a
// policy turns, late, from its payoff to its requirement.
type Handover struct {
	Step   int   `json:"step"`
	Memory []int `json:"memory"`
}
