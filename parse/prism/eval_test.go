package prism

import (
	"testing"

	"pgregory.net/rapid"

	"categorizer/parse/internal/expr"
	"categorizer/rat"
)

func TestExpressionsAgreeWithInterpreter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		declared, valuations := variables(t)
		for range 10 {
			e := expression(t, expr.Kind(rapid.IntRange(0, 2).Draw(t, "kind")), 4)
			m := mustRead(t, "module m "+declared+" endmodule formula f = "+e.text+";", Options{})
			compiled := scopeOf(m).Name("f", 0)
			run, within, state := compiled.Number(), compiled.Span, scopeOf(m).NewEnv()
			for _, values := range valuations {
				state.Enter(enter(m, values).State) // one Env for all, so that a stale cache would show
				got, want := run(&state), e.value(values)
				if want != nil && (!got.Finite() || got.Rounded || !got.X.Equal(rat.FromBig(want))) || state.Failed() {
					t.Fatalf("%s at %v is %v, want %v", e.text, values, got, want)
				}
				if !encloses(within, got) {
					t.Fatalf("%s at %v is %v, outside %v", e.text, values, got, within)
				}
			}
		}
	})
}

func encloses(s expr.Span, v expr.Value) bool {
	return !s.Bounded || v.Finite() && v.X.Cmp(s.Lo) >= 0 && v.X.Cmp(s.Hi) <= 0
}

func TestSpansEncloseRoundedPowers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		declared, valuations := variables(t)
		text := "pow(" + pick(t, "x", "x/3", "0.5", "x+0.1") + "," + pick(t, "y", "y/2", "0.5", "-1", "3", "5000") + ")"
		m := mustRead(t, "module m "+declared+" endmodule formula f = "+text+";", Options{})
		compiled := scopeOf(m).Name("f", 0)
		for i := 0; i < len(valuations) && compiled.Span.Bounded; i++ {
			if got := compiled.Number()(enter(m, valuations[i])); !encloses(compiled.Span, got) {
				t.Fatalf("%s at %v is %v, outside %v", text, valuations[i], got, compiled.Span)
			}
		}
	})
}
