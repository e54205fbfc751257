package umb

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"categorizer/internal/listing"
	"categorizer/internal/source"
	"categorizer/internal/umb"
	"categorizer/limit"
	"categorizer/mdp"
)

// A layout says where the variables are in the valuations of one class.
type layout struct {
	size   int     // of a valuation, in bytes
	fields []field // one for each of the model's variables
}

// A field is an integer or a Boolean of up to 64 bits.
type field struct {
	at, bits         int // its lowest bit, and its size
	isBool, isSigned bool
	isOptional       bool // the bit before it says whether it has a value
	offset           int64
}

func (r *reader) expectValuations() error {
	described := r.index.Valuations.States
	if described == nil || len(described.Classes) == 0 {
		return nil
	}
	layouts, err := r.layOut(described.Classes)
	if err != nil {
		return r.fault(umb.IndexFile, err)
	}
	size := int64(anySize)
	if len(layouts) == 1 {
		size = int64(r.states) * int64(layouts[0].size)
	}
	var data []byte
	var classes []int32
	r.expectBytes(umb.ValuationsFile, size, &data).required = size != 0
	r.expectIndexes(umb.ClassesFile, r.states, 4, int32(len(layouts)), &classes)
	r.then(func() error {
		if err := r.unpackValuations(data, layouts, classes); err != nil {
			return r.fault(umb.ValuationsFile, err)
		}
		return nil
	})
	return nil
}

// layOut gives the model the variables that every class has as an integer, or as a Boolean.
func (r *reader) layOut(classes []umb.Class) ([]layout, error) {
	layouts := make([]layout, len(classes))
	usable := map[string][]field{} // for each variable, its field in each class that has one
	var names []string
	for i, class := range classes {
		at, seen := 0, map[string]bool{}
		for _, f := range class.Fields {
			if f.Padding > 0 {
				at += int(f.Padding)
				continue
			}
			if seen[f.Name] || f.Name == "" {
				return nil, fmt.Errorf("each variable needs a name of its own, and one is called %.60q", f.Name)
			}
			seen[f.Name] = true
			if _, known := usable[f.Name]; !known {
				names, usable[f.Name] = append(names, f.Name), nil
			}
			if f.Optional {
				at++
			}
			if slices.Contains([]string{"bool", "int", "uint"}, f.Type.Name) && f.Type.Bits() <= 64 {
				usable[f.Name] = append(usable[f.Name],
					field{at, f.Type.Bits(), f.Type.Name == "bool", f.Type.Name == "int", f.Optional, f.Offset})
			}
			at += f.Type.Bits()
		}
		if len(names) > listing.MaxVariables || at > math.MaxInt32 {
			cause := fmt.Sprintf("a valuation is past the limit of %d variables, or of 256 MiB", listing.MaxVariables)
			return nil, &limit.Error{Cause: cause}
		} else if at%8 != 0 {
			return nil, fmt.Errorf("a valuation has %d bits, and must fill whole bytes", at)
		}
		layouts[i].size = at / 8
	}
	r.chooseVariables(layouts, names, usable)
	return layouts, nil
}

func (r *reader) chooseVariables(layouts []layout, names []string, usable map[string][]field) {
	all := &r.model.Valuations
	var others []string
	for _, name := range names {
		fields := usable[name]
		otherType := func(f field) bool { return f.isBool != fields[0].isBool }
		if len(fields) < len(layouts) || slices.ContainsFunc(fields, otherType) {
			others = append(others, name)
			continue
		}
		all.Variables = append(all.Variables, mdp.Variable{Name: name, Bool: fields[0].isBool})
		for i, f := range fields {
			layouts[i].fields = append(layouts[i].fields, f)
		}
	}
	r.warnOfLeftOut(others)
}

func (r *reader) warnOfLeftOut(names []string) {
	if names != nil {
		r.warn(umb.ValuationsFile, "a variable must be an integer of 64 bits or a Boolean in every state, "+
			"so these are left out: "+source.Printable(source.List(names)))
	}
}

func (r *reader) unpackValuations(data []byte, layouts []layout, classes []int32) error {
	all := &r.model.Valuations
	values, lacking := make([]int64, len(all.Variables)), make([]bool, len(all.Variables))
	data = append(data, make([]byte, slack)...)
	if len(layouts) == 1 && layouts[0].isPlain() { // the size of the data has been checked
		r.adoptValuations(data, layouts[0])
		return nil
	}
	for s := range r.states {
		l := &layouts[0]
		if classes != nil {
			l = &layouts[classes[s]]
		}
		if len(data)-slack < l.size {
			return fmt.Errorf("it ends in state %d", s)
		}
		for i := range l.fields {
			var ok bool
			if values[i], ok = l.fields[i].value(data); !ok {
				lacking[i] = true
			}
		}
		all.Add(values)
		data = data[l.size:]
	}
	if len(data) > slack {
		return errors.New("it goes on after the last state")
	}
	var names []string
	for i, v := range all.Variables {
		if lacking[i] {
			names = append(names, v.Name)
		}
	}
	r.warnOfLeftOut(names)
	*all = all.Keep(func(i int) bool { return !lacking[i] })
	return nil
}

// isPlain reports whether the fields are as Storm and PRISM write them: small, always there, and with nothing
// between them. A Boolean has one bit, so equal values have equal bits.
func (l layout) isPlain() bool {
	const most = 30 // bits, so that each value of the type is one of PRISM's integers
	at := 0
	for _, f := range l.fields {
		if f.at != at || f.bits > most || f.isBool && f.bits > 1 || f.offset <= -1<<most || f.offset >= 1<<most {
			return false
		}
		at += f.bits
	}
	return at > 0 && 8*l.size-at < 8
}

// adoptValuations leaves plain valuations packed. To decode them all would take as long as the rest of the reading.
func (r *reader) adoptValuations(data []byte, l layout) {
	all := &r.model.Valuations
	for i, f := range l.fields {
		v := &all.Variables[i]
		switch {
		case f.isSigned:
			v.Min = f.offset - 1<<(f.bits-1)
		case !f.isBool:
			v.Min = f.offset
		}
		v.Max = v.Min + 1<<f.bits - 1
	}
	last := l.fields[len(l.fields)-1]
	padding := 8*l.size - last.at - last.bits
	for end := l.size; end <= len(data)-slack; end += l.size {
		data[end-1] &= 0xff >> padding
	}
	all.Adopt(data, r.states, l.size, func(values []int64, row []byte) []int64 {
		for i := range l.fields {
			x, _ := l.fields[i].value(row) // a plain field always has one
			values = append(values, x)
		}
		return values
	})
}

// slack is how many bytes past a valuation a field may read.
const slack = 8

// value returns the field of the valuation that row begins with, unless it is absent or does not fit an int64.
func (f *field) value(row []byte) (x int64, ok bool) {
	if before := f.at - 1; f.isOptional && row[before/8]>>(before%8)&1 == 0 {
		return 0, false
	}
	// The field may reach into a ninth byte. It goes to the top of a word, and comes down with or without its sign.
	bytes, shift, spare := row[f.at>>3:][:9], uint(f.at&7), uint(64-f.bits)
	top := (binary.LittleEndian.Uint64(bytes)>>shift | uint64(bytes[8])<<(64-shift)) << spare
	switch {
	case f.isBool:
		return int64(min(top, 1)), true
	case f.isSigned:
		stored := int64(top) >> spare
		x = stored + f.offset
		return x, (x < stored) == (f.offset < 0)
	}
	stored := top >> spare
	return int64(stored) + f.offset, stored <= math.MaxInt64-uint64(f.offset)
}
