package jani

import (
	"fmt"
	"math"
	"strings"

	"categorizer/internal/number"
	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

// An operator is how PRISM's notation writes one of JANI's: with a symbol, or as a function.
type operator struct {
	op       syntax.Op
	function string
	operands []string // their keys
}

var (
	unary  = []string{"exp"}
	binary = []string{"left", "right"}
)

var operators = map[string]operator{
	"ite": {syntax.If, "", []string{"if", "then", "else"}},
	"¬":   {syntax.Not, "", unary},
	"∧":   {syntax.And, "", binary},
	"∨":   {syntax.Or, "", binary},
	"⇒":   {syntax.Implies, "", binary},
	"=":   {syntax.Equal, "", binary},
	"≠":   {syntax.NotEqual, "", binary},
	"<":   {syntax.Less, "", binary},
	"≤":   {syntax.AtMost, "", binary},
	">":   {syntax.Greater, "", binary},
	"≥":   {syntax.AtLeast, "", binary},
	"+":   {syntax.Add, "", binary},
	"-":   {syntax.Subtract, "", binary},
	"*":   {syntax.Multiply, "", binary},
	"/":   {syntax.Divide, "", binary},

	"%":     {syntax.Call, "mod", binary},
	"pow":   {syntax.Call, "pow", binary},
	"log":   {syntax.Call, "log", binary},
	"min":   {syntax.Call, "min", binary},
	"max":   {syntax.Call, "max", binary},
	"floor": {syntax.Call, "floor", unary},
	"ceil":  {syntax.Call, "ceil", unary},
	"abs":   {syntax.Call, "abs", unary},
	"sgn":   {syntax.Call, "sgn", unary},
	"trc":   {syntax.Call, "trc", unary},
}

// extensions has the operators of the features that are not supported.
var extensions = map[string]string{
	"arrays":                  "aa av ac",
	"datatypes":               "da dv oa ov empty",
	"nondet-selection":        "nondet",
	"named-expressions":       "let",
	"trigonometric-functions": "sin cos tan cot sec csc asin acos atan acot asec acsc",
	"hyperbolic-functions":    "sinh cosh tanh coth sech csch asinh acosh atanh acoth asech acsch",
}

// lookalikes are what people type for operators that JANI writes otherwise.
var lookalikes = map[string]string{
	"<=": "≤", ">=": "≥", "!=": "≠", "==": "=", "=>": "⇒", "mod": "%", "^": "pow",
	"&": "∧", "&&": "∧", "and": "∧", "|": "∨", "||": "∨", "or": "∨", "!": "¬", "not": "¬",
}

const numberStarts = "-0123456789"

// A translator turns JANI's expressions into syntax trees, whose offsets point into the JSON.
type translator struct {
	*reader
	space *namespace
	// leaf, if it is set, gives the tree for a name.
	leaf func(n node, d *declaration) *syntax.Expr
	// further, if it is set, gives the tree for an operator that only properties have, or else nil.
	further  func(n node, op string) *syntax.Expr
	hasPower bool // a pow has been translated
}

// expression translates an expression that may use the names in a namespace.
func (r *reader) expression(n node, space *namespace) *syntax.Expr {
	t := translator{reader: r, space: space}
	return t.translate(n)
}

// stateExpression is expression for a part of the model that may not read transient variables.
func (r *reader) stateExpression(n node, space *namespace, part string) *syntax.Expr {
	t := translator{reader: r, space: space}
	t.leaf = func(n node, d *declaration) *syntax.Expr {
		if d.transient {
			n.fail(part + " may not read the transient variable " + d.name)
		}
		return leaf(n, syntax.Name, d.name)
	}
	return t.translate(n)
}

func leaf(n node, op syntax.Op, text string) *syntax.Expr {
	return &syntax.Expr{Op: op, Offset: int32(n.offset()), Text: text}
}

// translate returns a tree even after a mistake. The scope then does not look at it.
func (t *translator) translate(n node) *syntax.Expr {
	if !n.is(`{"tf`+numberStarts, "an expression") || t.scope.Failed() {
		return &syntax.Expr{}
	}
	switch n.first() {
	case '{':
		return t.operation(n)
	case 't', 'f':
		return leaf(n, syntax.Boolean, n.literal())
	case '"':
		return t.reference(n)
	}
	return t.number(n)
}

func (t *translator) reference(n node) *syntax.Expr {
	// In a property, Storm writes these two labels as names that nothing declares.
	if t.further != nil && (n.text() == "init" || n.text() == "deadlock") && t.space.lookUp(n.text(), false) == nil {
		return leaf(n, syntax.Label, n.text())
	}
	switch d := t.space.find(n, false); {
	case d == nil:
		return &syntax.Expr{}
	case t.leaf != nil:
		return t.leaf(n, d)
	default:
		return leaf(n, syntax.Name, d.name)
	}
}

// number keeps the digits of a number. In JANI 2.0 and 1e3 are ints, so they are written as such,
// unless that would make a short number very long.
func (r *reader) number(n node) *syntax.Expr {
	digits, negative := strings.CutPrefix(n.literal(), "-")
	if strings.ContainsAny(digits, ".eE") {
		if x, err := rat.Parse(digits); err == nil && x.IsInt() && number.Bits(x) <= 256 {
			digits = x.String()
		}
	}
	e := leaf(n, syntax.Number, digits)
	if negative {
		return &syntax.Expr{Op: syntax.Negate, Offset: e.Offset, Args: []*syntax.Expr{e}}
	}
	return e
}

func (t *translator) operation(n node) *syntax.Expr {
	op := n.get("op")
	if op.absent() {
		return t.namedConstant(n)
	}
	name := op.text()
	if t.further != nil {
		if e := t.further(n, name); e != nil {
			return e
		}
	}
	o, known := operators[name]
	switch {
	case name == "call":
		return t.call(n)
	case name == "-" && n.get("left").absent() && !n.get("exp").absent(): // JANI has no negation, but Storm does
		o = operator{syntax.Negate, "", unary}
	case !known:
		op.fail(unknownOperator(name))
	}
	t.hasPower = t.hasPower || name == "pow"
	e := leaf(n, o.op, o.function)
	e.Args = make([]*syntax.Expr, len(o.operands))
	for i, key := range o.operands {
		e.Args[i] = t.translate(n.need(key))
	}
	return e
}

func unknownOperator(name string) string {
	for feature, list := range extensions {
		if !strings.Contains(name, " ") && strings.Contains(" "+list+" ", " "+name+" ") {
			return unsupported(feature)
		}
	}
	if lookalikes[name] != "" {
		return fmt.Sprintf("JANI writes the operator %q as %q", name, lookalikes[name])
	}
	return fmt.Sprintf("there is no operator %.40q that may stand here", name)
}

func (t *translator) call(n node) *syntax.Expr {
	e := leaf(n, syntax.Call, "")
	if f := t.space.find(n.need("function"), true); f != nil {
		e.Text = f.name
	}
	for _, arg := range n.need("args").list() {
		e.Args = append(e.Args, t.translate(arg))
	}
	if len(e.Args) == 0 { // PRISM's notation has no empty brackets
		e.Op = syntax.Name
	}
	return e
}

// namedConstants are not rational, so they are taken in double precision.
var namedConstants = map[string]struct {
	name  string
	value float64
}{"e": {"euler", math.E}, "π": {"pi", math.Pi}}

// namedConstant translates {"constant": "π"} to a constant of the model, which it declares on first use.
func (t *translator) namedConstant(n node) *syntax.Expr {
	which := n.get("constant")
	switch {
	case !n.get("distribution").absent():
		n.fail("only a stochastic timed or hybrid automaton may sample from a distribution")
	case which.absent():
		n.need("op")
	}
	c, known := namedConstants[which.text()]
	if !known {
		which.fail(`the named constants are "e" and "π"`)
		return &syntax.Expr{}
	}
	if t.irrationals[c.name] == "" {
		name := t.names.fresh(c.name)
		term := expr.Constant(expr.Double, expr.Approximately(c.value))
		t.scope.Declare(name, &expr.Symbol{What: "constant", Place: n.place(), Kind: expr.Double, Term: term})
		t.irrationals[c.name] = name
	}
	return leaf(n, syntax.Name, t.irrationals[c.name])
}
