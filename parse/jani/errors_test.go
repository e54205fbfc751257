package jani

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/limit"
)

func firstLine(err error) string {
	line, _, _ := strings.Cut(fmt.Sprint(err), "\n")
	return line
}

// Each case changes one piece of the ferry.
func TestMistakesHaveALineAndAPath(t *testing.T) {
	const sail = "$.automata[0].edges[0]"
	for _, c := range [][3]string{
		{`"mdp"`, `"ma"`, "4:11: $.type: this is a Markov automaton (ma); only mdp and dtmc models are supported"},
		{`"jani-version": 1`, `"jani-version": 2`, "2:19: $.jani-version: only version 1 of JANI can be read"},
		{`"type": "mdp",`, ``, `1:1: $: this object lacks the key "type"`},
		{`"type": "mdp",`, `"type": "mdp", "type": "dtmc",`, "4:18: this key is in its object twice"},
		{`"type": "mdp",`, `"type": "mdp"`, `5:3: this is not valid JSON: invalid character '"' after object value (expecting ',' or '}')`},
		{`"guard"`, `"guards"`, `46:61: $.automata[1].edges[0].guards: JANI has no key "guards" here; did you mean guard?`},
		{`{"exp": "calm"}`, `"calm"`, "30:47: " + sail + `.destinations[0].probability: this expression must stand in an object, as in {"exp": ...}`},
		{`{"exp": "calm"}`, `{"exp": "clam"}`, "30:55: " + sail + `.destinations[0].probability.exp: there is no variable or constant "clam"; did you mean calm?`},
		{`{"exp": "calm"}`, `{"exp": "done"}`, "30:55: " + sail + ".destinations[0].probability.exp: a probability must be a number, but done is a bool"},
		{`{"exp": "calm"}`, `{"exp": 0.7}`, "29:9: " + sail + ": the probabilities of this edge sum to 9/10 = 0.9, not to 1, in state (crossed=0, boat_location=quay)"},
		{`"right": "N"}}` + "\n", `"right": 9}}` + "\n", "36:28: $.automata[0].edges[1].destinations[0].assignments[0]: crossed'=3 is outside crossed's range [0..2], in state (crossed=2, boat_location=quay)"},
		{`["quay"]`, `["key"]`, `27:29: $.automata[0].initial-locations[0]: there is no location "key"`},
		{`["quay"]`, `[]`, `27:28: $.automata[0].initial-locations: "initial-locations" may not be empty`},
		{`"≥"`, `">="`, `24:79: $.automata[0].locations[0].transient-values[0].value.op: JANI writes the operator ">=" as "≥"`},
		{`"≥"`, `"aa"`, `24:79: $.automata[0].locations[0].transient-values[0].value.op: this uses JANI's feature "arrays", which is not supported`},
		{`"type": "bool"`, `"type": {"kind": "array", "base": "bool"}`, `14:30: $.variables[2].type: this uses JANI's feature "arrays", which is not supported`},
		{`"type": "bool"`, `"type": "clock"`, `14:30: $.variables[2].type: the type clock is for timed and hybrid models, which are not supported`},
		{`, "value": 0.8`, ``, "9:5: $.constants[1]: constant calm has no value; give it with Options.Constants calm=..."},
		{`["row", "row"]`, `["row"]`, "55:84: $.system.syncs[1].synchronise: this needs an action or null for each of the system's 2 elements, but has 1"},
		{`{"automaton": "clock"}`, `{"automaton": 7}`, "54:55: $.system.elements[1].automaton: expected a string, but found 7"},
		{`"name": "calm"`, `"name": "N"`, `9:14: $.constants[1].name: "N" is already declared, as a constant on line 8`},
	} {
		text := ferry(t)
		if !strings.Contains(text, c[0]) {
			t.Fatalf("the ferry lacks %s", c[0])
		}
		_, err := listing(strings.Replace(text, c[0], c[1], 1), Options{})
		if diff := cmp.Diff("m.jani:"+c[2], firstLine(err)); diff != "" {
			t.Errorf("got %s\nwant m.jani:%s", firstLine(err), c[2])
		}
	}
}

func TestMistakes(t *testing.T) {
	located := func(name, value string) string {
		return strings.Replace(automaton(name, "", ""), `"l"}`, `"l", "transient-values": [{"ref": "t", "value": `+value+`}]}`, 1)
	}
	function := func(parameter, body string) string {
		return `"functions": [{"name": "f", "type": "int", "parameters": [{"name": "n", "type": ` + parameter + `}], "body": ` + body + `}]`
	}
	withT := counterX + "," + costT
	for want, model := range map[string]sketch{
		"this edge and one that moves with it give x different values at once": {
			automata: two(edge("a", "true", "x:=1"), edge("a", "true", "x:=2")), system: together,
		},
		"give t different values at once, in state (x=0)": {
			variables: withT, automata: two(edge("a", "true", "t:=1"), edge("a", "true", "t:=2")), system: together,
		},
		"the locations of two automata give t different values": {
			variables: withT, automata: located("A", "1") + "," + located("B", `"x"`), system: pair,
		},
		"the value in a location may not read the transient variable t": {variables: withT, automata: located("A", `"t"`)},
		"x'=4 is outside x's range [0..3], in state (x=0)":              {edges: edge("", "true", "x:=2", "x:=x+2@1")},
		"this update sets x twice":                                      {edges: edge("", "true", "x:=2", "x:=1")},
		"x'=1/2 is not an integer":                                      {edges: edge("", "true", "x:=pow(2,x-1)")},
		"the new value of x must be an int, but x/2 is a double":        {edges: edge("", "true", "x:=x/2")},
		"t is above its upper bound 3, in state (x=0)": {
			variables: strings.Replace(withT, `"real"`, range3, 1), edges: edge("", "true", "t:=x+4"),
		},
		"n is below its lower bound 0":                  {more: function(range3, `"n"`), edges: edge("", "f(x-1)=1")},
		"the number of arguments of f must be 1, not 2": {more: function(`"int"`, "1"), edges: edge("", "f(x,x)=1")},
		`there is no variable or constant "y"`: {
			automata: automaton("A", counterY, "") + "," + automaton("B", "", edge("", "y=0")), system: pair,
		},
		`there is no action "c"`:                    {edges: edge("c", "true")},
		"x starts at 5, above its upper bound 3":    {variables: strings.Replace(counterX, `value": 0`, `value": 5`, 1)},
		`x is unbounded and has no "initial-value"`: {variables: `{"name": "x", "type": "int"}`},
		`the real variable r needs an`:              {variables: `{"name": "r", "type": "real"}`},
		"no state satisfies the initial condition":  {more: `"restrict-initial": {"exp": ‹x=1›}`},
		"K is 4, above its upper bound 3":           {more: `"constants": [{"name": "K", "type": ` + range3 + `, "value": 4}]`},
		"constant K is defined by itself":           {more: `"constants": [{"name": "K", "type": "int", "value": "K"}]`},
	} {
		if _, err := listing(model.String(), Options{}); !strings.Contains(firstLine(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestOtherFilesAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		" \n":                                    "this is an empty file",
		"mdp\nmodule m x:bool; endmodule":        "this is PRISM source, not a JANI model",
		`{"format":"categorizer","version":1}`:   "this is a .cat file, not a JANI model",
		`{"format":"categorizer-policy"}`:        "this is a policy file, not a JANI model",
		"// by Storm\n@type: MDP":                "this is a DRN file",
		`Pmax=? [ F "goal" ]`:                    "this is a file of properties",
		`{"name": "m"}`:                          `it lacks the key "jani-version"`,
		`[1, 2]`:                                 "starts with {",
		`{"jani-version": 1, "automata": [{"nam`: "the JSON ends too soon",
		`{"jani-version": 1} {}`:                 "a file holds one model",
	} {
		if _, err := read(text, Options{}); !strings.Contains(firstLine(err), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	model := sketch{automata: two(edge("a", "true"), ""), system: pair, more: `"x-tool": 1, "colour": "red"`}
	m, err := read(model.String(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	want := []string{
		`m.jani:4:25: $.system.elements[0]: the system has no "syncs", so this automaton never takes an edge that has an action`,
		`m.jani:5:24: $.colour: JANI has no key "colour" here, so it is ignored`,
	}
	if diff := cmp.Diff(want, m.Warnings()); diff != "" {
		t.Error(diff)
	}
}

func TestLimits(t *testing.T) {
	calling := func(body string) string {
		return sketch{
			variables: `{"name": "x", "type": "int", "initial-value": 0}`, edges: edge("", "f(x,40)=0"),
			more: `"functions": [{"name": "f", "type": "int", "body": ‹` + body + `›,
				"parameters": [{"name": "n", "type": "int"}, {"name": "k", "type": "int"}]}]`,
		}.String()
	}
	many := func(n int, text string) string { return strings.Repeat(text+",", n) + text }
	for want, text := range map[string]string{
		"the limit is 9999 levels":       `{"a": ` + strings.Repeat("[", 20_000),
		"1000 calls within one another":  calling("n=0 ? 0 : f(n-1,k)"),
		"2000000 operators and operands": calling("k=0 ? n : f(n+1,k-1)+f(n+2,k-1)"),
		"10000 digits":                   sketch{edges: edge("", "x<1e999999999")}.String(),
		"64 bits for a variable":         sketch{variables: `{"name": "x", "type": "int", "initial-value": 1e30}`}.String(),
		"10000000 JSON values": sketch{
			edges: many(1000, edge("", "true")), system: `"elements": [` + many(2000, `{"automaton": "A"}`) + "]",
		}.String(),
	} {
		_, err := read(text, Options{})
		if _, isLimit := errors.AsType[*limit.Error](err); !isLimit || !strings.Contains(firstLine(err), want) {
			t.Errorf("got %.300s, want the limit of %s", firstLine(err), want)
		}
	}
}
