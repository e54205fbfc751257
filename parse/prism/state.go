package prism

import (
	"fmt"
	"math"
	"math/bits"

	"categorizer/internal/number"
	"categorizer/mdp"
	"categorizer/parse/internal/syntax"
)

// A field is where a variable lives in a packed state. None crosses a word.
type field struct {
	word      int
	shift     uint
	mask      uint64 // before the shift
	low, high int64
}

// pack subtracts modulo 2^64, which is exact for any value in the range.
func (f *field) pack(v int64) uint64 { return (uint64(v) - uint64(f.low)) << (f.shift & 63) }

func (m *Model) unpack(s mdp.State, values []int64) {
	for i := range m.fields {
		f := &m.fields[i]
		values[i] = int64(s[f.word]>>(f.shift&63)&f.mask + uint64(f.low))
	}
}

// layOut gives each variable its range and its field, and finds the initial condition.
func (m *Model) layOut(d *declarations, _ Options) (err error) {
	var starts []*term
	word, used := 0, 0
	for i, v := range d.variables {
		declared, k, err := v.domain()
		if err != nil {
			return err
		}
		width := bits.Len64(uint64(declared.Max) - uint64(declared.Min))
		if used+width > 64 {
			word, used = word+1, 0
		}
		m.fields = append(m.fields, field{word, uint(used), 1<<width - 1, declared.Min, declared.Max})
		used += width
		m.header.Variables = append(m.header.Variables, declared)
		t := &term{op: variableOp, kind: k, narrow: true, index: int32(i), reads: int32(i), size: 1, span: between(declared.Min, declared.Max)}
		m.checker.symbols[v.name].term = t

		start, err := v.start(declared, k, d.init != nil)
		if err != nil {
			return err
		}
		starts = append(starts, apply(syntax.Equal, boolKind, place{}, t, constant(k, whole(start))))
	}
	m.header.Words = word + 1
	if d.init != nil {
		m.start, err = m.checker.top.expect(d.init, boolKind, role("the initial condition"))
		if err == nil {
			m.startPlace = m.checker.top.at(d.init.Start())
		}
		return err
	}
	m.start = balanced(syntax.And, place{}, append(starts, constant(boolKind, whole(1))))
	return nil
}

func (v variable) domain() (declared mdp.Variable, k kind, err error) {
	at := v.scope.at(v.node.Name.Pos.Offset)
	declared.Name = v.name
	switch v.node.Type {
	case "bool":
		declared.Max, declared.Bool = 1, true
		return declared, boolKind, nil
	case "int":
		declared.Min, declared.Max = -math.MaxInt64, math.MaxInt64
		return declared, intKind, nil
	case "clock":
		return declared, 0, at.error(unsupported("a timed automaton (pta), with clocks"))
	}
	if declared.Min, err = v.scope.integer(v.node.Low, intKind, "the lower bound of "+v.name); err != nil {
		return declared, 0, err
	}
	if declared.Max, err = v.scope.integer(v.node.High, intKind, "the upper bound of "+v.name); err == nil && declared.Min > declared.Max {
		err = at.error(fmt.Sprintf("%s has the empty range [%d..%d]; the lower bound comes first", v.name, declared.Min, declared.Max))
	}
	return declared, intKind, err
}

func (v variable) start(declared mdp.Variable, k kind, hasInitBlock bool) (int64, error) {
	if v.node.Init == nil {
		if v.node.Type == "int" {
			return 0, nil
		}
		return declared.Min, nil
	}
	at := v.scope.at(v.node.Init.Root().Start())
	if hasInitBlock {
		return 0, at.error(v.name + " has a start value, and the model has init ... endinit too; move this into that condition")
	}
	start, err := v.scope.integer(v.node.Init, k, "the start value of "+v.name)
	if err == nil && (start < declared.Min || start > declared.Max) {
		err = at.error(fmt.Sprintf("%s starts at %d, outside its range [%d..%d]", v.name, start, declared.Min, declared.Max))
	}
	return start, err
}

// integer evaluates a constant int or bool.
func (s *scope) integer(e syntax.Tree, k kind, what string) (int64, error) {
	t, err := s.fixed(e.Root(), k, what)
	if err != nil {
		return 0, err
	}
	n, ok := t.smallConstant()
	if !ok {
		return 0, s.file.LimitAt(e.Root().Start(), fmt.Sprintf("%s is %s, past the limit of 64 bits for a variable", what, number.Short(t.span.lo)))
	}
	return n, nil
}
