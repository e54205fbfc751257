package induced

import (
	"encoding/binary"
	"slices"

	"categorizer/internal/meter"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
)

// A Walker links the states of a Model as they are visited. It is for one
// goroutine, and leaves the register and the handover's clock to its caller.
type Walker struct {
	x      *expander
	starts []mdp.Start
	nodes  map[string]*Node
	moves  mdp.Moves
}

// A Node is a state of the model with a memory.
type Node struct {
	Key     string // equal for equal nodes, in every walker
	Memory  int
	Stopped bool     // the goal has been reached and its reward earned; set once the node is expanded
	Choices []Choice // one for each rule, once the node is expanded
}

// A Choice is what a rule leads to.
type Choice struct {
	Rule  *policy.Rule // nil if the memory is free; the play then takes the first action
	Edges []Edge
	UpTo  float64 // nearest to Rule.UpTo
}

// An Edge is a transition.
type Edge struct {
	Below float64 // the probability of this edge and those before it
	Gain  float64 // nearest to Reward
	To    *Node
	Taken int32 // which of the node's Labels names its action
	mdp.Outcome
}

// Walk returns a walker from the given starts of m.
func (m *Model) Walk(starts []mdp.Start) *Walker {
	p, index := *m.Policy.Policy, *m.Policy
	p.Handover, index.Policy = nil, &p
	timeless := &Model{Model: m.Model, Policy: &index, header: m.header, words: m.words}
	return &Walker{x: timeless.newExpander(), starts: starts, nodes: map[string]*Node{}}
}

// Start returns the node of one of the starts.
func (w *Walker) Start(i int) *Node { return w.node(w.starts[i].State) }

// Trim forgets all nodes if there are more than that. They stay valid, but are made anew.
func (w *Walker) Trim(most int) {
	if len(w.nodes) > most {
		w.nodes = map[string]*Node{}
	}
}

func (w *Walker) node(s mdp.State) *Node {
	key := make([]byte, 0, 64)
	for _, word := range s {
		key = binary.LittleEndian.AppendUint64(key, word)
	}
	n := w.nodes[string(key)]
	if n == nil {
		n = &Node{Key: string(key)}
		n.Memory, _ = w.x.memory(s)
		w.nodes[n.Key] = n
	}
	return n
}

func (n *Node) state() mdp.State {
	s := make(mdp.State, len(n.Key)/8)
	for i := range s {
		s[i] = binary.LittleEndian.Uint64([]byte(n.Key[8*i:][:8]))
	}
	return s
}

// StateOf returns the state of m in which a play is, if it is in the node after that many steps.
func (m *Model) StateOf(n *Node, steps int) mdp.State {
	s := n.state()
	if h := m.Policy.Handover; h != nil {
		s[m.words] |= uint64(min(steps, h.Step)) << 32
	}
	return s
}

// WithMemory returns the node of n's state and that memory.
func (w *Walker) WithMemory(n *Node, memory int) *Node {
	s := n.state()
	s[w.x.words] = uint64(memory)
	return w.node(s)
}

// Values returns the values of the policy's variables.
func (w *Walker) Values(n *Node) []int64 { return w.x.observed(n.state()) }

// Expand sets n.Choices.
func (w *Walker) Expand(n *Node) error {
	if n.Choices != nil {
		return nil
	}
	s := n.state()
	rules, err := w.x.Rules(s)
	w.moves.Reset()
	if err == nil {
		err = w.x.Expand(s, &w.moves)
	}
	if stopped := w.x.header.Stopped; err == nil && stopped != nil {
		n.Stopped, err = stopped(s)
	}
	if err != nil {
		return err
	}
	n.Choices = make([]Choice, len(w.moves.Ends))
	edges, from := make([]Edge, len(w.moves.Outcomes)), 0
	for i, end := range w.moves.Ends {
		c, below := &n.Choices[i], 0.0
		for t := from; t < end; t++ {
			o := w.moves.Outcomes[t]
			below += o.Probability.Float64()
			edges[t] = Edge{below, o.Reward.Float64(), w.node(w.moves.Targets[t*len(s):][:len(s)]), w.x.ruleOf[t], o}
		}
		c.Edges = edges[from:end]
		from = end
		if len(rules) > 0 {
			c.Rule = &rules[i]
			if c.Rule.UpTo != nil {
				c.UpTo = c.Rule.UpTo.Float64()
			}
		}
	}
	return nil
}

// Covering returns the choice of an expanded node for a value of the register.
func (w *Walker) Covering(n *Node, register rat.Rat) int {
	i, _ := slices.BinarySearchFunc(n.Choices[:len(n.Choices)-1], register, func(c Choice, x rat.Rat) int {
		if w.x.Policy.Register.Covers(c.Rule, x) {
			return 1
		}
		return -1
	})
	return i
}

// Labels names the action of each of a node's rules. Different actions get different names.
func (w *Walker) Labels(n *Node) ([]string, error) {
	s := n.state()
	_, positions, err := w.x.choices(s)
	if err != nil {
		return nil, err
	}
	actions, err := w.x.inner.Actions(s[:w.x.words])
	if err != nil {
		return nil, err
	}
	labels := make([]string, len(positions))
	for i, position := range positions {
		labels[i] = Label(actions, position)
	}
	return labels, nil
}

// HasChoice reports whether the model offers several actions in the node's state.
func (w *Walker) HasChoice(n *Node) (bool, error) {
	actions, err := w.x.inner.Actions(n.state()[:w.x.words])
	return len(actions) > 1, err
}

// Reach returns the nodes that some value of the register and some moment of the
// handover lead to, breadth first. It expands those whose memory is not free.
func (m *Model) Reach(meter *meter.Meter, w *Walker) ([]*Node, error) {
	var nodes []*Node
	seen := map[*Node]bool{}
	add := func(n *Node) {
		if !seen[n] {
			seen[n], nodes = true, append(nodes, n)
		}
	}
	for i := range w.starts {
		add(w.Start(i))
	}
	for i := 0; i < len(nodes); i++ {
		n := nodes[i]
		if m.Policy.Memory[n.Memory].Free {
			continue
		}
		if err := w.Expand(n); err != nil {
			return nil, err
		}
		for _, c := range n.Choices {
			for _, e := range c.Edges {
				add(e.To)
			}
		}
		if h := m.Policy.Handover; h != nil {
			add(w.WithMemory(n, h.Memory[n.Memory]))
		}
		if err := meter.States("the policy", len(nodes)); err != nil {
			return nil, err
		}
	}
	return nodes, nil
}
