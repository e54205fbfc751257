package prism

import (
	"errors"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"

	"categorizer/internal/source"
	"categorizer/parse/internal/syntax"
)

// explain puts participle's error for the statement at tokens in the model's own words.
func (p *parser) explain(err error, tokens lexer.PeekingLexer) error {
	if mistake, ok := errors.AsType[*syntax.Error](err); ok {
		return mistake
	}
	m, ok := syntax.FindMismatch(err, tokens)
	if !ok {
		return err
	}
	first, previous, found, want := tokens.Peek(), m.Previous, m.Found, m.Want
	switch {
	case found == first:
		return p.strayItem(found, m.Next)
	case want == `";"` && previous.Pos.Line < found.Pos.Line:
		mistake := syntax.Expected(found, `";" at the end of this line`)
		if strings.HasPrefix(mistake.Cause, "expected") {
			mistake.Offset = previous.Pos.Offset + len(previous.Value)
		}
		return mistake
	case want == `";"` && first.Value == "[" && (found.Type == syntax.NumberToken || found.Type == syntax.IdentToken):
		return syntax.Expected(found, `";", or "+" before the next update`)
	case want == `"]"` && found.Type == syntax.KeywordToken && previous == first:
		return mistakeAt(found, found.Value+" is a keyword; give the action another name")
	case want == `";"` && found.Value == "=" && first.Value != "[":
		return syntax.Expected(found, `";", or init and a start value`)
	case want == `"->"` && found.Value == "'":
		return mistakeAt(found, `a guard has no primes; is "->" missing before this update?`)
	case want == `"int"` && (found.Value == "double" || found.Value == "float"):
		return mistakeAt(found, "a variable is an int or a bool; only a constant can be a double")
	case first.Value == "const" && found.Type == syntax.IdentToken && previous.Type == syntax.IdentToken:
		return syntax.Expected(previous, "int, double or bool before the name")
	case first.Value == "formula" && found.Value == "(":
		return mistakeAt(found, "a formula has no parameters")
	}
	if plain, ok := plainWords[want]; ok {
		want = plain
	}
	return syntax.Expected(found, want)
}

func mistakeAt(t *lexer.Token, cause string) error {
	return &syntax.Error{Offset: t.Pos.Offset, Cause: cause}
}

var plainWords = map[string]string{
	"NameNode": "a name", "FormulaNode": "a name", "VariableNode": "a name",
	"ModuleNode": "a name", "CopyNode": "a name",
	"RenameNode": "a renaming such as x=y", "RelabelNode": "a renaming such as a<-b",
	"LabelNode":   `a name in quotes, such as "goal"`,
	"ProcessNode": "a module", "OperandNode": "a module", "SystemNode": "a module",
	`"int"`: "a range such as [0..9], or int or bool",
	`"->"`:  `"->" after the guard`,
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

var property = regexp.MustCompile(
	`(?m)=\s*\?|\b[PRS]\s*(\{[^}]*\}\s*)?[<>]=?[^\n\[]*\[|\b(filter|multi)\s*\(|\b[EA]\s*\[`)

func hasProperties(f *source.File) bool {
	ext := filepath.Ext(f.Name)
	named := ext == ".props" || ext == ".pctl" || ext == ".csl"
	start := f.Text[:min(len(f.Text), 1<<16)]
	return !strings.Contains(f.Text, "endmodule") && (named || property.MatchString(start))
}

// strayItem explains a token that starts no declaration.
func (p *parser) strayItem(found, next *lexer.Token) error {
	mistake := syntax.Expected(found, "a declaration (const, formula, label, global, module, rewards, init or system)")
	switch what, other := otherModelTypes[strings.ToLower(found.Value)]; {
	case other && next.Value != ":":
		mistake.Cause = unsupported(what)
	case found.Value == "{":
		mistake.Cause = "this is JSON, such as a JANI, .cat or policy file; a PRISM mdp or dtmc is needed here"
	case property.MatchString(p.file.Text[found.Pos.Offset:min(len(p.file.Text), found.Pos.Offset+12)]),
		found.Type == syntax.StringToken && next.Value == ":":
		mistake.Cause = "this is a property, and a model file has none; remove it"
	case found.Value == "[":
		mistake.Cause = "a command stands between module and endmodule, " +
			"and a reward item between rewards and endrewards"
	case found.Value == ";":
		mistake.Cause = "this semicolon is not needed"
	case found.Type != syntax.IdentToken:
	case next.Value == ":":
		mistake.Cause = "a variable is declared inside a module, or with the keyword global"
	case next.Value == "," || next.Value == ";":
		mistake.Cause += "; if this is a table of transitions, read it with table.Read"
	default:
		keywords := []string{"mdp", "dtmc", "const", "formula", "label", "global", "module", "rewards"}
		mistake.Cause += source.Suggest(found.Value, keywords)
	}
	return mistake
}

// strayInModule explains a token that starts no variable or command.
func strayInModule(name string, ahead lexer.PeekingLexer) error {
	found, next := ahead.Next(), ahead.Next()
	switch {
	case found.Type == syntax.KeywordToken && next.Value == ":":
		return mistakeAt(found, found.Value+" is a keyword; give the variable another name")
	case found.Type == syntax.IdentToken && next.Value == ":":
		return mistakeAt(found, "a module declares its variables before its first command")
	case found.Value == ":":
		return mistakeAt(found, "a name is missing: write module NAME, and then each variable as NAME : [0..9];")
	case found.Value == "invariant":
		return mistakeAt(found, unsupported("a timed automaton (pta), with invariants"))
	case found.Value == ";":
		return mistakeAt(found, "this semicolon is not needed")
	case found.Value == "const", found.Value == "formula", found.Value == "label", found.Value == "global",
		found.Value == "module", found.Value == "rewards", found.Value == "system", found.EOF():
		return syntax.Expected(found, "endmodule, to close module "+name)
	}
	mistake := syntax.Expected(found, "a variable, a command such as [] x=0 -> (x'=1), or endmodule")
	mistake.Cause += source.Suggest(found.Value, []string{"endmodule"})
	if found.Value == "end" {
		mistake.Cause += "; endmodule is one word"
	}
	return mistake
}
