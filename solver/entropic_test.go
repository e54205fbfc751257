package solver

import (
	"math"
	"strings"
	"testing"

	"categorizer/limit"
	"categorizer/parse/table"
	"categorizer/policy"
	"categorizer/rat"
)

// In this model there is one state. "hold" pays 1, and "bet" pays 4 or -1 with equal chances.
const holdOrBet = "state,action,next,probability,reward\n0,hold,0,1,1\n0,bet,0,0.5,4\n0,bet,0,0.5,-1\n"

// betWhileBehind returns the entropic value of betting while the sum is at most 2, and holding otherwise.
// It lists the sums after each step, so those must be few.
func betWhileBehind(gamma float64, steps int, aversion float64) float64 {
	now := law{0: 1}
	for step := range steps {
		next, weight := law{}, math.Pow(gamma, float64(step))
		for sum, p := range now {
			if sum <= 2 {
				next[sum+4*weight] += p / 2
				next[sum-weight] += p / 2
			} else {
				next[sum+weight] += p
			}
		}
		now = next
	}
	return now.entropic(aversion)
}

// These policies have too many values of the register to be unrolled. With no discount, it often lands on a rule's end.
func TestTheEntropicValueFollowsARegister(t *testing.T) {
	model, err := table.Read("bets", strings.NewReader(holdOrBet), table.Options{Initial: "0"})
	if err != nil {
		t.Fatal(err)
	}
	mean, err := Solve(background, model, Question{Discount: rat.Int(2), Objective: Expectation()}, limit.Options{})
	if err != nil {
		t.Fatal(err)
	}
	p, err := mean.Policy(background) // it always bets
	if err != nil {
		t.Fatal(err)
	}
	hold := p.Actions[0]
	hold.Name, hold.Commands = "hold", nil
	p.Actions = append(p.Actions, hold)
	p.Register = &policy.Register{Kind: policy.Earned}
	p.Rules = []policy.Rule{{UpTo: new(rat.Int(2))}, {Action: 1}}
	for _, c := range []struct {
		gamma rat.Rat
		steps int
	}{{rat.Int(1), 300}, {rat.New(9, 10), 18}} {
		for _, aversion := range []rat.Rat{rat.New(1, 100), rat.Int(1), rat.Int(50)} {
			p.Discount = c.gamma.Inv()
			q := Question{Discount: c.gamma, Horizon: &c.steps, Epsilon: rat.New(1, 1000)}
			q.Objective, _ = Entropic(aversion)
			r, err := Evaluate(background, model, p, q, limit.Options{})
			if err != nil {
				t.Fatal(err)
			}
			want := betWhileBehind(c.gamma.Float64(), c.steps, aversion.Float64())
			if r.Status != OK || want < r.Lower.Float64()-1e-9 || want > r.Upper.Float64()+1e-9 {
				t.Errorf("gamma %s, aversion %s: %v, but [%s, %s] with the status %s",
					c.gamma, aversion, want, r.Lower, r.Upper, r.Status)
			}
		}
	}
}
