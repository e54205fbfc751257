package prism

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/internal/explore"
	"categorizer/internal/meter"
	"categorizer/internal/testenv"
	"categorizer/limit"
	"categorizer/rat"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	os.Exit(m.Run())
}

func build(text string, opt Options) (*explore.Space, error) {
	m, err := Read("m.nm", strings.NewReader(text), opt)
	if err != nil {
		return nil, err
	}
	return explore.BuildAll(meter.New(context.Background(), limit.Options{MaxStates: 100_000}), m)
}

func mustBuild(t *testing.T, text string, opt Options) *explore.Space {
	t.Helper()
	s, err := build(text, opt)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func load(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// choices lists those of a state as "[action] probability (target) reward + ...", sorted.
func choices(t *testing.T, s *explore.Space, state int32) []string {
	t.Helper()
	actions, err := s.Model.NewExpander().Actions(s.State(state))
	if err != nil {
		t.Fatal(err)
	}
	var all []string
	for c := s.First[state]; c < s.First[state+1]; c++ {
		var moves []string
		for i := s.Start[c]; i < s.Start[c+1]; i++ {
			moves = append(moves, fmt.Sprintf("%s (%s) %s", s.Outcome(i).Probability, s.Describe(s.To[i]), s.Reward(s.Outcome(i))))
		}
		slices.Sort(moves)
		all = append(all, "["+actions[c-s.First[state]].Name+"] "+strings.Join(moves, " + "))
	}
	slices.Sort(all)
	return all
}

// expectation is the greatest expected payoff at discount 2, by value iteration.
func expectation(s *explore.Space) float64 {
	values := make([]float64, s.States())
	for range 64 {
		for state := range values {
			best := math.Inf(-1)
			for c := s.First[state]; c < s.First[state+1]; c++ {
				sum := 0.0
				for i := s.Start[c]; i < s.Start[c+1]; i++ {
					sum += s.Outcome(i).Probability.Float64() * (s.Reward(s.Outcome(i)).Float64() + values[s.To[i]]/2)
				}
				best = max(best, sum)
			}
			values[state] = best
		}
	}
	return values[0]
}

func TestLanguage(t *testing.T) {
	type size struct{ States, Choices, Transitions int }
	for file, want := range map[string]struct {
		size    size
		value   float64
		warning string
	}{
		"arithmetic.nm":          {size{10, 10, 10}, 102679. / 12800, ""},
		"blocked_action.nm":      {size{2, 2, 2}, 10. / 3, ""},
		"deadlock.nm":            {size{2, 2, 2}, 5, "the state (s=1) is a deadlock"},
		"declared_later.nm":      {size{9, 18, 30}, 26. / 27, ""},
		"functions.nm":           {size{13, 13, 13}, 27789. / 4096, ""},
		"hidden_action.nm":       {size{4, 6, 6}, 2. / 3, ""},
		"integer_result.nm":      {size{4, 4, 4}, 0, ""},
		"irrational.nm":          {size{2, 2, 4}, math.Sqrt(0.5), "m.nm:6:14: this probability is not rational"},
		"lazy_conditional.nm":    {size{4, 4, 6}, 312. / 73, ""},
		"logic.nm":               {size{9, 9, 9}, 189. / 32, ""},
		"many_starts.nm":         {size{4, 4, 4}, 15. / 4, ""},
		"nearly_one.pm":          {size{4, 4, 6}, 2, "m.nm:5:3: this command's probabilities sum to nearly 1"},
		"no_type.nm":             {size{2, 4, 4}, 10. / 3, ""},
		"old_spellings.nm":       {size{4, 4, 6}, 127. / 32, ""},
		"overlapping_guards.pm":  {size{2, 2, 2}, 2, ""},
		"plain_names.nm":         {size{4, 4, 6}, 7. / 6, ""},
		"power_operator.nm":      {size{6, 6, 6}, 5025. / 64, ""},
		"renaming.nm":            {size{9, 12, 22}, 2082. / 485, ""},
		"simultaneous_update.nm": {size{2, 2, 2}, 4. / 3, ""},
		"synchronisation.nm":     {size{9, 15, 33}, 283229. / 80903, ""},
		"unbounded_integer.nm":   {size{6, 6, 11}, 358. / 243, ""},
		"wide_state.nm":          {size{8, 8, 14}, 568. / 675, ""},
		"windows_file.nm":        {size{2, 2, 3}, 6. / 5, ""},
		"zero_probability.nm":    {size{3, 3, 4}, 12. / 13, ""},
	} {
		t.Run(file, func(t *testing.T) {
			s := mustBuild(t, load(t, filepath.Join("testdata/language", file)), Options{})
			if diff := cmp.Diff(want.size, size{int(s.States()), int(s.Choices()), s.Transitions()}); diff != "" {
				t.Error(diff)
			}
			if got := expectation(s); math.Abs(got-want.value) > 1e-12 {
				t.Errorf("the expectation is %v, want %v", got, want.value)
			}
			if got := strings.Join(s.Warnings(), "\n"); !strings.HasPrefix(got, want.warning) || want.warning == "" && got != "" {
				t.Errorf("warnings %q, want %q", got, want.warning)
			}
			if least, most := s.RewardRange(); s.Model.Header().Bounded && (least.Cmp(s.Model.Header().MinReward) < 0 || most.Cmp(s.Model.Header().MaxReward) > 0) {
				t.Errorf("the rewards from %s to %s are outside the header's bounds", least, most)
			}
		})
	}
}

func TestFirstChoices(t *testing.T) {
	const three = `module p x:bool; [a] true -> (x'=true); endmodule module q = p [x=y] endmodule module r = p [x=z] endmodule
		rewards [a] true : 1; [] true : 2; endrewards `
	const x, y, z = "1 (x=true, y=false, z=false) ", "1 (x=false, y=true, z=false) ", "1 (x=false, y=false, z=true) "
	const xy, xz, yz = "1 (x=true, y=true, z=false) ", "1 (x=true, y=false, z=true) ", "1 (x=false, y=true, z=true) "
	for _, c := range []struct {
		name, text string
		opt        Options
		want       []string
	}{
		{name: "probabilities multiply, and the action pays once", text: `
			module p x:[0..1]; [go] true -> 1/3 : (x'=1) + 2/3 : true; endmodule
			module q y:[0..2]; [go] true -> 0.1 : (y'=1) + 0.9 : true; [go] true -> (y'=2); endmodule
			rewards [go] true : 5; x=0 : 1/2; endrewards`, want: []string{
			"[go] 1/15 (x=0, y=1) 11/2 + 1/30 (x=1, y=1) 11/2 + 3/10 (x=1, y=0) 11/2 + 3/5 (x=0, y=0) 11/2",
			"[go] 1/3 (x=1, y=2) 11/2 + 2/3 (x=0, y=2) 11/2"}},
		{name: "a dtmc keeps each action's reward",
			text: `dtmc module m [a] true -> true; [b] true -> true; [] true -> true; endmodule rewards [a] true : 3; endrewards`,
			want: []string{"[(uniform)] 1/3 () 3 + 2/3 () 0"}},
		{name: "a guard is one choice however many alternatives hold",
			text: `module m x:[0..1]; [] x=0 | x<1 | x=1 -> true; endmodule rewards x=0 | x<=1 : 1; endrewards`, want: []string{"[] 1 (x=0) 1"}},
		{name: "arithmetic is exact", text: `module m x:[0..99]; [] true -> (x'=floor(0.29*100)); endmodule rewards true : pow(2,72)+log(8,4)+pow(4/9,0.5); endrewards`,
			want: []string{"[] 1 (x=29) 28334198897217871282189/6"}},
		{name: "a guard may compare what is not a number", text: `module m x:[0..1];
			[a] 1/x>5 & floor(1/x)>5 & -1/x<0 -> true; [b] mod(1,x)=0 | pow(2,x-1)>=0 | x/x<=1 -> true; endmodule`, want: []string{"[a] 1 (x=0) 0"}},
		{name: "a power that is too long is rounded", text: `module m [] true -> true; endmodule rewards true : floor(100*pow(0.999999,1000000)); endrewards`,
			want: []string{"[] 1 () 36"}},
		{name: "a copy of a copy, and a renamed function", text: `module c = b [y=z, max=min] endmodule module b = a [x=y, min=max] endmodule
			module a x:[0..3]; [t] true -> (x'=min(1,2)); endmodule`, want: []string{"[t] 1 (z=1, y=2, x=1) 0"}},
		{name: "a renaming makes no cycle", text: `module b = a [x=y, K=L] endmodule module a x:[0..9] init f; endmodule formula f = K+1; const K = 1; const L = f;`,
			want: []string{"[(deadlock)] 1 (y=3, x=2) 0"}},
		{name: "|| binds tighter than |||", text: three + `system p ||| q || r endsystem`, want: []string{"[a] " + yz + "1", "[a] " + x + "1"}},
		{name: "|[a]| binds tightest", text: three + `system p |[a]| q ||| r endsystem`, want: []string{"[a] " + z + "1", "[a] " + xy + "1"}},
		{name: "either partner will do", text: three + `system p || (q ||| r) endsystem`, want: []string{"[a] " + xz + "1", "[a] " + xy + "1"}},
		{name: "a hidden action is paid as unlabelled", text: three + `system (p || q) / {a} || r endsystem`, want: []string{"[] " + xy + "2", "[a] " + z + "1"}},
		{name: "a renamed action is paid under its new name", text: three + `system p {a<-b} || q {a<-c} / {c} || r endsystem`,
			opt: Options{RewardItems: []string{"[b] true : 7"}}, want: []string{"[] " + y + "0", "[a] " + z + "0", "[b] " + x + "7"}},
		{name: "a listed action that one side lacks is blocked", text: three + `system (p |[b]| q {a<-b}) ||| r endsystem`, want: []string{"[a] " + z + "1", "[a] " + x + "1"}},
		{name: "a named system", text: three + `system "two" p || r endsystem system "two" ||| q endsystem`, want: []string{"[a] " + y + "1", "[a] " + xz + "1"}},
		{name: "constants and a reward by position", text: `const N; const double p; const bool b; module m [] b -> true; endmodule rewards endrewards rewards true : N*p; endrewards`,
			opt: Options{Constants: map[string]string{"N": "-2", "p": "1/3", "b": "true"}, Reward: "2"}, want: []string{"[] 1 () -2/3"}},
		{name: "a reward by name", text: `module m [] true -> true; endmodule rewards "a" true : 1; endrewards rewards "b" true : 2; endrewards`,
			opt: Options{Reward: "b"}, want: []string{"[] 1 () 2"}},
		{name: "typed rewards may use labels", text: `module m x:[0..3]; endmodule init x>0 endinit label "two" = x=2;`,
			opt: Options{Initial: `"two"`, RewardItems: []string{`"two" : 1; "init" : 2`, `"deadlock" : 4;`}}, want: []string{"[(deadlock)] 1 (x=2) 7"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			if diff := cmp.Diff(c.want, choices(t, mustBuild(t, c.text, c.opt), 0)); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestCondition(t *testing.T) {
	s := mustBuild(t, `module m x:[0..2]; [] x<2 -> (x'=x+1); endmodule label "odd" = x=1; formula twice = 2*x;`, Options{})
	for text, want := range map[string][]bool{
		`"odd" | twice=4`: {false, true, true}, `"init"`: {true, false, false}, `!"deadlock"`: {true, true, false},
	} {
		holds, err := s.Model.Condition("mdp.Until", text)
		if err != nil {
			t.Fatal(err)
		}
		for state := range s.States() {
			if got, err := holds(s.State(state)); got != want[state] || err != nil {
				t.Errorf("%s in state %d: %v, %v", text, state, got, err)
			}
		}
	}
}

func TestRewardBounds(t *testing.T) {
	s := mustBuild(t, `module m x:[1..4]; [a] true -> true; [b] true -> true; endmodule
		rewards true : x; x=2 : -1/x; [a] x>1 : 10; [b] true : -3; endrewards`, Options{})
	h := s.Model.Header()
	if diff := cmp.Diff([]rat.Rat{rat.Int(-3), rat.Int(14)}, []rat.Rat{h.MinReward, h.MaxReward}); diff != "" || !h.Bounded {
		t.Error(h.Bounded, diff)
	}
}

// The sizes are PRISM's.
func TestBenchmarks(t *testing.T) {
	dir := filepath.Join(testenv.Shared(t), "benchmarks")
	for file, c := range map[string]struct {
		constants map[string]string
		states    int32
	}{
		"wlan0.nm":   {map[string]string{"COL": "0"}, 2954},
		"coin2.nm":   {map[string]string{"K": "2"}, 272},
		"csma2_2.nm": {nil, 1038},
		"herman7.pm": {nil, 128},
	} {
		if got := mustBuild(t, load(t, filepath.Join(dir, file)), Options{Constants: c.constants}).States(); got != c.states {
			t.Errorf("%s has %d states, want %d", file, got, c.states)
		}
	}
}
