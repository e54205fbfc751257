// Package utility reads a utility function: an expression in the payoff x, in
// PRISM's syntax with exp, ln, sqrt and abs added. The result bounds itself by
// interval arithmetic, so it needs no Lipschitz constant.
//
// Start at [Parse]. The tree is checked (check.go) and then bounded on intervals (evaluate.go), with
// three kinds of number: an enclosure of one real, a span of them, and a value, which adds a slope.
// Package expr would not do here, since it rounds an irrational result where a bound must enclose it.
package utility

import (
	"fmt"
	"slices"
	"strings"

	"categorizer/automaton"
	"categorizer/internal/envelope"
	"categorizer/internal/source"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

// maxTokens keeps a bound quick to compute, since a solver asks for millions.
const maxTokens = 20_000

// Parse reads an expression such as "x>=3 ? 1+x/10 : 1-exp(-x)" as a solver.Utility, for
// solver.Expected. With bins other than the zero value, the text may instead have
// an expression for each, between semicolons. Errors and warnings are reported under name.
func Parse(name, text string, bins automaton.Bins) (u envelope.Sealed, warnings []string, err error) {
	f, err := read(name, text, bins)
	if err != nil {
		return u, nil, err
	}
	return envelope.Seal(f), f.warnings, nil
}

func read(name, text string, bins automaton.Bins) (*function, error) {
	f := &function{file: &source.File{Name: name, Text: text}, bins: bins, cuts: slices.Clone(bins.Endpoints())}
	if syntax.Longer(text, maxTokens) {
		return nil, f.file.LimitAt(0, fmt.Sprintf("this utility is too long: the limit is %d tokens", maxTokens))
	}
	exprs, err := syntax.ParseList(f.file)
	if err != nil {
		return nil, err
	}
	switch n := len(exprs); {
	case n > 1 && bins.Len() == 1:
		return nil, f.file.At(exprs[1].Start(), "several expressions need as many bins; give them with automaton.Bins")
	case n > 1 && n != bins.Len():
		return nil, f.file.At(0, fmt.Sprintf("there are %d expressions for %d bins; "+
			"give one for all, or one for each of %.200s", n, bins.Len(), bins))
	}
	for _, e := range exprs {
		t, err := f.check(e)
		if err == nil {
			err = f.expect(t, false)
		}
		if err != nil {
			return nil, err
		}
		f.pieces = append(f.pieces, t)
	}
	slices.SortFunc(f.cuts, rat.Rat.Cmp)
	f.cuts = slices.CompactFunc(f.cuts, rat.Rat.Equal)
	return f, nil
}

type function struct {
	file   *source.File
	bins   automaton.Bins
	pieces []*term // one for each bin, or one for all
	cuts   []rat.Rat

	warnings []string
}

func (f *function) Cuts() []rat.Rat { return f.cuts }

func (f *function) String() string {
	if len(f.pieces) == 1 {
		return "u(x) = " + f.pieces[0].String()
	}
	var parts []string
	for bin, t := range f.pieces {
		parts = append(parts, fmt.Sprintf("%s on %s", t, f.bins.At(bin)))
	}
	return "u(x) = " + strings.Join(parts, "; ")
}

// On works in machine words first. It takes more care if that leaves a doubt,
// and at a point, where the value may be rational.
func (f *function) On(lo, hi rat.Rat) (envelope.Range, error) {
	t := f.pieces[0]
	if len(f.pieces) > 1 {
		t = f.pieces[f.bins.Of(lo.Add(hi).Mul(half.x))]
	}
	e := newEvaluator(quick, lo, hi)
	v, fault := e.evaluate(t)
	if fault != nil || !v.smooth || e.overflow != nil || !v.lo.exact && lo.Equal(hi) {
		e = newEvaluator(thorough, lo, hi)
		v, fault = e.evaluate(t)
	}
	r := envelope.Range{Jump: e.jump}
	switch {
	case fault != nil:
		return r, f.file.At(int(fault.at.Offset), fmt.Sprintf("in %s, the %s %s can be %s",
			fault.at.Brief(), fault.role, fault.operand.Brief(), fault.flaw))
	case !v.lo.finite() || !v.hi.finite():
		return r, f.file.At(int(e.overflow.Offset), e.overflow.Brief()+" overflows: it can be past 1e300 in size")
	}
	r.Lo, r.Hi, r.Smooth = v.lo.least(), v.hi.neg().least().Neg(), v.smooth
	r.Sloped, r.Slope = v.smooth && v.slope.finite(), [2]float64{v.slope.lo, v.slope.hi}
	return r, nil
}
