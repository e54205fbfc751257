package jani

import (
	"fmt"
	"math"

	"categorizer/internal/number"
	"categorizer/mdp"
	"categorizer/parse/internal/expr"
)

// layOut gives each variable that is not transient its place in a state: the global ones first, and then
// each automaton's location and local variables.
func (r *reader) layOut() error {
	r.addVariables(r.globals)
	for _, in := range r.instances {
		r.addLocations(in)
		r.addVariables(in.locals)
	}
	return nil
}

func (r *reader) addVariables(space *namespace) {
	for _, d := range space.of("variable") {
		start := d.node.object("name", "type", "transient", "initial-value").get("initial-value")
		if start.first() == 'n' { // earlier drafts of JANI write null for none
			start = node{}
		}
		r.readDomain(d)
		d.initial = r.constant(start, d.domain.Kind, "the initial value of "+d.name)
		if d.initial != nil {
			d.checkWithin(d.initial, start, "starts at")
		}
		switch {
		case r.scope.Failed():
			return
		case d.initial == nil && d.transient:
			d.node.fail("the transient variable " + d.name + ` needs an "initial-value"`)
		case d.initial == nil && d.domain.Kind == expr.Double:
			d.node.fail("the real variable " + d.name +
				` needs an "initial-value", or the initial states are not finite`)
		case d.transient:
			r.transients = append(r.transients, d)
		case d.domain.Kind == expr.Double:
			r.addReal(d)
		default:
			r.addInteger(d)
		}
	}
}

// addInteger adds an int or a bool. An int with no bound on one side has 64 bits.
func (r *reader) addInteger(d *declaration) {
	v := mdp.Variable{Name: d.name, Max: 1, Bool: true}
	if d.domain.Kind == expr.Int {
		v = anyInteger(d.name)
	}
	if d.domain.Low != nil {
		v.Min = r.machineInteger(d.domain.Low, d, "the lower bound")
	}
	if d.domain.High != nil {
		v.Max = r.machineInteger(d.domain.High, d, "the upper bound")
	}
	d.index = len(r.scope.Variables)
	t := r.scope.AddVariable(v)
	if d.initial != nil {
		r.starts = append(r.starts, t.Is(r.machineInteger(d.initial, d, "the initial value")))
	} else {
		r.startPlace = d.node.place()
	}
}

func anyInteger(name string) mdp.Variable {
	return mdp.Variable{Name: name, Min: -math.MaxInt64, Max: math.MaxInt64}
}

// addReal keeps a real variable in the state as a numerator and a denominator, in lowest terms.
func (r *reader) addReal(d *declaration) {
	at := d.node.place()
	numerator, denominator := expr.Fraction(at, d.initial)
	d.index = len(r.scope.Variables)
	above := r.addOwnVariable(anyInteger(d.name+"_numerator"), at)
	below := r.addOwnVariable(anyInteger(d.name+"_denominator"), at)
	r.starts = append(r.starts,
		above.Is(r.machineInteger(numerator, d, "the numerator of the initial value")),
		below.Is(r.machineInteger(denominator, d, "the denominator of the initial value")))
	r.scope.Symbols[d.name].Term = expr.Quotient(at, above, below)
}

// addOwnVariable adds a variable that the file does not declare, with a name near the wanted one.
func (r *reader) addOwnVariable(v mdp.Variable, at expr.Place) *expr.Term {
	v.Name = r.names.fresh(v.Name)
	r.scope.Declare(v.Name, &expr.Symbol{What: "variable", Place: at})
	return r.scope.AddVariable(v)
}

func (r *reader) machineInteger(t *expr.Term, of *declaration, part string) int64 {
	n, fits := t.Int64()
	if !fits {
		r.scope.Exceed(of.node.offset(), fmt.Sprintf(
			"%s of %s is %s, past the limit of 64 bits for a variable", part, of.name, number.Short(t.Span.Lo)))
	}
	return n
}

// restrictStart adds each "restrict-initial" to the initial values, and so finds the initial states.
func (r *reader) restrictStart() error {
	r.restrict(r.root, r.globals)
	for _, in := range r.instances {
		r.restrict(in.automaton, in.locals)
	}
	start := expr.All(r.starts...)
	if r.options.Initial == "" {
		r.refuseEndlessStarts(start.Mentions())
	}
	if r.scope.Failed() {
		return nil
	}
	r.builder.AddBuiltInLabels(start)
	return r.builder.SetStart(start, r.startPlace, r.options.Initial)
}

func (r *reader) restrict(owner node, space *namespace) {
	n := owner.get("restrict-initial").wrapped()
	if n.absent() || n.first() == 't' {
		return
	}
	const role = `"restrict-initial"`
	r.starts = append(r.starts, r.scope.Expect(r.stateExpression(n, space, role), expr.Bool, role))
	r.startPlace = n.place()
}

// refuseEndlessStarts looks for an unbounded variable that the initial condition does not mention.
func (r *reader) refuseEndlessStarts(mentioned map[int32]bool) {
	for _, space := range r.namespaces() {
		for _, d := range space.of("variable") {
			unbounded := d.domain.Kind == expr.Int && (d.domain.Low == nil || d.domain.High == nil)
			if unbounded && d.initial == nil && !mentioned[int32(d.index)] {
				d.node.fail(d.name + ` is unbounded and has no "initial-value", ` +
					"so the initial states are not finite; give it one, or narrow them with Options.Initial")
			}
		}
	}
}
