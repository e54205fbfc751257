package convert

import (
	"bufio"
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"categorizer/internal/listing"
	"categorizer/internal/number"
	"categorizer/internal/umb"
	"categorizer/mdp"
	"categorizer/rat"
)

func bytesMember(name string, data []byte) member {
	return member{name, int64(len(data)), func(out *bufio.Writer) { out.Write(data) }}
}

// integersMember has unsigned integers of so many bytes.
func integersMember(name string, list []int32, width int) member {
	return member{name, int64(len(list)) * int64(width), func(out *bufio.Writer) {
		var item [8]byte
		for _, x := range list {
			binary.LittleEndian.PutUint64(item[:], uint64(x))
			out.Write(item[:width])
		}
	}}
}

// statesMember has a bit for each of n states, in whole words.
func statesMember(name string, set listing.States, n int32) member {
	size := (int64(n) + 63) / 64 * 8
	return member{name, size, func(out *bufio.Writer) {
		data := make([]byte, size)
		for _, s := range set {
			data[s/8] |= 1 << (s % 8)
		}
		out.Write(data)
	}}
}

// typeFor returns the least type that holds all the numbers.
func (w *writer) typeFor(numbers []rat.Rat) umb.Type {
	if w.Floats {
		return umb.Type{Name: "double", Size: 64}
	}
	words := 1
	for _, x := range numbers {
		words = max(words, number.Bits(x)/64+1) // with room for the sign
	}
	return umb.Type{Name: "rational", Size: uint32(128 * words)}
}

// numbersMember has n numbers: those of the values that index picks, and then zeros.
func numbersMember(name string, t umb.Type, values []rat.Rat, index []int32, n int32) member {
	return member{name, int64(n) * int64(t.Bits()/8), func(out *bufio.Writer) {
		encoded := make([][]byte, len(values))
		for i, x := range values {
			encoded[i] = encode(x, t)
		}
		for _, i := range index {
			out.Write(encoded[i])
		}
		zero := encode(rat.Rat{}, t)
		for range int(n) - len(index) {
			out.Write(zero)
		}
	}}
}

func encode(x rat.Rat, t umb.Type) []byte {
	if t.Name == "double" {
		return binary.LittleEndian.AppendUint64(nil, math.Float64bits(x.Float64()))
	}
	half := t.Bits() / 2
	numerator := new(big.Int).Mod(x.Big().Num(), new(big.Int).Lsh(big.NewInt(1), uint(half))) // two's complement
	item := make([]byte, t.Bits()/8)
	x.Big().Denom().FillBytes(item[:half/8])
	numerator.FillBytes(item[half/8:])
	slices.Reverse(item)
	return item
}

// addValuations packs each variable into as few bits as it needs. It uses no offsets, which PRISM does not read.
func (a *archive) addValuations() {
	var fields []umb.Field
	var widths []int
	size := 0
	for _, v := range a.Valuations.Variables {
		f := fieldFor(v)
		fields, widths = append(fields, f), append(widths, f.Type.Bits())
		size += f.Type.Bits()
	}
	if size == 0 {
		return
	} else if size%8 > 0 {
		fields = append(fields, umb.Field{Padding: uint32(8 - size%8)})
	}
	a.index.Valuations.States = &umb.Valuations{Unique: true, Classes: []umb.Class{{Fields: fields}}}
	row := make([]byte, (size+7)/8)
	a.add(member{umb.ValuationsFile, int64(a.States()) * int64(len(row)), func(out *bufio.Writer) {
		var values []int64
		for s := range a.States() {
			values = a.Valuations.Append(values[:0], s)
			pack(row, values, widths)
			out.Write(row)
		}
	}})
}

func fieldFor(v mdp.Variable) umb.Field {
	if v.Bool {
		return umb.Field{Name: v.Name, Type: umb.Type{Name: "bool", Size: 1}}
	}
	t := umb.Type{Name: "uint", Size: uint32(max(1, bits.Len64(uint64(v.Max))))}
	if v.Min < 0 {
		t = umb.Type{Name: "int", Size: uint32(1 + bits.Len64(uint64(max(^v.Min, v.Max))))}
	}
	return umb.Field{Name: v.Name, Type: t, Lower: &v.Min, Upper: &v.Max}
}

// pack puts so many low bits of each value into a row, one after the other.
func pack(row []byte, values []int64, widths []int) {
	clear(row)
	at := 0
	for i, value := range values {
		for bit := range widths[i] {
			row[at/8] |= byte(value>>bit&1) << (at % 8)
			at++
		}
	}
}
