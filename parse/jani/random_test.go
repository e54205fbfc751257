package jani

import (
	"encoding/json"
	"fmt"

	"pgregory.net/rapid"
)

type object = map[string]any

func marshal(model object) string {
	text, err := json.Marshal(model)
	if err != nil {
		panic(err)
	}
	return string(text)
}

// A generator draws small networks. All their ints stay between 0 and 2.
type generator struct {
	*rapid.T
	// forStorm keeps to what Storm reads as the specification does, and to edges that never collide.
	forStorm bool
}

func (g generator) below(n int) int { return rapid.IntRange(0, n-1).Draw(g.T, "n") }

func (g generator) pick(options ...any) any { return options[g.below(len(options))] }

func operation(op, left, right any) object { return object{"op": op, "left": left, "right": right} }

// integer draws an expression over some names. The name f stands for calls of that function.
func (g generator) integer(depth int, names ...any) any {
	if depth == 0 {
		if leaf := g.pick(append([]any{0, 1, 2}, names...)...); leaf != "f" {
			return leaf
		}
		return object{"op": "call", "function": "f", "args": []any{g.pick(1, "g", "h")}}
	}
	a, b := g.integer(depth-1, names...), g.integer(g.below(depth), names...)
	switch g.below(5) {
	case 0:
		return object{"op": "ite", "if": g.condition(depth-1, names...), "then": a, "else": b}
	case 1:
		return object{"op": "abs", "exp": operation("-", a, b)}
	}
	return operation(g.pick("+", "*", "min", "max"), a, b)
}

func (g generator) condition(depth int, names ...any) any {
	switch {
	case depth == 0 || g.below(3) == 0:
		return operation(g.pick("≤", "≠", "≥", "=", "<", ">"), g.integer(g.below(depth+1), names...), g.integer(0, names...))
	case g.below(4) == 0:
		return object{"op": "¬", "exp": g.condition(depth-1, names...)}
	}
	return operation(g.pick("∨", "∧", "⇒"), g.condition(depth-1, names...), g.condition(depth-1, names...))
}

func (g generator) variable(name string) object {
	v := object{"name": name, "type": object{"kind": "bounded", "base": "int", "lower-bound": 0, "upper-bound": 2}}
	if g.forStorm || g.below(5) > 0 {
		v["initial-value"] = g.below(3)
	}
	return v
}

// automaton draws one that may write its own x and some global variables.
func (g generator) automaton(name string, globals ...any) object {
	var locations, edges []any
	count := 1 + g.below(3)
	location := func() string { return fmt.Sprint("l", g.below(count)) }
	for i := range count {
		l := object{"name": fmt.Sprint("l", i)}
		if name == "A" && g.below(2) == 0 {
			l["transient-values"] = []any{object{"ref": "t", "value": g.integer(1, "g", "x", "f")}}
		}
		locations = append(locations, l)
	}
	names := []any{"g", "h", "x", "f", "t"}
	if g.forStorm {
		names = names[:4]
	}
	for range 2 + g.below(4) {
		e := object{"location": location(), "destinations": g.destinations(location, names, append(globals, "x"))}
		if g.below(2) > 0 {
			e["guard"] = object{"exp": g.condition(2, names...)}
		}
		if action := g.pick("a", "b", nil); action != nil {
			e["action"] = action
		}
		edges = append(edges, e)
	}
	return object{
		"name": name, "variables": []any{g.variable("x")}, "locations": locations, "edges": edges,
		"initial-locations": []any{edges[0].(object)["location"]},
	}
}

func (g generator) destinations(location func() string, names, targets []any) (all []any) {
	share := operation("/", operation("min", g.integer(0, names...), 3), 3)
	for _, p := range [][]any{{1}, {0.25, 0.75}, {share, operation("-", 1, share)}}[g.below(3)] {
		assignments := []any{}
		for _, target := range targets {
			for _, index := range [][]int{{0}, {}, {0}, {}, {1}, {0, 2}, {-1}}[g.below(7)] {
				value := operation("%", g.integer(g.below(3), names...), 3)
				if g.forStorm && target == "t" {
					index = 0
				}
				if len(assignments) == 0 || !g.forStorm || assignments[len(assignments)-1].(object)["ref"] != target {
					assignments = append(assignments, object{"ref": target, "value": value, "index": index})
				}
			}
		}
		all = append(all, object{"location": location(), "probability": object{"exp": p}, "assignments": assignments})
	}
	return all
}

// networks draws models whose properties each name a reward.
func networks(forStorm bool) *rapid.Generator[object] {
	return rapid.Custom(func(t *rapid.T) object {
		g := generator{t, forStorm}
		automata := []any{g.automaton("A", "g", "t"), g.automaton("B", "h")}
		elements := []any{object{"automaton": "A"}, object{"automaton": "B"}}
		if !forStorm && g.below(3) == 0 {
			automata[1] = g.automaton("B", g.pick("g", "h", "t"))
			elements = append(elements, object{"automaton": "B", "input-enable": []any{"a"}})
		}
		syncs := []any{}
		for range 1 + g.below(3) {
			vector := []any{g.pick("a", "b")}
			for len(vector) < len(elements) {
				vector = append(vector, g.pick("a", "b", nil))
			}
			syncs = append(syncs, object{"synchronise": vector, "result": g.pick("a", "b")})
		}
		if forStorm { // it wants each action of an automaton in one vector at most once
			syncs = syncs[:1]
		}
		var properties []any
		for i, reward := range []any{operation("+", "t", g.integer(1, "g", "h", "t")), "t", "t"} {
			question := object{"op": "Emax", "exp": reward, "accumulate": []any{[]string{"steps", "steps", "exit"}[i]}}
			properties = append(properties, object{"name": fmt.Sprint("p", i), "expression": question})
		}
		if forStorm {
			properties = []any{}
		}
		return object{
			"jani-version": 1, "name": "random", "type": g.pick("mdp", "dtmc"),
			"features": []any{"derived-operators", "functions"},
			"actions":  []any{object{"name": "a"}, object{"name": "b"}},
			"variables": []any{
				g.variable("g"), g.variable("h"),
				object{"name": "t", "type": "int", "transient": true, "initial-value": g.below(2)},
			},
			"functions": []any{object{
				"name": "f", "type": "int", "parameters": []any{object{"name": "n", "type": "int"}}, "body": g.integer(2, "n", "g"),
			}},
			"automata": automata, "system": object{"elements": elements, "syncs": syncs}, "properties": properties,
		}
	})
}
