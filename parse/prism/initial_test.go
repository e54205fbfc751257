package prism

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"categorizer/mdp"
	"categorizer/parse/internal/expr"
)

func TestInitialAgreesWithEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		declared, valuations := variables(t)
		for range 5 {
			start := operation(pick(t, "A|B", "A&B"), expression(t, expr.Bool, 3), expression(t, expr.Bool, 1))
			narrowed := expression(t, expr.Bool, 1)
			both := operation("A&B", start, narrowed)
			if slices.ContainsFunc(valuations, func(vars []int64) bool { return both.value(vars) == nil }) {
				continue
			}
			var got, want [][]int64
			for _, vars := range valuations {
				if both.value(vars).Sign() != 0 {
					want = append(want, vars)
				}
			}
			m := mustRead(t, "module m "+declared+" endmodule init "+start.text+" endinit", Options{Initial: narrowed.text})
			err := m.Initial(context.Background(), func(s mdp.State) error {
				got = append(got, m.Values(s))
				return nil
			})
			slices.SortFunc(got, slices.Compare)
			if diff := cmp.Diff(want, got); diff != "" || (err == nil) != (want != nil) {
				t.Fatal(both.text, err, diff)
			}
		}
	})
}

func TestInitialStopsWhenCancelled(t *testing.T) {
	m, err := Read("m.nm", strings.NewReader("module m x:int; endmodule init true endinit"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if err := m.Initial(ctx, func(mdp.State) error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
