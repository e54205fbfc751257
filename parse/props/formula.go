package props

import (
	"context"
	"fmt"
	"slices"

	"categorizer/internal/property"
	"categorizer/mdp"
	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

// A compiler makes the formulas of one file.
type compiler struct {
	*Binding
	*File
	ctx context.Context
}

// Compile checks a property of one of the binding's files, and returns it as a solver.Property.
// If it has a form that is not supported, errors.Is(err, errors.ErrUnsupported).
func (b *Binding) Compile(ctx context.Context, p *Property) (*property.Sealed, error) {
	f, err := b.compile(ctx, p)
	if err != nil {
		return nil, err
	}
	return property.Seal(f), nil
}

func (b *Binding) compile(ctx context.Context, p *Property) (*property.Formula, error) {
	f, begun := b.formulas[p]
	switch {
	case f != nil:
		return f, nil
	case begun:
		return nil, p.file.source.At(p.root.Start(), fmt.Sprintf("property %.60q is defined by itself", p.Name))
	case b.depth == maxNesting:
		return nil, p.file.source.LimitAt(p.root.Start(), syntax.TooDeep(maxNesting))
	}
	b.formulas[p] = nil
	b.depth++
	f, err := compiler{b, p.file, ctx}.formula(p.root)
	b.depth--
	if b.formulas[p] = f; err != nil {
		delete(b.formulas, p)
	}
	return f, err
}

func (c compiler) mistake(offset int, cause string) error { return c.source.At(offset, cause) }

// formula compiles an expression that may have operators, filters and the names of properties.
func (c compiler) formula(e *syntax.Expr) (*property.Formula, error) {
	if f, err := c.operand(e); f != nil || err != nil {
		return f, err
	}
	var x property.Expression
	var leaves []*syntax.Expr
	err := eachLeaf(e, func(leaf *syntax.Expr) error {
		f, err := c.operand(leaf)
		if f != nil {
			x.Operands, leaves = append(x.Operands, f), append(leaves, leaf)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if f := c.comparison(e, x.Operands); f != nil {
		return f, nil
	}
	f := &property.Formula{Expression: &x}
	var supplied []property.Value
	err = c.inScope(c.File, e, func(s *expr.Scope) {
		for i, leaf := range leaves {
			defer declareOperand(s, leaf, x.Operands[i], func() property.Value { return supplied[i] })()
		}
		t := s.Check(e)
		f.Bool, f.Whole = t.Kind == expr.Bool, t.Kind == expr.Int
		value := c.language.Number(t)
		x.Value = func(state mdp.State, operands []property.Value) (property.Value, error) {
			supplied = operands
			v, err := value(state)
			if err == nil {
				return c.exactly(v, e)
			}
			return property.Value{}, err
		}
	})
	return f, err
}

// comparison returns an expression such as (Pmin=? [ ... ]) >= 1 as an operator with a bound, which may need
// less work and has a policy. For any other expression it returns nil.
func (c compiler) comparison(e *syntax.Expr, operands []*property.Formula) *property.Formula {
	if e.Op < syntax.Less || e.Op > syntax.AtLeast || len(operands) != 1 || c.operands[e.Args[0]] == nil {
		return nil
	}
	left := operands[0].Operator
	at, err := c.constant(e.Args[1], "a bound")
	if err != nil || left == nil || left.Bound != nil {
		return nil
	}
	op := *left
	op.Bound = newBound(e.Op.String())
	op.Bound.At = at
	return &property.Formula{Operator: &op, Bool: true}
}

// declareOperand lets a leaf stand for the value of a formula, until the function that it returns is called.
func declareOperand(s *expr.Scope, leaf *syntax.Expr, f *property.Formula, value func() property.Value) func() {
	kind := expr.Double
	if f.Bool {
		kind = expr.Bool
	} else if f.Whole {
		kind = expr.Int
	}
	t := expr.Supplied(kind, func() expr.Value {
		if v := value(); v.Infinite == 0 {
			return expr.Value{X: v.X}
		}
		return expr.Infinity(value().Infinite)
	})
	if leaf.Op == syntax.Label {
		s.Labels[leaf.Text] = t
		return func() { delete(s.Labels, leaf.Text) }
	}
	s.Symbols[leaf.Text] = &expr.Symbol{What: "constant", Term: t}
	return func() { delete(s.Symbols, leaf.Text) }
}

// exactly returns the value of an expression, unless it is undefined or was rounded.
func (c compiler) exactly(v expr.Value, e *syntax.Expr) (property.Value, error) {
	switch {
	case v.Rounded:
		return property.Value{}, unsupported("values that are no fraction, as roots and logarithms can be,")
	case !v.Finite() && v.InfiniteSign() == 0:
		return property.Value{}, c.mistake(e.Start(), "this has no value, since it "+v.Why.String())
	case !v.Finite():
		return property.Value{Infinite: v.InfiniteSign()}, nil
	}
	return property.Value{X: v.X}, nil
}

// operand returns nil unless e is an operator, a filter or the name of a property.
func (c compiler) operand(e *syntax.Expr) (*property.Formula, error) {
	switch node := c.operands[e]; {
	case e.Op == syntax.Label && c.referred(e.Text) != nil:
		return c.compile(c.ctx, c.referred(e.Text))
	case node == nil:
		return nil, nil
	case node.Filter != nil:
		return c.filter(node.Filter)
	case node.Quantile != nil:
		return c.quantile(node)
	case node.Operator != nil:
		return c.operator(node.Operator, "")
	case node.Automaton != nil:
		return nil, c.mistake(e.Start(), `an automaton stands inside an operator, as in Pmax=? [ HOA: {"file.hoa"} ]`)
	default:
		return nil, unsupported(node.unsupported)
	}
}

var (
	symbolSummaries = map[string]property.Summary{"+": property.Sum, "&": property.ForAll, "|": property.Exists}
	ofNumbers       = []property.Summary{property.Min, property.Max, property.Sum, property.Avg}
	ofBools         = []property.Summary{property.Count, property.ForAll, property.Exists}
	ofEither        = []property.Summary{property.First, property.State, property.Values}
	ofPrinting      = []property.Summary{"argmin", "argmax", "range", "print", "printall", "store"}
)

func (c compiler) filter(node *filterNode) (*property.Formula, error) {
	summary, isSymbol := symbolSummaries[node.Summary]
	if !isSymbol {
		summary = property.Summary(node.Summary)
	}
	if slices.Contains(ofPrinting, summary) {
		return nil, unsupported("filters with " + node.Summary + ", which gives no single value,")
	} else if all := slices.Concat(ofNumbers, ofBools, ofEither); !slices.Contains(all, summary) {
		return nil, c.mistake(node.Pos.Offset, fmt.Sprintf("there is no filter %.40s, only %s", summary, all))
	}
	of, err := c.formula(node.Of.Root())
	switch {
	case err != nil:
		return nil, err
	case of.Bool && slices.Contains(ofNumbers, summary):
		return nil, c.mistake(node.Of.Root().Start(), "the filter "+node.Summary+" needs a number, such as P=? [ ... ]")
	case !of.Bool && slices.Contains(ofBools, summary):
		return nil, c.mistake(node.Of.Root().Start(), "the filter "+node.Summary+" needs a bool, such as P>0 [ ... ]")
	}
	states := &syntax.Expr{Op: syntax.Boolean, Text: "true"}
	if node.States != nil {
		states = node.States.Root()
	}
	return c.filtered(summary, of, states)
}

func (c compiler) filtered(summary property.Summary, of *property.Formula, e *syntax.Expr) (*property.Formula, error) {
	f := &property.Formula{
		Filter: &property.Filter{Summary: summary, Of: of},
		Bool:   of.Bool && summary != property.Count,
		Whole:  of.Whole && summary != property.Avg || summary == property.Count,
	}
	if e.Op == syntax.Label && e.Text == "init" {
		return f, nil
	}
	states, err := c.formula(e)
	if err == nil && !states.Bool {
		err = c.mistake(e.Start(), "the states of a filter must be a bool; compare this with something")
	}
	f.Filter.States = states
	return f, err
}

// condition compiles a set of states.
func (c compiler) condition(e *syntax.Expr) (set property.Condition, err error) {
	set.Text = e.String()
	err = c.check(c.File, e, func(s *expr.Scope) { set.Holds = c.language.Holds(s.Expect(e, expr.Bool, "a condition")) })
	return set, err
}

// constant evaluates a number that does not depend on the state. role says in a message what it is for.
func (c compiler) constant(tree syntax.Tree, role string) (x rat.Rat, err error) {
	var exact bool
	err = c.check(c.File, tree.Root(), func(s *expr.Scope) { x, exact = s.Fixed(tree, expr.Double, role).Exact() })
	if err == nil && !exact {
		err = c.mistake(tree.Root().Start(), role+" must be a finite fraction")
	}
	return x, err
}
