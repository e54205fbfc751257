package linear

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/big"
	"slices"

	"categorizer/internal/graph"
	"categorizer/internal/number"
	"categorizer/rat"
)

// In a protocol, most states of a layer have one of a few values. So a Pool computes each sum of shared
// values once, and most comparisons are of two pointers or two floats.

// A Shared is a Value that many states may have.
type Shared struct {
	Value
	near   float64 // within 2^-40 of it, relatively, or else NaN
	serial uint64
}

// A Pool makes Shared values. The zero value is ready for use.
type Pool struct {
	// Rounding, if it is -1 or 1, cuts long sums short in that direction.
	Rounding int

	calc   Calculator
	terms  []Term
	serial uint64
	// These are caches, in which an entry may take the place of another.
	sums   []knownSum
	values []*Shared // by their leading bits
	made   int       // the sums since the last call of Forget
}

type knownSum struct {
	first, second, result *Shared
	others                *[]*Shared
	kind                  int32
}

// Share returns a value as a Shared. That is mostly the same one for equal values.
func (p *Pool) Share(v Value) *Shared {
	near := v.short.Float64()
	if v.num != nil {
		leading := func(x *big.Int) (float64, int) {
			shift := max(0, x.BitLen()-62)
			return float64(p.calc.c.Rsh(x, uint(shift)).Int64()), shift
		}
		num, up := leading(v.num)
		den, down := leading(v.den)
		near = math.Ldexp(num/den, up-down)
	}
	if size := math.Abs(near); v.Sign() != 0 && (size < 1e-300 || size > 1e300) {
		near = math.NaN()
	}
	if p.values == nil || 2*p.made > len(p.sums) && len(p.sums) < 1<<18 {
		size := max(1<<8, 4*len(p.sums))
		p.sums, p.values = make([]knownSum, size), make([]*Shared, size)
	}
	known := &p.values[number.Mix(math.Float64bits(near)>>8)&uint64(len(p.values)-1)]
	if old := *known; old == nil || math.Abs(old.near-near) > 0x1p-38*math.Abs(near) || p.calc.Cmp(old.Value, v) != 0 {
		p.serial++
		*known = &Shared{v, near, p.serial}
	}
	return *known
}

// Of returns a fraction as a Shared.
func (p *Pool) Of(x rat.Rat) *Shared { return p.Share(Of(x)) }

// Plus returns x + factor × v.
func (p *Pool) Plus(x, factor rat.Rat, v *Shared) *Shared {
	first := Of(x)
	if _, _, small := x.Frac64(); !small { // adding it as a rat.Rat would take a long gcd
		first = p.calc.long(first)
	}
	return p.Share(p.calc.Sum([]Term{{number.One, first}, {factor, v.Value}}))
}

// Kinds number the lists of probabilities of a graph's choices, so that a pool can tell which sums are the same.
type Kinds struct {
	of      []int32
	weights [][]rat.Rat
}

// NewKinds takes a label for each transition. Those with equal labels must have equal probabilities.
func NewKinds(g *graph.MDP, labels []int32, probability func(t int32) rat.Rat) *Kinds {
	k, known := &Kinds{of: make([]int32, g.Choices())}, map[string]int32{}
	var key []byte
	for c := range g.Choices() {
		if len(g.Targets(c)) < 2 {
			continue
		}
		key = key[:0]
		for _, label := range labels[g.Start[c]:g.Start[c+1]] {
			key = binary.AppendUvarint(key, uint64(label))
		}
		kind, ok := known[string(key)]
		if !ok {
			kind = int32(len(k.weights))
			known[string(key)], k.weights = kind, append(k.weights, nil)
			for t := g.Start[c]; t < g.Start[c+1]; t++ {
				k.weights[kind] = append(k.weights[kind], probability(t))
			}
		}
		k.of[c] = kind
	}
	return k
}

// Mix returns the mean of a value for each transition of a choice. A pool must always be given the same kinds.
func (p *Pool) Mix(kinds *Kinds, choice int32, parts []*Shared) *Shared {
	kind := kinds.of[choice]
	key, same := uint64(kind), true
	for _, part := range parts {
		key, same = (key+part.serial)*0x9e3779b97f4a7c15, same && part == parts[0]
		key ^= key >> 29
	}
	if same {
		return parts[0]
	}
	if p.sums == nil {
		p.Share(Value{}) // which makes the caches
	}
	if known := &p.sums[key&uint64(len(p.sums)-1)]; known.kind == kind && known.is(parts) {
		return known.result
	}
	p.terms = p.terms[:0]
	for i, part := range parts {
		if part.Sign() != 0 {
			p.terms = append(p.terms, Term{kinds.weights[kind][i], part.Value})
		}
	}
	p.made++
	sum := knownSum{first: parts[0], second: parts[1], result: p.Share(p.Shorten(p.calc.Sum(p.terms))), kind: kind}
	if len(parts) > 2 {
		sum.others = new(slices.Clone(parts[2:]))
	}
	p.sums[key&uint64(len(p.sums)-1)] = sum
	return sum.result
}

func (k *knownSum) is(parts []*Shared) bool {
	return k.first == parts[0] && k.second == parts[1] && (len(parts) == 2 || slices.Equal(*k.others, parts[2:]))
}

// Shorten applies the Rounding. It keeps about 64 bits of a value.
func (p *Pool) Shorten(v Value) Value {
	if p.Rounding == 0 || v.num == nil || v.den.BitLen() < 192 {
		return v
	}
	places := uint(min(128, max(0, 64+v.den.BitLen()-v.num.BitLen()+31)&^31))
	num := new(big.Int).Lsh(v.num, places)
	if num.Div(num, v.den); p.Rounding > 0 {
		num.Add(num, one)
	}
	return fraction(num, p.calc.intern(new(big.Int).Lsh(one, places)))
}

// Above reports whether x is greater than y.
func (p *Pool) Above(x, y *Shared) bool { return p.Cmp(x, y) > 0 }

// Cmp returns the sign of x - y.
func (p *Pool) Cmp(x, y *Shared) int {
	if x == y {
		return 0
	} else if gap := x.near - y.near; math.Abs(gap) > 0x1p-38*math.Abs(x.near) { // the floats' errors are far smaller
		return cmp.Compare(gap, 0)
	}
	return p.calc.Cmp(x.Value, y.Value)
}

// Forget is for the start of each layer. It is Calculator.Forget, and the pool's values stay valid.
func (p *Pool) Forget() {
	p.made = 0
	p.calc.Forget()
}
