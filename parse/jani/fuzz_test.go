package jani

import (
	"context"
	"strings"
	"testing"
	"time"

	"categorizer/internal/explore"
	"categorizer/internal/meter"
	"categorizer/limit"
)

// Any text gives a model or an error with a place. A model keeps the promises of mdp.Model, which a build checks.
func FuzzRead(f *testing.F) {
	f.Add(ferry(f))
	f.Add(withProperty(`{"op": "Emax", "exp": ‹abs(t)+pow(x,2)›, "accumulate": ["steps"], "step-instant": "K"}`))
	for seed := range 5 {
		f.Add(marshal(networks(false).Example(seed)))
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := read(text, Options{})
		if err != nil {
			if !strings.Contains(err.Error(), "m.jani") {
				t.Fatalf("this error has no place: %v", err)
			}
			return
		}
		for _, p := range m.Properties() {
			if (p.Text != "") == (p.Unsupported != "" || p.Err != nil) {
				t.Fatalf("a property needs either a text or a reason: %v", p)
			}
		}
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		_, err = explore.BuildAll(meter.New(ctx, limit.Options{MaxStates: 300, Threads: 1}), m)
		if err != nil && strings.Contains(err.Error(), "the model is wrong") {
			t.Fatal(err)
		}
	})
}
