package jani

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"categorizer/internal/explore"
	"categorizer/internal/meter"
	"categorizer/internal/source"
	"categorizer/internal/testenv"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/internal/syntax"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	os.Exit(m.Run())
}

// A sketch is a model with usual values for what it leaves out. Each field is the inside of a JSON array or
// object, in which ‹x+1› stands for that expression in JANI.
type sketch struct {
	kind, more string // the type, and further keys of the model
	variables  string // by default x, from 0 to 3
	edges      string // of the automaton A
	automata   string // in place of A
	system     string
}

const (
	range3   = `{"kind": "bounded", "base": "int", "lower-bound": 0, "upper-bound": 3}`
	counterX = `{"name": "x", "type": ` + range3 + `, "initial-value": 0}`
	costT    = `{"name": "t", "type": "real", "transient": true, "initial-value": 0}`
)

func (s sketch) String() string {
	text := fmt.Sprintf(`{"jani-version": 1, "name": "m", "type": %q, "actions": [{"name": "a"}, {"name": "b"}],
"variables": [%s],
"automata": [%s],
"system": {%s}%s}`, cmp.Or(s.kind, "mdp"), cmp.Or(s.variables, counterX), cmp.Or(s.automata, automaton("A", "", s.edges)),
		cmp.Or(s.system, `"elements": [{"automaton": "A"}]`), strings.TrimSuffix(",\n"+s.more, ",\n"))
	return embedded.ReplaceAllStringFunc(text, func(quoted string) string {
		e, err := syntax.ParseFile(&source.File{Text: strings.Trim(quoted, "‹›")}, false)
		if err != nil {
			panic(err)
		}
		return asJANI(e)
	})
}

var embedded = regexp.MustCompile(`‹.*?›`)

// automaton has the one location l.
func automaton(name, variables, edges string) string {
	return fmt.Sprintf(`{"name": %q, "variables": [%s], "locations": [{"name": "l"}], "initial-locations": ["l"], `+
		`"edges": [%s]}`, name, variables, edges)
}

// edge has one destination. An assignment is written "x:=x+1", or "x:=x+1@2" with an index.
func edge(action, guard string, assignments ...string) string {
	for i, a := range assignments {
		ref, rest, _ := strings.Cut(a, ":=")
		value, index, _ := strings.Cut(rest, "@")
		assignments[i] = fmt.Sprintf(`{"ref": %q, "value": ‹%s›, "index": %s}`, ref, value, cmp.Or(index, "0"))
	}
	if action != "" {
		action = fmt.Sprintf(`"action": %q, `, action)
	}
	return fmt.Sprintf(`{"location": "l", %s"guard": {"exp": ‹%s›}, "destinations": [{"location": "l", "assignments": [%s]}]}`,
		action, guard, strings.Join(assignments, ", "))
}

func asJANI(e *syntax.Expr) string {
	var args []string
	for _, arg := range e.Args {
		args = append(args, asJANI(arg))
	}
	switch e.Op {
	case syntax.Number, syntax.Boolean:
		return e.Text
	case syntax.Name:
		return `"` + e.Text + `"`
	case syntax.Negate:
		return "-" + args[0]
	}
	for name, o := range operators {
		if o.op == e.Op && o.function == e.Text {
			for i, key := range o.operands {
				args[i] = fmt.Sprintf("%q: %s", key, args[i])
			}
			return fmt.Sprintf(`{"op": %q, %s}`, name, strings.Join(args, ", "))
		}
	}
	return fmt.Sprintf(`{"op": "call", "function": %q, "args": [%s]}`, e.Text, strings.Join(args, ", "))
}

func read(text string, opt Options) (*Model, error) {
	return Read("m.jani", strings.NewReader(text), opt)
}

func build(m mdp.Model) (*explore.Space, error) {
	return explore.BuildAll(meter.New(context.Background(), limit.Options{MaxStates: 100_000, Threads: 1}), m)
}

// listing returns a line for each choice of a model, as in "x=0 [a] 1/2 x=1 $3; 1/2 x=2". $ marks a reward.
func listing(text string, opt Options) ([]string, error) {
	m, err := read(text, opt)
	if err != nil {
		return nil, err
	}
	space, err := build(m)
	if err != nil {
		return nil, err
	}
	var lines []string
	describe := func(s int32) string { return strings.ReplaceAll(space.Describe(s), ", ", ",") }
	for s := range space.States() {
		actions, err := m.NewExpander().Actions(space.State(s))
		if err != nil {
			return nil, err
		}
		for i, action := range actions {
			var parts []string
			c := space.First[s] + int32(i)
			for t := space.Start[c]; t < space.Start[c+1]; t++ {
				o := space.Outcome(t)
				part := fmt.Sprintf("%s %s $%s", o.Probability, describe(space.To[t]), space.Reward(o))
				parts = append(parts, strings.TrimSuffix(strings.TrimPrefix(part, "1 "), " $0"))
			}
			lines = append(lines, fmt.Sprintf("%s [%s] %s", describe(s), action.Name, strings.Join(parts, "; ")))
		}
	}
	return lines, nil
}

func ferry(t testing.TB) string {
	text, err := os.ReadFile("testdata/ferry.jani")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
