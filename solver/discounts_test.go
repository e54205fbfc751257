package solver

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"categorizer/automaton"
	"categorizer/internal/arena"
	"categorizer/limit"
	"categorizer/parse/utility"
	"categorizer/policy"
	"categorizer/rat"
)

// These tests hold the bounds and the policies to exact values, for gamma from 0.1 to 0.999. See funnel_test.go.

// checkSome is rapid.MakeCheck with a part of the cases, for a property that is slow to check.
func checkSome(divisor int, property func(*rapid.T)) func(*testing.T) {
	return func(t *testing.T) {
		checks := flag.Lookup("rapid.checks").Value
		all, err := strconv.Atoi(checks.String())
		if err == nil {
			err = checks.Set(strconv.Itoa(max(1, all/divisor)))
		}
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = checks.Set(strconv.Itoa(all)) }() // it took that number before
		rapid.Check(t, property)
	}
}

// A trial is a question, with the way to find its answer on a tree of plays.
type trial struct {
	Question
	direction int // 1 if a higher answer is better, and else -1
	answer    func(tree) rat.Rat
}

type drawTrial func(t *rapid.T, f *funnel, payoffs []rat.Rat) trial

// drawTarget favours atoms, and numbers very near them.
func drawTarget(t *rapid.T, f *funnel, payoffs []rat.Rat) rat.Rat {
	offsets := []rat.Rat{
		zero, zero, rat.New(1, 7), rat.New(-1, 30), rat.New(1, 1e4), rat.New(-1, 1e18), rat.New(1, 1e18),
	}
	atom := payoffs[rapid.Uint64().Draw(t, "atom")*7919%uint64(len(payoffs))]
	return atom.Add(rapid.SampledFrom(offsets).Draw(t, "offset").Mul(f.unit))
}

func drawTargets(t *rapid.T, f *funnel, payoffs []rat.Rat) (targets []rat.Rat) {
	for range rapid.IntRange(1, 3).Draw(t, "targets") {
		targets = append(targets, drawTarget(t, f, payoffs))
	}
	slices.SortFunc(targets, rat.Rat.Cmp)
	return slices.CompactFunc(targets, rat.Rat.Equal)
}

// expecting returns the trial of an expected utility, in either direction.
func expecting(t *rapid.T, o Objective, u func(rat.Rat) rat.Rat) trial {
	q := Question{Objective: o, Minimize: rapid.Bool().Draw(t, "minimize"), Epsilon: drawEpsilon(t)}
	direction := int(sign(q))
	return trial{q, direction, func(all tree) rat.Rat { return all.expect(direction, u) }}
}

func drawEpsilon(t *rapid.T) rat.Rat {
	return rat.New(1, rapid.SampledFrom([]int64{100, 5, 2000}).Draw(t, "precision"))
}

func thresholdTrial(t *rapid.T, f *funnel, payoffs []rat.Rat) trial {
	target, relation := drawTarget(t, f, payoffs), rapid.SampledFrom([]string{">=", ">", "<=", "<"}).Draw(t, "relation")
	orders := map[string][]int{">=": {0, 1}, ">": {1}, "<=": {-1, 0}, "<": {-1}}[relation]
	return expecting(t, must(Threshold(relation+target.String())), func(x rat.Rat) rat.Rat {
		return indicator(slices.Contains(orders, x.Cmp(target)))
	})
}

func stepsTrial(t *rapid.T, f *funnel, payoffs []rat.Rat) trial {
	points := drawTargets(t, f, payoffs)
	count := 2*len(points) + 1 // each point is a bin of its own
	values := rapid.SliceOfN(rapid.Map(rapid.Int64Range(-2, 3), rat.Int), count, count).Draw(t, "values")
	return expecting(t, must(Steps(must(automaton.Points(points)), values)), func(x rat.Rat) rat.Rat {
		bin := 0
		for _, point := range points {
			bin += x.Cmp(point) + 1
		}
		return values[bin]
	})
}

// polylineTrial draws a sum of hinges, which need be neither concave nor monotone.
func polylineTrial(t *rapid.T, f *funnel, payoffs []rat.Rat) trial {
	kinks := drawTargets(t, f, payoffs)
	slopes := rapid.SliceOfN(rapid.Map(rapid.Int64Range(-2, 2), rat.Int), len(kinks)+1, len(kinks)+1).Draw(t, "slopes")
	u := func(x rat.Rat) rat.Rat {
		sum := x.Sub(kinks[0]).Mul(slopes[0])
		for i, kink := range kinks {
			sum = sum.Add(x.Sub(kink).Mul(slopes[i+1].Sub(slopes[i])).Mul(indicator(x.Cmp(kink) > 0)))
		}
		return sum.Quo(f.unit)
	}
	var points []Point
	before, after := kinks[0].Sub(f.unit), kinks[len(kinks)-1].Add(f.unit)
	for _, x := range slices.Concat([]rat.Rat{before}, kinks, []rat.Rat{after}) {
		points = append(points, Point{Payoff: x, Utility: u(x)})
	}
	return expecting(t, must(Polyline(points)), u)
}

func expression(t rapid.TB, text string) Objective {
	u, _, err := utility.Parse("u", text, automaton.Bins{})
	if err != nil {
		t.Fatal(err)
	}
	return Expected(u)
}

// utilityTrial draws a function of y, the distance from a target. Each has fractions for values.
func utilityTrial(t *rapid.T, f *funnel, payoffs []rat.Rat) trial {
	above := func(y rat.Rat, x int64) rat.Rat { return indicator(y.Cmp(rat.Int(x)) >= 0) }
	bell := func(y rat.Rat) rat.Rat { return one.Add(y.Mul(y)).Inv() }
	shapes := []struct {
		text string
		at   func(y rat.Rat) rat.Rat
	}{
		{"1/(1+%[1]s^2)", bell},
		{"1/(1+min(%[1]s,0)^2)", func(y rat.Rat) rat.Rat { return bell(y.Mul(one.Sub(above(y, 0)))) }},
		{"%[1]s>=0 ? 2-1/(1+%[1]s^2) : 0", func(y rat.Rat) rat.Rat { return rat.Int(2).Sub(bell(y)).Mul(above(y, 0)) }},
		// The top step may be too low for an outline to tell it from the one before.
		{"(%[1]s>=-2 ? 1 : 0)+(%[1]s>=0 ? 1/500 : 0)", func(y rat.Rat) rat.Rat {
			return above(y, -2).Add(above(y, 0).Mul(rat.New(1, 500)))
		}},
	}
	shape, target := shapes[rapid.IntRange(0, len(shapes)-1).Draw(t, "utility")], drawTarget(t, f, payoffs)
	if math.Abs(target.Quo(f.unit).Float64()) > 1e12 {
		t.Skip("an expression is bounded in floats, which cannot tell such payoffs apart")
	}
	o := expression(t, fmt.Sprintf(shape.text, fmt.Sprintf("((x-(%s))*%s)", target, f.unit.Inv())))
	return expecting(t, o, func(x rat.Rat) rat.Rat { return shape.at(x.Sub(target).Quo(f.unit)) })
}

// risking returns the trial of a risk measure, of rewards or of costs.
func risking(t *rapid.T, f *funnel, o Objective, direction int, measure func(tree) rat.Rat) trial {
	q := Question{Objective: o, Costs: rapid.Bool().Draw(t, "costs"), Worst: direction < 0}
	q.Epsilon = drawEpsilon(t).Mul(f.unit)
	if q.Costs {
		return trial{q, -direction, func(all tree) rat.Rat { return measure(all.negated()).Neg() }}
	}
	return trial{q, direction, measure}
}

// Several of these levels equal the probability of a whole range of targets.
var levels = []rat.Rat{rat.New(1, 4), rat.New(1, 20), rat.New(1, 2), rat.New(2, 5), rat.New(1, 100000), rat.New(9, 10)}

func quantileTrial(t *rapid.T, f *funnel, _ []rat.Rat) trial {
	level, direction := rapid.SampledFrom(levels).Draw(t, "level"), rapid.SampledFrom([]int{1, -1}).Draw(t, "direction")
	return risking(t, f, must(Quantile(level)), direction, func(all tree) rat.Rat {
		return all.quantile(direction, level)
	})
}

func cvarTrial(t *rapid.T, f *funnel, _ []rat.Rat) trial {
	level := rapid.SampledFrom(levels).Draw(t, "level")
	return risking(t, f, must(CVaR(level)), 1, func(all tree) rat.Rat { return all.cvar(level) })
}

// cramped is tight for a funnel, whose rows are short unless an atom keeps the bounds apart.
func cramped() limit.Options {
	limits := tight()
	limits.MaxMemory -= 20 << 20
	return limits
}

// checkExact fails unless the bounds enclose the exact value, and are as close as their status says.
func checkExact(t *rapid.T, r *Result, q Question, want rat.Rat) {
	t.Helper()
	t.Logf("%s by %s: [%g, %g], for %g", r.Status, r.Engine, r.Lower.Float64(), r.Upper.Float64(), want.Float64())
	if q.Epsilon.Sign() == 0 {
		q.Epsilon = r.Upper.Sub(r.Lower)
	}
	checkEncloses(t, r, q, want, want)
}

// checkTrial solves a funnel, and holds the bounds to the optimum and the policy to its bound.
func checkTrial(t *rapid.T, f *funnel, engine string, draw drawTrial, limits limit.Options) {
	all := f.plays()
	if all == nil {
		t.Skip("no policy meets the requirement")
	}
	c := draw(t, f, f.atoms())
	c.Discount, c.Stationary = f.gamma, rapid.Bool().Draw(t, "stationary")
	if f.labels != nil {
		c.SubjectTo = require(1)
	}
	if engine == "plateau" { // its products grow with the precision
		c.Epsilon = f.unit.Quo(rat.Int(5))
	}
	t.Log(c.Question, "within", c.Epsilon)
	r := by(t, engine, f.toy, c.Question, limits)
	checkExact(t, r, c.Question, c.answer(all))
	if worth := c.answer(f.playsOf(t, r)); r.Value.Cmp(worth) == c.direction {
		t.Fatalf("the policy is worth %s, not %s", worth, r.Value)
	}
}

// families lists the engines that optimise each objective. The empty name is the planner.
var families = []struct {
	name     string
	draw     drawTrial
	monotone bool
	cost     int // about how slow a case is
	engines  []string
}{
	{"threshold", thresholdTrial, true, 2, []string{"layers", "atoms", "enclosure", "exact", ""}},
	{"steps", stepsTrial, false, 4, []string{"layers", "atoms", "enclosure", "exact", ""}},
	{"polyline", polylineTrial, false, 2, []string{"layers", "exact", ""}},
	{"utility", utilityTrial, false, 5, []string{"layers", ""}},
	{"quantile", quantileTrial, true, 2, []string{"layers", "plateau", ""}},
	{"CVaR", cvarTrial, true, 2, []string{"layers", ""}},
}

func TestBoundsAndPoliciesHoldForAnyDiscount(t *testing.T) {
	for _, family := range families {
		for _, engine := range family.engines {
			t.Run(family.name+" by "+engine, checkSome(family.cost, func(t *rapid.T) {
				checkTrial(t, rapid.Custom(drawFunnel).Draw(t, "model"), engine, family.draw, cramped())
			}))
		}
	}
}

// drawRequired returns a funnel in which the label c may forbid a state, and only the ends have the label a.
// If waits, one end becomes a place to wait.
func drawRequired(t *rapid.T, waits bool) *funnel {
	f := rapid.Custom(drawFunnel).Draw(t, "model")
	last := len(f.choices) - 1
	if waits && f.gamma.Cmp(rat.New(9, 10)) <= 0 { // otherwise a policy waits for thousands of steps
		reward := f.choices[last][0][0].reward.Add(f.unit.Mul(rat.Int(rapid.Int64Range(-1, 1).Draw(t, "loss"))))
		f.choices[last] = append(f.choices[last], []edge{{last + 1, one, reward}})
		f.choices = append(f.choices, [][]edge{{{last + 1, one, reward}}})
	}
	f.labels = make([]uint64, len(f.choices))
	for s := range f.labels {
		if _, ended := f.end(position{State: s}); ended {
			f.labels[s] = 1
		}
	}
	if forbidden := rapid.IntRange(2, 12).Draw(t, "forbidden"); forbidden < last {
		f.labels[forbidden] |= 4
	}
	return f
}

func TestBoundsAndPoliciesHoldUnderARequirement(t *testing.T) {
	for _, family := range families {
		for _, engine := range []string{"layers", ""} {
			t.Run(family.name+" by "+engine, checkSome(2*family.cost, func(t *rapid.T) {
				checkTrial(t, drawRequired(t, family.monotone), engine, family.draw, cramped())
			}))
		}
	}
}

func TestCurvesHoldForAnyDiscount(t *testing.T) {
	for _, engine := range []string{"layers", "parts", ""} {
		t.Run("by "+engine, rapid.MakeCheck(func(t *rapid.T) {
			f := rapid.Custom(drawFunnel).Draw(t, "model")
			all := f.plays()
			targets := drawTargets(t, f, f.atoms())
			q := Question{Discount: f.gamma, Costs: rapid.Bool().Draw(t, "costs"), Epsilon: drawEpsilon(t)}
			q.Engine = engine
			bad := map[bool]int{false: -1, true: 1}[q.Costs]
			c := must(Chances(background, f.toy, nil, q, targets, unlimited))
			for i, target := range targets {
				want := all.expect(1, func(x rat.Rat) rat.Rat { return indicator(x.Cmp(target) != bad) })
				checkExact(t, &Result{Status: c.Status, Lower: c.Chances[i].Lower, Upper: c.Chances[i].Upper}, q, want)
			}
		}))
	}
}

func TestEvaluateHoldsForAnyDiscount(t *testing.T) {
	checkSome(3, func(t *rapid.T) {
		f := rapid.Custom(drawFunnel).Draw(t, "model")
		drawAny := func() trial {
			c := families[rapid.IntRange(0, len(families)-1).Draw(t, "family")].draw(t, f, f.atoms())
			c.Discount = f.gamma
			return c
		}
		solved, c := by(t, "layers", f.toy, drawAny().Question, cramped()), drawAny()
		follower, _ := follow(t, f.toy, solved)
		r := must(Evaluate(background, f.toy, follower.Policy, c.Question, unlimited))
		checkExact(t, r, c.Question, c.answer(f.playsOf(t, solved)))
	})(t)
}

// A switching policy takes one choice of a state up to a value of its register, and the other beyond that.
type switching struct {
	policy.Register
	ends  map[int]rat.Rat // by state, once a play has come there
	first []int
}

// drawSwitching returns such a policy and its plays. Many of those land on the very end of a rule.
func drawSwitching(t *rapid.T, f *funnel) (switching, tree) {
	p := switching{ends: map[int]rat.Rat{}}
	p.Kind = rapid.SampledFrom([]policy.Kind{policy.Remaining, policy.Earned}).Draw(t, "kind")
	p.Start, p.Strict = drawTarget(t, f, f.atoms()), rapid.Bool().Draw(t, "strict")
	for _, choices := range f.choices {
		p.first = append(p.first, rapid.IntRange(0, len(choices)-1).Draw(t, "first"))
	}
	return p, grow(position{Weight: one}, func(now position, child func(position) int) history {
		if leaf, ended := f.end(now); ended {
			return leaf
		}
		register := p.Start.Add(now.Earned)
		if p.Kind == policy.Remaining {
			register = p.Start.Sub(now.Earned).Quo(now.Weight)
		}
		if _, ok := p.ends[now.State]; !ok {
			p.ends[now.State] = drawTarget(t, f, []rat.Rat{register, register.Add(f.unit), register.Sub(f.unit)})
		}
		choice := p.first[now.State]
		if order := register.Cmp(p.ends[now.State]); order > 0 || order == 0 && p.Strict {
			choice = len(f.choices[now.State]) - 1 - choice
		}
		var branches []branch
		for _, e := range f.choices[now.State][choice] {
			branches = append(branches, branch{e.probability, child(f.after(now, e))})
		}
		return history{choices: [][]branch{branches}}
	})
}

// Evaluate would follow the exact register through all of a funnel. Here that ends at once, so the layers must do it.
func TestBoundsHoldUnderAPolicyWithARegister(t *testing.T) {
	for _, family := range families {
		t.Run(family.name, checkSome(family.cost, func(t *rapid.T) {
			f := rapid.Custom(drawFunnel).Draw(t, "model")
			p, all := drawSwitching(t, f)
			c := family.draw(t, f, append(all.payoffs(), p.Start))
			c.Discount, c.Engine = f.gamma, "layers"
			if form(c.Objective).IsRisk() { // a finer search is slow where ties keep its bounds apart
				c.Engine, c.Epsilon = "bisection", f.unit.Quo(form(c.Objective).Level).Mul(rat.New(1, 10))
			}
			j, err := open(background, f.toy, c.Question, cramped())
			if err != nil {
				t.Fatal(err)
			}
			rules := make([][]arena.Rule, j.arena.States())
			for node := range j.arena.States() {
				state, first, last := int(j.arena.Space.State(node)[0]), j.arena.First[node], j.arena.First[node+1]-1
				rules[node] = []arena.Rule{{Choice: last - int32(p.first[state])}}
				if end, ok := p.ends[state]; ok && first < last {
					below := arena.Rule{UpTo: &end, Choice: first + int32(p.first[state])}
					rules[node] = slices.Insert(rules[node], 0, below)
				}
			}
			if j.arena, err = j.arena.Under(j.meter, p.Register, rules, 1); err != nil {
				t.Fatal(err)
			}
			t.Log(c.Question, p)
			checkExact(t, must(j.solve()), c.Question, c.answer(all))
		}))
	}
}

// corridor returns a funnel of over 2,000 states, most of them very unlikely: a walk that drifts sideways at a cost,
// and may end at each step. Its exits pay more the further out they are.
func corridor(seed uint64, gamma rat.Rat) *funnel {
	const depth = 66
	random := rand.New(rand.NewPCG(seed, 0))
	index := func(step, lane int) int { return min(step*(step+1)/2+lane, depth*(depth+1)/2) }
	end := index(depth, 0)
	f := &funnel{toy: &toy{choices: make([][][]edge, end+1)}, gamma: gamma, unit: one}
	for step := range depth {
		for lane := range step + 1 {
			for _, drift := range []rat.Rat{rat.New(1, 8), rat.New(1, 4)} {
				f.choices[index(step, lane)] = append(f.choices[index(step, lane)], []edge{
					{index(step+1, lane), rat.New(7, 8).Sub(drift), rat.New(-1, 4)},
					{index(step+1, lane+1), drift, rat.New(-1, 4)},
					{end, rat.New(1, 8), rat.Int(int64(lane/2 + random.IntN(4)))},
				})
			}
		}
	}
	f.choices[end] = [][]edge{{{end, one, zero}}}
	return f
}

func TestBoundsHoldWhereRarePlaysAreClosed(t *testing.T) {
	for i, draw := range []drawTrial{thresholdTrial, polylineTrial, quantileTrial, thresholdTrial} {
		f := corridor(uint64(i), gammas[i%2])
		likely := func(t *rapid.T, f *funnel, _ []rat.Rat) trial {
			return draw(t, f, []rat.Rat{rat.New(1, 3), rat.New(-5, 7), rat.New(15, 7)})
		}
		// One example of each, since a check takes a good part of a second.
		rapid.Custom(func(t *rapid.T) bool {
			checkTrial(t, f, "layers", likely, unlimited)
			return true
		}).Example(i)
	}
}

// Both steps of this utility count as its greatest value, so a policy may give up the higher one for a better mean.
func TestAPolicyThatGuardsALowerStepIsWorthItsBound(t *testing.T) {
	half := rat.New(1, 2)
	m := &toy{choices: [][][]edge{
		{{{1, half, zero}, {2, half, rat.Int(-100)}}},
		{{{2, one, rat.Int(40)}}, {{3, half, rat.Int(20)}, {2, half, rat.Int(80)}}},
		{{{2, one, zero}}},
		{{{2, one, zero}}, {{2, one, rat.Int(-200)}}},
	}}
	o := expression(t, "(x>=0 ? 1 : 0)+(x>=15 ? 1/500 : 0)")
	q := Question{Discount: half, Objective: o, Epsilon: rat.New(1, 10), Engine: "layers"}
	r := must(Solve(background, m, q, unlimited))
	p, err := r.Policy(background)
	if err != nil {
		t.Fatal(err)
	}
	q.Epsilon, q.Engine = rat.New(1, 1e7), ""
	if worth := must(Evaluate(background, m, p, q, unlimited)); worth.Upper.Cmp(r.Value) < 0 {
		t.Errorf("the policy is worth %s at most, not %s", worth.Upper, r.Value)
	}
}

// The cells for a certain payoff are so fine that their squares underflow.
func TestACertainPayoffOnAJumpHasAPolicyUnderARequirement(t *testing.T) {
	m := &toy{choices: [][][]edge{{{{0, one, rat.New(1, 2)}}}}, labels: []uint64{1}}
	q := Question{Discount: rat.New(9, 10), Objective: must(Threshold("=5")), SubjectTo: require(1), Engine: "layers"}
	if _, err := must(Solve(background, m, q, unlimited)).Policy(background); err != nil {
		t.Error(err)
	}
}
