package density_test

import (
	"math"
	"strings"
	"testing"

	"categorizer/cmd/internal/density"
	"categorizer/corpus"
	"categorizer/internal/meter"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/prism"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver"
)

// of returns the distribution with no horizon.
func of(t *testing.T, model mdp.Model, p *policy.Policy, d rat.Rat) density.Distribution {
	t.Helper()
	found, _, err := density.Of(meter.New(t.Context(), limit.Options{}), model, p, d, nil)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func must[T solver.Objective | corpus.Example](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

func read(t *testing.T, text string) mdp.Model {
	t.Helper()
	m, err := prism.Read("test", strings.NewReader(strings.Replace(text, "int LIFE;", "int LIFE = 4;", 1)), prism.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func tail(d density.Distribution, from float64) (p float64) {
	for _, mass := range d {
		if mass.At >= from {
			p += mass.Probability
		}
	}
	return p
}

func TestAgreesWithEvaluate(t *testing.T) {
	polyline := must(solver.Polyline([]solver.Point{{}, {Payoff: rat.Int(7), Utility: rat.Int(7)}, {Payoff: rat.Int(17), Utility: rat.Int(9)}}))
	for _, c := range []struct {
		model     string
		gamma     rat.Rat
		objective solver.Objective
		targets   []rat.Rat
	}{
		{"machine", rat.New(1, 2), must(solver.Threshold(">=5")), []rat.Rat{rat.New(14, 3), rat.New(11, 2)}},
		{"machine", rat.New(99, 100), solver.Expectation(), []rat.Rat{rat.Int(170), rat.Int(185), rat.Int(200)}},
		{"invest", rat.New(9, 10), must(solver.Threshold(">=12")), []rat.Rat{rat.Int(3), rat.New(119, 10)}},
		{"machine", rat.New(4, 5), must(solver.CVaR(rat.New(1, 5))), []rat.Rat{rat.Int(9), rat.Int(11)}},
		{"invest", rat.New(17, 20), polyline, []rat.Rat{rat.Int(5), rat.Int(8)}},
	} {
		model, q := read(t, must(corpus.Get(c.model)).Source), solver.Question{Discount: c.gamma, Objective: c.objective}
		t.Run(q.String(), func(t *testing.T) {
			t.Parallel()
			best, err := solver.Solve(t.Context(), model, q, limit.Options{})
			if err != nil {
				t.Fatal(err)
			}
			p, err := best.Policy(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			d := of(t, model, p, c.gamma.Inv())
			check := func(o solver.Objective, got float64) {
				q.Objective = o
				r, err := solver.Evaluate(t.Context(), model, p, q, limit.Options{})
				if err != nil {
					t.Fatal(err)
				}
				if slack := 0.002 * max(1, got/10); got < r.Lower.Float64()-slack || got > r.Upper.Float64()+slack {
					t.Errorf("%s is %g, outside [%g, %g]", o, got, r.Lower.Float64(), r.Upper.Float64())
				}
			}
			check(solver.Expectation(), d.Mean())
			check(must(solver.CVaR(rat.New(1, 10))), d.CVaR(0.1))
			for _, target := range c.targets {
				check(must(solver.Threshold(">="+target.String())), tail(d, target.Float64()))
			}
		})
	}
}

// The payoff is uniform on [0,2], and the chain has 2^60 states.
const doubling = `dtmc
module m
  x : [0..1073741823]; y : [0..1073741823];
  [] true -> 0.5 : (x'=mod(2*x,1073741824)) & (y'=mod(y+x,1073741824)) + 0.5 : (x'=mod(2*x+1,1073741824));
endmodule
rewards mod(x,2)=1 : 2; endrewards`

func TestHugeChain(t *testing.T) {
	d := of(t, read(t, doubling), nil, rat.Int(2))
	for _, x := range []float64{0.1, 2.0 / 3, 1.9} {
		if got := tail(d, x); math.Abs(got-(1-x/2)) > 0.002 {
			t.Errorf("the tail from %g is %g", x, got)
		}
	}
}

func TestAtoms(t *testing.T) {
	model := read(t, `dtmc module m s : [0..2]; [] s=0 -> 0.3 : (s'=1) + 0.7 : (s'=2); [] s>0 -> true; endmodule rewards s=1 : 1; endrewards`)
	m := meter.New(t.Context(), limit.Options{})
	d := of(t, model, nil, rat.New(100, 99))
	if len(d) != 2 || math.Abs(d[1].At-99) > 0.05 || math.Abs(d[0].At) > 0.05 || math.Abs(d[1].Probability-0.3) > 1e-9 {
		t.Errorf("got %v", d)
	}
	if _, _, err := density.Of(m, model, nil, rat.New(1e9+1, 1e9), nil); err == nil {
		t.Error("a billion steps are not refused")
	}
}

// Each step earns 1 until the play stops, so the payoffs are 1, 1.9, 2.71 and so on up to 10.
func TestPlaysThatStopEarnNoMore(t *testing.T) {
	model := read(t, `dtmc module m on : bool init true; [] on -> 0.02 : (on'=false) + 0.98 : true; [] !on -> true;
		endmodule rewards on : 1; endrewards`)
	d := of(t, model, nil, rat.New(10, 9))
	if least, greatest := d[0].At, d[len(d)-1].At; math.Abs(least-1) > 1e-5 || greatest > 10+1e-5 {
		t.Errorf("the payoffs are from %g to %g", least, greatest)
	}
	// The worst 3% are the 2% that earn 1, and half as many of those that earn 1.9.
	if quantile, cvar := d.Quantile(0.03), d.CVaR(0.03); math.Abs(quantile-1.9) > 1e-5 || math.Abs(cvar-1.3) > 1e-5 {
		t.Errorf("the quantile is %g, and the CVaR %g", quantile, cvar)
	}
}
