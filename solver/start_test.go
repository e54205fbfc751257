package solver

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
)

// The reference in this file is the answer from each start on its own, which needs no root.

// A lottery is a model with several starts, and a payoff.
type lottery struct {
	model  mdp.Model
	starts []mdp.Start
	q      Question
}

func drawLottery(t *rapid.T) (l lottery) {
	var m *toy
	switch rapid.IntRange(0, 2).Draw(t, "payoff") {
	case 0:
		m = drawToy(t)
		l.model = m
		l.q.Discount = rapid.SampledFrom([]rat.Rat{rat.Int(2), rat.Int(3), rat.New(3, 2)}).Draw(t, "d")
	case 1:
		m = drawToy(t)
		l.model, l.q.Horizon = m, new(rapid.IntRange(0, 4).Draw(t, "horizon"))
		l.q.Discount = rapid.SampledFrom([]rat.Rat{number.One, rat.Int(2), rat.New(10, 9)}).Draw(t, "d")
	default:
		r := drawRace(t)
		r.missed = max(0, r.missed*r.drift) * r.drift
		m, l.model, l.q.Discount = r.toy, r.model(), number.One
	}
	for _, p := range []rat.Rat{rat.New(1, 2), rat.New(1, 3), rat.New(1, 6)} {
		state := make(mdp.State, l.model.Header().Words)
		state[0] = uint64(rapid.IntRange(0, len(m.choices)-1).Draw(t, "start"))
		l.starts = append(l.starts, mdp.Start{State: state, Probability: p})
	}
	return l
}

func (l lottery) from(starts ...mdp.Start) mdp.Model {
	if len(starts) == 1 {
		starts = []mdp.Start{{State: starts[0].State, Probability: number.One}}
	}
	model, err := mdp.StartIn(l.model, starts)
	if err != nil {
		panic(err)
	}
	return model
}

// mixed returns the mean, over the starts, of the optimum or else of the policy's value.
func (l lottery) mixed(p *policy.Policy, q Question) *Result {
	mean := &Result{}
	for _, start := range l.starts {
		var r *Result
		if p == nil {
			r = must(Solve(background, l.from(start), q, unlimited))
		} else {
			r = must(Evaluate(background, l.from(start), p, q, unlimited))
		}
		mean.add(start.Probability, r)
	}
	return mean
}

func (r *Result) add(weight rat.Rat, part *Result) {
	if part.Status == Infeasible {
		r.Status = Infeasible
	}
	if part.Infinite != 0 {
		r.Infinite = part.Infinite
	}
	r.Lower, r.Upper = r.Lower.Add(weight.Mul(part.Lower)), r.Upper.Add(weight.Mul(part.Upper))
}

// agree checks that two results can be for one number, and that got is exact if want is.
func agree(t *rapid.T, what string, got, want *Result, exactly bool) {
	t.Helper()
	apart := got.Upper.Cmp(want.Lower) < 0 || want.Upper.Cmp(got.Lower) < 0 || exactly && want.Exact() && !got.Exact()
	if got.Infinite != want.Infinite || got.Infinite == 0 && apart {
		t.Fatalf("%s is from %s to %s (infinite: %d), want from %s to %s (infinite: %d)",
			what, got.Lower, got.Upper, got.Infinite, want.Lower, want.Upper, want.Infinite)
	}
}

func policyOf(t *rapid.T, r *Result) *policy.Policy {
	p, err := r.Policy(background)
	if err == nil {
		_, err = p.Index()
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// drawMean draws an objective that is the mean of a utility, and says whether the answer must be exact.
func (l *lottery) drawMean(t *rapid.T) (exactly bool) {
	l.q.Objective = Expectation()
	if rapid.IntRange(0, 3).Draw(t, "objective") > 0 {
		l.q.Objective = drawSteps(t)
	}
	l.q.Minimize, l.q.Stationary = rapid.Bool().Draw(t, "minimize"), rapid.Bool().Draw(t, "stationary")
	if !l.q.Discount.IsInt() && l.q.Horizon == nil {
		l.q.Epsilon = rat.New(1, 20)
		if form(l.q.Objective).Kind != query.Expectation { // a target that no play hits exactly, since ties take long
			l.q.Objective = must(Threshold(">=" + drawNumber(t).Add(rat.New(1, 11)).String()))
		}
	}
	t.Log(l.q)
	return l.q.Epsilon.Sign() == 0
}

func TestADrawnStartGivesTheMeanOverTheStarts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := drawLottery(t)
		exactly := l.drawMean(t)
		if l.q.Horizon == nil && l.q.Discount.Equal(rat.Int(2)) && rapid.Bool().Draw(t, "requirement") {
			l.q.SubjectTo = require(rapid.Uint64Range(0, 3).Draw(t, "often"))
		}
		r, want := must(Solve(background, l.from(l.starts...), l.q, unlimited)), l.mixed(nil, l.q)
		if (r.Status == Infeasible) != (want.Status == Infeasible) {
			t.Fatalf("the status is %q, want %q", r.Status, want.Status)
		} else if r.Status == Infeasible {
			return
		}
		agree(t, "the optimum", r, want, exactly && l.q.SubjectTo == nil)
		p := policyOf(t, r)
		if (p.Horizon == nil) != (l.q.Horizon == nil) || p.Horizon != nil && *p.Horizon != *l.q.Horizon {
			t.Fatalf("the policy has the horizon %v", p.Horizon)
		}
		own := l.mixed(p, l.q)
		agree(t, "the policy's value from each start", own, r, false)
		drawn := must(Evaluate(background, l.from(l.starts...), p, l.q, unlimited))
		agree(t, "the policy's value", drawn, own, exactly)
		if l.q.SubjectTo != nil && !drawn.Requirement.Least.Equal(number.One) {
			t.Fatalf("the policy meets the requirement with probability %s", drawn.Requirement.Least)
		}
	})
}

// A CVaR is no mean over the starts. But for its best target it is the mean of a utility.
func TestTheCVaROfADrawnStart(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := drawLottery(t)
		l.q.Objective = must(CVaR(rat.New(rapid.Int64Range(1, 3).Draw(t, "level"), 4)))
		if l.q.Horizon == nil && !l.q.Discount.Equal(number.One) {
			l.q.Epsilon = rat.New(1, 20)
		}
		r := must(Solve(background, l.from(l.starts...), l.q, unlimited))
		p := policyOf(t, r)
		agree(t, "the policy's CVaR", must(Evaluate(background, l.from(l.starts...), p, l.q, unlimited)), r, false)
		if r.Infinite != 0 || !r.Exact() { // the target of bounds need not be the best
			return
		}
		l.q.Objective = form(l.q.Objective).Shortfall(r.Target).Objective()
		agree(t, "the best utility", l.mixed(nil, l.q), r, false)
		agree(t, "the policy's utility", l.mixed(p, l.q), r, false)
	})
}

func TestACoinGivesTheMeanOverItsSides(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := drawLottery(t)
		exactly := l.drawMean(t)
		model := l.from(l.starts...)
		p := policyOf(t, must(Solve(background, model, l.q, unlimited)))
		// The other side plays at random, with a memory of its own.
		random := len(p.Memory)
		p.Memory = append(p.Memory, policy.Memory{Name: "random"})
		if p.Handover != nil {
			p.Handover.Memory = append(p.Handover.Memory, random)
		}
		addRandomRules(t, p, model, l.starts, random)
		want := &Result{}
		coin := []policy.Toss{{Probability: rat.New(1, 4), Memory: random}, {Probability: rat.New(3, 4)}}
		for _, toss := range coin {
			p.Coin = []policy.Toss{{Probability: number.One, Memory: toss.Memory}}
			want.add(toss.Probability, l.mixed(p, l.q))
		}
		p.Coin = coin
		agree(t, "the value", must(Evaluate(background, model, p, l.q, unlimited)), want, exactly)
	})
}

// addRandomRules has the policy take each action with the same probability, while it has that memory.
func addRandomRules(t *rapid.T, p *policy.Policy, model mdp.Model, starts []mdp.Start, memory int) {
	var states []mdp.State
	reach := func(s mdp.State) {
		if !slices.ContainsFunc(states, func(known mdp.State) bool { return slices.Equal(known, s) }) {
			states = append(states, s)
		}
	}
	for _, start := range starts {
		reach(start.State)
	}
	for i, x := 0, model.NewExpander(); i < len(states); i++ {
		var moves mdp.Moves
		actions, err := x.Actions(states[i])
		if err != nil || x.Expand(states[i], &moves) != nil {
			t.Fatal(err)
		}
		for s := range slices.Chunk(moves.Targets, len(states[i])) {
			reach(s)
		}
		values := model.Values(states[i])
		state := slices.IndexFunc(p.States, func(known []int64) bool { return slices.Equal(known, values) })
		if state < 0 {
			state, p.States = len(p.States), append(p.States, values)
		}
		for _, action := range actions {
			p.Rules = append(p.Rules, policy.Rule{
				State: state, Memory: memory, Action: len(p.Actions), Next: memory,
				Probability: new(rat.New(1, int64(len(actions)))),
			})
			p.Actions = append(p.Actions, action)
		}
	}
}
