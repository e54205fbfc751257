package table

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"categorizer/mdp"
	"categorizer/rat"
)

func TestSpellingsOfTheEnd(t *testing.T) {
	const want = "0  0 1/4 2;0  0 (ended) 3/4 2"
	for _, c := range [][3]string{
		{"terminated", "True", "False"}, {"Done", "1", "0"}, {"TERMINAL", "TRUE", "FALSE"},
		{"done?", "1.0", "0.000"}, {"done", "yes", ""}, {"done", "1.000e+00", "0.000e+00"},
	} {
		m, err := read(fmt.Sprintf("from,to,p,r,%s\n0,0,0.5,2,%s\n0,0,0.25,2,%s\n0,0,0.25,2,%[2]s", c[0], c[1], c[2]))
		if err != nil {
			t.Errorf("%q: %v", c, err)
		} else if got := strings.Join(transitions(m), ";"); got != want || m.Warnings() != nil {
			t.Errorf("%q gives %q and warns %q", c, got, m.Warnings())
		}
	}
}

func TestEndsInTheDigest(t *testing.T) {
	var digests []string
	for _, text := range []string{"from,to,p\n0,0,1", "from,to,p,done\n0,0,1,0", "from,to,p,done\n0,0,1,1"} {
		m, err := read(text)
		if err != nil {
			t.Fatal(err)
		}
		digests = append(digests, fmt.Sprint(m.Digest(), len(m.Header().Variables)))
	}
	if digests[0] != digests[1] || digests[0][:16] == digests[2][:16] {
		t.Errorf("without the column, with no end and with one: %q", digests)
	}
}

// A drawnRow has the probability 1/2. State s has the rows from 4s up to 4s+4, two for each action.
type drawnRow struct {
	to, reward int
	ends       bool
}

// TestRandomEpisodes compares two optima over a few steps, the total reward and the
// probability of being at the goal, with a recursion on the rows as they were drawn.
func TestRandomEpisodes(t *testing.T) {
	const steps = 4
	rapid.Check(t, func(t *rapid.T) {
		state := rapid.IntRange(0, 2)
		text, rows := "from,action,to,p,r,done\n", make([]drawnRow, 12)
		for i := range rows {
			rows[i] = drawnRow{state.Draw(t, "to"), rapid.IntRange(1, 3).Draw(t, "reward"), rapid.Bool().Draw(t, "ends")}
			text += fmt.Sprintf("%d,%d,%d,1/2,%d,%t\n", i/4, i/2%2, rows[i].to, rows[i].reward, rows[i].ends)
		}
		goal, prize := state.Draw(t, "goal"), rapid.IntRange(-1, 1).Draw(t, "prize")*10
		var brute func(s, left int) (total, reach float64) // halves are exact in floats
		brute = func(s, left int) (total, reach float64) {
			if s == goal {
				return float64(prize * min(left, 1)), 1
			} else if left == 0 {
				return 0, 0
			}
			var totals, reaches [2]float64
			for i, in := range rows[4*s:][:4] {
				later, reached := brute(in.to, left-1)
				if in.ends {
					later, reached = 0, map[bool]float64{true: 1}[in.to == goal]
				}
				totals[i/2] += (float64(in.reward) + later) / 2
				reaches[i/2] += reached / 2
			}
			return slices.Max(totals[:]), slices.Max(reaches[:])
		}

		m, err := read(text)
		if err != nil {
			t.Fatal(err)
		}
		reached, err := m.Condition("goal", fmt.Sprint("state=", goal))
		if err != nil {
			t.Fatal(err)
		}
		playOn := rapid.Bool().Draw(t, "play on")
		until := mdp.Until(m, mdp.Goal{Reached: reached, Reward: rat.Int(int64(prize)), PlayOn: playOn})
		total, reach := optima(t, until, reached, make(mdp.State, until.Header().Words), steps)
		wantTotal, wantReach := brute(0, steps)
		if total.Cmp(new(big.Rat).SetFloat64(wantTotal)) != 0 || reach.Cmp(new(big.Rat).SetFloat64(wantReach)) != 0 {
			t.Fatalf("got %v and %v, want %v and %v", total, reach, wantTotal, wantReach)
		}
	})
}

// optima reads a model through its interface alone, and checks its bounds on rewards as it goes.
func optima(t *rapid.T, m mdp.Model, goal mdp.Condition, s mdp.State, left int) (total, reach *big.Rat) {
	total, reach = new(big.Rat), new(big.Rat)
	if holds, _ := goal(s[:1]); holds {
		reach.SetInt64(1)
	}
	var out mdp.Moves
	if err := m.NewExpander().Expand(s, &out); err != nil || left == 0 {
		return total, reach
	}
	from := 0
	for c, end := range out.Ends {
		sum, chance := new(big.Rat), new(big.Rat)
		for i := from; i < end; i++ {
			o := out.Outcomes[i]
			if h := m.Header(); o.Reward.Cmp(h.MinReward) < 0 || o.Reward.Cmp(h.MaxReward) > 0 {
				t.Fatalf("the reward %v is out of bounds", o.Reward)
			}
			later, reached := optima(t, m, goal, out.Targets[i*len(s):][:len(s)], left-1)
			sum.Add(sum, later.Mul(o.Probability.Big(), later.Add(later, o.Reward.Big())))
			chance.Add(chance, reached.Mul(o.Probability.Big(), reached))
		}
		if c == 0 || sum.Cmp(total) > 0 {
			total = sum
		}
		if chance.Cmp(reach) > 0 {
			reach = chance
		}
		from = end
	}
	return total, reach
}
