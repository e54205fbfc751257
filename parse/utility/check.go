package utility

import (
	"fmt"
	"maps"
	"slices"

	"categorizer/internal/source"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

// A term is an expression whose names and types are checked.
type term struct {
	*syntax.Expr
	args    []*term
	boolean bool
	fixed   *value // if it does not depend on x
}

func (t *term) fault(operand int, role, flaw string) *fault {
	return &fault{t, t.args[operand], role, flaw}
}

// arities has 0 for two arguments or more.
var arities = map[string]int{
	"min": 0, "max": 0, "pow": 2, "mod": 2, "log": 2,
	"floor": 1, "ceil": 1, "round": 1, "exp": 1, "ln": 1, "sqrt": 1, "abs": 1,
}

func (f *function) check(e *syntax.Expr) (*term, error) {
	t := &term{Expr: e}
	if err := t.resolve(); err != nil {
		return nil, f.file.At(int(e.Offset), err.Error())
	}
	for _, arg := range e.Args {
		checked, err := f.check(arg)
		if err != nil {
			return nil, err
		}
		t.args = append(t.args, checked)
	}
	for i, arg := range t.args {
		want := syntax.If <= e.Op && e.Op <= syntax.Not
		if e.Op == syntax.Equal || e.Op == syntax.NotEqual || e.Op == syntax.If && i > 0 {
			want = t.args[len(t.args)-2].boolean
		}
		if err := f.expect(arg, want); err != nil {
			return nil, err
		}
	}
	t.boolean = e.Op == syntax.Boolean || syntax.Implies <= e.Op && e.Op <= syntax.AtLeast
	if e.Op == syntax.If {
		t.boolean = t.args[1].boolean
	}
	if e.Op == syntax.Power && e.Args[0].Op == syntax.Negate && !e.Args[0].Bracketed {
		f.warnings = append(f.warnings,
			f.file.Place(e.Start())+": as in PRISM, -a^b means (-a)^b; write that, or else -(a^b)")
	}
	f.analyse(t)
	return t, nil
}

// resolve checks a name or a call, and reads a literal.
func (t *term) resolve() error {
	switch t.Op {
	case syntax.Number:
		x, err := rat.Parse(t.Text)
		t.fixed = new(constant(exactly(x)))
		return err
	case syntax.Boolean:
		t.fixed = &no
		if t.Text == "true" {
			t.fixed = &yes
		}
	case syntax.Name, syntax.Label:
		if t.Text == "e" {
			return fmt.Errorf("unknown name %q; for the exponential function write exp(x)", t.Text)
		}
		if t.Text != "x" || t.Op == syntax.Label {
			return fmt.Errorf("unknown name %.40q; a utility has one variable, the payoff x", t.Text)
		}
	case syntax.Call:
		switch arity, known := arities[t.Text]; {
		case !known:
			names := slices.Sorted(maps.Keys(arities))
			return fmt.Errorf("unknown function %.40q; the functions are %s%s",
				t.Text, source.List(names), source.Suggest(t.Text, names))
		case t.Text == "log" && len(t.Args) == 1:
			return fmt.Errorf("%s needs a base, as in log(x, 2); the natural logarithm is ln(x)", t.Text)
		case arity == 0 && len(t.Args) < 2, arity > 0 && len(t.Args) != arity:
			counts := [...]string{"two arguments or more", "one argument", "two arguments"}
			return fmt.Errorf("%s takes %s, not %d", t.Text, counts[arity], len(t.Args))
		}
	}
	return nil
}

func (f *function) expect(t *term, boolean bool) error {
	switch {
	case t.boolean == boolean:
		return nil
	case boolean:
		return f.file.At(t.Start(), t.Brief()+" is a number, but a condition is needed here")
	}
	return f.file.At(t.Start(), t.Brief()+" is a condition, but a number is needed here; write (condition ? 1 : 0)")
}

// analyse folds a constant, and finds the root of a comparison of affine forms.
// A fault is left for later, since its branch may never be taken.
func (f *function) analyse(t *term) {
	fixed := len(t.args) > 0 && !slices.ContainsFunc(t.args, func(arg *term) bool { return arg.fixed == nil })
	if !fixed && !t.Op.Compares() {
		return
	}
	e := newEvaluator(thorough, rat.Int(-1<<60), rat.Int(1<<60))
	if v, fault := e.evaluate(t); fixed && fault == nil && e.overflow == nil {
		t.fixed = &v
	} else if e.jump != nil {
		f.cuts = append(f.cuts, *e.jump)
	}
}
