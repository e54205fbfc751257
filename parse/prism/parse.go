package prism

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"

	"categorizer/internal/source"
	"categorizer/parse/internal/syntax"
)

func parseFile(f *source.File) (*fileNode, error) {
	if text := strings.TrimSpace(f.Text); strings.HasPrefix(text, "{") {
		return nil, f.At(0, "this is JSON, such as a JANI, .cat or policy file; a PRISM mdp or dtmc is needed here")
	}
	return parseWith(grammar(), f)
}

// parseWith reads a syntax tree, and puts participle's errors in the model's own words.
func parseWith[Node fileNode | rewardList](parser *participle.Parser[Node], f *source.File) (*Node, error) {
	scanner, _ := syntax.Lexer{}.LexString(f.Name, f.Text)
	tokens, err := lexer.Upgrade(scanner)
	var tree *Node
	if err == nil {
		start := *tokens
		if tree, err = parser.ParseFromLexer(tokens); err != nil {
			err = explain(err, &start)
		}
	}
	if mistake, ok := errors.AsType[*syntax.Error](err); ok {
		return nil, mistake.In(f)
	}
	return tree, err
}

func explain(err error, tokens *lexer.PeekingLexer) error {
	if mistake, ok := errors.AsType[*syntax.Error](err); ok {
		return mistake
	}
	var located participle.Error
	if !errors.As(err, &located) {
		return err
	}
	offset := located.Position().Offset
	if strings.Contains(located.Message(), "too many iterations") {
		return &syntax.Error{Offset: offset, Limit: true,
			Cause: fmt.Sprintf("this is past the limit of %d declarations, commands or reward items in one list", participle.MaxIterations)}
	}
	previous := &lexer.Token{}
	for tokens.Peek().Pos.Offset < offset {
		previous = tokens.Next()
	}
	found := tokens.Next()
	_, rule, _ := strings.Cut(located.Message(), " (expected ")
	want := firstWord.FindString(rule)
	switch {
	case rule == "":
		return strayItem(found, tokens.Peek())
	case previous.Value == "invariant":
		return &syntax.Error{Offset: previous.Pos.Offset, Cause: unsupported("a timed automaton (pta), with invariants")}
	case want == `":"` && source.Suggest(previous.Value, []string{"endmodule"}) != "":
		return &syntax.Error{Offset: previous.Pos.Offset, Cause: "unexpected " + syntax.Quote(previous) + "; did you mean endmodule?"}
	case want == `";"` && previous.Pos.Line < found.Pos.Line:
		mistake := syntax.Expected(found, `";" at the end of this line`)
		mistake.Offset = previous.Pos.Offset + len(previous.Value)
		return mistake
	case want == `"endmodule"` && tokens.Peek().Value == ":":
		if found.Type == syntax.KeywordToken {
			return &syntax.Error{Offset: offset, Cause: found.Value + " is a keyword; give the variable another name"}
		}
		return &syntax.Error{Offset: offset, Cause: "a module declares its variables before its first command"}
	case want == `"->"` && found.Value == "'":
		return &syntax.Error{Offset: offset, Cause: `a guard has no primes; is "->" missing before this update?`}
	case want == `"->"` && found.Value == ":":
		return syntax.Expected(found, `"->" after the guard`)
	}
	if plain, ok := plainWords[want]; ok {
		want = plain
	}
	return syntax.Expected(found, want)
}

// firstWord finds, in participle's account of the rest of a rule, what must come first.
var firstWord = regexp.MustCompile(`"[^"]+"|<\w+>|\w+`)

var plainWords = map[string]string{
	"NameNode": "a name", "FormulaNode": "a name", "VariableNode": "a name", "ModuleNode": "a name", "CopyNode": "a name",
	"RenameNode": "a renaming such as x=y", "RelabelNode": "a renaming such as a<-b",
	"LabelNode":   `a name in quotes, such as "goal"`,
	"ProcessNode": "a module", "OperandNode": "a module", "SystemNode": "a module",
	`"int"`:       "a range such as [0..9], or int or bool",
	`"endmodule"`: `a command such as [] x=0 -> (x'=1); or "endmodule"`,
}

var otherModelTypes = map[string]string{
	"ctmc":        "a continuous-time Markov chain (ctmc)",
	"stochastic":  "a continuous-time Markov chain (ctmc)",
	"ctmdp":       "a continuous-time MDP (ctmdp)",
	"ma":          "a Markov automaton (ma)",
	"pta":         "a timed automaton (pta)",
	"pomdp":       "a partially observable MDP (pomdp)",
	"popta":       "a partially observable timed automaton (popta)",
	"observables": "a partially observable MDP (pomdp)",
	"observable":  "a partially observable MDP (pomdp)",
	"smg":         "a stochastic game (smg)",
	"csg":         "a concurrent stochastic game (csg)",
	"tsg":         "a stochastic game (tsg)",
	"tptg":        "a timed game (tptg)",
	"player":      "a stochastic game, with players",
	"lts":         "a labelled transition system (lts)",
	"imdp":        "a model with interval probabilities (imdp)",
	"idtmc":       "a model with interval probabilities (idtmc)",
}

func unsupported(what string) string {
	return "this file is " + what + ", and only mdp and dtmc models are supported"
}

const propertiesFile = "this is a properties file, not a model; give the file that has the modules"

var propertyOperator = regexp.MustCompile(`^([PR](min|max)*|[SEAT]|T(min|max)|LRA.*|filter|multi|<|\(|!)$`)

// strayItem explains a token that starts no declaration.
func strayItem(found, next *lexer.Token) error {
	mistake := syntax.Expected(found, "a declaration (const, formula, label, global, module, rewards, init or system)")
	switch what, other := otherModelTypes[found.Value]; {
	case other:
		mistake.Cause = unsupported(what)
	case propertyOperator.MatchString(found.Value), found.Type == syntax.StringToken:
		mistake.Cause = propertiesFile
	case found.Type == syntax.IdentToken && next.Value == ":":
		mistake.Cause = "a variable is declared inside a module, or with the keyword global"
	case found.Type == syntax.IdentToken && (next.Value == "," || next.Value == ";"):
		mistake.Cause += "; if this is a table of transitions, give --input-format table"
	default:
		mistake.Cause += source.Suggest(found.Value, []string{"mdp", "dtmc", "const", "formula", "label", "global", "module", "rewards"})
	}
	return mistake
}
