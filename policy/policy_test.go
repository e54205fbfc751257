package policy_test

import (
	"os"
	"strings"
	"testing"

	"categorizer/corpus"
	"categorizer/internal/testenv"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/prism"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver"
)

func must[T []byte | rat.Rat | corpus.Example | *prism.Model | *mdp.Action | solver.Objective | *solver.Result | *policy.Policy | *policy.Index](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

// The samples are files for corpus:invest, all but the last two of version 1. They must never be written anew.
var samples = []string{"plain", "remaining", "earned", "handover", "horizon", "random"}

func sample(name string) string { return string(must(os.ReadFile("testdata/" + name + ".json"))) }

func read(text string) (*policy.Policy, error) { return policy.Read("p.json", strings.NewReader(text)) }

func TestVersion1(t *testing.T) {
	model := must(prism.Read("invest", strings.NewReader(must(corpus.Get("invest")).Source), prism.Options{}))
	for _, c := range []struct {
		name      string
		objective solver.Objective
		low, high string // enclose the true value
	}{
		{"plain", must(solver.Threshold(">=3")), "11/20", "11/20"},
		{"plain", solver.Expectation(), "17/10", "17/10"},
		{"remaining", must(solver.Threshold(">=12")), "0.66467", "0.6709"},
		// A first gain earns 7/2 in all. After a loss 3 is out of reach, and the stock is worth 8/5.
		{"earned", solver.Expectation(), "331/200", "331/200"},
		{"handover", solver.Expectation(), "39/20", "39/20"},
	} {
		p := must(read(sample(c.name)))
		q := solver.Question{Discount: p.Discount, Objective: c.objective, Epsilon: rat.New(1, 200)}
		r := must(solver.Evaluate(t.Context(), model, p, q, limit.Options{}))
		if r.Status != solver.OK || r.Upper.Cmp(must(rat.Parse(c.low))) < 0 || r.Lower.Cmp(must(rat.Parse(c.high))) > 0 || p.Register == nil && !r.Exact() {
			t.Errorf("%s: %s is between %s and %s (%s), want %s to %s", c.name, c.objective, r.Lower, r.Upper, r.Status, c.low, c.high)
		}
	}
}

func TestDamage(t *testing.T) {
	for _, c := range []struct{ name, old, new, want string }{
		{"plain", `{"format"`, `"format"`, "p.json:1:1: this is not a policy file"},
		{"plain", `categorizer-policy`, `categorizer`, "p.json:1:1: this is not a policy file"},
		{"plain", `"version": 1`, `"version": 4`, "this policy file has version 4"},
		{"plain", "3}]}", "3}", "this policy file is damaged: unexpected end"},
		{"plain", `"discount": "2"`, `"discount": 2`, `p.json:4:14: this policy file is damaged: "discount" cannot be a JSON number`},
		{"plain", `"discount": "2"`, `"discount": "1/0"`, "this policy file is damaged"},
		{"plain", `"discount": "2"`, `"discount": "1"`, "discount must be above 1"},
		{"plain", `[1],`, `[0],`, "p.json:9:3: this policy file is damaged: state 1 is a repeat"},
		{"plain", `[2]]`, `[3]]`, `state 2 is outside the range of "s"`},
		{"plain", `"action":2,`, `"action":9,`, "p.json:25:3: this policy file is damaged: rule 2 names"},
		{"plain", `"action":2,`, ``, "p.json:25:3: this policy file is damaged: rule 2 needs"},
		{"plain", `"reward":"6",`, ``, `rule 1 needs a "reward"`},
		{"plain", `"on":[`, `"on":[{"reward":"0","memory":0},`, "in rising order"},
		{"plain", `"state":0,"memory":3`, `"state":0,"memory":0`, "rule 4 repeats"},
		{"plain", `"rules"`, `"rulez"`, `it has no "rules"`},
		{"plain", `"action":2,`, `"action":2,"upto":"1",`, "there is no register"},
		{"plain", `"profit"`, "\x00", "policy"},
		{"earned", `"earned"`, `"spent"`, "unknown kind"},
		{"earned", `"start":"0",`, ``, `no "start"`},
		{"earned", `"action":3`, `"upto":"2","action":3`, "rule 1 must go on"},
		{"horizon", `"horizon": 3`, `"horizon": -3`, "its horizon cannot be negative"},
		{"horizon", `"discount": "1"`, `"discount": "1/2"`, "must be at least 1"},
		{"horizon", `"reward":"profit"`, `"if_missed":"7"`, `must be "inf" or "-inf"`},
		{"random", `"1/3"`, `"1/2"`, "p.json:8:3: this policy file is damaged: the probabilities of its coin sum to 7/6"},
		{"random", `"2/3","memory":1`, `"2/3","memory":2`, "p.json:9:3: this policy file is damaged: toss 1 needs"},
		{"random", `"2/3","memory":1`, `"2/3"`, `toss 1 needs a "probability" and a "memory"`},
		{"random", `"3/4"`, `"1/4"`, "p.json:24:3: this policy file is damaged: the probabilities for the state"},
		{"random", `"1/4"`, `"0"`, `rule 1 must have a "probability" above 0`},
		{"random", `"probability":"3/4",`, ``, `only one has a "probability"`},
		{"random", `"version": 3`, `"version": 2`, "rule 2 repeats"},
		{"handover", `[1,1]`, `[1]`, "its handover needs"},
	} {
		if _, err := read(strings.Replace(sample(c.name), c.old, c.new, 1)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s for %s: got %v, want %s", c.new, c.old, err, c.want)
		}
	}
}

func written(t *testing.T, p *policy.Policy) string {
	var text strings.Builder
	if err := p.Write(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestLongValuesOpenAgain(t *testing.T) {
	p := must(read(sample("plain")))
	p.Rules[0].Value = new(rat.New(3, 2).Add(rat.New(1, 3).Pow(30_000)))
	if got := must(read(written(t, p))).Rules[0].Value; got.String() != "3/2" {
		t.Errorf("got %s", got)
	}
}

func FuzzRead(f *testing.F) {
	for _, name := range samples {
		f.Add(sample(name))
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := read(text)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "p.json") || !strings.Contains(err.Error(), "policy") {
				t.Fatal(err)
			}
			return
		}
		if first := written(t, p); written(t, must(read(first))) != first {
			t.Fatalf("it changes when it is read again:\n%s", first)
		}
		player := must(p.Index()).Play()
		for _, state := range p.States { // any of these may fail, but none may panic
			_, _ = player.Choose(state)
			_ = player.Observe(rat.Int(1))
		}
	})
}

func TestManual(t *testing.T) { testenv.Transcript(t, "../docs/policies.md") }
