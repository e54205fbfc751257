package table

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/prism"
	"categorizer/rat"
)

// These tests are for the two tables that go with a model: its initial distribution, and a policy.

func mustModel[T mdp.Model](m T, err error) mdp.Model {
	if err != nil {
		panic(err)
	}
	return m
}

var (
	pump = mustModel(read("state,action,next,p,r,done\ngood,run,worn,1,9,0\nworn,run,worn,1,3,0\nworn,fix,good,1,0,0\n" +
		"worn,sell,=gone,1,5,1\nspare,run,good,1,0,0\nspare,wait,spare,1,0,0"))
	line  = mustModel(read("state,action,next,p,r\n0,0,1,1,0\n0,1,0,1,1\n1,0,3,1,0\n1,1,0,1,2"))
	lamps = mustModel(prism.Read("lamps.nm", strings.NewReader(`mdp
module m
  x : [0..3];
  on : bool;
  [up] x<2 -> (x'=x+1);
  [flip] true -> (on'=!on);
  [flip] x=2 -> (x'=0);
endmodule
init x=0 endinit
label "top" = x=2 & on;`), prism.Options{}))
)

// starts lists an initial distribution, and then the warnings about it.
func starts(model mdp.Model, text string) (string, error) {
	drawn, err := ReadStart(context.Background(), "s.csv", strings.NewReader(text), model, limit.Options{})
	if err != nil {
		return "", err
	}
	list := fmt.Sprint(drawn.Header().StartProbabilities)
	err = drawn.Initial(context.Background(), func(s mdp.State) error {
		list += fmt.Sprint(" ", drawn.Values(s))
		return nil
	})
	return list + strings.Join(drawn.Warnings()[len(model.Warnings()):], ""), err
}

var startCases = []struct {
	model      mdp.Model
	text, want string
}{
	{line, "state,probability\n0,0.3333333333333333\n1,0.3333333333333333\n3.0,0.3333333333333333", "[1/3 1/3 1/3] [0] [1] [3]"},
	{line, "My starts\n\n;P (%);State\n0;12,5;3\n1;75;1\n2;12,5;3\n3;0;99", "[3/4 1/4] [1] [3]"},
	{line, "state,p\n1.000e+00,1.000e+00", "[] [1]"},
	{line, "state,p\n0,0.333333\n1,0.666666", "[1/3 2/3] [0] [1]s.csv:2:1: the probabilities of the starts sum to 0.999999;"},
	{line, "state,p\n0,0.5\n1,0.5\nTotal,1", "[1/2 1/2] [0] [1]s.csv:4:1: this row is no start"},
	{pump, "state,p\nworn,1/4\ngood,3/4", "[3/4 1/4] [1 0] [3 0]"},
	{lamps, "state,p\n\"x=0, on=TRUE\",0.5\n\"(1,false)\",0.5", "[1/2 1/2]"},
	{lamps, "state;p\n!on;1", "[] [0 0]"},
	{lamps, "state;p\n\"\"\"top\"\"\";1", "[] [2 1]"},
	{lamps, "state;p\nx>1, !on;1", "[] [2 0]"},

	{line, "state,p\n0,0.5\n1,0.4", "s.csv:2:3: in the column \"p\", the probabilities of the starts sum to 0.9, not 1"},
	{line, "state,p\n0,0.5\n2,0.5", `s.csv:3:1: in the column "state", the model has no state "2"`},
	{line, "state,p\n0,-1\n1,2", "s.csv:2:3: in the column \"p\", -1 is negative"},
	{line, "state,weight\n0,1", `s.csv:1:1: the header has no column "probability"`},
	{line, "state,p\n", "there are no starts below the header"},
	{pump, "state,p\nwarn,1", `did you mean`},
	{lamps, "state,p\nx=0,1", `s.csv:2:1: in the column "state", "x=0" holds in several states`},
	{lamps, "state,p\nx=3 & on,1", `the model starts in no state with "x=3 & on", and reaches none`},
	{lamps, "state,p\ny=1,1", `as in "x=0, on=false"; nor is it a condition`},
}

func TestStarts(t *testing.T) {
	for _, c := range startCases {
		got, err := starts(c.model, c.text)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("for %q, got %s\nwant %s", c.text, got, c.want)
		}
	}
}

// rules lists a policy as "state memory action probability", for plays from the model's first initial state.
func rules(model mdp.Model, text string, horizon *int) (string, error) {
	var first mdp.State
	_ = model.Initial(context.Background(), func(s mdp.State) error {
		if first == nil || model == pump && s[0] == 1 { // the pump starts as good
			first = append(mdp.State{}, s...)
		}
		return nil
	})
	model = mustModel(mdp.StartIn(model, []mdp.Start{{State: first, Probability: rat.Int(1)}}))
	p, warnings, err := ReadPolicy(context.Background(), "p.csv", strings.NewReader(text), model, horizon, limit.Options{})
	if err != nil {
		return "", err
	}
	if _, err := p.Index(); err != nil {
		panic(err)
	}
	var list []string
	for _, r := range p.Rules {
		list = append(list, fmt.Sprint(p.States[r.State], " ", r.Memory, " ", p.Actions[r.Action].Name))
		if r.Probability != nil {
			list[len(list)-1] += " " + r.Probability.String()
		}
	}
	return strings.Join(append(list, warnings...), "; ") + ".", nil
}

var policyCases = []struct {
	model      mdp.Model
	horizon    *int
	text, want string
}{
	{line, nil, "state,action\n0,0.0\n1,1\n3,7", "[0] 0 0; [1] 0 1."},
	{line, nil, "state,action\n0.000e+00,1.000e+00", "[0] 0 1."},
	{line, nil, "state,action\n0,1", "[0] 0 1."},
	{line, nil, "state,action\n0,0\n1,0\n3,2", "[0] 0 0; [1] 0 0; [3] 0 ."},
	{line, new(1), "state,action\n0,0", "[0] 0 0; [1] 0 0; [3] 0 ."},
	{line, nil, "state;action;p\n0;0;0,25\n0;1;0,5\n0;0;0,25\n1;1;1\n1;9;0", "[0] 0 0 1/2; [0] 0 1 1/2; [1] 0 1."},
	{line, new(2), "state,step_from,step_to,action\n0,1,5,0\n0,0,0,1", "[0] 0 1; [0] 1 0; [1] 2 0; [3] 2 ."},
	{pump, nil, "state,action,value\nworn,sell,5\n'=gone (ended),(end),0", "[1 0] 0 run; [3 0] 0 sell; [0 1] 0 (end)."},
	{lamps, nil, "state,action\n\"x=0, on=false\",flip\non=true & x=0,[flip]", "[0 0] 0 flip; [0 1] 0 flip."},

	{line, nil, "state,action\n0,0", "p.csv:1:1: no row is for the state (state=1), which a play can reach"},
	{line, nil, "state,action\n0,2", `p.csv:2:3: in the column "action", the state "0" has no action "2"; it has "0", "1"`},
	{line, nil, "state,action\n0,1\n1,5", `p.csv:3:3: in the column "action", the state "1" has no action "5"`},
	{line, nil, "state,action\n0,1\n4,1", `p.csv:3:1: in the column "state", the model has no state "4"`},
	{line, nil, "state,action\n0,1\n0,0", `p.csv:3:1: in the column "state", the state "0" has an action in line 2 already; to`},
	{line, nil, "state,remaining_from,action\n0,1,1\n0,2,0", "a policy with a memory or a register is read from"},
	{line, nil, "state,action,p\n0,1,0.5\n0,0,0.6", `the probabilities of the state "0" sum to 1.1, not 1 (lines 2, 3)`},
	{line, nil, "state,action\n0,(stop)", "needs its mdp.Until"},
	{line, nil, "state,step_from,step_to,action\n0,0,1,1", "counts the steps up to a horizon"},
	{line, new(3), "state,step_from,step_to,action\n0,0,1,1", "no row is for the state (state=0) at step 2"},
	{line, new(3), "state,step_from,step_to,action\n0,0,1,1\n0,1,2,0", "has an action in line 2 already"},
	{line, new(3), "state,step_from,step_to,action\n0,2,1,1", `"1" is not a step from 2 on`},
	{lamps, nil, "state,action\nx=0,up", `"x=0" is no state of the model`},
	{lamps, nil, "state;action\n(0,false);up\n(1,false);up\n(2,false);flip", `has several actions "flip"; write one of`},
}

func TestPolicies(t *testing.T) {
	for _, c := range policyCases {
		got, err := rules(c.model, c.text, c.horizon)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("for %q, got %s\nwant %s", c.text, got, c.want)
		}
	}
}

func FuzzReadStart(f *testing.F) {
	for _, c := range startCases {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, model := range []mdp.Model{pump, line, lamps} {
			if _, err := starts(model, text); err != nil && !strings.Contains(err.Error(), "s.csv") {
				t.Fatal(err)
			}
		}
	})
}

func FuzzReadPolicy(f *testing.F) {
	for _, c := range policyCases {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, model := range []mdp.Model{pump, line, lamps} {
			if _, err := rules(model, text, new(3)); err != nil && !strings.Contains(err.Error(), "p.csv") {
				t.Fatal(err)
			}
		}
	})
}
