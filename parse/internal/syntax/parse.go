package syntax

import (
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

// A Parser reads expressions from tokens, by precedence climbing. It keeps its first mistake,
// and from then on takes no tokens and returns empty expressions, so a caller checks Err once.
type Parser struct {
	*lexer.PeekingLexer
	Err       error
	Temporal  bool      // X, F, G, U, W and R are operators
	Extension Extension // if it is set
	depth     int
}

// An Extension adds to the grammar of expressions, as a file of properties does.
type Extension interface {
	// Operand reads an operand of the extension's own. If none comes next, it takes no token and returns nil.
	Operand(p *Parser) *Expr
	// Bounds reads what stands between a temporal operator and its last operand.
	Bounds(p *Parser, operator *lexer.Token)
	// Ends reports whether the expression ends before the next token, though that is an operator.
	Ends(p *Parser) bool
}

// ParseFile reads a text that is one expression. If temporal, X, F, G, U, W and R are operators.
func ParseFile(f *source.File, temporal bool) (*Expr, error) {
	list, err := parseList(f, temporal, false)
	if err != nil {
		return nil, err
	}
	return list[0], nil
}

// ParseList reads a text that is one or more expressions, between semicolons.
func ParseList(f *source.File) ([]*Expr, error) { return parseList(f, false, true) }

func parseList(f *source.File, temporal, several bool) (list []*Expr, err error) {
	p, scanner := Parser{Temporal: temporal}, NewScanner(f.Text)
	p.PeekingLexer, p.Err = scanner.Statements()
	for p.Err == nil && (list == nil || !p.Peek().EOF()) {
		list = append(list, p.Expr())
		if !p.Peek().EOF() && (!several || !p.Take(";")) {
			p.Expected("an operator or the end")
		}
		if p.Err == nil && p.Peek().EOF() {
			p.PeekingLexer, p.Err = scanner.Statements()
		}
	}
	return list, Locate(p.Err, f)
}

// Fail records a mistake at a token, unless there is one already.
func (p *Parser) Fail(at *lexer.Token, cause string) {
	p.stop(&Error{Offset: at.Pos.Offset, Cause: cause})
}

// Expected records that the next token stands where another must.
func (p *Parser) Expected(want string) { p.stop(Expected(p.Peek(), want)) }

func (p *Parser) stop(mistake *Error) {
	if p.Err == nil {
		p.Err = mistake
	}
}

// Take consumes the next token if it is the given symbol or word.
func (p *Parser) Take(symbol string) bool {
	if p.Err != nil || p.Peek().Value != symbol {
		return false
	}
	p.Next()
	return true
}

// Require is Take for a symbol that must be there.
func (p *Parser) Require(symbol string) {
	if p.Take(symbol) || p.Err != nil {
		return
	}
	mistake := Expected(p.Peek(), `"`+symbol+`"`)
	if p.Peek().Value == "'" {
		mistake.Cause += "; a prime belongs only on the left of an update, as in [] guard -> 0.5 : (x'=1) + 0.5 : true;"
	}
	p.Err = mistake
}

// Expr reads one expression.
func (p *Parser) Expr() *Expr { return p.expr(0) }

// Sum reads an expression that has no comparison or connective, outside brackets.
func (p *Parser) Sum() *Expr { return p.expr(Add.binding()) }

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

func (p *Parser) operator(table map[string]Op) (Op, bool) {
	t := p.Peek()
	if t.Type != SymbolToken && !p.Temporal {
		return 0, false
	}
	op, ok := table[t.Value]
	return op, ok
}

// expr reads operators that bind at least as tightly as least.
func (p *Parser) expr(least int) *Expr {
	if p.depth == MaxNesting {
		p.stop(&Error{p.Peek().Pos.Offset, TooDeep(MaxNesting), true})
	}
	if p.Err != nil {
		return &Expr{}
	}
	p.depth++
	left := p.operand()
	for op, ok := p.operator(infix); ok && op.binding() >= least && p.Err == nil; op, ok = p.operator(infix) {
		if p.Extension != nil && p.Extension.Ends(p) {
			break
		}
		left = p.rest(op, left)
	}
	p.depth--
	return left
}

// rest reads an operator and the operands after it.
func (p *Parser) rest(op Op, before ...*Expr) *Expr {
	at, args, binding := p.Next(), append(make([]*Expr, 0, 2), before...), op.binding()
	if len(before) > 0 && !op.groupsRight() {
		binding++
	}
	switch next, _ := p.operator(infix); {
	case op.Temporal() && p.Extension != nil:
		p.Extension.Bounds(p, at)
	case op.Temporal():
		if cause := p.refuseBound(); cause != "" {
			p.Fail(at, cause)
		}
	case op.Compares() && next.Compares():
		p.Fail(at, fmt.Sprintf("PRISM compares with =, !=, <, <=, > and >=, not with %s%s", op, next))
	case op == next && (op == And || op == Or):
		p.Fail(at, fmt.Sprintf("PRISM writes %[1]s, not %[1]s%[1]s", op))
	case op == next && op == Multiply:
		p.Fail(at, "PRISM writes a power with ^, not **")
	case op == If:
		args = append(args, p.expr(binding))
		p.Require(":")
	}
	return p.node(op, at, "", append(args, p.expr(binding)))
}

// refuseBound returns the cause of an error if a temporal operator goes on with a bound,
// as in PRISM's F<=3 and F[0,3], Spot's F[0:3] and X[3], or Storm's F{"r"}<=3.
func (p *Parser) refuseBound() string {
	const steps = "bounds on steps are not supported; spell them out with X"
	defer p.LoadCheckpoint(p.MakeCheckpoint())
	if p.Take("{") || p.Take("^") {
		return "bounds on steps are not supported, nor are bounds on rewards"
	}
	bracketed := p.Take("[")
	if op, ok := p.operator(infix); ok && op.Compares() {
		return steps
	}
	if !bracketed {
		return ""
	}
	// Square brackets with no number first and no range inside are meant to group, as in F ["a"].
	if p.Peek().Type == NumberToken {
		return steps
	}
	for t := p.Next(); !t.EOF() && t.Value != "]"; t = p.Next() {
		if t.Value == "," || t.Value == ":" || t.Value == ".." {
			return steps
		}
	}
	return ""
}

func (p *Parser) node(op Op, at *lexer.Token, text string, args []*Expr) *Expr {
	e := &Expr{Op: op, Offset: int32(at.Pos.Offset), Text: text, Args: args}
	for _, arg := range args {
		e.height = max(e.height, arg.height+1)
	}
	if e.height > MaxHeight {
		cause := fmt.Sprintf("this expression is too deep: the limit is %d operators in a chain", MaxHeight)
		p.stop(&Error{at.Pos.Offset, cause, true})
	}
	return e
}

func (p *Parser) operand() *Expr {
	if p.Extension != nil {
		if e := p.Extension.Operand(p); e != nil {
			return e
		}
	}
	if op, ok := p.operator(prefix); ok {
		return p.rest(op)
	}
	t := p.Next()
	switch {
	case t.Type == NumberToken:
		return p.node(Number, t, t.Value, nil)
	case t.Type == StringToken:
		return p.node(Label, t, Unquote(t.Value), nil)
	case t.Value == "true", t.Value == "false":
		return p.node(Boolean, t, t.Value, nil)
	case t.Type == IdentToken && p.Take("("):
		return p.call(t)
	case t.Type == IdentToken:
		return p.node(Name, t, t.Value, nil)
	case t.Value == "(":
		e := p.Expr()
		e.Bracketed = true
		p.Require(")")
		return e
	}
	p.stop(Expected(t, "an expression"))
	return &Expr{}
}

func (p *Parser) call(name *lexer.Token) *Expr {
	if name.Value == "func" { // the old spelling, func(min, a, b)
		name = p.Next()
		if name.Type != IdentToken || name.Value == "func" {
			p.stop(Expected(name, "the name of a function"))
		}
		p.Require(",")
	}
	args := []*Expr{p.Expr()}
	for p.Take(",") {
		args = append(args, p.Expr())
	}
	p.Require(")")
	return p.node(Call, name, name.Value, args)
}
