package explore_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"categorizer/internal/explore"
	"categorizer/internal/meter"
	"categorizer/internal/testenv"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/prism"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	os.Exit(m.Run())
}

func read(t rapid.TB, text string) mdp.Model {
	t.Helper()
	m, err := prism.Read("m.nm", strings.NewReader(text), prism.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func threads(n int) *meter.Meter { return meter.New(context.Background(), limit.Options{Threads: n}) }

// scrambler returns a model whose frontier grows quickly, with deadlocks and transitions that coincide.
func scrambler(t *rapid.T, most int) mdp.Model {
	return read(t, fmt.Sprintf(`%s const N = %d; const K = %d;
		module m x : [0..N-1]; y : int;
			[a] mod(x,17)!=16 -> 1/3 : (x'=mod(K*x+1,N)) + 1/3 : (x'=mod(x+1,N)) + 1/3 : (x'=mod(2*x,N));
			[b] mod(x,3)=0 -> 1/(x+1) : (y'=1-y) + x/(x+1) : true;
		endmodule
		rewards [a] true : mod(x,5); y=1 : 1/2; endrewards`,
		rapid.SampledFrom([]string{"mdp", "dtmc"}).Draw(t, "type"), rapid.IntRange(most/10, most).Draw(t, "N"), rapid.IntRange(1, 9).Draw(t, "K")))
}

type move struct {
	choice              int32
	to                  [2]uint64
	probability, reward string
}

func moves(t *rapid.T, s *explore.Space, state int32) (all []move) {
	first, end, err := s.Expand(state)
	if err != nil {
		t.Fatal(err)
	}
	for c := first; c < end; c++ {
		for i := s.Start[c]; i < s.Start[c+1]; i++ {
			all = append(all, move{c - first, [2]uint64(s.State(s.To[i])), s.Outcome(i).Probability.String(), s.Reward(s.Outcome(i)).String()})
		}
	}
	return all
}

func TestThreadsDoNotMatter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := scrambler(t, 1500)
		one, err1 := explore.Build(threads(1), m)
		four, err4 := explore.Build(threads(4), m)
		if err := errors.Join(err1, err4); err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(one.First, four.First) || !slices.Equal(one.Start, four.Start) || !slices.Equal(one.To, four.To) {
			t.Fatal(cmp.Diff(one.MDP, four.MDP))
		}
		for state := range one.States() {
			if want, got := moves(t, one, state), moves(t, four, state); !slices.Equal(want, got) {
				t.Fatal(want, got)
			}
		}
		if diff := cmp.Diff(one.Letters(), four.Letters()) + cmp.Diff(one.Warnings(), four.Warnings()); diff != "" {
			t.Fatal(diff)
		}
	})
}

func TestLazyAgreesWithBuild(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := scrambler(t, 60)
		whole, err1 := explore.Build(threads(1), m)
		lazy, err2 := explore.Lazy(threads(1), m)
		if err := errors.Join(err1, err2); err != nil {
			t.Fatal(err)
		}
		var a, b int32 // one state, in each numbering
		for range 50 {
			want, got := moves(t, whole, a), moves(t, lazy, b)
			if !slices.Equal(want, got) {
				t.Fatal(want, got)
			}
			first, _, _ := lazy.Expand(b)
			i := rapid.Int32Range(0, int32(len(got)-1)).Draw(t, "move")
			a, b = whole.To[whole.Start[whole.First[a]]+i], lazy.To[lazy.Start[first]+i]
		}
	})
}

func TestLazyChecksOnlyWhatItVisits(t *testing.T) {
	s, err := explore.Lazy(threads(1), read(t, "module m x:[0..1]; [] true -> (x'=x+1); endmodule"))
	if err != nil {
		t.Fatal(err)
	}
	if _, _, err := s.Expand(0); err != nil {
		t.Error(err)
	}
	if _, _, err := s.Expand(1); err == nil || !strings.Contains(err.Error(), "in state (x=1)") {
		t.Error(err)
	}
}

func TestBuildStops(t *testing.T) {
	const endless = "module m n:int; [] true -> 0.5 : (n'=n+1) + 0.5 : (n'=-n); endmodule"
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		text  string
		meter *meter.Meter
		want  string
	}{
		{endless, meter.New(t.Context(), limit.Options{MaxStates: 1000, Threads: 4}), "more than 1,000 states"},
		{endless, meter.New(t.Context(), limit.Options{MaxMemory: 16 << 20}), "more than 16 MiB"},
		{endless, meter.New(cancelled, limit.Options{}), "canceled"},
		{"module m x:[0..2]; endmodule init x>0 endinit", threads(1), "such as (x=1) and (x=2); choose one with Options.Initial"},
	} {
		if _, err := explore.Build(c.meter, read(t, c.text)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestSetAgreesWithMap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		set, numbers, step := explore.NewSet(2), map[[2]uint64]int32{}, rapid.Uint64().Draw(t, "step")
		for i := range uint64(600) {
			key := [2]uint64{i * i % 211 * step, i % 3}
			want, known := numbers[key]
			if found := set.Find(key[:]); known && found != want || !known && found != -1 {
				t.Fatalf("found %v as %d", key, found)
			} else if !known {
				want = int32(len(numbers))
				numbers[key] = want
			}
			if got := set.Add(key[:]); got != want || [2]uint64(set.Key(got)) != key || int(set.Len()) != len(numbers) {
				t.Fatalf("added %v as %d, want %d", key, got, want)
			}
		}
	})
}

func TestBuiltModelIsNotBuiltAgain(t *testing.T) {
	model := read(t, "mdp module m x : [0..9]; [] x<9 -> (x'=x+1); endmodule")
	space, err := explore.BuildAll(threads(1), model)
	if err != nil {
		t.Fatal(err)
	}
	if again, err := explore.BuildAll(threads(1), space.Built()); err != nil || again != space {
		t.Errorf("the model was built again, with the error %v", err)
	}
	// A model that wraps it may have other states.
	atThree := func(s mdp.State) (bool, error) { return model.Values(s)[0] == 3, nil }
	cut, err := explore.BuildAll(threads(1), mdp.Until(space.Built(), mdp.Goal{Reached: atThree}))
	if err != nil || cut.States() != 4 {
		t.Errorf("the wrapped model does not have 4 states; the error is %v", err)
	}
}
