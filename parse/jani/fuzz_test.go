package jani

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"categorizer/internal/explore"
	"categorizer/internal/meter"
	"categorizer/internal/source"
	"categorizer/limit"
)

// Any text gives a model or an error with a place. A model keeps the promises of mdp.Model, which a build checks.
func FuzzRead(f *testing.F) {
	f.Add(ferry(f))
	f.Add(withProperty(everyOperator))
	for seed := range 5 {
		f.Add(marshal(networks(false).Example(seed)))
	}
	f.Fuzz(checkAnyText)
}

// Few changes to bytes leave valid JSON, so this test puts a wrong value in the place of each value in turn.
func TestAnyValueMayBeWrong(t *testing.T) {
	for _, text := range []string{ferry(t), withProperty(everyOperator)} {
		d, err := parseJSON(&source.File{Text: text})
		if err != nil {
			t.Fatal(err)
		}
		for _, v := range d.values {
			rest := text[v.text.start:]
			old, _ := jsontext.NewDecoder(strings.NewReader(rest)).ReadValue()
			for _, wrong := range []string{"null", "{}", "[]", "[null]", `""`, `"x"`, "-0.5", "true", `{"op": "F"}`} {
				checkAnyText(t, text[:v.text.start]+wrong+rest[len(old):])
			}
		}
	}
}

const everyOperator = `{"op": "filter", "fun": "∀", "states": {"op": "initial"}, "values": {"op": "∧",
	"left": {"op": "≥", "right": 1, "left": {"op": "Pmin",
		"exp": {"op": "U", "left": "F", "right": "goal", "step-bounds": {"lower": 1, "upper": "K"}}}},
	"right": {"op": "<", "right": {"constant": "e"},
		"left": {"op": "Emax", "exp": ‹abs(t)+pow(x,2)›, "accumulate": ["steps"], "step-instant": "K"}}}}`

func checkAnyText(t *testing.T, text string) {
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
}
