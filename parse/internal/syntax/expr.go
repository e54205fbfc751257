package syntax

import "strings"

// An Op is the kind of an expression.
type Op uint8

// Leaves, then operators from the loosest to the tightest.
const (
	Number Op = iota
	Boolean
	Name
	Label
	Call
	Until
	WeakUntil
	Release
	Next
	Finally
	Globally
	If
	Implies
	Iff
	Or
	And
	Not
	Equal
	NotEqual
	Less
	AtMost
	Greater
	AtLeast
	Add
	Subtract
	Multiply
	Divide
	Power
	Negate
)

var operators = [...]struct {
	symbol  string
	binding int
}{
	Number: {"", 15}, Boolean: {"", 15}, Name: {"", 15}, Label: {"", 15}, Call: {"", 15},
	Until: {"U", 1}, WeakUntil: {"W", 1}, Release: {"R", 1},
	Next: {"X", 2}, Finally: {"F", 2}, Globally: {"G", 2},
	If: {"?", 3}, Implies: {"=>", 4}, Iff: {"<=>", 5}, Or: {"|", 6}, And: {"&", 7}, Not: {"!", 8},
	Equal: {"=", 9}, NotEqual: {"!=", 9},
	Less: {"<", 10}, AtMost: {"<=", 10}, Greater: {">", 10}, AtLeast: {">=", 10},
	Add: {"+", 11}, Subtract: {"-", 11}, Multiply: {"*", 12}, Divide: {"/", 12}, Power: {"^", 13}, Negate: {"-", 14},
}

func (op Op) String() string { return operators[op].symbol }

// Temporal reports whether op belongs to LTL alone.
func (op Op) Temporal() bool { return Until <= op && op <= Globally }

// Compares reports whether op is one of = != < <= > >=.
func (op Op) Compares() bool { return Equal <= op && op <= AtLeast }

// Holds reports whether a comparison holds, given the sign of left minus right.
func (op Op) Holds(sign int) bool {
	switch {
	case sign < 0:
		return op == Less || op == AtMost || op == NotEqual
	case sign > 0:
		return op == Greater || op == AtLeast || op == NotEqual
	}
	return op == Equal || op == AtMost || op == AtLeast
}

func (op Op) binding() int { return operators[op].binding }

func (op Op) groupsRight() bool {
	return op == Implies || op == Power || op == If || op.binding() == Until.binding()
}

// An Expr is a node of a syntax tree. The reader of another notation may build one from the exported fields.
type Expr struct {
	Op        Op
	Bracketed bool   // it stood in ( )
	Offset    int32  // of its first token, or of the operator if it is binary
	Text      string // of a leaf, or the function of a Call
	Args      []*Expr
	height    int32
}

// Root returns e. It makes *Expr a Tree.
func (e *Expr) Root() *Expr { return e }

// A Tree is an expression as a field of a participle grammar, which takes
// functions of its own for interface types only.
type Tree interface{ Root() *Expr }

// Start returns the offset of e's first operand or token.
func (e *Expr) Start() int {
	for len(e.Args) > 1 && e.Op != Call {
		e = e.Args[0]
	}
	return int(e.Offset)
}

// String prints e with only the brackets that it needs.
func (e *Expr) String() string {
	var b strings.Builder
	e.print(&b, 0)
	return b.String()
}

// Brief is String cut short, for a message.
func (e *Expr) Brief() string {
	text := []rune(e.String())
	if len(text) > 50 {
		return string(text[:47]) + "..."
	}
	return string(text)
}

func (e *Expr) print(b *strings.Builder, context int) {
	own := e.Op.binding()
	if own < context {
		b.WriteByte('(')
		defer b.WriteByte(')')
	}
	switch {
	case e.Op == Label:
		b.WriteString(`"` + e.Text + `"`)
	case e.Op == Call:
		b.WriteString(e.Text + "(")
		for i, arg := range e.Args {
			if i > 0 {
				b.WriteByte(',')
			}
			arg.print(b, 0)
		}
		b.WriteByte(')')
	case len(e.Args) == 0:
		b.WriteString(e.Text)
	case len(e.Args) == 1:
		b.WriteString(e.Op.String())
		if e.Op.Temporal() {
			b.WriteByte(' ')
		}
		e.Args[0].print(b, own)
	case e.Op == If:
		e.Args[0].print(b, own+1)
		b.WriteString(" ? ")
		e.Args[1].print(b, own+1)
		b.WriteString(" : ")
		e.Args[2].print(b, own)
	default:
		left, right, symbol := own, own+1, e.Op.String()
		if e.Op.groupsRight() {
			left, right = right, left
		}
		if own <= And.binding() {
			symbol = " " + symbol + " "
		}
		e.Args[0].print(b, left)
		b.WriteString(symbol)
		e.Args[1].print(b, right)
	}
}
