package solver

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/table"
	"categorizer/rat"
)

// The reference for the trade-offs lists the payoff's distribution under every policy of a short ladder.

// A ladder is a model in which each step goes one level down, so that plays end.
type ladder struct {
	moves [][2][]rung // by state and action; the states past these have none
	gamma float64
}

type rung struct {
	to          int
	probability float64
	reward      int
}

func drawLadder(t *rapid.T) *ladder {
	const levels, wide = 3, 2
	m := &ladder{moves: make([][2][]rung, levels*wide)}
	for s := range m.moves {
		for a := range 2 {
			shares := [][]float64{{0.5, 0.5}, {1}, {0.25, 0.75}, {0.125, 0.875}}
			for i, p := range rapid.SampledFrom(shares).Draw(t, "probabilities") {
				to := (s/wide+1)*wide + (i+rapid.IntRange(0, 1).Draw(t, "to"))%wide
				m.moves[s][a] = append(m.moves[s][a], rung{to, p, rapid.IntRange(-3, 5).Draw(t, "reward")})
			}
		}
	}
	return m
}

func (m *ladder) model(t *rapid.T) mdp.Model {
	text := "state,action,next,probability,reward\n"
	for s, actions := range m.moves {
		for a, rungs := range actions {
			for _, b := range rungs {
				text += fmt.Sprintf("%d,%d,%d,%v,%d\n", s, a, b.to, b.probability, b.reward)
			}
		}
	}
	t.Log(text)
	model, err := table.Read("ladder", strings.NewReader(text), table.Options{Initial: "0"})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// A law gives each payoff its probability.
type law map[float64]float64

// laws returns that of each policy that tosses no coin, for the payoff times the sign.
func (m *ladder) laws(state int, sign float64) (all []law) {
	if state >= len(m.moves) {
		return []law{{0: 1}}
	}
	for _, rungs := range m.moves[state] {
		partial := []law{{}}
		for _, b := range rungs {
			var longer []law
			for _, rest := range m.laws(b.to, sign) {
				for _, so := range partial {
					so = maps.Clone(so)
					for x, p := range rest {
						so[sign*float64(b.reward)+m.gamma*x] += b.probability * p
					}
					longer = append(longer, so)
				}
			}
			partial = longer
		}
		all = append(all, partial...)
	}
	return all
}

func (l law) mean(u func(x float64) float64) (sum float64) {
	for x, p := range l {
		sum += p * u(x)
	}
	return sum
}

func itself(x float64) float64 { return x }

func (l law) cvar(level float64) (sum float64) {
	left := level
	for _, x := range slices.Sorted(maps.Keys(l)) {
		sum += x * min(left, l[x]) / level
		left -= min(left, l[x])
	}
	return sum
}

func (l law) entropic(aversion float64) float64 {
	least := slices.Min(slices.Collect(maps.Keys(l)))
	return least - math.Log(l.mean(func(x float64) float64 { return math.Exp(-aversion * (x - least)) }))/aversion
}

func greatest(laws []law, worth func(law) float64) float64 {
	most := math.Inf(-1)
	for _, l := range laws {
		most = max(most, worth(l))
	}
	return most
}

// peak returns the greatest value of a concave function on an interval.
func peak(from, to float64, f func(float64) float64) float64 {
	for range 70 {
		if a, b := from+(to-from)/3, to-(to-from)/3; f(a) < f(b) {
			from = a
		} else {
			to = b
		}
	}
	return f(from)
}

// A tradeOff is a question on a ladder. Its reference value is for the signed payoff, of which more is better.
type tradeOff struct {
	Question
	model mdp.Model
	laws  []law
	sign  float64
}

func drawTradeOff(t *rapid.T, canBePlain bool) tradeOff {
	m, c := drawLadder(t), tradeOff{sign: 1}
	gamma := rapid.SampledFrom([]rat.Rat{rat.Int(1), rat.New(1, 2), rat.New(7, 8)}).Draw(t, "gamma")
	m.gamma, c.Discount = gamma.Float64(), gamma
	if rapid.Bool().Draw(t, "horizon") || m.gamma == 1 && !canBePlain {
		c.Horizon = new(3)
	}
	if c.Costs = rapid.Bool().Draw(t, "costs"); c.Costs {
		c.sign = -1
	}
	c.Epsilon = rapid.SampledFrom([]rat.Rat{{}, rat.New(1, 100)}).Draw(t, "epsilon")
	c.model, c.laws = m.model(t), m.laws(0, c.sign)
	return c
}

func (c tradeOff) run(t *rapid.T, do func(context.Context) (*Result, error)) *Result {
	ctx, cancel := context.WithTimeout(background, time.Minute)
	defer cancel()
	r, err := do(ctx)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func (c tradeOff) solve(t *rapid.T) *Result {
	return c.run(t, func(ctx context.Context) (*Result, error) { return Solve(ctx, c.model, c.Question, limit.Options{}) })
}

// evaluate returns the value of the result's policy for an objective.
func (c tradeOff) evaluate(t *rapid.T, r *Result, o Objective) *Result {
	p, err := r.Policy(background)
	if err != nil {
		t.Fatal(err)
	}
	c.Objective, c.Epsilon = o, rat.New(1, 1000)
	return c.run(t, func(ctx context.Context) (*Result, error) {
		return Evaluate(ctx, c.model, p, c.Question, limit.Options{})
	})
}

// verify checks the bounds, and that the policy achieves the value.
func (c tradeOff) verify(t *rapid.T, r *Result, want float64) {
	t.Helper()
	const rounding = 1e-7
	lower, upper := r.Lower.Float64(), r.Upper.Float64()
	switch want *= c.sign; {
	case want < lower-rounding || want > upper+rounding:
		t.Fatalf("%v is not in [%v, %v]", want, lower, upper)
	case r.Status != OK || c.Epsilon.Sign() > 0 && r.Upper.Sub(r.Lower).Cmp(c.Epsilon) > 0:
		t.Fatalf("[%v, %v] with the status %s", lower, upper, r.Status)
	}
	own := c.evaluate(t, r, c.Objective)
	if own.Unmet || own.Upper.Cmp(r.Lower) < 0 || own.Lower.Cmp(r.Upper) > 0 {
		t.Fatalf("the policy is worth [%s, %s], and not [%v, %v]", own.Lower, own.Upper, lower, upper)
	}
}

func drawShare(t *rapid.T, name string, eighths ...int64) rat.Rat {
	return rat.New(rapid.SampledFrom(eighths).Draw(t, name), 8)
}

func TestABlendIsTheBestOfAllPolicies(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := drawTradeOff(t, true)
		level, weight := drawShare(t, "level", 1, 3, 4, 8), drawShare(t, "weight", 4, 1, 7, 0, 8)
		c.Objective, _ = Blend(level, weight)
		a, w := level.Float64(), weight.Float64()
		r := c.solve(t)
		c.verify(t, r, greatest(c.laws, func(l law) float64 { return (1-w)*l.cvar(a) + w*l.mean(itself) }))
		cvar, _ := CVaR(level)
		for part, o := range map[*Result]Objective{r.CVaR: cvar, r.Mean: Expectation()} {
			if own := c.evaluate(t, r, o); own.Upper.Cmp(part.Lower) < 0 || own.Lower.Cmp(part.Upper) > 0 {
				t.Fatalf("%s is in [%s, %s], not [%s, %s]", o, own.Lower, own.Upper, part.Lower, part.Upper)
			}
		}
	})
}

func TestTheWorstCVaRIsThatOfTheMinimaxTheorem(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := drawTradeOff(t, true)
		level := drawShare(t, "level", 1, 3, 4, 7)
		c.Objective, _ = CVaR(level)
		c.Worst = true
		c.verify(t, c.solve(t), peak(-20, 20, func(target float64) float64 {
			missed := func(x float64) float64 { return max(0, target-x) }
			return target - greatest(c.laws, func(l law) float64 { return l.mean(missed) })/level.Float64()
		}))
	})
}

func TestAConstrainedMeanIsTheBestMixOfTwoPolicies(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := drawTradeOff(t, true)
		target, share := float64(rapid.IntRange(-2, 8).Draw(t, "target"))+0.1, drawShare(t, "share", 5, 7, 2, 3).Float64()+0.01
		above, atLeast := rapid.Bool().Draw(t, "above"), rapid.Bool().Draw(t, "at least")
		words := map[bool]string{true: ">=", false: "<="}
		c.Objective, _ = Constrained(fmt.Sprintf("P(payoff%s%v) %s %v", words[above], target, words[atLeast], share))
		points := map[[2]float64]bool{} // what a policy has to spare, and its mean
		for _, l := range c.laws {
			spare := l.mean(func(x float64) float64 { return map[bool]float64{true: 1}[c.sign*x > target == above] }) - share
			points[[2]float64{map[bool]float64{true: spare, false: -spare}[atLeast], l.mean(itself)}] = true
		}
		best := math.Inf(-1)
		for safe := range points {
			for bold := range points {
				if safe[0] >= 0 && bold[0] < 0 {
					best = max(best, (safe[1]*-bold[0]+bold[1]*safe[0])/(safe[0]-bold[0]))
				}
			}
			if safe[0] >= 0 {
				best = max(best, safe[1])
			}
		}
		if r := c.solve(t); math.IsInf(best, 0) != (r.Status == Infeasible) {
			t.Fatalf("the status is %s, and the best is %v", r.Status, best)
		} else if r.Status != Infeasible {
			c.verify(t, r, best)
		}
	})
}

func TestTheEntropicValueIsTheBestOfAllPolicies(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := drawTradeOff(t, false)
		aversion := rapid.SampledFrom([]rat.Rat{rat.New(1, 2), rat.New(1, 1000), rat.Int(3), rat.Int(900)}).Draw(t, "aversion")
		c.Objective, _ = Entropic(aversion)
		side := 1.0
		if c.Worst = rapid.Bool().Draw(t, "worst"); c.Worst {
			side = -1
		}
		c.verify(t, c.solve(t), side*greatest(c.laws, func(l law) float64 { return side * l.entropic(aversion.Float64()) }))
	})
}

func TestTheEVaRIsTheBestOfAllPolicies(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := drawTradeOff(t, false)
		level := drawShare(t, "level", 2, 1, 7)
		c.Objective, _ = EVaR(level)
		c.verify(t, c.solve(t), greatest(c.laws, func(l law) float64 {
			return peak(1e-9, 100, func(z float64) float64 { return l.entropic(1/z) + z*math.Log(level.Float64()) })
		}))
	})
}
