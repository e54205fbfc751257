package props

import (
	"slices"

	"categorizer/internal/property"
	"categorizer/parse/internal/syntax"
)

func isTemporal(e *syntax.Expr) bool {
	return e.Op.Temporal() || slices.ContainsFunc(e.Args, isTemporal)
}

// path compiles what stands in the brackets of a P. One temporal operator on conditions becomes
// a property.Until, and any other formula an automaton.
func (c compiler) path(op *property.Operator, e *syntax.Expr, unknown string) (err error) {
	for e.Op == syntax.Not {
		op.Negated, e = !op.Negated, e.Args[0]
	}
	if node := c.operands[e]; node != nil && node.Automaton != nil {
		op.Automaton, err = c.readAutomaton(node.Automaton, e.Start())
		return err
	}
	later, inner := 0, e
	for inner.Op == syntax.Next && c.boundsAt[inner.Offset] == nil {
		later, inner = later+1, inner.Args[0]
	}
	switch {
	case !isTemporal(inner):
		op.Until = &property.Until{First: later, Last: &later}
		op.Until.Goal, err = c.condition(inner)
	case e.Op.Temporal() && e.Op != syntax.Next && !slices.ContainsFunc(e.Args, isTemporal):
		err = c.until(op, e, unknown)
	default:
		op.Automaton, err = c.translate(e)
	}
	return err
}

// until writes G, W and R as the negation of a U, as PRISM defines them.
func (c compiler) until(op *property.Operator, e *syntax.Expr, unknown string) (err error) {
	join := func(op syntax.Op, args ...*syntax.Expr) *syntax.Expr {
		return &syntax.Expr{Op: op, Offset: args[0].Offset, Args: args}
	}
	for _, arg := range e.Args { // so that a mistake is told in the user's own words
		if _, err := c.condition(arg); err != nil {
			return err
		}
	}
	var hold *syntax.Expr
	left, goal := e.Args[0], e.Args[len(e.Args)-1]
	switch e.Op {
	case syntax.Until:
		hold = left
	case syntax.Globally:
		goal = join(syntax.Not, goal)
	case syntax.Release:
		hold, goal = join(syntax.Not, left), join(syntax.Not, goal)
	case syntax.WeakUntil:
		hold, goal = join(syntax.And, left, join(syntax.Not, goal)), join(syntax.Not, join(syntax.Or, left, goal))
	}
	op.Negated = op.Negated != (e.Op != syntax.Until && e.Op != syntax.Finally)
	u := &property.Until{}
	if hold != nil && (hold.Op != syntax.Boolean || hold.Text != "true") {
		u.Hold = new(property.Condition)
		if *u.Hold, err = c.condition(hold); err != nil {
			return err
		}
	}
	if u.Goal, err = c.condition(goal); err != nil {
		return err
	}
	op.Until = u
	op.Quantile, err = c.bounds(u, c.boundsAt[e.Offset], unknown)
	return err
}
