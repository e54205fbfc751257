package policy_test

import (
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/corpus"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/prism"
	"categorizer/parse/table"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver"
)

// The first release wrote the files in testdata/release, one of each kind of policy. They must never be
// written anew. Each is listed with the bounds that the release's evaluate gave for it.
func TestFilesOfTheRelease(t *testing.T) {
	for _, c := range []struct {
		name         string
		objective    solver.Objective
		lower, upper string
	}{
		{"memoryless", solver.Expectation(), "2", "2"},
		{"by_reward", must(solver.Threshold(">=3")), "5/8", "5/8"},
		{"remaining", must(solver.Threshold(">=12")), "0.667002", "0.66738"},
		{"earned", solver.Expectation(), "2.479031", "2.479568"},
		{"handover", solver.Expectation(), "5119/2560", "5119/2560"},
		{"free", must(solver.Threshold(">=2")), "19/25", "19/25"},
		{"table", solver.Expectation(), "15", "15"},
	} {
		t.Run(c.name, func(t *testing.T) {
			text := sample("release/" + c.name)
			p := must(read(text))
			var again strings.Builder
			if err := p.Write(&again); err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(text, again.String()); diff != "" {
				t.Errorf("the file does not open whole:\n%s", diff)
			}

			model := modelOf(t, p.Source)
			if model.Digest() != p.Source.Digest {
				t.Errorf("the model's digest is %s, but the policy expects %s", model.Digest(), p.Source.Digest)
			}
			q := solver.Question{Discount: p.Discount, Objective: c.objective, Epsilon: rat.New(1, 1000)}
			r := must(solver.Evaluate(t.Context(), model, p, q, limit.Options{}))
			apart := r.Upper.Cmp(must(rat.Parse(c.lower))) < 0 || r.Lower.Cmp(must(rat.Parse(c.upper))) > 0
			if r.Status != solver.OK || apart || c.lower == c.upper && !r.Exact() {
				t.Errorf("the value is from %s to %s (%s), want %s to %s", r.Lower, r.Upper, r.Status, c.lower, c.upper)
			}
		})
	}
}

type digestedModel interface {
	mdp.Model
	Digest() string
}

func modelOf(t *testing.T, s policy.Source) (model digestedModel) {
	var err error
	if name, ok := strings.CutPrefix(s.Model, "corpus:"); ok {
		text := must(corpus.Get(name)).Source
		model, err = prism.Read(name, strings.NewReader(text), prism.Options{Constants: s.Constants})
	} else {
		text := string(must(os.ReadFile("testdata/release/" + s.Model)))
		model, err = table.Read(s.Model, strings.NewReader(text), table.Options{Initial: "home"})
	}
	if err != nil {
		t.Fatal(err)
	}
	return model
}
