package prism

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"categorizer/internal/explore"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/limit"
	"categorizer/rat"
)

// FuzzRead checks that any text gives a located error or a sound model, and prints as itself.
func FuzzRead(f *testing.F) {
	seeds, _ := mistakes(f)
	paths, _ := filepath.Glob("testdata/language/*")
	for _, path := range paths {
		seeds = append(seeds, load(f, path))
	}
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if file, err := source.Read("m.nm", strings.NewReader(text)); err == nil && len(text) < 2000 {
			if tree, err := parseFile(file); err == nil {
				if diff := reprint(tree); diff != "" {
					t.Fatal(diff)
				}
			}
		}
		m, err := Read("m.nm", strings.NewReader(text), Options{})
		var s *explore.Space
		if err == nil {
			s, err = explore.BuildAll(meter.New(context.Background(), limit.Options{MaxStates: 200, Threads: 1}), m)
		}
		_, located := errors.AsType[*source.Error](err)
		if _, isLimit := errors.AsType[*limit.Error](err); located || isLimit {
			return
		} else if err != nil {
			t.Fatalf("an error without a place: %v", err)
		}
		for c := range s.Choices() {
			var sum rat.Rat
			for i := s.Start[c]; i < s.Start[c+1]; i++ {
				p, reward, h := s.Outcome(i).Probability, s.Reward(s.Outcome(i)), m.Header()
				if sum = sum.Add(p); p.Sign() <= 0 || h.Bounded && (reward.Cmp(h.MinReward) < 0 || reward.Cmp(h.MaxReward) > 0) {
					t.Fatalf("probability %s, and reward %s for the bounds %s and %s", p, reward, h.MinReward, h.MaxReward)
				}
			}
			if !sum.Equal(number.One) {
				t.Fatalf("choice %d sums to %s", c, sum)
			}
		}
	})
}
