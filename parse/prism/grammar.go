package prism

import (
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"

	"categorizer/parse/internal/syntax"
)

// The grammar needs no lookahead, so the first token that cannot go on is the
// place of a mistake. Expressions and updates have functions of their own.

type fileNode struct {
	Items []*itemNode `parser:"@@*"`
}

type itemNode struct {
	Pos      lexer.Position
	Type     string        `parser:"  @('mdp' | 'nondeterministic' | 'dtmc' | 'probabilistic')"`
	Constant *constantNode `parser:"| @@"`
	Formula  *formulaNode  `parser:"| 'formula' @@"`
	Label    *labelNode    `parser:"| 'label' @@"`
	Global   *variableNode `parser:"| 'global' @@"`
	Module   *moduleNode   `parser:"| 'module' @@ 'endmodule'"`
	Rewards  *rewardsNode  `parser:"| @@"`
	Init     syntax.Tree   `parser:"| 'init' @@ 'endinit'"`
	System   *systemNode   `parser:"| 'system' @@ 'endsystem'"`
}

type nameNode struct {
	Pos  lexer.Position
	Text string `parser:"@Ident"`
}

type constantNode struct {
	Old   bool        `parser:"( @('prob' | 'rate')"`
	Type  string      `parser:"| 'const' @('int' | 'double' | 'bool')? )"`
	Name  nameNode    `parser:"@@"`
	Value syntax.Tree `parser:"('=' @@)? ';'"`
}

type formulaNode struct {
	Name  nameNode    `parser:"@@ '='"`
	Value syntax.Tree `parser:"@@ ';'"`
}

type labelNode struct {
	Pos   lexer.Position
	Name  string      `parser:"@String '='"`
	Value syntax.Tree `parser:"@@ ';'"`
}

type variableNode struct {
	Name nameNode    `parser:"@@ ':'"`
	Type string      `parser:"( @('int' | 'bool' | 'clock')"`
	Low  syntax.Tree `parser:"| '[' @@ '..'"`
	High syntax.Tree `parser:"  @@ ']' )"`
	Init syntax.Tree `parser:"('init' @@)? ';'"`
}

type moduleNode struct {
	Name      nameNode        `parser:"@@"`
	Copy      *copyNode       `parser:"('=' @@)?"`
	Variables []*variableNode `parser:"@@*"`
	Commands  []*commandNode  `parser:"@@*"`
}

type copyNode struct {
	Base    nameNode      `parser:"@@"`
	Renames []*renameNode `parser:"'[' @@ (',' @@)* ']'"`
}

type renameNode struct {
	From nameNode `parser:"@@ '='"`
	To   nameNode `parser:"@@"`
}

type commandNode struct {
	Pos     lexer.Position
	Action  string      `parser:"'[' @Ident? ']'"`
	Guard   syntax.Tree `parser:"@@ '->'"`
	Updates updatesTree `parser:"@@ ';'"`
}

type rewardsNode struct {
	Pos   lexer.Position
	Name  string        `parser:"'rewards' @String?"`
	Items []*rewardNode `parser:"((?! 'endrewards') @@)* 'endrewards'"`
}

type rewardNode struct {
	Pos      lexer.Position
	OnAction bool        `parser:"( @'['"`
	Action   string      `parser:"  @Ident? ']' )?"`
	Guard    syntax.Tree `parser:"@@ ':'"`
	Value    syntax.Tree `parser:"@@ ';'"`
}

// In system "a" "b" endsystem, the first string names the definition.
// Alone, it refers to another.
type systemNode struct {
	Pos  lexer.Position
	Name string       `parser:"((?= String (String | Ident | '(')) @String)?"`
	Body *processNode `parser:"@@"`
}

type processNode struct {
	First *operandNode    `parser:"@@"`
	Rest  []*parallelNode `parser:"@@*"`
}

type parallelNode struct {
	On          []*nameNode  `parser:"'|' ( '[' @@ (',' @@)* ']' '|'"`
	Interleaved bool         `parser:"    | '|' @'|'? )"`
	Right       *operandNode `parser:"@@"`
}

type operandNode struct {
	Pos       lexer.Position
	Module    string        `parser:"( @Ident"`
	Reference string        `parser:"| @String"`
	Group     *processNode  `parser:"| '(' @@ ')' )"`
	Changes   []*changeNode `parser:"@@*"`
}

type changeNode struct {
	Hide    []*nameNode    `parser:"  '/' '{' @@ (',' @@)* '}'"`
	Relabel []*relabelNode `parser:"| '{' @@ (',' @@)* '}'"`
}

type relabelNode struct {
	From nameNode `parser:"@@ '<' '-'"`
	To   nameNode `parser:"@@"`
}

var grammarOptions = []participle.Option{
	participle.Lexer(syntax.Lexer{}),
	participle.UseLookahead(0),
	participle.ParseTypeWith(func(tokens *lexer.PeekingLexer) (syntax.Tree, error) { return syntax.Parse(tokens) }),
	participle.ParseTypeWith(parseUpdates),
}

var grammar = sync.OnceValue(func() *participle.Parser[fileNode] { return participle.MustBuild[fileNode](grammarOptions...) })

type updatesTree interface{ list() updatesNode }

type updatesNode []updateNode

func (u updatesNode) list() updatesNode { return u }

type updateNode struct {
	Probability *syntax.Expr // nil for the only update of a command
	Assignments []assignmentNode
}

type assignmentNode struct {
	Offset   int
	Variable string
	Value    *syntax.Expr
}

// parseUpdates looks ahead, since both (1-p) : ... and (x'=1) start with a bracket.
func parseUpdates(tokens *lexer.PeekingLexer) (updatesTree, error) {
	ahead := *tokens
	first, second, third := ahead.Next(), ahead.Next(), ahead.Next()
	if first.Value == "(" && third.Value == "'" || first.Value == "true" && second.Value != "?" {
		assignments, err := parseAssignments(tokens)
		if err == nil && tokens.Peek().Value == "+" {
			err = &syntax.Error{Offset: first.Pos.Offset, Cause: "each of several updates needs a probability, as in 0.5 : (x'=1) + 0.5 : true"}
		}
		return updatesNode{{nil, assignments}}, err
	}
	var updates updatesNode
	for more := true; more; more = syntax.Take(tokens, "+") {
		start := tokens.Peek()
		if start.Value == "[" {
			return nil, &syntax.Error{Offset: start.Pos.Offset, Cause: unsupported("a model with interval probabilities")}
		}
		probability, err := syntax.Parse(tokens)
		if err != nil {
			return nil, err
		}
		if next := tokens.Peek().Value; next == "'" || next != ":" && probability.Op == syntax.Equal {
			return nil, &syntax.Error{Offset: start.Pos.Offset, Cause: "an update stands in brackets and has a prime, as in (x'=1)"}
		}
		if err := syntax.Require(tokens, ":"); err != nil {
			return nil, err
		}
		assignments, err := parseAssignments(tokens)
		if err != nil {
			return nil, err
		}
		updates = append(updates, updateNode{probability, assignments})
	}
	return updates, nil
}

func parseAssignments(tokens *lexer.PeekingLexer) ([]assignmentNode, error) {
	if syntax.Take(tokens, "true") {
		return nil, nil
	}
	var assignments []assignmentNode
	for more := true; more; more = syntax.Take(tokens, "&") {
		if !syntax.Take(tokens, "(") {
			return nil, syntax.Expected(tokens.Peek(), "an update such as (x'=1)")
		}
		name := tokens.Next()
		if name.Type != syntax.IdentToken {
			return nil, syntax.Expected(name, "a variable")
		}
		if !syntax.Take(tokens, "'") || !syntax.Take(tokens, "=") {
			return nil, syntax.Expected(tokens.Peek(), "'= after "+name.Value)
		}
		value, err := syntax.Parse(tokens)
		if err == nil {
			err = syntax.Require(tokens, ")")
		}
		if err != nil {
			return nil, err
		}
		assignments = append(assignments, assignmentNode{name.Pos.Offset, name.Value, value})
	}
	return assignments, nil
}
