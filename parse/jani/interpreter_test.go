package jani

import (
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"categorizer/internal/rewards"
	"categorizer/mdp"
)

// An interpreter follows the specification word by word, on the models of random_test.go.
// It shares nothing with the reader. A state has g, h, and each element's location and x.
type interpreter struct {
	model    object
	automata []object // of the elements
	collided bool
}

type valuation map[string]int

func list(v any) (objects []object) {
	elements, _ := v.([]any)
	for _, e := range elements {
		objects = append(objects, e.(object))
	}
	return objects
}

func newInterpreter(model object) *interpreter {
	in := &interpreter{model: model}
	for _, e := range list(model["system"].(object)["elements"]) {
		in.automata = append(in.automata, list(model["automata"])[e["automaton"].(string)[0]-'A'])
	}
	return in
}

func qualified(name any, element int) string {
	if name == "x" || name == "location" {
		return fmt.Sprint(name, element)
	}
	return name.(string)
}

// integer evaluates an int or a bool.
func (in *interpreter) integer(e any, v valuation, element int) int {
	switch e := e.(type) {
	case int:
		return e
	case string:
		return v[qualified(e, element)]
	}
	o := e.(object)
	part := func(key string) int { return in.integer(o[key], v, element) }
	switch o["op"] {
	case "call":
		inner := maps.Clone(v)
		inner["n"] = in.integer(o["args"].([]any)[0], v, element)
		return in.integer(list(in.model["functions"])[0]["body"], inner, element)
	case "ite":
		return []int{part("else"), part("then")}[part("if")]
	case "abs":
		return max(part("exp"), -part("exp"))
	case "¬":
		return 1 - part("exp")
	}
	a, b := part("left"), part("right")
	if o["op"] == "%" {
		return a % b
	}
	if holds, ok := map[any]bool{"=": a == b, "≠": a != b, "<": a < b, "≤": a <= b, ">": a > b, "≥": a >= b}[o["op"]]; ok {
		return map[bool]int{true: 1}[holds]
	}
	return map[any]int{
		"+": a + b, "-": a - b, "*": a * b, "min": min(a, b), "max": max(a, b), "∧": a & b, "∨": a | b, "⇒": 1 - a | b,
	}[o["op"]]
}

func (in *interpreter) probability(e any, v valuation, element int) *big.Rat {
	switch o, _ := e.(object); o["op"] {
	case "/":
		return big.NewRat(int64(in.integer(o["left"], v, element)), 3)
	case "-":
		return new(big.Rat).Sub(big.NewRat(1, 1), in.probability(o["right"], v, element))
	}
	p, _ := new(big.Rat).SetString(fmt.Sprint(e))
	return p
}

// names lists the variables of a state in the order of the model's header.
func (in *interpreter) names() []string {
	names := []string{"g", "h"}
	for i, a := range in.automata {
		if len(list(a["locations"])) > 1 {
			names = append(names, qualified("location", i))
		}
		names = append(names, qualified("x", i))
	}
	return names
}

func (in *interpreter) key(v valuation) string {
	var values []int
	for _, name := range in.names() {
		values = append(values, v[name])
	}
	return fmt.Sprint(values)
}

func position(location any) int { return int(location.(string)[1] - '0') }

func (in *interpreter) resetTransient(v valuation) valuation {
	v = maps.Clone(v)
	v["t"] = list(in.model["variables"])[2]["initial-value"].(int)
	return v
}

// state returns the valuation with these values, and with t as the locations have it.
func (in *interpreter) state(values []int64) valuation {
	v := valuation{}
	for i, name := range in.names() {
		v[name] = int(values[i])
	}
	v = in.resetTransient(v)
	for _, given := range list(list(in.automata[0]["locations"])[v["location0"]]["transient-values"]) {
		v["t"] = in.integer(given["value"], v, 0)
	}
	return v
}

// A part is an edge or a destination of one element.
type part struct {
	object
	element int
}

func (in *interpreter) enabled(v valuation, element int, action any) (edges []part) {
	here := v[qualified("location", element)]
	for _, e := range list(in.automata[element]["edges"]) {
		guard, guarded := e["guard"].(object)
		if e["action"] == action && position(e["location"]) == here && (!guarded || in.integer(guard["exp"], v, element) == 1) {
			edges = append(edges, part{e, element})
		}
	}
	if edges == nil && action == "a" && list(in.model["system"].(object)["elements"])[element]["input-enable"] != nil {
		stay := object{"location": fmt.Sprint("l", here), "probability": object{"exp": 1}}
		return []part{{object{"destinations": []any{stay}}, element}}
	}
	return edges
}

// product returns every way to take one part of each list.
func product(lists [][]part) [][]part {
	ways := [][]part{nil}
	for _, options := range lists {
		var longer [][]part
		for _, way := range ways {
			for _, option := range options {
				longer = append(longer, append(slices.Clone(way), option))
			}
		}
		ways = longer
	}
	return ways
}

func (in *interpreter) choices(v valuation) (all [][]part) {
	for i := range in.automata {
		all = append(all, product([][]part{in.enabled(v, i, nil)})...)
	}
	for _, sync := range list(in.model["system"].(object)["syncs"]) {
		var lists [][]part
		for i, action := range sync["synchronise"].([]any) {
			if action != nil {
				lists = append(lists, in.enabled(v, i, action))
			}
		}
		all = append(all, product(lists)...)
	}
	return all
}

// after returns the valuation when all assignments of some destinations are done.
func (in *interpreter) after(v valuation, destinations []part) valuation {
	v = in.resetTransient(v)
	for index := -1; index <= 2; index++ {
		set := valuation{}
		for _, d := range destinations {
			set[qualified("location", d.element)] = position(d.object["location"])
			for _, a := range list(d.object["assignments"]) {
				if a["index"] == index {
					name, value := qualified(a["ref"], d.element), in.integer(a["value"], v, d.element)
					old, taken := set[name]
					in.collided = in.collided || taken && old != value
					set[name] = value
				}
			}
		}
		maps.Copy(v, set)
	}
	return v
}

// moves describes a state's choices, in order, with what a property's reward pays. The property may be nil.
func (in *interpreter) moves(v valuation, property object) []string {
	pays := func(when string, v valuation) int {
		if property == nil || property["accumulate"].([]any)[0] != when {
			return 0
		}
		return in.integer(property["exp"], v, 0)
	}
	var choices [][]string
	all := in.choices(v)
	for _, edges := range all {
		var lists [][]part
		for _, e := range edges {
			lists = append(lists, nil)
			for _, d := range list(e.object["destinations"]) {
				lists[len(lists)-1] = append(lists[len(lists)-1], part{d, e.element})
			}
		}
		var transitions []string
		for _, destinations := range product(lists) {
			p := big.NewRat(1, 1)
			if in.model["type"] == "dtmc" {
				p = big.NewRat(1, int64(len(all)))
			}
			for _, d := range destinations {
				p.Mul(p, in.probability(d.object["probability"].(object)["exp"], v, d.element))
			}
			if p.Sign() > 0 {
				next := in.after(v, destinations)
				transitions = append(transitions, fmt.Sprintln(p.RatString(), in.key(next), pays("exit", v), pays("steps", next)))
			}
		}
		choices = append(choices, transitions)
	}
	if len(all) == 0 {
		choices = [][]string{{fmt.Sprintln(1, in.key(v), pays("exit", v), 0)}}
	} else if in.model["type"] == "dtmc" {
		choices = [][]string{slices.Concat(choices...)}
	}
	return canonical(choices)
}

func canonical(choices [][]string) (texts []string) {
	for _, transitions := range choices {
		slices.Sort(transitions)
		texts = append(texts, strings.Join(transitions, ""))
	}
	slices.Sort(texts)
	return texts
}

// compiledMoves is moves for the reader's model. It also returns the successors.
func compiledMoves(m *Model, x rewards.Itemizer, s mdp.State, chosen []int) ([]string, []uint64, error) {
	var out mdp.Moves
	var paid rewards.Paid
	if err := x.Itemize(s, chosen, &out, &paid); err != nil {
		return nil, nil, err
	}
	choices, c := make([][]string, len(out.Ends)), 0
	for t, o := range out.Outcomes {
		if t == out.Ends[c] {
			c++
		}
		amounts := "0 0"
		if len(chosen) > 0 {
			amounts = fmt.Sprint(paid.State[0], " ", paid.Steps[t])
		}
		choices[c] = append(choices[c], fmt.Sprintln(o.Probability, m.Values(out.Targets[t:t+1]), amounts))
	}
	return canonical(choices), out.Targets, nil
}

func TestAgreesWithInterpreter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		model := networks(false).Draw(t, "model")
		m, err := read(marshal(model), Options{})
		if err != nil {
			t.Fatal(err)
		}
		in, x := newInterpreter(model), rewards.Of(m)
		var queue []uint64
		if err := m.Initial(t.Context(), func(s mdp.State) error { queue = append(queue, s[0]); return nil }); err != nil {
			t.Fatal(err)
		}
		seen := map[uint64]bool{}
		for ; len(queue) > 0 && len(seen) < 30; queue = queue[1:] {
			if !seen[queue[0]] {
				seen[queue[0]] = true
				queue = append(queue, compareState(t, in, m, x, mdp.State{queue[0]})...)
			}
		}
	})
}

// compareState compares the moves under each property's reward and under none, and returns the successors.
func compareState(t *rapid.T, in *interpreter, m *Model, x rewards.Itemizer, s mdp.State) (successors []uint64) {
	for i, p := range append(list(in.model["properties"]), nil) {
		var chosen []int
		if p != nil {
			chosen = []int{slices.Index(x.Structures(), strings.Split(m.Properties()[i].Text, `"`)[1])}
		}
		in.collided = false
		question, _ := p["expression"].(object)
		want := in.moves(in.state(m.Values(s)), question)
		got, targets, err := compiledMoves(m, x, s, chosen)
		if in.collided != (err != nil) {
			t.Fatalf("in %v, a collision is %v, and the error is %v", m.Values(s), in.collided, err)
		} else if in.collided {
			return nil
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatalf("in %v with reward %d:\n%s", m.Values(s), i, diff)
		}
		successors = targets
	}
	return successors
}
