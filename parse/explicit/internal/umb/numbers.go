package umb

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"categorizer/internal/number"
	"categorizer/internal/umb"
	"categorizer/limit"
	"categorizer/rat"
)

// maxRationalBits is the size of a fraction whose two parts have some 20,000 digits each.
const maxRationalBits = 1 << 17

// expectNumbers expects n numbers of a type, and stores what intern makes of each. Most arrays have few distinct
// numbers, so intern is called once for each pattern of bytes.
func (r *reader) expectNumbers(name string, n int32, t umb.Type, into *[]int32, intern func(rat.Rat) int32) error {
	decode, err := decoderOf(t)
	if err != nil {
		return r.fault(umb.IndexFile, err)
	}
	d := &numberDecoder{width: t.Bits() / 8, decode: decode, intern: intern}
	r.expectArray(name, n, d.width, into, d.appendAll)
	return nil
}

type numberDecoder struct {
	width  int // in bytes
	decode func([]byte) (rat.Rat, error)
	intern func(rat.Rat) int32
	known  map[string]int32
	recent *[64]shortNumber // by a hash, which spares most looks at the map
}

// A shortNumber is the first and the last word of a number that has at most two.
type shortNumber struct {
	first, last uint64
	interned    int32
	set         bool
}

// hash returns a number below 64.
func hash(first, last uint64) uint64 { return (first + last<<8) * 0x9e3779b97f4a7c15 >> 58 }

func (d *numberDecoder) appendAll(list []int32, items []byte) ([]int32, error) {
	if d.known == nil {
		d.known, d.recent = map[string]int32{}, new([64]shortNumber)
	}
	for len(items) > 0 {
		item := items[:d.width]
		first, last := binary.LittleEndian.Uint64(item), binary.LittleEndian.Uint64(item[d.width-8:])
		recent := &d.recent[hash(first, last)]
		if !recent.set || recent.first != first || recent.last != last {
			interned, err := d.look(item)
			if err != nil {
				return list, err
			}
			*recent = shortNumber{first, last, interned, d.width <= 16}
		}
		list, items = append(list, recent.interned), items[d.width:]
		if d.width == 8 {
			list, items = d.appendRecent(list, items)
		}
	}
	return list, nil
}

// appendRecent is the loop of appendAll for numbers of one word, for as long as they are recent ones.
// It calls nothing, which makes it about twice as fast.
func (d *numberDecoder) appendRecent(list []int32, items []byte) (longer []int32, rest []byte) {
	room, cache, n := list[len(list):cap(list)], d.recent, 0
	for ; n < len(room) && len(items) >= 8; n, items = n+1, items[8:] {
		word := binary.LittleEndian.Uint64(items)
		recent := &cache[hash(word, word)]
		if !recent.set || recent.first != word {
			break
		}
		room[n] = recent.interned
	}
	return list[:len(list)+n], items
}

func (d *numberDecoder) look(item []byte) (int32, error) {
	interned, known := d.known[string(item)]
	if !known {
		x, err := d.decode(item)
		if err != nil {
			return 0, err
		}
		interned = d.intern(x)
		d.known[string(item)] = interned
	}
	return interned, nil
}

func decoderOf(t umb.Type) (func([]byte) (rat.Rat, error), error) {
	switch size := t.Bits(); {
	case t.Name == "double" && size == 64:
		return decodeDouble, nil
	case t.Name == "rational" && size > maxRationalBits:
		return nil, &limit.Error{Cause: fmt.Sprintf("its fractions are past the limit of %d bits", maxRationalBits)}
	case t.Name == "rational" && size%128 == 0:
		return decodeRational, nil
	case (t.Name == "int" || t.Name == "uint") && size == 64:
		return func(item []byte) (rat.Rat, error) { return integer(item, t.Name == "int"), nil }, nil
	}
	return nil, fmt.Errorf("probabilities and rewards cannot have the type %.40q of %d bits", t.Name, t.Bits())
}

// decodeDouble returns the shortest decimal that rounds to a double, which is what its writer meant by 0.55.
func decodeDouble(item []byte) (rat.Rat, error) {
	f := math.Float64frombits(binary.LittleEndian.Uint64(item))
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return rat.Rat{}, fmt.Errorf("%v is not a finite number", f)
	}
	return rat.Parse(strconv.FormatFloat(f, 'e', -1, 64))
}

func decodeRational(item []byte) (rat.Rat, error) {
	half := len(item) / 2
	denominator := integer(item[half:], false)
	if denominator.Sign() == 0 {
		return rat.Rat{}, errors.New("its denominator is 0")
	}
	return integer(item[:half], true).Quo(denominator), nil
}

// integer decodes little-endian bytes, in two's complement if they are signed.
func integer(item []byte, signed bool) rat.Rat {
	bigEndian := slices.Clone(item)
	slices.Reverse(bigEndian)
	n := new(big.Int).SetBytes(bigEndian)
	if signed && bigEndian[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(item))))
	}
	return number.FromInt(n)
}
