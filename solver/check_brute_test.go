package solver

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"categorizer/policy"
	"categorizer/rat"
)

// This file is the reference for properties. It reads each formula step by step, as the textbooks define it,
// and iterates in floats on the pairs of a state and what the formula has seen.

// A maze is a small MDP with two labels, and one reward structure on its states and its actions.
type maze struct {
	a, b    []bool
	pays    []int
	choices [][]mazeChoice
}

type mazeChoice struct {
	pays    int
	targets []int // all equally likely
}

func drawMaze(t *rapid.T) *maze {
	n, m := rapid.IntRange(2, 5).Draw(t, "states"), &maze{}
	amount := rapid.SampledFrom([]int{0, 0, 1, 2})
	for range n {
		m.a = append(m.a, rapid.IntRange(0, 3).Draw(t, "a") < 3)
		m.b = append(m.b, rapid.IntRange(0, 2).Draw(t, "b") == 2)
		m.pays = append(m.pays, amount.Draw(t, "state's reward"))
		choices := make([]mazeChoice, rapid.IntRange(1, 2).Draw(t, "choices"))
		for i := range choices {
			choices[i].pays = amount.Draw(t, "action's reward")
			choices[i].targets = rapid.SliceOfN(rapid.IntRange(0, n-1), 1, 3).Draw(t, "targets")
		}
		m.choices = append(m.choices, choices)
	}
	return m
}

// source has another structure first, so that a property must pick its own.
func (m *maze) source() string {
	var commands, items strings.Builder
	labels := []string{"false", "false"}
	for s, choices := range m.choices {
		fmt.Fprintf(&items, "s=%d : %d;\n", s, m.pays[s])
		for i, c := range choices {
			var updates []string
			for _, to := range c.targets {
				updates = append(updates, fmt.Sprintf("1/%d : (s'=%d)", len(c.targets), to))
			}
			fmt.Fprintf(&commands, "[c%d] s=%d -> %s;\n", i, s, strings.Join(updates, " + "))
			fmt.Fprintf(&items, "[c%d] s=%d : %d;\n", i, s, c.pays)
		}
		for i, holds := range []bool{m.a[s], m.b[s]} {
			if holds {
				labels[i] += fmt.Sprint(" | s=", s)
			}
		}
	}
	return fmt.Sprintf("mdp\nmodule m\ns : [0..%d];\n%sendmodule\nlabel \"a\" = %s;\nlabel \"b\" = %s;\n"+
		"rewards \"other\" true : s+1; endrewards\nrewards \"r\"\n%sendrewards\n",
		len(m.choices)-1, &commands, labels[0], labels[1], &items)
}

// unit returns the greatest common divisor of what the reachable choices pay, or 1 if they pay nothing.
func (m *maze) unit() int {
	divisor := 0
	for reached, i := []int{0}, 0; i < len(reached); i++ {
		for _, c := range m.choices[reached[i]] {
			for rest := m.pays[reached[i]] + c.pays; rest > 0; {
				divisor, rest = rest, divisor%rest
			}
			for _, to := range c.targets {
				if !slices.Contains(reached, to) {
					reached = append(reached, to)
				}
			}
		}
	}
	return max(1, divisor)
}

// A window has the whole numbers from low to high.
type window struct{ low, high int }

const noEnd = 1000 // as the high end of a window

func (w window) has(n int) bool { return w.low <= n && (n <= w.high || w.high == noEnd) }

// capped returns a number that the window cannot tell from n, now or after any increase.
func (w window) capped(n int) int {
	if w.high == noEnd {
		return min(n, w.low)
	}
	return min(n, w.high+1)
}

func drawWindow(t *rapid.T) window {
	w := window{rapid.SampledFrom([]int{0, 0, 1, 3}).Draw(t, "low"), noEnd}
	if rapid.Bool().Draw(t, "closed") {
		w.high = w.low + rapid.IntRange(0, 4).Draw(t, "width")
	}
	return w
}

// A path is F "b", G "b", "a" U "b" or "a" R "b", with bounds.
type path struct {
	operator      string
	steps, earned window
}

func drawPath(t *rapid.T) path {
	p := path{rapid.SampledFrom([]string{"F", "U", "G", "R"}).Draw(t, "operator"), window{0, noEnd}, window{0, noEnd}}
	if rapid.Bool().Draw(t, "has steps") {
		p.steps = drawWindow(t)
	}
	if rapid.Bool().Draw(t, "has reward") {
		p.earned = drawWindow(t)
	}
	return p
}

func (p path) String() string {
	var bounds []string
	for unit, w := range map[string]window{"steps": p.steps, `rew{"r"}`: p.earned} {
		switch {
		case w.low > 0 && w.high < noEnd:
			bounds = append(bounds, fmt.Sprintf("%s[%d,%d]", unit, w.low, w.high))
		case w.low > 0:
			bounds = append(bounds, fmt.Sprintf("%s>%d", unit, w.low-1))
		case w.high < noEnd:
			bounds = append(bounds, fmt.Sprintf("%s<=%d", unit, w.high))
		}
	}
	slices.Sort(bounds)
	text := map[string]string{"U": `"a" `, "R": `"a" `}[p.operator] + p.operator
	if bounds != nil {
		text += "^{" + strings.Join(bounds, ", ") + "}"
	}
	return text + ` "b"`
}

// A situation is all that a formula, and perhaps a policy, know of a play.
type situation struct {
	state, steps, earned, memory int
	register                     rat.Rat
}

// verdict returns the formula's value if a situation decides it.
func (p path) verdict(m *maze, at situation) (value float64, decided bool) {
	inside := p.steps.has(at.steps) && p.earned.has(at.earned)
	over := at.steps > p.steps.high || at.earned > p.earned.high
	if p.operator == "F" || p.operator == "U" {
		if inside && m.b[at.state] {
			return 1, true
		}
		return 0, over || p.operator == "U" && !m.a[at.state]
	}
	if inside && !m.b[at.state] {
		return 0, true
	}
	return 1, over || p.operator == "R" && m.a[at.state]
}

// probability returns the least or the greatest from a state, or that under a policy if one is given.
func (p path) probability(t *rapid.T, m *maze, state int, minimize bool, fixed *policy.Policy) float64 {
	situations, moves := []situation{{state: state}}, [][][]int(nil)
	if fixed != nil && fixed.Register != nil {
		situations[0].register = fixed.Register.Start
	}
	var values []float64
	for i := 0; i < len(situations); i++ {
		at := situations[i]
		value, decided := p.verdict(m, at)
		values, moves = append(values, value), append(moves, nil)
		for k, c := range m.choices[at.state] {
			reward := m.pays[at.state] + c.pays
			next := situation{steps: p.steps.capped(at.steps + 1), earned: p.earned.capped(at.earned + reward)}
			if decided || fixed != nil && !takes(t, fixed, at, k, reward, &next) {
				continue
			}
			var targets []int
			for _, next.state = range c.targets {
				if !slices.Contains(situations, next) {
					situations = append(situations, next)
				}
				targets = append(targets, slices.Index(situations, next))
			}
			moves[i] = append(moves[i], targets)
		}
	}
	for change := 1.0; change > 1e-14; {
		change = 0
		for i, choices := range moves {
			best := values[i]
			for k, targets := range choices {
				if mean := average(values, targets); k == 0 || mean < best == minimize {
					best = mean
				}
			}
			change, values[i] = max(change, math.Abs(best-values[i])), best
		}
	}
	return values[0]
}

func average(values []float64, indexes []int) (mean float64) {
	for _, i := range indexes {
		mean += values[i] / float64(len(indexes))
	}
	return mean
}

// takes reports whether the policy takes choice k at a situation. If so, it sets the policy's part of next.
func takes(t *rapid.T, p *policy.Policy, at situation, k, reward int, next *situation) bool {
	for _, rule := range p.Rules {
		if p.States[rule.State][0] != int64(at.state) || rule.Memory != at.memory || !p.Register.Covers(&rule, at.register) {
			continue
		}
		if p.Actions[rule.Action].Name != fmt.Sprint("c", k) {
			return false
		}
		var expected bool
		if next.memory, expected = rule.After(rat.Int(int64(reward))); !expected {
			t.Fatalf("the policy does not expect the reward %d at %v", reward, at)
		}
		if p.Register != nil {
			next.register = p.Register.After(at.register, rat.Int(int64(reward)), p.Discount, p.Discount)
		}
		return true
	}
	t.Fatalf("the policy has no rule for %v", at)
	return false
}

// withinSteps returns the best mean of what so many steps earn, or if instant, of the last state's reward.
func (m *maze) withinSteps(steps int, gamma float64, instant, minimize bool) []float64 {
	values := make([]float64, len(m.pays))
	for s := 0; instant && s < len(values); s++ {
		values[s] = float64(m.pays[s])
	}
	for range steps {
		later := slices.Clone(values)
		for s, choices := range m.choices {
			for k, c := range choices {
				worth := gamma * average(later, c.targets)
				if !instant {
					worth += float64(m.pays[s] + c.pays)
				}
				if k == 0 || worth < values[s] == minimize {
					values[s] = worth
				}
			}
		}
	}
	return values
}

// untilGoal returns the best mean of the rewards up to "b", over the policies with no memory, which suffice.
func (m *maze) untilGoal(t *rapid.T, state int, minimize bool) float64 {
	var means []float64
	for picks := range 1 << len(m.choices) {
		chain := *m
		chain.choices, chain.pays = nil, slices.Clone(m.pays)
		for s, choices := range m.choices {
			only := choices[picks>>s&1%len(choices)]
			if m.b[s] {
				only, chain.pays[s] = mazeChoice{targets: []int{s}}, 0
			}
			chain.choices = append(chain.choices, []mazeChoice{only})
		}
		mean := math.Inf(1)
		if (path{"F", window{0, noEnd}, window{0, noEnd}}).probability(t, &chain, state, false, nil) > 1-1e-9 {
			mean = chain.withinSteps(5000, 1, false, false)[state]
		}
		means = append(means, mean)
	}
	if minimize {
		return slices.Min(means)
	}
	return slices.Max(means)
}

// reachable returns the states that a play from 0 can visit.
func (m *maze) reachable() []int {
	states := []int{0}
	for i := 0; i < len(states); i++ {
		for _, c := range m.choices[states[i]] {
			for _, to := range c.targets {
				if !slices.Contains(states, to) {
					states = append(states, to)
				}
			}
		}
	}
	return states
}
