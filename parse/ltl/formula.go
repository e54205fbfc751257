package ltl

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"categorizer/internal/omega"
	"categorizer/internal/source"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/internal/syntax"
)

// A formula is an operator with its operands, or else an atom.
type formula struct {
	op   syntax.Op
	args []*formula
	atom int
}

type reader struct {
	file  *source.File
	model mdp.Model
	atoms []string
}

func (r *reader) formula(e *syntax.Expr) (*formula, error) {
	f, err := r.temporal(e)
	if f == nil && err == nil {
		return r.atom(e)
	}
	return f, err
}

// temporal returns nil if e has no temporal operator, and so may be part of a larger atom.
func (r *reader) temporal(e *syntax.Expr) (f *formula, err error) {
	f = &formula{op: e.Op, args: make([]*formula, len(e.Args))}
	isTemporal := e.Op.Temporal()
	for i, arg := range e.Args {
		if f.args[i], err = r.temporal(arg); err != nil {
			return nil, err
		}
		isTemporal = isTemporal || f.args[i] != nil
	}
	if !isTemporal {
		return nil, nil
	}
	if !e.Op.Temporal() && e.Op != syntax.Not && !isConnective(e.Op) {
		return nil, r.file.At(int(e.Offset), fmt.Sprintf("%s takes no temporal formula; "+
			"those are joined by !, &, |, => and <=>", e.Op.String()+e.Text))
	}
	for i, arg := range e.Args {
		if f.args[i] == nil {
			if f.args[i], err = r.atom(arg); err != nil {
				return nil, err
			}
		}
	}
	return f, nil
}

func isConnective(op syntax.Op) bool { return syntax.Implies <= op && op <= syntax.And }

// atom checks a condition. It shares an atom with an equal one, and with its negation.
func (r *reader) atom(e *syntax.Expr) (*formula, error) {
	if e.Op == syntax.Not {
		f, err := r.atom(e.Args[0])
		return &formula{op: syntax.Not, args: []*formula{f}}, err
	}
	text := e.String()
	if !slices.Contains(r.atoms, text) {
		if len(r.atoms) == omega.MaxAtoms {
			return nil, r.file.LimitAt(e.Start(),
				fmt.Sprintf("the formula is past the limit of %d different conditions", omega.MaxAtoms))
		}
		if _, err := r.model.Condition(r.file.Name, text); err != nil {
			return nil, r.relocate(err, e, text)
		}
		r.atoms = append(r.atoms, text)
	}
	return &formula{op: syntax.Label, atom: slices.Index(r.atoms, text)}, nil
}

// relocate moves an error in the printed text of e to the same node in the user's formula.
func (r *reader) relocate(err error, e *syntax.Expr, text string) error {
	mistake, ok := errors.AsType[*source.Error](err)
	if !ok {
		return err
	}
	offset, column := e.Start(), 0
	// If the place has no column, the atom's start will do.
	_, _ = fmt.Sscanf(strings.TrimPrefix(mistake.Place, r.file.Name), ":1:%d", &column)
	printed, parseErr := syntax.ParseFile(&source.File{Text: text}, false)
	if parseErr == nil && column > 0 && column <= len([]rune(text)) {
		if twin := twinAt(len(string([]rune(text)[:column-1])), printed, e); twin != nil {
			offset = int(twin.Offset)
		}
	}
	if _, isLimit := errors.AsType[*limit.Error](err); isLimit {
		return r.file.LimitAt(offset, mistake.Cause)
	}
	return r.file.At(offset, mistake.Cause)
}

// twinAt returns the node of original whose twin in printed is at the offset.
func twinAt(offset int, printed, original *syntax.Expr) *syntax.Expr {
	if int(printed.Offset) == offset {
		return original
	}
	for i := range min(len(printed.Args), len(original.Args)) {
		if twin := twinAt(offset, printed.Args[i], original.Args[i]); twin != nil {
			return twin
		}
	}
	return nil
}

// grouping warns of the first place where Spot would bracket the text
// otherwise. There, temporal operators bind tighter than connectives, and <=> no tighter than =>.
func (r *reader) grouping(e *syntax.Expr) string {
	for i, arg := range e.Args {
		differs := e.Op.Temporal() && isConnective(arg.Op) || e.Op == syntax.Implies && i == 0 && arg.Op == syntax.Iff
		if differs && !arg.Bracketed {
			return fmt.Sprintf("%s: as in PRISM, %s takes all of (%s); "+
				"in Spot it would stop at the %s. Brackets say which you mean",
				r.file.Place(int(e.Offset)), e.Op, source.Printable(arg.Brief()), arg.Op)
		}
		if warning := r.grouping(arg); warning != "" {
			return warning
		}
	}
	return ""
}
