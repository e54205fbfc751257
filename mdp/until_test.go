package mdp_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/internal/explore"
	"categorizer/internal/meter"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/prism"
	"categorizer/rat"
)

func TestUntil(t *testing.T) {
	ring, err := prism.Read("ring.nm", strings.NewReader(`module m x:[0..2]; [on] true -> (x'=mod(x+1,3)); endmodule rewards true : x+1; endrewards`), prism.Options{})
	if err != nil {
		t.Fatal(err)
	}
	reached, err := ring.Condition("--until", "x=1")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		goal   mdp.Goal
		bounds string
		want   []string // for each state: its action, reward and successor
	}{
		{mdp.Goal{Reached: reached}, "0 3", []string{"x=0: on 1 1", "x=1: (stop) 0 1"}},
		{mdp.Goal{Reached: reached, Reward: rat.Int(10)}, "0 10", []string{
			"x=0, _stopped=false: on 1 1", "x=1, _stopped=false: (stop) 10 2", "x=1, _stopped=true: (stop) 0 2"}},
		{mdp.Goal{Reached: reached, Reward: rat.Int(-5), PlayOn: true}, "-5 3", []string{
			"x=0, _stopped=false: on 1 1", "x=1, _stopped=false: on -5 2",
			"x=2, _stopped=true: on 0 3", "x=0, _stopped=true: on 0 4", "x=1, _stopped=true: on 0 2"}},
	} {
		m := mdp.Until(ring, c.goal)
		s, err := explore.Build(meter.New(t.Context(), limit.Options{}), m)
		if err != nil {
			t.Fatal(err)
		}
		atGoal, err := m.Condition("condition", "x=1")
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for i := range s.States() {
			actions, err := m.NewExpander().Actions(s.State(i))
			if err != nil {
				t.Fatal(err)
			}
			got = append(got, fmt.Sprintf("%s: %s %s %d", s.Describe(i), actions[0].Name, s.Reward(s.Outcome(i)), s.To[i]))
			if holds, err := atGoal(s.State(i)); err != nil || holds != strings.HasPrefix(got[i], "x=1") {
				t.Errorf("x=1 in %s: %v, %v", got[i], holds, err)
			}
		}
		if diff := cmp.Diff(c.want, got) + cmp.Diff(c.bounds, fmt.Sprint(m.Header().MinReward, m.Header().MaxReward)); diff != "" {
			t.Error(diff)
		}
	}
}
