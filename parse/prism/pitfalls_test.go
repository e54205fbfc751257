package prism

import (
	"slices"
	"strings"
	"testing"

	"categorizer/mdp"
)

func TestPitfallsDependOnTheState(t *testing.T) {
	for guard, want := range map[string]string{
		"x*step<=0.3":                         "a close comparison in floating point at m.nm:3:10",
		"x*step-0.3!=0":                       "a close comparison",
		"step+0.2=0.3":                        "a close comparison",
		"x+9007199254740990>9007199254740992": "a close comparison",
		"floor(x*step*10)=3":                  "a close rounding",
		"round(x*step+0.2)=1":                 "a close rounding",
		"mod(x-6,3)=0":                        "mod of a negative number",
		"x=0 => x=1 => x=2":                   "the grouping",
		"x*step<=0.4":                         "",
		"x=3":                                 "",
		"floor(x/2)=1":                        "",
		"round(x/3)=1":                        "",
		"mod(x-1,3)=0":                        "",
		"x=3 => x=1 => x=2":                   "",
		"1/(x-3)>2":                           "",
	} {
		text := "mdp const double step=0.1;\nmodule m x : [0..4] init 3;\n[] " + guard + " -> true; endmodule"
		m, err := Read("m.nm", strings.NewReader(text), Options{})
		if err != nil {
			t.Fatal(err)
		}
		var states []mdp.State
		err = m.Initial(t.Context(), func(s mdp.State) error {
			states = append(states, slices.Clone(s))
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		got := strings.Join(scopeOf(m).Pitfalls(slices.Values(states)), "; ")
		if !strings.HasPrefix(got, want) || want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", guard, got, want)
		}
	}
}
