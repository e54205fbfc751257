package linear

import (
	"math/big"

	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
)

// A System is x = b + M x for a sparse M with positive entries whose powers
// tend to 0, such as the transitions of a Markov chain that every run leaves.
// Every principal minor of I - M is then positive, so any order of pivots on
// the diagonal works. The zero value has no rows.
type System struct {
	ends     []int32
	columns  []int32
	entries  []rat.Rat
	constant []Value
}

// Add adds an entry to the current row. Entries of one column add up.
func (s *System) Add(column int32, entry rat.Rat) {
	s.columns, s.entries = append(s.columns, column), append(s.entries, entry)
}

// EndRow ends the current row, whose part of b is constant.
func (s *System) EndRow(constant Value) {
	s.ends, s.constant = append(s.ends, int32(len(s.columns))), append(s.constant, constant)
}

func (s *System) row(i int32) (from, to int32) {
	if i > 0 {
		from = s.ends[i-1]
	}
	return from, s.ends[i]
}

func (s *System) size() int32 { return int32(len(s.ends)) }

// Solve returns x. It takes the strongly connected parts in turn; most are single rows.
func (c *Calculator) Solve(m *meter.Meter, s *System) ([]Value, error) {
	parts := graph.Strong(s.size(), func(i int32) []int32 {
		from, to := s.row(i)
		return s.columns[from:to]
	})
	x, local := make([]Value, s.size()), make([]int32, s.size())
	var block System
	var terms []Term
	for part := range parts.Len() {
		if part%256 == 0 {
			if err := m.Check(); err != nil {
				return nil, err
			}
		}
		members := parts.At(part)
		for k, i := range members {
			local[i] = int32(k)
		}
		block = System{block.ends[:0], block.columns[:0], block.entries[:0], block.constant[:0]}
		for _, i := range members {
			terms = terms[:0]
			if s.constant[i].Sign() != 0 {
				terms = append(terms, Term{number.One, s.constant[i]})
			}
			for e, end := s.row(i); e < end; e++ {
				if j := s.columns[e]; parts.Of[j] == part {
					block.Add(local[j], s.entries[e])
				} else {
					terms = append(terms, Term{s.entries[e], x[j]})
				}
			}
			block.EndRow(c.Sum(terms))
		}
		if v, ok := c.uniform(&block); ok {
			for _, i := range members {
				x[i] = v
			}
			continue
		}
		values, err := c.solveBlock(m, &block)
		if err != nil {
			return nil, err
		}
		for k, i := range members {
			x[i] = values[k]
		}
	}
	return x, nil
}

// uniform finds the solution if all its entries are equal, as they are for a
// single row, or for states that all win for certain.
func (c *Calculator) uniform(s *System) (v Value, ok bool) {
	for i := range s.size() {
		leak := number.One
		for e, end := s.row(i); e < end; e++ {
			leak = leak.Sub(s.entries[e])
		}
		if leak.Sign() == 0 {
			if s.constant[i].Sign() != 0 {
				return v, false
			}
			continue
		}
		own := c.Sum([]Term{{leak.Inv(), s.constant[i]}})
		if ok && c.Cmp(v, own) != 0 {
			return v, false
		}
		v, ok = own, true
	}
	return v, ok
}

// solveBlock scales the system to integers, and solves that.
func (c *Calculator) solveBlock(m *meter.Meter, s *System) ([]Value, error) {
	den := one
	for i, b := range s.constant {
		s.constant[i] = c.long(b)
		den = c.join(den, s.constant[i].den)
	}
	a, right := make(matrix, s.size()), make([]*big.Int, s.size())
	at := graph.Filled(s.size(), graph.None) // where each column is in the current row
	for i := range s.size() {
		from, to := s.row(i)
		scale := number.CommonDenominator(s.entries[from:to]...)
		row := append(make([]entry, 0, 1+to-from), entry{i, scale})
		at[i] = 0
		for e := from; e < to; e++ {
			j := s.columns[e]
			if at[j] == graph.None {
				at[j], row = int32(len(row)), append(row, entry{column: j})
			}
			row[at[j]].value = row[at[j]].value.Sub(s.entries[e].Mul(scale))
		}
		for _, e := range row {
			at[e.column] = graph.None
		}
		a[i], right[i] = row, new(big.Int).Mul(c.over(&c.a, s.constant[i], den), integer(&c.b, scale))
	}
	numerators, divisor, err := a.solve(m, right, &c.Work)
	if err != nil {
		return nil, err
	}
	den = c.times(den, divisor)
	x := make([]Value, len(numerators))
	for i, num := range numerators {
		x[i] = fraction(num, den)
	}
	return x, nil
}

// A matrix has integer entries, with the diagonal one first in each row.
type matrix [][]entry

type entry struct {
	column int32
	value  rat.Rat
}
