// Package induced puts a model and a fixed policy together, so that the policy can be evaluated, simulated or drawn.
//
// [Bind] returns a [Model] whose states pair the model's states with the policy's memories. That is an mdp.Model
// again, so every engine can solve it. match.go finds the choice that a rule's action means. A [Walker] visits the
// pairs one at a time, for work that follows single plays.
package induced

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
)

// A Model pairs each state with the policy's memory. Without a register it is
// the induced Markov chain. With one it forgets the register, and has a choice
// for each rule that Rules returns. If the policy has a coin, the start is drawn.
type Model struct {
	mdp.Model
	Policy *policy.Index
	header mdp.Header
	words  int           // of the inner model
	coin   []policy.Toss // one for each memory in which a play may start
}

// Bind checks that the policy is one for the model's variables.
func Bind(model mdp.Model, p *policy.Policy) (*Model, error) {
	index, err := p.Index()
	if err != nil {
		return nil, fmt.Errorf("the policy is damaged: %w", err)
	}
	m := &Model{Model: model, Policy: index, header: model.Header(), words: model.Header().Words}
	if err := sameVariables(p.Variables, m.header.Variables); err != nil {
		return nil, m.foreign(err)
	}
	m.header.Chain, m.header.Words = p.Register == nil, m.words+1
	memory := mdp.Variable{Name: "_memory", Max: int64(len(p.Memory) - 1)}
	m.header.Variables = append(slices.Clip(m.header.Variables), memory)
	m.toss()
	return m, nil
}

// toss pairs each start of the model with each side of the policy's coin.
func (m *Model) toss() {
	sides := map[int]rat.Rat{}
	for _, toss := range m.Policy.Coin {
		sides[toss.Memory] = sides[toss.Memory].Add(toss.Probability)
	}
	if len(sides) == 0 {
		sides[0] = number.One
	}
	for _, memory := range slices.Sorted(maps.Keys(sides)) {
		m.coin = append(m.coin, policy.Toss{Probability: sides[memory], Memory: memory})
	}
	if len(m.coin) == 1 {
		return
	}
	starts := m.header.StartProbabilities
	if starts == nil {
		starts = []rat.Rat{number.One}
	}
	m.header.StartProbabilities = nil
	for _, start := range starts {
		for _, toss := range m.coin {
			m.header.StartProbabilities = append(m.header.StartProbabilities, start.Mul(toss.Probability))
		}
	}
}

func (m *Model) foreign(err error) error {
	if name := m.Policy.Source.Model; name != "" {
		if until := m.Policy.Source.Until; until != "" {
			name += " with mdp.Until " + until
		}
		return fmt.Errorf("the policy, made for %s, does not fit this model: %w", source.Printable(name), err)
	}
	return fmt.Errorf("the policy does not fit this model: %w", err)
}

// Header implements mdp.Model.
func (m *Model) Header() mdp.Header { return m.header }

// Initial implements mdp.Model.
func (m *Model) Initial(ctx context.Context, visit func(mdp.State) error) error {
	state := make(mdp.State, m.header.Words)
	needsOne := len(m.coin) > 1 && m.Model.Header().StartProbabilities == nil
	seen := false
	return m.Model.Initial(ctx, func(s mdp.State) error {
		if needsOne && seen {
			return errors.New("the model has several initial states; " +
				"choose one with Options.Initial, or draw one with mdp.StartIn")
		}
		seen = true
		copy(state, s)
		for _, toss := range m.coin {
			state[m.words] = uint64(toss.Memory)
			if err := visit(state); err != nil {
				return err
			}
		}
		return nil
	})
}

// The added word has the memory, and above it the steps taken up to the handover.
func (m *Model) memory(s mdp.State) (memory, step int) {
	return int(uint32(s[m.words])), int(s[m.words] >> 32)
}

// Values implements mdp.Model.
func (m *Model) Values(s mdp.State) []int64 {
	memory, _ := m.memory(s)
	return append(m.Model.Values(s[:m.words]), int64(memory))
}

// Condition implements mdp.Model.
func (m *Model) Condition(name, text string) (mdp.Condition, error) {
	holds, err := m.Model.Condition(name, text)
	return func(s mdp.State) (bool, error) { return holds(s[:m.words]) }, err
}

// observed returns the values of the variables that the policy knows.
func (m *Model) observed(s mdp.State) []int64 {
	return m.Model.Values(s[:m.words])[:len(m.Policy.Variables)]
}

// Rules returns a rule for each choice of s. There are none if the memory is free.
// Rules among which the policy draws make one choice together, for which the first of them stands.
func (m *Model) Rules(s mdp.State) ([]policy.Rule, error) {
	rules, err := m.allRules(s)
	if isDrawn(rules) {
		return rules[:1], err
	}
	return rules, err
}

func isDrawn(rules []policy.Rule) bool { return len(rules) > 0 && rules[0].Probability != nil }

func (m *Model) allRules(s mdp.State) ([]policy.Rule, error) {
	memory, _ := m.memory(s)
	rules, err := m.Policy.Find(m.observed(s), memory)
	if err != nil {
		return nil, m.foreign(err)
	}
	return rules, nil
}

// NewExpander implements mdp.Model.
func (m *Model) NewExpander() mdp.Expander { return m.newExpander() }

func (m *Model) newExpander() *expander {
	return &expander{Model: m, inner: m.Model.NewExpander(), target: make(mdp.State, m.header.Words)}
}

type expander struct {
	*Model
	inner  mdp.Expander
	moves  mdp.Moves
	target mdp.State
	ruleOf []int32 // for each transition of the last state expanded, which of the state's rules gave it
}

// choices returns the rules for s, and the position of each one's action among the model's.
func (x *expander) choices(s mdp.State) (rules []policy.Rule, positions []int, err error) {
	memory, _ := x.memory(s)
	if rules, err = x.allRules(s); len(rules) == 0 {
		return []policy.Rule{{Next: memory}}, []int{0}, err
	}
	actions, err := x.inner.Actions(s[:x.words])
	if err != nil {
		return nil, nil, err
	}
	if len(actions) == 0 {
		return nil, nil, x.broken(s)
	}
	positions = make([]int, len(rules))
	ended := x.header.Ended != nil && x.header.Ended(s)
	if ended || IsStop(actions[0]) { // the policy may have been made for another goal, or for none
		idle := func(r policy.Rule) bool { return IsIdle(x.Policy.Actions[r.Action]) }
		if isDrawn(rules) && !slices.ContainsFunc(rules, idle) {
			return []policy.Rule{{Next: memory}}, []int{0}, nil // every draw would do the same
		}
		rules = slices.Clone(rules)
		for i := range rules {
			rules[i].On = nil
			if !idle(rules[i]) {
				rules[i].Next = memory
			}
		}
		return rules, positions, nil
	}
	for i, rule := range rules {
		want := x.Policy.Actions[rule.Action]
		if positions[i] = match(actions, want); positions[i] < 0 {
			return nil, nil, x.foreign(fmt.Errorf("its action %s is not enabled in the state (%s)",
				source.Printable(located(want)), x.describe(s)))
		}
	}
	return rules, positions, nil
}

func (x *expander) broken(s mdp.State) error {
	return fmt.Errorf("the model is wrong in the state (%s): its actions, choices and successors do not match",
		x.describe(s))
}

func (x *expander) describe(s mdp.State) string {
	return source.Printable(source.Valuation(x.Policy.Variables, x.observed(s)))
}

func (x *expander) Actions(s mdp.State) ([]mdp.Action, error) {
	rules, positions, err := x.choices(s)
	if err != nil {
		return nil, err
	}
	if isDrawn(rules) {
		return []mdp.Action{{Name: "(random)"}}, nil
	}
	actions, err := x.inner.Actions(s[:x.words])
	if err != nil {
		return nil, err
	}
	taken := make([]mdp.Action, len(positions))
	for i, position := range positions {
		taken[i] = actions[position]
	}
	return taken, nil
}

func (x *expander) Expand(s mdp.State, out *mdp.Moves) error {
	rules, positions, err := x.choices(s)
	x.moves.Reset()
	if err == nil {
		err = x.inner.Expand(s[:x.words], &x.moves)
	}
	if err != nil {
		return err
	}
	if slices.Max(positions) >= len(x.moves.Ends) || len(x.moves.Targets) != len(x.moves.Outcomes)*x.words {
		return x.broken(s)
	}
	out.Deadlock = x.moves.Deadlock
	x.ruleOf = x.ruleOf[:0]
	drawn := isDrawn(rules)
	for i, position := range positions {
		from := 0
		if position > 0 {
			from = x.moves.Ends[position-1]
		}
		for t := from; t < x.moves.Ends[position]; t++ {
			o := x.moves.Outcomes[t]
			copy(x.target, x.moves.Targets[t*x.words:][:x.words])
			if err := x.update(s, &rules[i], o.Reward); err != nil {
				return err
			}
			if drawn {
				o.Probability = o.Probability.Mul(*rules[i].Probability)
			}
			out.Add(x.target, o.Probability, o.Reward)
			x.ruleOf = append(x.ruleOf, int32(i))
		}
		if !drawn || i == len(positions)-1 {
			out.EndChoice()
		}
	}
	return nil
}

// update sets the policy's part of the target.
func (x *expander) update(s mdp.State, rule *policy.Rule, reward rat.Rat) error {
	memory, ok := rule.After(reward)
	if !ok {
		return x.foreign(fmt.Errorf("it remembers rewards, and does not expect the reward %s in the state (%s)",
			number.Short(reward), x.describe(s)))
	}
	_, step := x.memory(s)
	if h := x.Policy.Handover; h != nil && step < h.Step {
		if step++; step == h.Step {
			memory = h.Memory[memory]
		}
	}
	x.target[x.words] = uint64(step)<<32 | uint64(memory)
	return nil
}
