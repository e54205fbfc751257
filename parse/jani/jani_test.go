package jani

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/mdp"
)

const (
	pair     = `"elements": [{"automaton": "A"}, {"automaton": "B"}]`
	together = pair + `, "syncs": [{"synchronise": ["a", "a"], "result": "b"}]`
	counterY = `{"name": "y", "type": ` + range3 + `, "initial-value": 0}`
)

func two(a, b string) string { return automaton("A", "", a) + ", " + automaton("B", "", b) }

func TestKnownModels(t *testing.T) {
	for name, c := range map[string]struct {
		model sketch
		opt   Options
		want  []string
	}{
		"one automaton with no syncs takes all its edges": {
			model: sketch{edges: edge("a", "x=0", "x:=1")},
			want:  []string{"x=0 [a] x=1", "x=1 [(deadlock)] x=1"},
		},
		"an action in no vector is blocked": {
			model: sketch{automata: two(edge("a", "true", "x:=1"), edge("", "x=0", "x:=2")), system: together},
			want:  []string{"x=0 [] x=2", "x=2 [(deadlock)] x=2"},
		},
		"assignments with one index happen at once": {
			model: sketch{variables: counterX + "," + counterY, edges: edge("", "x=0", "x:=y+1", "y:=x+2")},
			want:  []string{"x=0,y=0 [] x=1,y=2", "x=1,y=2 [(deadlock)] x=1,y=2"},
		},
		"indices order the assignments of all edges that move": {
			model: sketch{
				variables: counterX + "," + counterY, system: together,
				automata: two(edge("a", "x=0", "x:=1@-1", "x:=y+1@7"), edge("a", "true", "y:=x+1")),
			},
			want: []string{"x=0,y=0 [b] x=3,y=2", "x=3,y=2 [(deadlock)] x=3,y=2"},
		},
		"a transient variable passes a value": {
			model: sketch{
				variables: counterX + "," + costT, system: together,
				automata: two(edge("a", "x=0", "t:=2.5"), edge("a", "true", "x:=floor(t)@1")),
			},
			want: []string{"x=0 [b] x=2 $5/2", "x=2 [(deadlock)] x=2"},
		},
		"edges may agree on a value": {
			model: sketch{automata: two(edge("a", "x=0", "x:=1"), edge("a", "true", "x:=x+1")), system: together},
			want:  []string{"x=0 [b] x=1", "x=1 [(deadlock)] x=1"},
		},
		"an input-enabled automaton never blocks": {
			model: sketch{
				variables: counterX + "," + counterY,
				automata:  two(edge("a", "x<2", "x:=x+1"), edge("a", "x=1", "y:=3")),
				system:    strings.Replace(together, `"B"`, `"B", "input-enable": ["a"]`, 1),
			},
			want: []string{"x=0,y=0 [b] x=1,y=0", "x=1,y=0 [b] x=2,y=3", "x=2,y=3 [(deadlock)] x=2,y=3"},
		},
		"each instance has its own variables": {
			model: sketch{
				automata: automaton("A", counterY, edge("a", "y=0", "y:=1")),
				system:   `"elements": [{"automaton": "A"}, {"automaton": "A"}], "syncs": [{"synchronise": [null, "a"]}]`,
			},
			want: []string{"x=0,A_1_y=0,A_2_y=0 [] x=0,A_1_y=0,A_2_y=1", "x=0,A_1_y=0,A_2_y=1 [(deadlock)] x=0,A_1_y=0,A_2_y=1"},
		},
		"a chain picks among its edges uniformly": {
			model: sketch{kind: "dtmc", edges: edge("", "x=0", "x:=1") + "," + edge("", "x<2", "x:=0")},
			want:  []string{"x=0 [(uniform)] 1/2 x=1; 1/2 x=0", "x=1 [] x=0"},
		},
		"a real variable is a fraction": {
			model: sketch{variables: `{"name": "r", "type": "real", "initial-value": 0.5}`, edges: edge("", "r>0.2", "r:=r/3")},
			want: []string{
				"r_numerator=1,r_denominator=2 [] r_numerator=1,r_denominator=6",
				"r_numerator=1,r_denominator=6 [(deadlock)] r_numerator=1,r_denominator=6",
			},
		},
		"a variable with no initial value starts anywhere that is allowed": {
			model: sketch{variables: `{"name": "x", "type": "int"}`, more: `"restrict-initial": {"exp": ‹x>4 & x<8›}`},
			opt:   Options{Initial: "x!=6"},
			want:  []string{"x=5 [(deadlock)] x=5", "x=7 [(deadlock)] x=7"},
		},
		"a power may be assigned to an int": {
			model: sketch{edges: edge("", "x=0", "x:=pow(2,1-x)")},
			want:  []string{"x=0 [] x=2", "x=2 [(deadlock)] x=2"},
		},
		"an open constant that the model does not use needs no value": {
			model: sketch{
				more:  `"constants": [{"name": "top-1", "type": "int"}, {"name": "B", "type": "int"}]`,
				edges: strings.Replace(edge("", "x=0", "x:=1"), "‹1›", `"top-1"`, 1),
			},
			opt:  Options{Constants: map[string]string{"top-1": "3"}},
			want: []string{"x=0 [] x=3", "x=3 [(deadlock)] x=3"},
		},
		"assignments on an edge count for each destination": {
			model: sketch{variables: counterX + "," + costT, edges: `{"location": "l", "assignments": [{"ref": "t", "value": 4}],
				"destinations": [{"location": "l", "probability": {"exp": 1e0}}, {"location": "l", "probability": {"exp": 0}}]}`},
			want: []string{"x=0 [] x=0 $4"},
		},
	} {
		got, err := listing(c.model.String(), c.opt)
		if diff := cmp.Diff(c.want, got); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

func TestFerry(t *testing.T) {
	got, err := listing("\ufeff"+ferry(t), Options{})
	want := []string{
		"0,quay [sail] 4/5 1,quay $1; 1/5 0,adrift $1", "0,quay [row] 1,quay $3",
		"1,quay [sail] 4/5 2,quay $1; 1/5 1,adrift $1", "1,quay [row] 2,quay $3",
		"0,adrift [] 0,quay $5/2", "2,quay [row] 2,quay $3", "1,adrift [] 1,quay $5/2",
	}
	for i := range got {
		got[i] = strings.NewReplacer("crossed=", "", "boat_location=", "").Replace(got[i])
	}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func TestHeaderAndOrigins(t *testing.T) {
	m, err := read(ferry(t), Options{})
	if err != nil {
		t.Fatal(err)
	}
	h := m.Header()
	got := fmt.Sprint(h.Labels, h.Bounded, h.MinReward, h.MaxReward, m.Rewards(), m.Reward(), m.Warnings())
	if want := "[done] true 0 3 [hours]hours[]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	actions, err := m.NewExpander().Actions(mdp.State{0})
	want := mdp.Action{Name: "row", Commands: []mdp.Command{
		{Module: "boat", Index: 2, Line: 34}, {Module: "clock", Index: 2, Line: 48},
	}}
	if diff := cmp.Diff(want, actions[1]); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

// holdsAtStart reports whether a condition holds in a model's last initial state.
func holdsAtStart(text, condition string) (holds bool, err error) {
	m, err := read(text, Options{})
	if err != nil {
		return false, err
	}
	test, err := m.Condition("c", condition)
	if err != nil {
		return false, err
	}
	err = m.Initial(context.Background(), func(s mdp.State) (err error) {
		holds, err = test(s)
		return err
	})
	return holds, err
}

func TestExpressions(t *testing.T) {
	const functions = `"functions": [
		{"name": "factorial", "type": "int", "parameters": [{"name": "x", "type": "int"}], "body": ‹x<=0 ? 1 : x*factorial(x-1)›},
		{"name": "even", "type": "bool", "parameters": [{"name": "n", "type": "int"}], "body": ‹n<=0 | n>=2 & even(n-2)›},
		{"name": "fibonacci", "type": "int", "parameters": [{"name": "n", "type": "int"}],
			"body": ‹n<2 ? n : fibonacci(n-1)+fibonacci(n-2)›},
		{"name": "half", "type": "real", "parameters": [], "body": ‹x/2›}]`
	for expression, want := range map[string]string{
		"‹0.1+0.2›": "3/10", "‹12345678901234567890.5›": "24691357802469135781/2", "‹-1.5e-2›": "-3/200",
		"‹mod(7.0,1e1)›": "7", "‹mod(x-4,3)›": "2", "‹abs(x-5)›": "2", "‹sgn(1-x)›": "-1", "‹sgn(x-3)›": "0",
		"‹trc((0-x)/2)›": "-1", "‹trc(x/2)›": "1", "‹ceil(x/2)›": "2", "‹pow(2,1-x)›": "1/4", "‹log(x+5,2)›": "3",
		"‹(x>2 => x>=4) ? 1 : max(x,7)›": "7", "‹factorial(x)›": "6", "‹even(x) ? 1 : 0›": "0",
		"‹fibonacci(90)›": "2880067194370816120", `{"op": "call", "function": "half", "args": []}`: "3/2",
		`{"op": "floor", "exp": {"op": "*", "left": 100, "right": {"constant": "\u03c0"}}}`: "314",
		`{"op": "-", "exp": ‹1-x›}`:                "2",
		`{"op": "ceil", "exp": {"constant": "e"}}`: "3",
	} {
		model := sketch{
			variables: strings.Replace(counterX, `"initial-value": 0`, `"initial-value": 3`, 1) + "," + costT, more: functions,
			automata: strings.Replace(automaton("A", "", ""), `{"name": "l"}`,
				`{"name": "l", "transient-values": [{"ref": "t", "value": `+expression+`}]}`, 1),
		}
		if holds, err := holdsAtStart(model.String(), "t="+want); !holds || err != nil {
			t.Errorf("%s is not %s: %v", expression, want, err)
		}
	}
}

func TestEverythingHasAName(t *testing.T) {
	variable := func(name string, value int) string {
		return fmt.Sprintf(`{"name": %q, "type": "int", "initial-value": %d}`, name, value)
	}
	model := sketch{
		variables: variable("a.b", 1) + "," + variable("a_b", 2) + "," + variable("init", 3) + "," + variable("2π", 4) +
			`, {"name": "all done", "type": "bool", "transient": true, "initial-value": true}`,
		automata: automaton("A", variable("n", 5)+","+variable("own", 6), "") + "," +
			automaton("B", variable("n", 7)+","+variable("a_b", 8), ""),
		system: pair,
	}
	const all = `a_b_2=1 & a_b=2 & init_=3 & _2_=4 & A_n=5 & own=6 & B_n=7 & B_a_b=8 & "all done" & all_done & "A.l" & "init"`
	if holds, err := holdsAtStart(model.String(), all); !holds || err != nil {
		t.Error(holds, err)
	}
}

func TestDigestIgnoresLayoutAndComments(t *testing.T) {
	digest := func(old, replacement string) string {
		m, err := read(strings.ReplaceAll(ferry(t), old, replacement), Options{})
		if err != nil {
			t.Fatal(err)
		}
		return m.Digest()
	}
	same := digest("\n", "\n")
	if digest("\n", "") != same || digest("crossings to make", "?") != same || digest("≥", `\u2265`) != same {
		t.Error("the digest depends on the layout")
	}
	if digest("2.5", "2.6") == same {
		t.Error("the digest ignores a number")
	}
}
