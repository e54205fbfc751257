package explicit_test

import (
	"errors"
	"maps"
	"strings"
	"testing"

	"categorizer/limit"
	"categorizer/parse/explicit"
)

var good = files{
	"m.drn": "@type: MDP\n@value_type: double\n@parameters\n\n@reward_models\nr\n@nr_states\n2\n@nr_choices\n3\n@model\n" +
		"state 0 [0] init\n action a [1]\n 0 : 0.5\n 1 : 0.5\n action b [2]\n 1 : 1\nstate 1 [0] end\n action c [0]\n 1 : 1\n",
	"m.tra":  "# Transitions (MDP)\n2 3 4\n0 0 0 0.5 a\n0 0 1 0.5 a\n0 1 1 1 b\n1 0 1 1\n",
	"m.sta":  "(x,b)\n0:(0,false)\n1:(1,true)\n",
	"m.lab":  "0=\"init\" 1=\"end\"\n0: 0\n1: 1\n",
	"m.srew": "# Reward structure \"r\"\n2 1\n0 3\n",
	"m.trew": "# Reward structure \"r\"\n2 3 1\n0 1 1 2\n",
}

// checkError wants an error to have a text, and to be that of a limit just if it says so.
func checkError(t *testing.T, err error, want string) {
	t.Helper()
	_, isLimit := errors.AsType[*limit.Error](err)
	if err == nil || !strings.Contains(err.Error(), want) || isLimit != strings.Contains(want, "past the limit") {
		t.Errorf("got %v\nwant %s", err, want)
	}
}

func TestMistakesInText(t *testing.T) {
	for _, c := range [][4]string{ // a file, what is replaced, by what, and the error
		{"m.drn", "MDP", "CTMC", `m.drn:1:8: the model's type is "CTMC"`},
		{"m.drn", "MDP", "Markov Automaton", `type is "Markov Automaton"`},
		{"m.drn", "MDP", "DTMC", "m.drn:16:2: state 0 has a second action"},
		{"m.drn", "double", "double-interval", "m.drn:2:1: this is an interval model"},
		{"m.drn", "@parameters\n", "@parameters\np q", `m.drn:3:1: this is a parametric model, in "p q"`},
		{"m.drn", "@value_type", "@type", "m.drn:2:1: @type is given twice"},
		{"m.drn", "@value_type", "@colour", `m.drn:2:1: "@colour" is not part`},
		{"m.drn", "@model\n", "", "m.drn:11:1: expected a line of DRN's header"},
		{"m.drn", "states\n2", "states\n2000000000", "m.drn:8:1: the header gives 2000000000 states, and the file has 2"},
		{"m.drn", "states\n2", "states\n99999999999999999999", "m.drn:8:1: the number of states is past the limit"},
		{"m.drn", "choices\n3", "choices\n4", "m.drn:10:1: the header gives 4 choices"},
		{"m.drn", "state 1", "state 0", "m.drn:18:1: expected state 1"},
		{"m.drn", "1 : 0.5", "2 : 0.5", "m.drn:15:2: there is no state 2"},
		{"m.drn", "1 : 0.5", "1 : 0.4", "m.drn:13:2: the probabilities of choice 0 of state 0 sum to 0.9"},
		{"m.drn", "1 : 0.5", "1 : -0.5", "m.drn:15:6: a probability cannot be negative"},
		{"m.drn", "1 : 0.5", "1 : 0,5", `m.drn:15:7: expected the end of the line, and found ",5"`},
		{"m.drn", "1 : 0.5", "1 : [0.4, 0.6]", "m.drn:15:6: this is an interval model"},
		{"m.drn", "1 : 0.5", "1 : $3", "m.drn:15:6: this placeholder is not defined"},
		{"m.drn", "[2]\n 1 : 1\n", "[2]\n", "m.drn:16:2: the probabilities of choice 1 of state 0 sum to 0"},
		{"m.drn", "[2]", "[2, 3]", "m.drn:16:12: expected one number for each reward structure, so 1, and found 2"},
		{"m.drn", "[2]", "[inf]", `m.drn:16:12: "inf" is not a number`},
		{"m.drn", "\nr\n", "\n" + strings.Repeat("r ", 1001) + "\n", "reward structures are past the limit of 1000"},
		{"m.drn", " end", ` "end`, "m.drn:18:13: expected a name between two quotes"},
		{"m.drn", " init", "", "m.drn has no initial state"},
		{"m.tra", "(MDP)", "(CTMC)", `m.tra:1:16: the model's type is "CTMC"`},
		{"m.tra", "2 3 4", "2 3 4 1", "m.tra:2:7: a fourth count is that of a POMDP"},
		{"m.tra", "2 3 4", "mdp", "m.tra:2:1: this is Storm's old explicit format"},
		{"m.tra", "2 3 4", "ctmc", "m.tra:2:1: this is a model in continuous time"},
		{"m.tra", "2 3 4", "2 3 5", "m.tra:2:1: this line gives 5 transitions, and the file has 4"},
		{"m.tra", "2 3 4", "2 4 4", "m.tra:2:1: this line gives 4 choices, and the file has 3"},
		{"m.tra", "2 3 4", "2000000000 3 4", "m.tra:2:1: this line gives 2000000000 states, which is more"},
		{"m.tra", "0 1 1 1", "0 2 1 1", "m.tra:5:1: state 0 has a choice 2, and no choice 1"},
		{"m.tra", "1 0.5 a", "1 0.5 b", "m.tra:4:1: the transitions of a choice must have the same action"},
		{"m.tra", "1 0.5 a", "1 2.5 a", "m.tra:3:1: the probabilities of choice 0 of state 0 sum to 3"},
		{"m.sta", "(x,b)", "(x,x)", "m.sta:1:4: there is already a variable"},
		{"m.sta", "1,true", "1,2", `m.sta:3:6: expected true or false for "b"`},
		{"m.sta", "1,true", "1.5,true", `m.sta:3:4: expected an integer of 64 bits for "x"`},
		{"m.sta", "1:(1,true)\n", "", "m.sta:2:12: the file ends with 1 of the 2 states"},
		{"m.lab", "1: 1", "1: 2", "m.lab:3:4: the first line has no label with this number"},
		{"m.lab", `"end"`, `"init"`, "m.lab:1:10: there is already a label"},
		{"m.srew", "2 1", "3 1", "m.srew:2:1: this line gives 3 states, and the model has 2"},
		{"m.srew", "0 3\n", "", "m.srew:2:1: this line gives 1 rewards, and the file has 0"},
		{"m.srew", "0 3\n", "0 3\n0 4", "m.srew:4:1: state 0 has a reward already"},
		{"m.trew", `"r"`, `"s"`, `m.trew:1:20: the other file of this reward structure calls it "r"`},
		{"m.trew", "0 1 1 2", "0 1 0 2", "m.trew:3:1: the model has no such transition"},
		{"m.trew", "0 1 1 2", "0 1 1 2\n0 1 1 2", "m.trew:4:1: this transition has a reward already"},
	} {
		all, name := maps.Clone(good), "m.tra"
		all[c[0]] = strings.Replace(all[c[0]], c[1], c[2], 1)
		if c[0] == "m.drn" {
			name = c[0]
		}
		_, err := all.read(name, explicit.Options{})
		checkError(t, err, c[3])
	}
}

func TestMistakesInOptions(t *testing.T) {
	for want, opt := range map[string]explicit.Options{
		`Options.Reward: m.tra has no reward structure "2"; it has r`: {Reward: "2"},
		`has no reward structure "0"`:                                 {Reward: "0"},
		"m.tra has no state 2; its states are 0 to 1":                 {Initial: "2"},
		`no initial state of m.tra satisfies Options.Initial "b"`:     {Initial: "b"},
		"m.tra has no variable end; a label stands in quotes":         {Initial: "end"},
		`m.tra has no label "ends"; did you mean end?`:                {Initial: `"ends"`},
	} {
		_, err := good.read("m.tra", opt)
		checkError(t, err, want)
	}
}
