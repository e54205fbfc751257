package jani

import (
	"fmt"
	"strconv"

	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/guarded"
	"categorizer/parse/internal/syntax"
)

// An accumulation says when the value of a reward's expression is earned.
type accumulation struct {
	steps bool // by each transition, after its assignments
	exit  bool // on leaving a state
}

func (a accumulation) String() string {
	switch {
	case a.steps && a.exit:
		return "on steps and exit"
	case a.steps:
		return "on steps"
	case a.exit:
		return "on exit"
	}
	return "over time"
}

// readAccumulation reads an "accumulate". No time passes in these models, so "time" earns nothing.
func readAccumulation(n node) (a accumulation) {
	for _, entry := range n.list() {
		switch entry.text() {
		case "steps":
			a.steps = true
		case "exit":
			a.exit = true
		case "time":
		default:
			entry.fail(fmt.Sprintf(`a reward accumulates on "steps", "exit" or "time", not on %.40q`, entry.text()))
		}
	}
	return a
}

// structures are the model's reward structures: one for each transient number, and then those that properties add.
type structures struct {
	all    []guarded.Structure
	named  map[string]bool
	byText map[string]string // the name of an added one, for its expression and accumulation in full
}

// natural returns the accumulation of a transient variable's own structure: it is earned wherever it is set.
func (d *declaration) natural() accumulation {
	return accumulation{steps: d.onEdges, exit: d.inStates || !d.onEdges}
}

// earnsAs reports whether a transient variable's own structure earns just what another accumulation does.
func (d *declaration) earnsAs(a accumulation) bool {
	own, idle := d.natural(), d.initial.Span.Lo.Sign() == 0
	return (a.steps == own.steps || idle && !d.onEdges) && (a.exit == own.exit || idle && !d.inStates)
}

func (r *reader) declareRewards() error {
	r.structures.named, r.structures.byText = map[string]bool{}, map[string]string{}
	for _, d := range r.transients {
		if d.domain.Kind != expr.Bool {
			r.addStructure(d.quoted, leaf(d.node, syntax.Name, d.name), d.natural())
			r.model.rewards = append(r.model.rewards, d.quoted)
		}
	}
	return nil
}

// addStructure adds nothing if the expression has a mistake.
func (r *reader) addStructure(name string, e *syntax.Expr, a accumulation) {
	at := r.scope.At(int(e.Offset))
	s := guarded.Structure{Name: name, StepPlace: at}
	inState := r.scope.Expect(e, expr.Double, "a reward")
	if a.exit {
		s.Items = []guarded.Item{{Action: guarded.OnState, Guard: expr.All(), Value: inState, Place: at}}
	}
	if a.steps {
		s.Step = r.pastFirstIndex.Expect(e, expr.Double, "a reward")
	}
	if !r.scope.Failed() {
		r.structures.all, r.structures.named[name] = append(r.structures.all, s), true
	}
}

// structureFor returns the name of a structure that earns a property's expression, and adds one if need be.
func (r *reader) structureFor(n node, space *namespace, a accumulation) string {
	if n.first() == '"' {
		if d := space.find(n, false); d != nil && d.transient && d.domain.Kind != expr.Bool && d.earnsAs(a) {
			return d.quoted
		}
	}
	e := r.expression(n, space)
	if r.scope.Failed() {
		return ""
	}
	all, text := &r.structures, e.String()+" "+a.String()
	if all.byText[text] == "" {
		name := e.Brief() + " " + a.String()
		for number := len(all.all) + 1; all.named[name]; number++ {
			name = e.Brief() + " " + a.String() + " " + strconv.Itoa(number)
		}
		r.addStructure(name, e, a)
		if all.named[name] {
			all.byText[text] = name
		}
	}
	return all.byText[text]
}

func (r *reader) compileRewards() error {
	var names []string
	for _, s := range r.structures.all {
		names = append(names, s.Name)
	}
	chosen, err := guarded.ChooseStructure(names, r.options.Reward,
		"declare a transient variable that is a number, or give one with mdp.Until and Goal.Reward")
	if err != nil {
		return err
	}
	if len(names) > 0 {
		r.model.reward = names[chosen]
	}
	r.builder.SetStructures(r.structures.all, chosen)
	return nil
}
