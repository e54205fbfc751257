package density_test

import (
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"categorizer/cmd/internal/density"
	"categorizer/internal/meter"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
)

var near = cmpopts.EquateApprox(0, 1e-6)

// Half of the plays are lost in a free cycle. The others pay 1/2 for each try, until one succeeds.
const halfLost = `dtmc module m s : [0..4];
	[] s=0 -> 0.5 : (s'=1) + 0.5 : (s'=3); [] s=1 -> 0.5 : (s'=2) + 0.5 : true; [] s=2 -> true; [] s>2 -> (s'=7-s);
	endmodule rewards s=1 : 0.5; endrewards`

func until(t *testing.T, model mdp.Model, condition string, missed int) mdp.Model {
	reached, err := model.Condition("goal", condition)
	if err != nil {
		t.Fatal(err)
	}
	return mdp.Until(model, mdp.Goal{Reached: reached, Missed: missed})
}

func TestPlaysThatMissTheGoal(t *testing.T) {
	for missed, first := range map[int]density.Mass{0: {0, 0.5}, -1: {math.Inf(-1), 0.5}} {
		d := of(t, until(t, read(t, halfLost), "s=2", missed), nil, rat.Int(1))
		if diff := cmp.Diff(density.Distribution{first, {0.5, 0.25}, {1, 0.125}}, d[:3], near); diff != "" {
			t.Error(missed, diff)
		}
	}
}

func TestHorizon(t *testing.T) {
	for _, c := range []struct {
		d       int64
		horizon int
		want    density.Distribution
		unit    float64
	}{
		{1, 0, density.Distribution{{0, 1}}, 1},
		{1, 3, density.Distribution{{0, 0.5}, {0.5, 0.25}, {1, 0.25}}, 0.5},
		{2, 3, density.Distribution{{0, 0.5}, {0.25, 0.25}, {0.375, 0.25}}, 0},
	} {
		m := meter.New(t.Context(), limit.Options{})
		d, unit, err := density.Of(m, read(t, halfLost), nil, rat.Int(c.d), &c.horizon)
		if err != nil || unit != c.unit {
			t.Fatal(unit, err)
		}
		for _, mass := range c.want {
			if got := d.Below(mass.At+1e-9) - d.Below(mass.At-1e-9); math.Abs(got-mass.Probability) > 1e-9 {
				t.Errorf("got %v, want %v", d, c.want)
			}
		}
	}
}

// The policy tries until its register is 0, and then waits for ever, though other values of it would try again.
func TestRegisterThatStopsMoving(t *testing.T) {
	model := read(t, `mdp module m done : bool; [try] !done -> 0.5 : (done'=true) + 0.5 : true; [wait] true -> true;
		endmodule rewards [try] true : 1; endrewards`)
	p := &policy.Policy{
		Discount: rat.Int(1), Variables: model.Header().Variables, States: [][]int64{{0}, {1}},
		Register: &policy.Register{Kind: policy.Remaining, Start: rat.Int(2)},
		Actions:  []mdp.Action{{Name: "try"}, {Name: "wait"}}, Memory: make([]policy.Memory, 1),
		Rules: []policy.Rule{{UpTo: new(rat.Int(-1))}, {UpTo: new(rat.Int(0)), Action: 1}, {}, {State: 1, Action: 1}},
	}
	want := density.Distribution{{1, 0.5}, {2, 0.25}, {math.Inf(1), 0.25}}
	if diff := cmp.Diff(want, of(t, until(t, model, "done", 1), p, rat.Int(1)), near); diff != "" {
		t.Error(diff)
	}
}

func TestPlaysThatLastTooLong(t *testing.T) {
	model := read(t, `dtmc module m on : bool init true; [] on -> 1e-9 : (on'=false) + 1-1e-9 : true; [] !on -> true;
		endmodule rewards on : 1; endrewards`)
	_, _, err := density.Of(meter.New(t.Context(), limit.Options{}), model, nil, rat.Int(1), nil)
	if err == nil || !strings.Contains(err.Error(), "100% of these last longer") {
		t.Errorf("got %v", err)
	}
}
