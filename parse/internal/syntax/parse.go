package syntax

import (
	"errors"
	"fmt"

	"github.com/alecthomas/participle/v2/lexer"

	"categorizer/internal/source"
)

const (
	// MaxNesting bounds brackets within brackets, and operators that group to
	// the right. Generated tables of the form a ? b : c ? d : ... go deepest.
	MaxNesting = 50_000
	// MaxHeight bounds a tree, chains such as a+b+c included, so that every
	// later pass may recurse.
	MaxHeight = 250_000
	// MaxSystemNesting bounds the brackets in system ... endsystem, where a
	// level costs participle far more.
	MaxSystemNesting = 1000
)

// Parse reads one expression from the tokens, by precedence climbing.
func Parse(tokens *lexer.PeekingLexer) (*Expr, error) {
	p := parser{tokens: tokens}
	return p.expr(0)
}

// ParseFile reads a text that is one expression. If temporal, X, F, G, U, W and R are operators.
func ParseFile(f *source.File, temporal bool) (*Expr, error) {
	tokens, err := NewScanner(f.Text).Statements()
	var e *Expr
	if err == nil {
		p := parser{tokens: tokens, temporal: temporal}
		if e, err = p.expr(0); err == nil && !tokens.Peek().EOF() {
			err = Expected(tokens.Peek(), "an operator or the end")
		}
	}
	if mistake, ok := errors.AsType[*Error](err); ok {
		return nil, mistake.In(f)
	}
	return e, err
}

type parser struct {
	tokens   *lexer.PeekingLexer
	temporal bool
	depth    int
}

var infix, prefix = func() (infix, prefix map[string]Op) {
	infix, prefix = map[string]Op{}, map[string]Op{}
	for op := Until; op <= Negate; op++ {
		switch op {
		case Next, Finally, Globally, Not, Negate:
			prefix[op.String()] = op
		default:
			infix[op.String()] = op
		}
	}
	return infix, prefix
}()

func (p *parser) operator(table map[string]Op) (Op, bool) {
	t := p.tokens.Peek()
	if t.Type != SymbolToken && !p.temporal {
		return 0, false
	}
	op, ok := table[t.Value]
	return op, ok
}

// expr reads operators that bind at least as tightly as least.
func (p *parser) expr(least int) (*Expr, error) {
	if p.depth++; p.depth > MaxNesting {
		return nil, tooDeep(p.tokens.Peek().Pos.Offset, MaxNesting)
	}
	left, err := p.operand()
	for err == nil {
		op, ok := p.operator(infix)
		if !ok || op.binding() < least {
			break
		}
		left, err = p.rest(op, left)
	}
	p.depth--
	return left, err
}

// rest reads an operator and the operands after it.
func (p *parser) rest(op Op, before ...*Expr) (*Expr, error) {
	at, args, binding := p.tokens.Next(), append(make([]*Expr, 0, 2), before...), op.binding()
	if len(before) > 0 && !op.groupsRight() {
		binding++
	}
	if op.Temporal() {
		if cause := p.refuseBound(); cause != "" {
			return nil, &Error{Offset: at.Pos.Offset, Cause: cause}
		}
	}
	if next, isInfix := p.operator(infix); isInfix && next.Compares() {
		if op.Compares() {
			return nil, &Error{Offset: at.Pos.Offset, Cause: fmt.Sprintf("PRISM compares with =, !=, <, <=, > and >=, not with %s%s", op, next)}
		}
	}
	if (op == And || op == Or) && p.tokens.Peek().Value == op.String() {
		return nil, &Error{Offset: at.Pos.Offset, Cause: fmt.Sprintf("PRISM writes %[1]s, not %[1]s%[1]s", op)}
	}
	if op == Multiply && p.tokens.Peek().Value == "*" {
		return nil, &Error{Offset: at.Pos.Offset, Cause: "PRISM writes a power with ^, not **"}
	}
	if op == If {
		then, err := p.expr(binding)
		if err == nil {
			err = Require(p.tokens, ":")
		}
		if err != nil {
			return nil, err
		}
		args = append(args, then)
	}
	last, err := p.expr(binding)
	if err != nil {
		return nil, err
	}
	return node(op, at, "", append(args, last))
}

// refuseBound returns the cause of an error if a temporal operator goes on with a bound,
// as in PRISM's F<=3 and F[0,3], Spot's F[0:3] and X[3], or Storm's F{"r"}<=3.
func (p *parser) refuseBound() string {
	const steps = "bounds on steps are not supported; spell them out with X"
	defer p.tokens.LoadCheckpoint(p.tokens.MakeCheckpoint())
	if Take(p.tokens, "{") || Take(p.tokens, "^") {
		return "bounds on steps are not supported, nor are bounds on rewards"
	}
	bracketed := Take(p.tokens, "[")
	if op, ok := p.operator(infix); ok && op.Compares() {
		return steps
	}
	if !bracketed {
		return ""
	}
	// Square brackets with no number first and no range inside are meant to group, as in F ["a"].
	if p.tokens.Peek().Type == NumberToken {
		return steps
	}
	for t := p.tokens.Next(); !t.EOF() && t.Value != "]"; t = p.tokens.Next() {
		if t.Value == "," || t.Value == ":" || t.Value == ".." {
			return steps
		}
	}
	return ""
}

func node(op Op, at *lexer.Token, text string, args []*Expr) (*Expr, error) {
	e := &Expr{Op: op, Offset: int32(at.Pos.Offset), Text: text, Args: args}
	for _, arg := range args {
		e.height = max(e.height, arg.height+1)
	}
	if e.height > MaxHeight {
		return nil, &Error{at.Pos.Offset, fmt.Sprintf("this expression is too deep: the limit is %d operators in a chain", MaxHeight), true}
	}
	return e, nil
}

func (p *parser) operand() (*Expr, error) {
	if op, ok := p.operator(prefix); ok {
		return p.rest(op)
	}
	switch t := p.tokens.Next(); {
	case t.Type == NumberToken:
		return node(Number, t, t.Value, nil)
	case t.Type == StringToken:
		return node(Label, t, Unquote(t.Value), nil)
	case t.Value == "true", t.Value == "false":
		return node(Boolean, t, t.Value, nil)
	case t.Type == IdentToken && Take(p.tokens, "("):
		return p.call(t)
	case t.Type == IdentToken:
		return node(Name, t, t.Value, nil)
	case t.Value == "(":
		e, err := p.expr(0)
		if err != nil {
			return nil, err
		}
		e.Bracketed = true
		return e, Require(p.tokens, ")")
	default:
		return nil, Expected(t, "an expression")
	}
}

func (p *parser) call(name *lexer.Token) (*Expr, error) {
	if name.Value == "func" { // the old spelling, func(min, a, b)
		if name = p.tokens.Next(); name.Type != IdentToken || name.Value == "func" {
			return nil, Expected(name, "the name of a function")
		}
		if err := Require(p.tokens, ","); err != nil {
			return nil, err
		}
	}
	var args []*Expr
	for more := true; more; more = Take(p.tokens, ",") {
		arg, err := p.expr(0)
		if err != nil {
			return nil, err
		}
		args = append(args, arg)
	}
	if err := Require(p.tokens, ")"); err != nil {
		return nil, err
	}
	return node(Call, name, name.Value, args)
}
