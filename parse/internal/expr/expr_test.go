package expr_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/syntax"
)

// In state i of this model, n is i-1, and big says that n>0.
var vocabulary = expr.Vocabulary{
	Variables: []mdp.Variable{{Name: "n", Min: -1, Max: 2}, {Name: "big", Max: 1, Bool: true}},
	Values:    func(s mdp.State) []int64 { return []int64{int64(s[0]) - 1, int64(s[0] / 2)} },
	Label: func(name string) (func(mdp.State) bool, error) {
		if name != "odd" {
			return nil, errors.New("no such label")
		}
		return func(s mdp.State) bool { return s[0]%2 == 1 }, nil
	},
}

// satisfying returns the states in which a condition holds, or the first line of an error.
func satisfying(text string) string {
	var states []uint64
	condition, err := vocabulary.Language().Condition("c", text)
	for s := uint64(0); s < 4 && err == nil; s++ {
		var holds bool
		holds, err = condition(mdp.State{s})
		if holds {
			states = append(states, s)
		}
	}
	if err != nil {
		return strings.Split(err.Error(), "\n")[0]
	}
	return fmt.Sprint(states)
}

func TestVocabulary(t *testing.T) {
	for text, want := range map[string]string{
		`n<0`:                  "[0]",
		`big & !"odd"`:         "[2]",
		`"odd" = big`:          "[0 3]",
		`("odd" ? n : 1/2)>0`:  "[0 2 3]",
		`big | "even"`:         "c:1:7: no such label",
		`bigg & n`:             "c:1:1: there is no variable, constant or formula bigg; did you mean big?",
		`big & n`:              "c:1:7: an operand of & must be a bool, but n is an int; compare it with something",
		`pow(n, 100000)>n+100`: "c:1:1: this number is past the limit of 65536 bits, in state (n=2, big=true)",
	} {
		if got := satisfying(text); got != want {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
}

func TestTreeFromAnotherNotation(t *testing.T) {
	const text = `{"op": "%", "left": "x", "right": 3}`
	s := expr.NewScope(&source.File{Name: "m.json", Text: text})
	x := &syntax.Expr{Op: syntax.Name, Text: "x", Offset: int32(strings.Index(text, `"x"`))}
	tree := &syntax.Expr{Op: syntax.Call, Text: "mod", Args: []*syntax.Expr{x, {Op: syntax.Number, Text: "3"}}}

	s.Expect(tree, expr.Int, "a value")
	if err := s.TakeError(); !strings.HasPrefix(fmt.Sprint(err), "m.json:1:21: there is no variable") {
		t.Errorf("before x is declared: %v", err)
	}

	s.Declare("x", &expr.Symbol{What: "variable"})
	s.AddVariable(mdp.Variable{Name: "x", Min: -5, Max: 5})
	value := s.Expect(tree, expr.Int, "a value").Integer()
	if err := s.TakeError(); err != nil {
		t.Fatal(err)
	}
	e := s.NewEnv()
	e.Enter(mdp.State{s.Fields[0].Pack(-4)})
	if got := value(&e); got != 2 {
		t.Errorf("mod(-4,3) is %d, want 2", got)
	}
}
