package command

import "testing"

func TestWithFlagNames(t *testing.T) {
	for message, want := range map[string]string{
		"raise Options.MaxMemory, or ask for less":       "raise --max-memory, or ask for less",
		"it needs its mdp.Until and its Goal.Reward.":    "it needs its --until and its --goal-reward.",
		`Options.Initial: no state "Options.Initial"`:    `--initial: no state "Options.Initial"`,
		"Spec.Margin.nm:1:1: a/Spec.Margin Spec.Margins": "Spec.Margin.nm:1:1: a/Spec.Margin Spec.Margins",
		"add Spec.Margin\n   3 | // Spec.Margin":         "add --margin\n   3 | // Spec.Margin",
	} {
		if got := WithFlagNames(message); got != want {
			t.Errorf("%q gives %q, want %q", message, got, want)
		}
	}
}
