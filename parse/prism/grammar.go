package prism

import (
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"

	"categorizer/parse/internal/syntax"
)

// The grammar needs no lookahead, so the first token that cannot go on is the
// place of a mistake. Expressions and updates have functions of their own, and
// the lists without a tag are filled a statement at a time, in parse.go.

type fileNode struct {
	Items []*itemNode
}

type itemNode struct {
	Pos      lexer.Position
	Type     string        `parser:"  @('mdp' | 'nondeterministic' | 'dtmc' | 'probabilistic')"`
	Constant *constantNode `parser:"| @@"`
	Formula  *formulaNode  `parser:"| 'formula' @@"`
	Label    *labelNode    `parser:"| 'label' @@"`
	Global   *variableNode `parser:"| 'global' @@"`
	Module   *moduleNode   `parser:"| 'module' @@"`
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
	Name      nameNode  `parser:"@@"`
	Copy      *copyNode `parser:"('=' @@)?"`
	Variables []*variableNode
	Commands  []*commandNode
	tokens    int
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
	Name  string `parser:"'rewards' @String?"`
	Items []*rewardNode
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

type statement interface {
	itemNode | variableNode | commandNode | rewardNode
}

func grammarOf[Node statement]() func() *participle.Parser[Node] {
	return sync.OnceValue(func() *participle.Parser[Node] {
		return participle.MustBuild[Node](
			participle.Lexer(syntax.Lexer{}),
			participle.UseLookahead(0),
			participle.ParseTypeWith(parseExpression),
			participle.ParseTypeWith(parseUpdates),
		)
	})
}

var (
	itemGrammar     = grammarOf[itemNode]()
	variableGrammar = grammarOf[variableNode]()
	commandGrammar  = grammarOf[commandNode]()
	rewardGrammar   = grammarOf[rewardNode]()
)
