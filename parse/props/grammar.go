package props

import (
	"github.com/alecthomas/participle/v2/lexer"

	"categorizer/parse/internal/syntax"
)

// A property is an expression, in which operators such as P=? [ ... ] may stand as operands. So this grammar and
// that of package syntax call each other; extension.go has the way back.

// These are the kinds of expression. participle tells them apart by their types.
type (
	stateTree interface{ syntax.Tree } // it may have operators
	pathTree  interface{ syntax.Tree } // it may have temporal operators too
	sumTree   interface{ syntax.Tree } // a number that something follows with no mark between, as in F<=k goal
)

type itemNode struct {
	Constant *constantNode `parser:"  'const' @@"`
	Label    *labelNode    `parser:"| 'label' @@"`
	Property *propertyNode `parser:"| @@"`
}

type constantNode struct {
	Pos   lexer.Position
	Type  string    `parser:"@('int' | 'double' | 'bool')?"`
	Name  string    `parser:"@Ident"`
	Value stateTree `parser:"('=' @@)?"`
}

type labelNode struct {
	Pos   lexer.Position
	Name  string    `parser:"@String '='"`
	Value stateTree `parser:"@@"`
}

type propertyNode struct {
	Pos  lexer.Position
	Name string    `parser:"((?= String ':') @String ':')?"`
	Body *bodyNode `parser:"@@"`
}

type bodyNode struct {
	Tokens []lexer.Token
	Value  stateTree `parser:"@@"`
}

// An operandNode is what this grammar adds to the operands of an expression.
type operandNode struct {
	Tokens    []lexer.Token
	Filter    *filterNode    `parser:"  'filter' '(' @@ ')'"`
	Quantile  *quantileNode  `parser:"| 'quantile' '(' @@ ')'"`
	Automaton *automatonNode `parser:"| 'HOA' ':' '{' @@ '}'"`
	Operator  *operatorNode  `parser:"| @@"`

	unsupported string // in place of the others, the name of a form that was passed over
}

type filterNode struct {
	Pos     lexer.Position
	Summary string    `parser:"@(Ident | '+' | '&' | '|') ','"`
	Of      stateTree `parser:"@@"`
	States  stateTree `parser:"(',' @@)?"`
}

type quantileNode struct {
	Unknowns []string      `parser:"((?= Ident (',' | Ident ',')) ((?= Ident Ident) ('min' | 'max'))? @Ident ',')+"`
	Operator *operatorNode `parser:"@@"`
}

type automatonNode struct {
	Path  string      `parser:"@String"`
	Atoms []*atomNode `parser:"(',' @@)*"`
}

type atomNode struct {
	Name  string    `parser:"@String ('->' | '<' '-')"`
	Value stateTree `parser:"@@"`
}

type operatorNode struct {
	Tokens    []lexer.Token
	Letter    string     `parser:"@('P' | 'Pmin' | 'Pmax' | 'R' | 'Rmin' | 'Rmax' | 'T' | 'Tmin' | 'Tmax')"`
	Structure stateTree  `parser:"('{' @@ '}')?"`
	Divisor   stateTree  `parser:"('/' '{' @@ '}')?"`
	Direction string     `parser:"@('min' | 'max')?"`
	Relation  string     `parser:"( '=' '?' | @('<' | '<=' | '>' | '>=')"`
	Bound     sumTree    `parser:"  @@ ) '['"`
	Sum       *sumNode   `parser:"( @@"`
	Path      pathTree   `parser:"| @@ )"`
	Given     pathTree   `parser:"('|' '|' @@)?"`
	Among     *amongNode `parser:"@@? ']'"`
}

// A sumNode says which rewards of a play count.
type sumNode struct {
	Cumulative bool        `parser:"  (?= 'C' (']' | '<' | '<=' | '{' | '^' | 'discount')) @'C'"`
	Bounds     *boundsNode `parser:"  ((?= '<' | '<=' | '^' | '{' String '}' ('<' | '<=')) @@)?"`
	Discount   sumTree     `parser:"  ('discount' '=' @@)?"`
	Gamma      sumTree     `parser:"| 'Cdiscount' '=' @@"`
	Instant    sumTree     `parser:"| (?= 'I' '=') 'I' '=' @@"`
	LongRun    bool        `parser:"| (?= ('S' | 'LRA' | 'MP') (']' | '{')) @Ident"`
}

// An amongNode is PRISM's older form of a filter, as in P=? [ F "goal" {x=0}{min} ].
type amongNode struct {
	States    stateTree `parser:"'{' @@ '}'"`
	Summaries []string  `parser:"('{' @('min' | 'max') '}')*"`
}

type boundsNode struct {
	Braced []*boundNode `parser:"  (?! '{' (String | Number)) '^'? '{' @@ (',' @@)* '}'"`
	Plain  []*boundNode `parser:"| @@ (',' @@)*"`
}

type boundNode struct {
	Pos       lexer.Position
	Unit      string    `parser:"@('rew' | 'steps' | 'time')?"`
	Structure stateTree `parser:"('{' @@ '}')?"`
	Low       stateTree `parser:"( '[' @@ ','"`
	High      stateTree `parser:"  @@ ']'"`
	Relation  string    `parser:"| @('<' | '<=' | '>' | '>=' | '=')"`
	At        sumTree   `parser:"  @@ )"`
}

func (b *boundsNode) list() []*boundNode {
	if b == nil {
		return nil
	}
	return append(b.Braced, b.Plain...)
}

type grammarNode interface {
	itemNode | operandNode | boundsNode
}
