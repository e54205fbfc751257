package props

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"categorizer/internal/property"
	"categorizer/internal/rewards"
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/syntax"
	"categorizer/parse/ltl"
)

// Options complete a file of properties.
type Options struct {
	// Constants has values for the open constants, such as "2" or "0.3". One that no property uses needs none.
	Constants map[string]string
	// Reward is the name or the number of the reward structure for an R that names none. Empty means number 1.
	Reward string
	// LTL says how Spot is run, for a formula that needs it.
	LTL ltl.Options
	// Open reads the file of an automaton, as in HOA: {"path"}. If it is nil, such a property is an error.
	Open func(path string) (io.Reader, error)
}

// A Binding is some files of properties, applied to one model. It is not safe for concurrent use.
type Binding struct {
	model      mdp.Model
	options    Options
	language   *expr.Language
	structures []string
	files      []*File

	constants, labels map[string]*definition
	formulas          map[*Property]*property.Formula // nil while one is being compiled
	depth             int                             // of the definitions and properties that are being checked
}

// A definition is a constant or a label of a file. It is checked on first use, so they may come in any order.
type definition struct {
	file         *File
	offset       int
	body         syntax.Tree // nil for an open constant
	kind         expr.Kind
	begun, ended bool
	err          error
}

// Bind adds the constants and labels of the files to the model, whose conditions can then use them too.
// The model must be one that a package under parse has read, and can be bound only once.
func Bind(model mdp.Model, opt Options, files ...*File) (*Binding, error) {
	speaker, ok := model.NewExpander().(expr.Speaker)
	if !ok {
		return nil, errors.New("properties need a model that was read from a file")
	}
	b := &Binding{
		model: model, options: opt, language: speaker.Language(), structures: rewards.Of(model).Structures(),
		files: files, constants: map[string]*definition{}, labels: map[string]*definition{},
		formulas: map[*Property]*property.Formula{},
	}
	for _, f := range files {
		if err := b.list(f); err != nil {
			return nil, err
		}
	}
	// A mistake in a definition is kept, for the properties that use it. One in a given value is for all.
	for _, f := range files {
		for _, c := range f.constants {
			_, given := opt.Constants[c.Name]
			if err := b.defineConstant(c.Name); err != nil && given {
				return nil, err
			}
		}
		for _, l := range f.labels {
			_ = b.defineLabel(syntax.Unquote(l.Name))
		}
	}
	return b, nil
}

// list notes a file's definitions, and checks that their names are new.
func (b *Binding) list(f *File) (err error) {
	kinds := map[string]expr.Kind{"": expr.Int, "int": expr.Int, "double": expr.Double, "bool": expr.Bool}
	b.language.Use(func(s *expr.Scope) {
		for _, c := range f.constants {
			if err == nil && (s.Symbols[c.Name] != nil || b.constants[c.Name] != nil) {
				err = f.source.At(c.Pos.Offset, c.Name+" is already declared, in the model or among the properties")
			}
			b.constants[c.Name] = &definition{file: f, offset: c.Pos.Offset, body: c.Value, kind: kinds[c.Type]}
		}
	})
	for _, l := range f.labels {
		name := syntax.Unquote(l.Name)
		if err == nil && b.hasLabel(name) {
			err = f.source.At(l.Pos.Offset, fmt.Sprintf("there is already a label %.60q", name))
		}
		b.labels[name] = &definition{file: f, offset: l.Pos.Offset, body: l.Value}
	}
	return err
}

func (b *Binding) hasLabel(name string) bool {
	_, err := b.model.Condition("", `"`+name+`"`)
	return err == nil || b.labels[name] != nil
}

// once runs the check of a definition, if there is one, and keeps its result.
func (b *Binding) once(d *definition, name string, check func() error) error {
	switch {
	case d == nil:
		return nil
	case d.ended:
		return d.err
	case d.begun:
		return d.file.source.At(d.offset, name+" is defined by itself")
	case b.depth == maxNesting:
		return d.file.source.LimitAt(d.offset, syntax.TooDeep(maxNesting))
	}
	d.begun = true
	b.depth++
	d.err = check()
	b.depth--
	d.ended = true
	return d.err
}

func (b *Binding) defineConstant(name string) error {
	d := b.constants[name]
	return b.once(d, "constant "+name, func() (err error) {
		file, body := d.file, d.body
		switch text, given := b.options.Constants[name]; {
		case body == nil && !given:
			return file.source.At(d.offset,
				fmt.Sprintf("constant %s has no value; give it with Options.Constants %[1]s=...", name))
		case body == nil:
			file = &File{source: &source.File{Name: "Options.Constants " + name, Text: strings.TrimSpace(text)}}
			if body, err = syntax.ParseFile(file.source, false); err != nil {
				return err
			}
		}
		return b.check(file, body.Root(), func(s *expr.Scope) {
			if t := s.Fixed(body, d.kind, "the value of "+name); !s.Failed() {
				if x, exact := t.Exact(); exact {
					t = expr.Constant(d.kind, expr.Value{X: x})
				}
				s.Symbols[name] = &expr.Symbol{What: "constant", Kind: d.kind, Term: t}
			}
		})
	})
}

func (b *Binding) defineLabel(name string) error {
	d := b.labels[name]
	return b.once(d, fmt.Sprintf("label %.60q", name), func() error {
		return b.check(d.file, d.body.Root(), func(s *expr.Scope) {
			if t := s.Expect(d.body, expr.Bool, "a label"); !s.Failed() {
				s.Labels[name] = s.Share(t)
			}
		})
	})
}

// check runs do in the scope of a file, once the definitions that e uses are in place. e must have no operators.
func (b *Binding) check(f *File, e *syntax.Expr, do func(*expr.Scope)) error {
	err := eachLeaf(e, func(leaf *syntax.Expr) error {
		if node := f.operands[leaf]; node != nil {
			return node.refuseNesting()
		} else if leaf.Op == syntax.Label && b.referred(leaf.Text) != nil {
			return property.Unsupported("the names of properties inside an operator or a definition are not supported")
		}
		return nil
	})
	if err != nil {
		return err
	}
	return b.inScope(f, e, do)
}

func (node *operandNode) refuseNesting() error {
	return unsupported(cmp.Or(node.unsupported, "nested operators"))
}

func unsupported(forms string) error { return property.Unsupported(forms + " are not supported") }

// inScope is check for an expression that may have operators, which do must then give a meaning.
func (b *Binding) inScope(f *File, e *syntax.Expr, do func(*expr.Scope)) error {
	err := eachLeaf(e, func(leaf *syntax.Expr) error {
		switch leaf.Op {
		case syntax.Name:
			return b.defineConstant(leaf.Text)
		case syntax.Label:
			return b.defineLabel(leaf.Text)
		}
		return nil
	})
	if err != nil {
		return err
	}
	b.language.Use(func(s *expr.Scope) {
		do(s.Outside(f.source))
		err = s.TakeError()
	})
	return err
}

// referred returns the property that a name in quotes stands for, or nil if it is none or is a label.
func (b *Binding) referred(name string) *Property {
	for _, f := range b.files {
		if p := f.named[name]; p != nil && !b.hasLabel(name) {
			return p
		}
	}
	return nil
}

// eachLeaf visits the leaves from left to right, up to the first error.
func eachLeaf(e *syntax.Expr, visit func(*syntax.Expr) error) error {
	if len(e.Args) == 0 {
		return visit(e)
	}
	for _, arg := range e.Args {
		if err := eachLeaf(arg, visit); err != nil {
			return err
		}
	}
	return nil
}
