package jani

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

// maxOperatorDepth bounds the operators of properties within one another. Each copies the text of those inside it.
const maxOperatorDepth = 100

// A propertyWriter translates properties into the notation of PRISM's and Storm's property files.
//
// An operator that expressions do not have, such as Pmax or U, is written out at once. It then stands in
// the tree as a name, with its text in brackets, so that the expression around it is checked and printed as any other.
type propertyWriter struct {
	translator
	checker *expr.Scope
	written map[string]*expr.Term // for the text of each such operator, a term of its kind
	aliases map[string]string     // for names that are words of the notation

	depth       int
	inPath      bool   // a temporal operator may stand here
	unsupported string // the first form in the present property that has no translation
}

func (r *reader) readProperties() error {
	w := &propertyWriter{written: map[string]*expr.Term{}, aliases: map[string]string{}}
	w.translator = translator{reader: r, space: r.propertySpace(), leaf: w.spell, further: w.operator}
	w.checker = r.scope.Outside(r.scope.File).Substituting(w.written)
	mistakes, named := 0, map[string]bool{}
	for _, n := range r.root.get("properties").list() {
		name := n.object("name", "expression").need("name")
		if named[name.text()] {
			name.fail(fmt.Sprintf("there is already a property %.40q", name.text()))
		}
		named[name.text()] = true
		p := Property{Name: source.Printable(name.text())}
		w.unsupported = ""
		text := w.whole(n.need("expression"))
		p.Err, r.scope.LackedValue = r.scope.TakeError(), false
		switch {
		case p.Err != nil:
			mistakes++
		case w.unsupported != "":
			p.Unsupported = w.unsupported
		default:
			p.Text = text
		}
		if mistakes > maxMistakes {
			return p.Err
		}
		r.model.properties = append(r.model.properties, p)
	}
	return nil
}

// propertySpace has the global names. As in Storm, it also has those that only one automaton declares.
func (r *reader) propertySpace() *namespace {
	locals := newNamespace(nil)
	for _, in := range r.instances {
		for _, d := range in.locals.ordered {
			if d.name == d.written() {
				locals.table(d.what == "function")[d.name] = d
			}
		}
	}
	return &namespace{outer: locals, values: r.globals.values, functions: r.globals.functions}
}

// spell writes a transient bool as a label, and gives a name that is a word of the notation an alias.
func (w *propertyWriter) spell(n node, d *declaration) *syntax.Expr {
	if d.transient && d.domain.Kind == expr.Bool {
		return leaf(n, syntax.Label, d.quoted)
	}
	if !slices.Contains(propertyWords, d.name) {
		return leaf(n, syntax.Name, d.name)
	}
	if w.aliases[d.name] == "" {
		w.aliases[d.name] = w.names.fresh(d.name + "_")
		alias := &expr.Symbol{What: "formula", Place: n.place(), Body: leaf(n, syntax.Name, d.name)}
		w.scope.Declare(w.aliases[d.name], alias)
	}
	return leaf(n, syntax.Name, w.aliases[d.name])
}

// refuse notes a form that has no translation.
func (w *propertyWriter) refuse(form string) string {
	w.unsupported = cmp.Or(w.unsupported, form+" not supported")
	return form
}

// whole returns the text of a property. Asking for the values in the initial states needs no filter.
func (w *propertyWriter) whole(n node) string {
	if isOperator(n, "filter") && n.get("fun").text() == "values" && isOperator(n.get("states"), "initial") {
		n = n.need("values")
	}
	text, _ := w.anyKind(n)
	return text
}

func isOperator(n node, op string) bool {
	return n.get("op").first() == '"' && n.get("op").text() == op
}

// anyKind returns the text of an expression, with no brackets around it.
func (w *propertyWriter) anyKind(n node) (string, expr.Kind) {
	e := w.translate(n)
	return w.bare(e), w.checker.Check(e).Kind
}

// checked translates an expression that must be of a kind. Temporal operators may stand in it if it is a path.
func (w *propertyWriter) checked(n node, k expr.Kind, role string, path bool) *syntax.Expr {
	outer := w.inPath
	w.inPath = path
	e := w.translate(n)
	w.inPath = outer
	w.checker.Expect(e, k, role)
	return e
}

// bare prints an expression, without the brackets around an operator that was written out.
func (w *propertyWriter) bare(e *syntax.Expr) string {
	if e.Op == syntax.Name && strings.HasPrefix(e.Text, "(") {
		return e.Text[1 : len(e.Text)-1]
	}
	return e.String()
}

// operand prints an expression so that nothing around it can change its meaning.
func operand(e *syntax.Expr) string {
	if len(e.Args) == 0 {
		return e.String()
	}
	return "(" + e.String() + ")"
}

// operator translates what only properties have, and returns nil for any other operator.
func (w *propertyWriter) operator(n node, op string) *syntax.Expr {
	if _, plain := operators[op]; !plain && op != "call" {
		w.depth++
		defer func() { w.depth-- }()
	}
	if w.depth > maxOperatorDepth {
		w.scope.Exceed(n.offset(), syntax.TooDeep(maxOperatorDepth))
		return &syntax.Expr{}
	}
	text, k := "", expr.Bool
	switch op {
	case "initial":
		return leaf(n, syntax.Label, "init")
	case "deadlock":
		return leaf(n, syntax.Label, "deadlock")
	case "filter":
		text, k = w.filter(n)
	case "Pmin", "Pmax":
		text, k = op+"=? "+w.path(n), expr.Double
	case "Emin", "Emax":
		text, k = w.expectation(n, op[1:]), expr.Double
	case "U", "W", "R", "F", "G", "X":
		text = w.temporal(n, op)
	case "<", "≤", ">", "≥":
		text = w.boundedProbability(n, operators[op].op)
	case "∀", "∃":
		text = w.refuse("the path quantifiers ∀ and ∃ are")
	case "Smin", "Smax":
		text, k = w.refuse("long-run averages ("+op+") are"), expr.Double
	case "CVaRmin", "CVaRmax", "Qmin", "Qmax", "Multi":
		text, k = w.refuse("the operator "+op+" is"), expr.Double
	}
	if text == "" {
		return nil
	}
	text = "(" + text + ")"
	w.written[text] = expr.Transient(k, 0)
	return leaf(n, syntax.Name, text)
}

// path returns the operand of Pmin or Pmax, in square brackets.
func (w *propertyWriter) path(n node) string {
	return "[ " + w.bare(w.checked(n.object("op", "exp").need("exp"), expr.Bool, "a path formula", true)) + " ]"
}

// boundedProbability writes Pmin(...) ≥ 1 as P>=1 [ ... ], which speaks of all policies.
// It returns "" for a comparison that has no such form.
func (w *propertyWriter) boundedProbability(n node, op syntax.Op) string {
	left, right, worst := n.get("left"), n.get("right"), "Pmax"
	if op.Holds(1) {
		worst = "Pmin"
	}
	if !isOperator(left, worst) || right.absent() {
		return ""
	}
	if p, err := rat.Parse(right.literal()); err != nil || p.Sign() < 0 || p.Cmp(number.One) > 0 {
		return ""
	}
	return "P" + op.String() + w.number(right).String() + " " + w.path(left)
}

func (w *propertyWriter) temporal(n node, op string) string {
	if !w.inPath {
		n.fail("the path formula " + op + " must stand within Pmin or Pmax")
	}
	inner := func(key string) string { return operand(w.checked(n.need(key), expr.Bool, "an operand of "+op, true)) }
	if op == "F" || op == "G" || op == "X" {
		n.object("op", "exp", "step-bounds", "time-bounds", "reward-bounds")
		return op + w.bounds(n) + " " + inner("exp")
	}
	n.object("op", "left", "right", "step-bounds", "time-bounds", "reward-bounds")
	left := inner("left")
	if op == "U" && left == "true" {
		return "F" + w.bounds(n) + " " + inner("right")
	}
	return left + " " + op + w.bounds(n) + " " + inner("right")
}

// expectation writes Emin or Emax as an R operator, or as T if it counts the steps to a goal.
func (w *propertyWriter) expectation(n node, direction string) string {
	n.object("op", "exp", "accumulate", "reach", "step-instant", "time-instant", "reward-instants")
	reach, instant, accumulate := n.get("reach"), n.get("step-instant"), n.get("accumulate")
	a, accumulates, question := readAccumulation(accumulate), len(accumulate.list()) > 0, "C"
	switch {
	case !n.get("time-instant").absent():
		return w.refuse(`"time-instant" is for timed models, which are`)
	case !n.get("reward-instants").absent():
		return w.refuse(`expected values at "reward-instants" are`)
	case !reach.absent() && !instant.absent():
		return w.refuse(`an expected value with both "reach" and "step-instant" is`)
	case !accumulates && instant.absent():
		return w.refuse(`an expected value with neither "accumulate" nor "step-instant" is`)
	case !accumulates:
		a.exit, question = true, "I="+numeral(w.limit(instant, expr.Int))
	case !instant.absent():
		question = "C<=" + numeral(w.limit(instant, expr.Int))
	case !reach.absent():
		question = "F " + operand(w.checked(reach, expr.Bool, `"reach"`, false))
		if countsSteps(n.get("exp"), a) {
			return "T" + direction + "=? [ " + question + " ]"
		}
	}
	return `R{"` + w.structureFor(n.need("exp"), w.space, a) + `"}` + direction + "=? [ " + question + " ]"
}

// countsSteps reports whether a reward is 1 for each step.
func countsSteps(reward node, a accumulation) bool {
	if reward.absent() || a.steps == a.exit {
		return false
	}
	x, err := rat.Parse(reward.literal())
	return err == nil && x.Equal(number.One)
}

// filters has the name of each function in PRISM's notation, and the kinds that it takes and gives.
var filters = map[string]struct {
	name         string
	takes, gives expr.Kind
}{
	"min": {"min", expr.Double, expr.Double}, "max": {"max", expr.Double, expr.Double},
	"sum": {"sum", expr.Double, expr.Double}, "avg": {"avg", expr.Double, expr.Double},
	"∀": {"forall", expr.Bool, expr.Bool}, "∃": {"exists", expr.Bool, expr.Bool},
	"count": {"count", expr.Bool, expr.Int},
}

func (w *propertyWriter) filter(n node) (string, expr.Kind) {
	fun := n.object("op", "fun", "values", "states").need("fun")
	f, known := filters[fun.text()]
	var values string
	switch {
	case known:
		values = w.bare(w.checked(n.need("values"), f.takes, "what "+f.name+" filters", false))
	case fun.text() == "values": // an answer is one value, so there must be one state
		f.name = "state"
		values, f.gives = w.anyKind(n.need("values"))
	case fun.text() == "argmin", fun.text() == "argmax":
		return w.refuse("the filter " + fun.text() + ", whose value is a set of states, is"), expr.Bool
	default:
		fun.fail(fmt.Sprintf("there is no filter %.40q", fun.text()))
	}
	states := w.bare(w.checked(n.need("states"), expr.Bool, "the states of a filter", false))
	return "filter(" + f.name + ", " + values + ", " + states + ")", f.gives
}
