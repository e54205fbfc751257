package jani

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// withProperty has the step reward t, the state reward s, the label goal, and a variable that is named F.
func withProperty(expression string) string {
	return sketch{
		variables: counterX + "," + costT + "," + strings.Replace(costT, `"t"`, `"s"`, 1) +
			`, {"name": "goal", "type": "bool", "transient": true, "initial-value": false},
			{"name": "F", "type": "bool", "initial-value": true}`,
		automata: strings.Replace(automaton("A", "", edge("", "x<3", "x:=x+1", "t:=2")), `"l"}`,
			`"l", "transient-values": [{"ref": "s", "value": "x"}, {"ref": "goal", "value": ‹x=3›}]}`, 1),
		more: `"constants": [{"name": "K", "type": "int", "value": 4}, {"name": "open", "type": "int"}],
			"properties": [{"name": "p", "expression": ` + expression + `}, {"name": "q", "expression": true}]`,
	}.String()
}

func TestProperties(t *testing.T) {
	const eventually = `{"op": "F", "exp": "goal"}`
	maximum := func(path string) string { return `{"op": "Pmax", "exp": ` + path + `}` }
	bounded := func(bounds string) string { return maximum(`{"op": "F", "exp": ‹x=1›, ` + bounds + `}`) }
	expected := func(rest string) string { return `{"op": "Emin", "exp": ` + rest + `}` }
	filter := func(fun, values, states string) string {
		return `{"op": "filter", "fun": "` + fun + `", "values": ` + values + `, "states": ` + states + `}`
	}
	const initial, onSteps = `{"op": "initial"}`, `"accumulate": ["steps"]`
	for _, c := range [][2]string{
		{filter("values", maximum(eventually), initial), `Pmax=? [ F "goal" ]`},
		{filter("min", maximum(eventually), initial), `filter(min, Pmax=? [ F "goal" ], "init")`},
		{filter("values", `"s"`, "‹x=2›"), `filter(state, s, x=2)`},
		{filter("∃", `{"op": "deadlock"}`, "true"), `filter(exists, "deadlock", true)`},
		{maximum(`{"op": "U", "left": "init", "right": "deadlock"}`), `Pmax=? [ "init" U "deadlock" ]`},
		{maximum(`{"op": "U", "left": ‹!F›, "right": {"op": "G", "exp": ‹x>1 | goal›}}`), `Pmax=? [ (!F_) U (G (x>1 | "goal")) ]`},
		{maximum(`{"op": "¬", "exp": {"op": "W", "left": true, "right": "goal"}}`), `Pmax=? [ !(true W "goal") ]`},
		{`{"op": "<", "left": ` + maximum(eventually) + `, "right": 0.5}`, `P<0.5 [ F "goal" ]`},
		{`{"op": ">", "left": ` + maximum(eventually) + `, "right": 0}`, `(Pmax=? [ F "goal" ])>0`},
		{bounded(`"step-bounds": {"upper": "K", "upper-exclusive": true}`), `Pmax=? [ F<4 (x=1) ]`},
		{bounded(`"step-bounds": {"lower": 1, "lower-exclusive": true, "upper": "K"}`), `Pmax=? [ F[2,4] (x=1) ]`},
		{bounded(`"reward-bounds": [{"exp": "t", ` + onSteps + `, "bounds": {"lower": 0.5}}]`), `Pmax=? [ F{"t"}>=(1/2) (x=1) ]`},
		{bounded(`"reward-bounds": [{"exp": 1, ` + onSteps + `, "bounds": {"upper": 2}}]`), `Pmax=? [ F<=2 (x=1) ]`},
		{
			bounded(`"step-bounds": {"upper": 9}, "reward-bounds": [{"exp": "s", "accumulate": ["exit"], "bounds": {"upper": 2}}]`),
			`Pmax=? [ F^{steps<=9, rew{"s"}<=2} (x=1) ]`,
		},
		{expected(`"t", "accumulate": ["steps", "time", "exit"], "reach": "goal"`), `R{"t"}min=? [ F "goal" ]`},
		{expected(`"s", ` + onSteps), `R{"s on steps"}min=? [ C ]`},
		{expected(`‹2*t+x›, ` + onSteps + `, "step-instant": "K"`), `R{"2*t+x on steps"}min=? [ C<=4 ]`},
		{expected(`"s", "step-instant": 2`), `R{"s"}min=? [ I=2 ]`},
		{expected(`1, ` + onSteps + `, "reach": "goal"`), `Tmin=? [ F "goal" ]`},

		{`{"op": "Smax", "exp": "goal"}`, "long-run averages (Smax) are not supported"},
		{bounded(`"time-bounds": {"upper": 1}`), `"time-bounds" are for timed models, which are not supported`},
		{filter("argmax", `"x"`, "true"), "the filter argmax, whose value is a set of states, is not supported"},

		{maximum(`{"op": "F", "exp": "gaol"}`), `.expression.exp.exp: there is no variable or constant "gaol"; did you mean goal?`},
		{maximum(`{"op": "F", "exp": "x"}`), ".expression.exp.exp: an operand of F must be a bool, but x is an int; compare it with something"},
		{eventually, ".expression: the path formula F must stand within Pmin or Pmax"},
		{bounded(`"step-bounds": {"upper": "x"}`), ".expression.exp.step-bounds.upper: a bound must be constant, but x depends on a variable"},
		{bounded(`"step-bounds": {"upper": "open"}`), ".expression.exp.step-bounds.upper: constant open has no value; give it with Options.Constants open=..."},
		{expected(`"goal", ` + onSteps), ".expression.exp: a reward must be a number, but goal is a bool"},
	} {
		m, err := read(withProperty(c[0]), Options{})
		if err != nil {
			t.Fatal(err)
		}
		p := m.Properties()[0]
		_, mistake, _ := strings.Cut(firstLine(p.Err), "$.properties[0]")
		if got := p.Text + p.Unsupported + mistake; got != c[1] {
			t.Errorf("got  %s\nwant %s", got, c[1])
		}
		if other := m.Properties()[1]; other != (Property{Name: "q", Text: "true"}) {
			t.Errorf("after %s, the next property is %v", c[1], other)
		}
	}
}

// A reward on steps is evaluated after the assignments, and one on exit in the state that is left.
func TestStructuresOfProperties(t *testing.T) {
	text := withProperty(`{"op": "Emax", "exp": ‹10*x+t+s›, "accumulate": ["steps", "exit"]}`)
	got, err := listing(text, Options{Reward: "10*x+t+s on steps and exit"})
	want := []string{
		"x=0,F=true [] x=1,F=true $12", "x=1,F=true [] x=2,F=true $33", "x=2,F=true [] x=3,F=true $54",
		"x=3,F=true [(deadlock)] x=3,F=true $33",
	}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
}
