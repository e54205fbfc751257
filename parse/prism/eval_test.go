package prism

import (
	"testing"

	"pgregory.net/rapid"

	"categorizer/rat"
)

func TestExpressionsAgreeWithInterpreter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		declared, valuations := variables(t)
		for range 10 {
			e := expression(t, kind(rapid.IntRange(0, 2).Draw(t, "kind")), 4)
			m := mustRead(t, "module m "+declared+" endmodule formula f = "+e.text+";", Options{})
			compiled, err := m.checker.top.name("f", place{})
			if err != nil {
				t.Fatal(err)
			}
			run, within, state := compiled.number(), compiled.span, &env{}
			for _, state.vars = range valuations {
				state.clock++
				got, want := run(state), e.value(state.vars)
				if want != nil && (got.class != finite || got.rounded || !got.x.Equal(rat.FromBig(want))) || state.fault != nil {
					t.Fatalf("%s at %v is %v, want %v", e.text, state.vars, got, want)
				}
				if within.bounded && (got.class != finite || got.x.Cmp(within.lo) < 0 || got.x.Cmp(within.hi) > 0) {
					t.Fatalf("%s at %v is %v, outside %v", e.text, state.vars, got, within)
				}
			}
		}
	})
}

func TestSpansEncloseRoundedPowers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		declared, valuations := variables(t)
		text := "pow(" + pick(t, "x", "x/3", "0.5", "x+0.1") + "," + pick(t, "y", "y/2", "0.5", "-1", "3", "5000") + ")"
		compiled, err := mustRead(t, "module m "+declared+" endmodule formula f = "+text+";", Options{}).checker.top.name("f", place{})
		if err != nil {
			t.Fatal(err)
		}
		for i := 0; i < len(valuations) && compiled.span.bounded; i++ {
			if got := compiled.number()(&env{vars: valuations[i]}); got.class != finite || got.x.Cmp(compiled.span.lo) < 0 || got.x.Cmp(compiled.span.hi) > 0 {
				t.Fatalf("%s at %v is %v, outside %v", text, valuations[i], got, compiled.span)
			}
		}
	})
}
