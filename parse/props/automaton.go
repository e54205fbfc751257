package props

import (
	"cmp"
	"errors"
	"fmt"

	"categorizer/internal/omega"
	"categorizer/internal/source"
	"categorizer/parse/hoa"
	"categorizer/parse/internal/syntax"
	"categorizer/parse/ltl"
)

// translate makes the automaton for a formula of LTL.
func (c compiler) translate(e *syntax.Expr) (*omega.Automaton, error) {
	if err := c.checkAtoms(e); err != nil {
		return nil, err
	}
	a, _, err := ltl.Compile(c.ctx, c.source.Place(e.Start()), e.String(), c.model, c.options.LTL)
	if mistake, ok := errors.AsType[*source.Error](err); ok { // its place is in the printed formula
		mistake.Place = c.source.Place(e.Start())
	}
	return omega.Unseal(a), err
}

// checkAtoms finds the mistakes in a formula's conditions, at their places in the file.
func (c compiler) checkAtoms(e *syntax.Expr) error {
	switch {
	case !e.Op.Temporal() && (e.Op < syntax.Implies || e.Op > syntax.Not):
		if isTemporal(e) {
			return c.mistake(int(e.Offset), "temporal formulas are joined only by !, &, |, => and <=>")
		}
		_, err := c.condition(e)
		return err
	case c.boundsAt[e.Offset] != nil:
		return unsupported("bounds on X, and bounds inside a formula with several temporal operators,")
	}
	for _, arg := range e.Args {
		if err := c.checkAtoms(arg); err != nil {
			return err
		}
	}
	return nil
}

// readAutomaton reads a HOA file. A proposition for which the property gives no condition is a label.
func (c compiler) readAutomaton(node *automatonNode, offset int) (*omega.Automaton, error) {
	path := syntax.Unquote(node.Path)
	if c.options.Open == nil {
		return nil, c.mistake(offset, "an automaton needs Options.Open, to read its file")
	}
	text, err := c.options.Open(path)
	if err != nil {
		return nil, c.mistake(offset, err.Error())
	}
	sealed, err := hoa.Read(path, text, nil)
	if err != nil {
		return nil, err
	}
	given := map[string]string{}
	for _, atom := range node.Atoms {
		set, err := c.condition(atom.Value.Root())
		if err != nil {
			return nil, err
		}
		given[syntax.Unquote(atom.Name)] = set.Text
	}
	a := omega.Unseal(sealed)
	for i, name := range a.Atoms {
		if given[name] == "" && !c.hasLabel(name) {
			return nil, c.mistake(offset, fmt.Sprintf(
				"the automaton's proposition %.60q is no label; say what it means, as in %.60[1]q -> x=1", name))
		}
		a.Atoms[i] = cmp.Or(given[name], `"`+name+`"`)
	}
	return a, nil
}
