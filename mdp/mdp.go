// Package mdp says what a model is: a Markov decision process, or a Markov chain, with a reward on each transition.
//
// A [Model] is a successor function. It names its initial states, and its [Expander] tells, for any one state, which
// choices there are and where each may lead. Nothing here lists the states, so a solver visits only those that its
// question needs, however large the model is.
//
// The packages under parse return a Model from a file. To solve a model of your own, implement the interface: pack
// each state into a few words, and in Expand call [Moves.Add] for each transition and [Moves.EndChoice] after each
// choice. [Until] and [StartIn] wrap any model, to stop its earning at a goal and to draw its start at random.
package mdp

import (
	"context"
	"strconv"

	"categorizer/rat"
)

// A State is packed into Header.Words words. Equal states have equal words.
type State []uint64

// A Model is a Markov decision process or a Markov chain with rewards.
// Its methods are safe for concurrent use.
type Model interface {
	Header() Header

	// Initial calls visit for each initial state, and stops at its first error.
	// The state is valid only during the call.
	Initial(ctx context.Context, visit func(State) error) error

	// NewExpander returns a successor function for use by one goroutine.
	NewExpander() Expander

	// Values returns the value of each of Header.Variables in s.
	Values(s State) []int64

	// Condition compiles a Boolean expression in PRISM's syntax, which may name
	// variables and "labels". Errors in it are reported under the given name.
	Condition(name, text string) (Condition, error)

	// Warnings returns what was doubtful in the source and in the states expanded so far.
	Warnings() []string
}

// An Expander finds what can happen in a state.
type Expander interface {
	// Expand adds the choices of s to an empty out. There is at least one,
	// and the probabilities of each are positive and sum to 1.
	Expand(s State, out *Moves) error

	// Actions names the choices of s, in the order of Expand.
	Actions(s State) ([]Action, error)
}

// A Condition is a set of states. It is safe for concurrent use.
type Condition func(State) (bool, error)

// A Header is what is known of a model before any state is visited.
type Header struct {
	Chain     bool // a dtmc: every state has one choice
	Words     int
	Variables []Variable
	Labels    []string

	// StartProbabilities, if set, has the probability of each initial state, in the order of Model.Initial.
	// Without it, a model that is to be solved must have one initial state. See StartIn.
	StartProbabilities []rat.Rat `json:"-"`

	// WarnsOfDeadlocks says that Warnings lists the deadlocks, so that a solver need not.
	WarnsOfDeadlocks bool

	// Ended is nil unless the model has episodes. It reports whether one is over in s. Such a state
	// has one choice, a loop that earns nothing, and a Condition tells where the episode ended.
	// Words past the model's own are ignored, so a model that adds some can keep this function.
	Ended func(s State) bool `json:"-"`

	// Stopped is nil unless the model has a goal. It holds where the goal has been reached and its reward earned.
	// Like Ended, it ignores words past the model's own. Missed is that of the Goal.
	Stopped Condition `json:"-"`
	Missed  int       `json:"-"`
	// If Bounded, every reward lies in [MinReward, MaxReward]. Without bounds,
	// a model must be built in full before it can be solved.
	Bounded              bool
	MinReward, MaxReward rat.Rat
}

// A Variable takes the integers from Min to Max.
type Variable struct {
	Name  string   `json:"name"`
	Min   int64    `json:"min"`
	Max   int64    `json:"max"`
	Bool  bool     `json:"bool,omitempty"`  // 0 is false and 1 is true
	Names []string `json:"names,omitempty"` // if set, value i is called Names[i]
}

// Format returns a value as the model's source spells it.
func (v Variable) Format(value int64) string {
	switch {
	case v.Bool:
		return strconv.FormatBool(value != 0)
	case value >= 0 && value < int64(len(v.Names)):
		return v.Names[value]
	}
	return strconv.FormatInt(value, 10)
}

// An Action identifies a choice in the model's source. With no Commands, the names "(stop)" and "(end)"
// are reserved for the only choice at the goal of Until, and after the end of an episode.
type Action struct {
	Name     string    `json:"name"`               // empty for an unlabelled command
	Commands []Command `json:"commands,omitempty"` // one for each module that moves
}

// A Command is a place in a model's source. Module and Index identify it.
type Command struct {
	Module string `json:"module"`
	Index  int    `json:"index"` // its position in the module, from 1
	Line   int    `json:"line"`  // for people
}

// Moves is a buffer for the choices of one state.
type Moves struct {
	Ends     []int    // choice c has the transitions from Ends[c-1], or 0, up to Ends[c]
	Targets  []uint64 // Header.Words for each transition
	Outcomes []Outcome
	Deadlock bool // nothing was enabled, and the one choice is an added self-loop
}

// An Outcome is the probability and the reward of a transition. The reward
// includes that of the state which the transition leaves.
type Outcome struct {
	Probability, Reward rat.Rat
}

// Reset empties the buffer and keeps its memory.
func (m *Moves) Reset() {
	m.Ends, m.Targets, m.Outcomes, m.Deadlock = m.Ends[:0], m.Targets[:0], m.Outcomes[:0], false
}

// Add adds a transition to the current choice.
func (m *Moves) Add(to State, probability, reward rat.Rat) {
	m.Targets = append(m.Targets, to...)
	m.Outcomes = append(m.Outcomes, Outcome{probability, reward})
}

// EndChoice ends the current choice.
func (m *Moves) EndChoice() { m.Ends = append(m.Ends, len(m.Outcomes)) }
