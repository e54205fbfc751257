package convert

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/listing"
	"categorizer/rat"
)

// small has a choice with a repeated target, out of order, and a state with no choice.
func small() *listing.Model {
	g := &explore.Graph{MDP: graph.New(), Numbers: explore.NewNumbers()}
	for _, to := range []int32{1, 0, 1} {
		g.To, g.Label = append(g.To, to), append(g.Label, g.Index(rat.New(1, 3), rat.Rat{}))
	}
	g.EndChoice()
	g.EndState()
	g.EndState()
	m := listing.On(g, false)
	m.Comments = []string{"small"}
	m.Labels = []listing.Label{{Name: "end", States: listing.States{1}}, {Name: "never"}}
	m.AddReward("pay", func(s int32) rat.Rat { return rat.New(int64(s)<<32, 7) })
	return m
}

func TestWriteDRN(t *testing.T) {
	var got strings.Builder
	if err := Exactly(DRN, small())(&got); err != nil {
		t.Fatal(err)
	}
	want := "// small\n@type: MDP\n@parameters\n\n@reward_models\npay\n@nr_states\n2\n@nr_choices\n2\n@model\n" +
		"state 0 [0] init\n\taction 0\n\t\t0 : 1/3\n\t\t1 : 2/3\nstate 1 [4294967296/7] end\n\taction 0\n\t\t1 : 1\n"
	if diff := cmp.Diff(want, got.String()); diff != "" {
		t.Error(diff)
	}
}

func TestWritePRISM(t *testing.T) {
	var got strings.Builder
	if err := Exactly(PRISM, small())(&got); err != nil {
		t.Fatal(err)
	}
	want := `// small
mdp

module main
  s : [0..1] init 0;
  [] s=0 -> 1/3 : (s'=0) + 2/3 : (s'=1);
  [] s=1 -> (s'=1);
endmodule

label "end" = s=1;
label "never" = false;

rewards "pay"
  s=0 : 0;
  s=1 : 4294967296.0/7;
endrewards
`
	if diff := cmp.Diff(want, got.String()); diff != "" {
		t.Error(diff)
	}
}
