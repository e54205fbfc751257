// Package props reads the property files of PRISM and Storm.
//
// [Read] needs no model. It parses the text (grammar.go, parse.go, extension.go), and lists the properties.
// [Bind] adds the file's constants and labels to a model (bind.go). [Binding.Compile] then checks one property,
// and makes it a solver.Property (formula.go, operator.go, path.go, bounds.go, automaton.go).
package props

import (
	"fmt"
	"io"
	"strconv"

	"categorizer/internal/source"
	"categorizer/parse/internal/syntax"
)

// A File is a list of properties, with the constants and labels that they use.
type File struct {
	source     *source.File
	constants  []*constantNode
	labels     []*labelNode
	properties []*Property
	named      map[string]*Property

	operands map[*syntax.Expr]*operandNode // the leaves of its expressions that stand for operators
	boundsAt map[int32]*boundsNode         // by the offset of their temporal operator
}

// A Property is one of a File.
type Property struct {
	Name string // if it has none, its position in the file, from 1
	Text string // on one line

	file *File
	root *syntax.Expr
}

// Read parses a file of properties. Errors are reported under name.
func Read(name string, r io.Reader) (*File, error) {
	text, err := source.Read(name, r)
	if err != nil {
		return nil, err
	}
	f := &File{
		source: text, named: map[string]*Property{},
		operands: map[*syntax.Expr]*operandNode{}, boundsAt: map[int32]*boundsNode{},
	}
	if err := newParser(f).parseItems(); err != nil {
		return nil, syntax.Locate(err, text)
	}
	return f, nil
}

func (f *File) add(item *itemNode) error {
	switch {
	case item.Constant != nil:
		f.constants = append(f.constants, item.Constant)
	case item.Label != nil:
		f.labels = append(f.labels, item.Label)
	default:
		body := item.Property.Body
		p := &Property{Name: strconv.Itoa(len(f.properties) + 1), Text: spelling(body.Tokens), file: f}
		p.root = body.Value.Root()
		if name := syntax.Unquote(item.Property.Name); f.named[name] != nil {
			cause := fmt.Sprintf("there is already a property %.60q", name)
			return &syntax.Error{Offset: item.Property.Pos.Offset, Cause: cause}
		} else if name != "" {
			p.Name, f.named[name] = name, p
		}
		f.properties = append(f.properties, p)
	}
	return nil
}

// Properties returns them in the order of the file.
func (f *File) Properties() []*Property { return f.properties }

// Constants returns the names of the constants that the file leaves open.
func (f *File) Constants() (names []string) {
	for _, c := range f.constants {
		if c.Value == nil {
			names = append(names, c.Name)
		}
	}
	return names
}
