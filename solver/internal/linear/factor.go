package linear

import (
	"errors"
	"fmt"
	"slices"

	"categorizer/internal/graph"
	"categorizer/internal/meter"
)

// factors are L and U of a matrix modulo a prime. The first pivots are sparse;
// what is left of the matrix when it has filled in is factored densely.
type factors struct {
	field
	order  []int32  // the pivots
	lower  []sparse // by row
	upper  []sparse
	invert []uint64 // of each row's pivot
	sparse int      // pivots
	dense  [][]uint64
	buffer []uint64
}

type sparse struct {
	columns []int32
	values  []uint64
}

func (s *sparse) add(column int32, value uint64) {
	s.columns, s.values = append(s.columns, column), append(s.values, value)
}

// take removes an entry.
func (s *sparse) take(column int32) uint64 {
	i, last := slices.Index(s.columns, column), len(s.columns)-1
	value := s.values[i]
	s.columns[i], s.values[i] = s.columns[last], s.values[last]
	s.columns, s.values = s.columns[:last], s.values[:last]
	return value
}

// errUnlucky says that the prime divides a pivot.
var errUnlucky = errors.New("unlucky prime")

type elimination struct {
	*factors
	users   [][]int32 // the rows that have, or had, an entry in each column
	count   []int32   // those that still do
	done    []bool
	at      []int32 // where each column is in the row being changed
	entries int
	queue   queue
}

// factor eliminates, each time, the pivot that can cause the least fill (Markowitz, 1957).
func (a matrix) factor(m *meter.Meter, f field) (*factors, error) {
	n := len(a)
	e := elimination{
		factors: &factors{field: f, lower: make([]sparse, n), upper: make([]sparse, n), invert: make([]uint64, n)},
		users:   make([][]int32, n), count: make([]int32, n), done: make([]bool, n), at: graph.Filled(int32(n), graph.None),
	}
	for i, row := range a {
		for _, x := range row {
			e.fill(int32(i), x.column, f.entry(x.value))
		}
	}
	e.queue.init(int32(n), e.cost)
	for left := n; left > 0 && e.entries < left*left/5; left-- {
		if left%64 == 0 {
			m.Report(func() string { return fmt.Sprintf("factoring a system of %d equations: %d to go", n, left) })
			if err := m.Check(); err != nil {
				return nil, err
			}
		}
		if err := e.pivot(e.queue.pop()); err != nil {
			return nil, err
		}
	}
	e.sparse = len(e.order)
	if err := e.factorDense(m); err != nil {
		return nil, err
	}
	e.compact()
	return e.factors, nil
}

func (e *elimination) cost(i int32) int64 {
	return int64(len(e.upper[i].columns)-1) * int64(e.count[i]-1)
}

func (e *elimination) fill(i, j int32, value uint64) {
	e.upper[i].add(j, value)
	e.users[j] = append(e.users[j], i)
	e.count[j]++
	e.entries++
}

func (e *elimination) pivot(k int32) error {
	top := &e.upper[k]
	e.entries -= len(top.columns)
	pivot := top.take(k)
	if pivot == 0 {
		return errUnlucky
	}
	e.order, e.done[k], e.invert[k] = append(e.order, k), true, e.field.invert(pivot)
	for _, i := range e.users[k] {
		if e.done[i] {
			continue
		}
		row := &e.upper[i]
		multiplier := e.mul(row.take(k), e.invert[k])
		e.lower[i].add(k, multiplier)
		e.entries--
		for position, j := range row.columns {
			e.at[j] = int32(position)
		}
		for t, j := range top.columns {
			change := e.mul(multiplier, top.values[t])
			// at is never cleared, so an old position must be told from a true one.
			if position := e.at[j]; uint(position) < uint(len(row.columns)) && row.columns[position] == j {
				row.values[position] = e.sub(row.values[position], change)
			} else {
				e.fill(i, j, e.sub(0, change))
			}
		}
		e.queue.update(i, e.cost(i))
	}
	for _, j := range top.columns {
		e.count[j]--
		e.queue.update(j, e.cost(j))
	}
	e.users[k] = nil
	return nil
}

// factorDense uses Doolittle's order, in which each entry is one long dot product.
func (e *elimination) factorDense(m *meter.Meter) error {
	for i, done := range e.done {
		if !done {
			e.at[i], e.order = int32(len(e.order)-e.sparse), append(e.order, int32(i))
		}
	}
	rest := e.order[e.sparse:]
	n := len(rest)
	if err := m.Reserve(16 * int64(n) * int64(n)); err != nil {
		return err
	}
	rows, columns := make([][]uint64, n), make([][]uint64, n) // columns of U, for the dot products
	for r, i := range rest {
		rows[r], columns[r] = make([]uint64, n), make([]uint64, r)
		for t, j := range e.upper[i].columns {
			rows[r][e.at[j]] = e.upper[i].values[t]
		}
		e.upper[i] = sparse{}
	}
	// A panel of rows at a time, so that a column is fetched once for all of them.
	const panel = 32
	for first := 0; first < n; first += panel {
		m.Report(func() string {
			return fmt.Sprintf("factoring a system of %d equations: %d to go", len(e.done), n-first)
		})
		if err := m.Check(); err != nil {
			return err
		}
		end := min(first+panel, n)
		for c := range n {
			for r := first; r < end; r++ {
				row, k := rows[r], min(r, c)
				row[c] = e.lessDot(row[c], row[:k], columns[c])
				switch {
				case c < r:
					row[c] = e.mul(row[c], e.invert[rest[c]])
				case c > r:
					columns[c][r] = row[c]
				case row[c] == 0:
					return errUnlucky
				default:
					e.invert[rest[r]] = e.field.invert(row[c])
				}
			}
		}
	}
	e.dense, e.buffer = rows, make([]uint64, n)
	return nil
}

// compact lays the sparse rows out in the order in which solve reads them.
func (f *factors) compact() {
	for _, rows := range [][]sparse{f.lower, f.upper} {
		total := 0
		for _, row := range rows {
			total += len(row.columns)
		}
		columns, values := make([]int32, 0, total), make([]uint64, 0, total)
		for _, i := range f.order {
			from := len(columns)
			columns, values = append(columns, rows[i].columns...), append(values, rows[i].values...)
			rows[i] = sparse{columns[from:], values[from:]}
		}
	}
}

// work returns about the multiplications that it took to find the factors, and then to solve that many times.
func (f *factors) work(solves int) int64 {
	dense := int64(len(f.dense))
	entries := dense * dense
	for _, i := range f.order {
		entries += int64(1 + len(f.lower[i].columns) + len(f.upper[i].columns))
	}
	return dense*dense*dense/3 + entries*int64(solves)
}

// solve replaces x by the solution for that right-hand side.
func (f *factors) solve(x []uint64) {
	for _, i := range f.order {
		x[i] = f.lessSparseDot(x[i], f.lower[i].columns, f.lower[i].values, x)
	}
	rest, y := f.order[f.sparse:], f.buffer
	for r, i := range rest {
		y[r] = f.lessDot(x[i], f.dense[r][:r], y)
	}
	for r, i := range slices.Backward(rest) {
		y[r] = f.mul(f.lessDot(y[r], f.dense[r][r+1:], y[r+1:]), f.invert[i])
		x[i] = y[r]
	}
	for _, i := range slices.Backward(f.order[:f.sparse]) {
		x[i] = f.mul(f.lessSparseDot(x[i], f.upper[i].columns, f.upper[i].values, x), f.invert[i])
	}
}
