package solver

import (
	"slices"
	"testing"

	"categorizer/solver/internal/plan"

	"pgregory.net/rapid"

	"categorizer/internal/omega"
	"categorizer/rat"
)

// require is "never c, and each label of the set infinitely often".
func require(often uint64) Requirement {
	return omega.Seal(&omega.Automaton{
		Atoms: []string{"a", "b", "c"}, Acceptance: omega.Acceptance{{Inf: omega.Marks(often)}},
		Step: func(_ int32, letter uint64) (int32, omega.Marks) { return -int32(letter >> 2), omega.Marks(letter & 3) },
	})
}

// meets checks a chain. A node with no moves meets the requirement if its state wins.
func meets(m *toy, c chain, states []int, often uint64, wins []bool) bool {
	if slices.ContainsFunc(c.reachable(0), func(i int) bool { return m.labels[states[i]]&4 != 0 }) {
		return false
	}
	for i, class := range c.closed() {
		var seen uint64
		for _, j := range class {
			seen |= m.labels[states[j]]
		}
		if c[i] == nil && !wins[states[i]] || c[i] != nil && often&^seen != 0 {
			return false
		}
	}
	return true
}

// winners tries every memoryless policy from each state, which is enough for one label.
func winners(m *toy, often uint64) []bool {
	wins := make([]bool, len(m.choices))
	for start := range wins {
		states, choices := make([]int, len(wins)), make([][][]move, len(wins))
		for i := range states {
			states[i] = (start + i) % len(wins)
			for _, choice := range m.choices[states[i]] {
				var moves []move
				for _, e := range choice {
					moves = append(moves, move{(e.to - start + len(wins)) % len(wins), e.probability})
				}
				choices[i] = append(choices[i], moves)
			}
		}
		everyChain(choices, 100, func(c chain) { wins[start] = wins[start] || meets(m, c, states, often, nil) })
	}
	return wins
}

func TestConstrainedStepsAgreeWithBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.Custom(drawToy).Draw(t, "model")
		q := drawQuestion(t, drawSteps(t))
		q.SubjectTo = require(1)
		wins := winners(m, 1)
		want, feasible := bruteForce(t, m, q, func(c chain, states []int) bool { return meets(m, c, states, 1, wins) })
		r := must(Solve(background, m, q, unlimited))
		if feasible != (r.Status == OK) || feasible != r.Requirement.Most.Equal(rat.Int(1)) || feasible && (!r.Exact() || !r.Value.Equal(want)) {
			t.Fatalf("got %s and %s; want %v and %s", r.Status, r.Value, feasible, want)
		}
	})
}

func TestEveryPolicyMeetsItsRequirement(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, often := rapid.Custom(drawToy).Draw(t, "model"), rapid.SampledFrom([]uint64{3, 1, 0}).Draw(t, "often")
		o := rapid.OneOf(rapid.Custom(drawSteps), rapid.Custom(drawPolyline), rapid.Custom(drawRisk), rapid.Just(Expectation())).Draw(t, "objective")
		q := drawQuestion(t, o)
		q.SubjectTo, q.Epsilon = require(often), rat.New(1, 10)
		known := must(Solve(background, m, q, tight()))
		if known.Status == Infeasible {
			t.Skip("no policy meets it")
		}
		q.Engine = rapid.SampledFrom(Engines()).Draw(t, "engine")
		r, err := Solve(background, m, q, tight())
		if refused(err) || isLimit(err) {
			r = known
		} else if err != nil {
			t.Fatal(err)
		}
		q.Engine = ""
		checkEncloses(t, r, q, known.Lower, known.Upper)
		switch {
		case form(o).Values != nil:
			checkStepsPolicy(t, m, q, r)
		case form(o).Lines != nil:
			checkPolylinePolicy(t, m, q, r)
		default:
			checkRiskPolicy(t, m, q, r)
		}
		f, start := follow(t, m, r)
		c, plays, _ := f.chain(start, Objective{}, false)
		states := make([]int, len(plays))
		for i, p := range plays {
			states[i] = p.state
		}
		if !meets(m, c, states, often, nil) {
			t.Fatal("the policy does not meet the requirement")
		}
		q.Objective, q.Epsilon = Expectation(), rat.Int(1)
		if got := must(Evaluate(background, m, f.Policy, q, unlimited)).Requirement; !got.Least.Equal(rat.Int(1)) {
			t.Fatalf("Evaluate finds that it is met with probability %s", got.Least)
		}
	})
}

func TestAPolicyThatBreaksItsRequirementIsWithheld(t *testing.T) {
	one := rat.Int(1)
	// Only state 1 has the label, and the first choice of state 0 never goes there.
	m := &toy{choices: [][][]edge{{{{0, one, one}}, {{1, one, rat.Rat{}}}}, {{{1, one, rat.Rat{}}}}}, labels: []uint64{0, 1}}
	j, err := open(background, m, Question{Discount: rat.Int(2), Objective: Expectation(), SubjectTo: require(1)}, unlimited)
	if err == nil {
		_, err = j.restrict()
	}
	if err != nil {
		t.Fatal(err)
	}
	for position, complies := range []bool{false, true} {
		rising := plan.Memory{Phase: plan.Rising}
		always := plan.Plan{Start: rising, Decide: func(node int32, _ plan.Memory) []plan.Decision {
			return []plan.Decision{{Position: int32(position) * (1 - node), Next: rising}}
		}}
		if _, err := plan.Unfold(j.meter, j.arena, always, true); complies != (err == nil) {
			t.Errorf("always taking choice %d gives the error %v", position, err)
		}
	}
}
