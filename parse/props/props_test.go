package props_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"categorizer/limit"
	"categorizer/parse/prism"
	"categorizer/parse/props"
	"categorizer/rat"
	"categorizer/solver"
)

// Each try wins with probability 1/2, and costs 1, or 3 if it is sure. The names are those of operators.
const model = `mdp
const int T = 2;
module m
  X : [0..1];
  R : bool;
  [try] X=0 -> 0.5 : (X'=1) + 0.5 : (R'=true);
  [sure] X=0 -> (X'=1);
  [] X=1 -> true;
endmodule
label "won" = X=1;
rewards "cost" [try] true : 1; [sure] true : 3; endrewards
rewards "tired" R : 1; endrewards
`

const eventuallyP = `HOA: v1 States: 2 Start: 0 AP: 1 "p" Acceptance: 1 Inf(0) --BODY--
State: 0 [!0] 0 [0] 1 State: 1 {0} [t] 1 --END--`

// answers returns each property's value or error, or else the one error of the file.
func answers(ctx context.Context, text string) (results []string, err error) {
	m, err := prism.Read("model", strings.NewReader(model), prism.Options{})
	if err != nil {
		return nil, err
	}
	f, err := props.Read("f", strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	open := func(string) (io.Reader, error) { return strings.NewReader(eventuallyP), nil }
	opt := props.Options{Constants: map[string]string{"given": "3"}, Open: open}
	opt.LTL.Tools = map[string]string{"ltl2tgba": "/no/spot"}
	b, err := props.Bind(m, opt, f)
	if err != nil {
		return nil, err
	}
	for _, p := range f.Properties() {
		value, err := answer(ctx, m, b, p)
		if errors.Is(err, errors.ErrUnsupported) {
			value = "unsupported: " + err.Error()
		} else if err != nil {
			value, _, _ = strings.Cut(err.Error(), "\n")
		}
		results = append(results, value)
	}
	return results, nil
}

func answer(ctx context.Context, m *prism.Model, b *props.Binding, p *props.Property) (string, error) {
	compiled, err := b.Compile(ctx, p)
	if err != nil {
		return "", err
	}
	limits := limit.Options{MaxStates: 10_000}
	checker, err := solver.NewChecker(ctx, m, []solver.Property{compiled}, limits)
	if err != nil {
		return "", err
	}
	r, err := checker.Check(ctx, compiled, rat.Rat{}, limits)
	switch {
	case err != nil:
		return "", err
	case r.Holds != nil:
		return fmt.Sprint(*r.Holds), nil
	case r.Infinite != 0:
		return fmt.Sprint(r.Infinite, "/0"), nil
	}
	return r.Value.String(), nil
}

var known = map[string]string{
	`Pmin=? [ F<=T "won" ]`:                                "3/4",
	`P min =? [ F<T (X=1) ]`:                               "1/2",
	`Pmin=? [ F<=2*T (X=1) ]`:                              "15/16",
	`Pmin=? [ F<=min(T,5) X=1 ]`:                           "3/4",
	`Pmax=? [ X X=0 ]`:                                     "1/2",
	`Pmax=? [ X X R ]`:                                     "1/2",
	`Pmin=? [ !R U "won" ]`:                                "1/2",
	`Pmin=? [ R R X=0 ]`:                                   "0",
	`Pmax=? [ X=0 W R ]`:                                   "1/2",
	`Pmax=? [ G<=2 X=0 ]`:                                  "1/4",
	`Pmax=? [ !(F=2 "won") ]`:                              "1/4",
	`Pmax=? [ F{"cost"}<=2 "won" ]`:                        "3/4",
	`Pmax=? [ F rew{"cost"}<2 "won" ]`:                     "1/2",
	`Pmin=? [ F^{rew{"cost"}>=3} "won" ]`:                  "1/4",
	`Pmax=? [ F{"cost"}<=3,<=1 "won" & R ]`:                "0",
	`Pmin=? [ F steps<=1 "won" ]`:                          "1/2",
	`Pmax=? [ F G R ]`:                                     "1/2",
	`Pmax=? [ HOA: {"f.hoa", "p" -> R & "won"} ]`:          "1/2",
	`Pmin=? [ !HOA: {"f.hoa", "p" <- R} ]`:                 "1/2",
	`Rmin=? [ F "won" ]`:                                   "2",
	`R{2}max=? [ C ]`:                                      "1/0",
	`R{"tired"}max=? [ I=2 ]`:                              "1/2",
	`R{"cost"}min=? [ C<=2 ]`:                              "3/2",
	`R{"cost"}min=? [ Cdiscount=1/2 ]`:                     "4/3",
	`R{"cost"}min=? [ C<=2discount=0.5 ]`:                  "5/4",
	`R<=3 [ F "won" ]`:                                     "true",
	`Tmax=? [ F "won" ]`:                                   "2",
	`T<2 [ F "won" ]`:                                      "false",
	`T<3`:                                                  "true",
	`quantile(min b, Pmax>=3/4 [ F{"cost"}<=b "won" ])`:    "2",
	`quantile(b, Pmin>=1 [ F<=b "won" ])`:                  "1/0",
	`quantile(b, Pmin>0.2 [ F{"cost"}>=b "won" ])`:         "3",
	`filter(count, Pmin>0.6 [ X "won" ])`:                  "2",
	`filter(avg, Tmax=? [ F "won" ])`:                      "1",
	`filter(first, X+7, R)`:                                "7",
	`filter(&, "won" => P>=1 [ G "won" ])`:                 "true",
	`Rmax=? [ F "won" {R}{min} ]`:                          "0",
	`(Pmin=? [ F "won" ]) >= 1`:                            "true",
	`1 - Pmin=? [ X "won" ] / 2`:                           "3/4",
	`const int given; const k = given-1; Pmin=?[F<=k X=1]`: "3/4",
	`const int unused; label "a" = "b"; label "b" = R; Pmax=? [ F "a" ]`: "1/2",
	"\"a\": \"b\" * 2\n\"b\": Pmin=? [ X \"won\" ] // no semicolons":     "1, 1/2",

	`S=? [ "won" ]; R=? [ S ]; Tmin=? [ F X=1 ]`: "unsupported: long-run averages are not supported, " +
		"unsupported: long-run averages are not supported, 1",
	`multi(Pmax=? [ F R ], P>=1 [ F X=1 ])`: "unsupported: multi-objective properties are not supported",
	`Pmax=? [ F P>0.5 [ X "won" ] ]`:        "unsupported: nested operators are not supported",
	`Pmax=? [ F R || F "won" ]`:             "unsupported: conditional probabilities and rewards are not supported",
	"T\n<<*>> P>0 [ F R ]":                  "2, unsupported: the operators << >> and [[ ]] on coalitions are not supported",

	`P=? [ F "won" ]`:         "f:1:1: in an mdp this depends on the policy; write min=? or max=? in place of =?",
	`Pmax=? [ F "wom" ]`:      `f:1:12: there is no label "wom"; did you mean won?`,
	`R{"cots"}min=? [ C ]`:    `f:1:3: the model has no reward structure "cots", only cost, tired; did you mean cost?`,
	`P>2 [ F R ]`:             "f:1:3: a probability is from 0 to 1, and 2 is not",
	`Pmax=? [ F<=0.5 R ]`:     "f:1:13: a number of steps is whole and not negative, and 1/2 is not",
	`Pmax=? [ F[2,1] R ]`:     "f:1:11: no number of steps is within this bound",
	`Pmax=? [ F<=1e9 R ]`:     "f:1:13: this is past the limit of 1000000 steps",
	`const k; Pmax=?[F<=k R]`: "f:1:7: constant k has no value; give it with Options.Constants k=...",
	`"a": "a"+1`:              `f:1:6: property "a" is defined by itself`,
	`const a = a; a`:          "f:1:7: constant a is defined by itself",
	`filter(min, X, false)`:   "no reachable state satisfies the filter, so there is no min",
}

func TestKnownAnswers(t *testing.T) {
	for text, want := range known {
		got, err := answers(t.Context(), text)
		if diff := cmp.Diff(want, strings.Join(got, ", ")); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", text, err, diff)
		}
	}
}

var mistakes = map[string]string{
	`Pmax=? [ F "won"`:                       `f:1:17: expected "]", but found the end of the text`,
	`Pmax [ F "won" ]`:                       `f:1:6: expected "=?" or a bound, but found "["`,
	`Pmax=? F "won"`:                         `f:1:8: expected "[", but found "F"`,
	`Pmax=? [ F ]`:                           `f:1:12: expected an expression, but found "]"`,
	`F "won"`:                                `f:1:1: a formula on plays stands inside an operator`,
	`X=1 R`:                                  `f:1:5: expected an operator, or ";", but found "R"`,
	`"a": 1; "a": 2;`:                        `f:1:9: there is already a property "a"`,
	`const int T = 1; T`:                     `f:1:7: T is already declared`,
	`label "won" = R; 1`:                     `f:1:7: there is already a label "won"`,
	`const bool given; given`:                `Options.Constants given:1:1: the value of given must be a bool`,
	`multi(P>0 [ F R ]`:                      `f:1:1: the brackets of this operator are not closed`,
	model:                                    `f:1:1: this is a model, not a file of properties`,
	`{"jani-version": 1}`:                    `f:1:1: this is JSON`,
	strings.Repeat("P>0 [ F ", 200) + "true": `nested too deeply: the limit is 100 levels`,
}

func TestAMistakeInTheFileNamesItsPlace(t *testing.T) {
	for text, want := range mistakes {
		if _, err := answers(t.Context(), text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80s: got %.200v, want %s", text, err, want)
		}
	}
}

func FuzzProperties(f *testing.F) {
	for _, seeds := range []map[string]string{known, mistakes} {
		for text := range seeds {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		defer cancel()
		if _, err := answers(ctx, text); err != nil && !strings.Contains(err.Error(), ":") {
			t.Errorf("the error has no place: %v", err)
		}
	})
}
