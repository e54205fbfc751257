// Package tape gives a long sequence of vectors in any order, though each can only be made from the one before.
// It keeps every so many, and makes the others again. Its memory grows with the root of their number, and
// going through them forwards or backwards makes each about twice.
package tape

import (
	"math"
	"sync"
)

// A Tape has the vectors from 0 to some last one. It is safe for concurrent use.
type Tape[E int64 | float64] struct {
	next   func(i int, before []E) []E
	stride int
	kept   [][]E // vector i × stride

	lock   sync.Mutex
	recent [2]stretch[E] // two, since two readers may be on either side of a kept vector
}

type stretch[E int64 | float64] struct {
	first   int
	vectors [][]E
}

// Record makes all the vectors up to the last, and stops early if check fails.
// next returns vector i, in new memory, and must give the same each time.
func Record[E int64 | float64](
	first []E, last int, next func(i int, before []E) []E, check func(i int, v []E) error,
) (*Tape[E], error) {
	t := &Tape[E]{next: next, stride: int(math.Sqrt(float64(last))) + 1}
	if (last+1)*len(first) < 1<<20 { // all of them take little room
		t.stride = 1
	}
	for i, v := 0, first; ; i, v = i+1, next(i+1, v) {
		if i%t.stride == 0 {
			t.kept = append(t.kept, v)
		}
		if err := check(i, v); err != nil || i == last {
			return t, err
		}
	}
}

// At returns vector i. The caller must not change it.
func (t *Tape[E]) At(i int) []E {
	first := i - i%t.stride
	if first == i {
		return t.kept[i/t.stride]
	}
	t.lock.Lock()
	defer t.lock.Unlock()
	if t.recent[0].vectors == nil || t.recent[0].first != first {
		t.recent[0], t.recent[1] = t.recent[1], t.recent[0]
	}
	s := &t.recent[0]
	if s.vectors == nil || s.first != first {
		*s = stretch[E]{first, [][]E{t.kept[i/t.stride]}}
	}
	for n := len(s.vectors); n <= i-first; n++ {
		s.vectors = append(s.vectors, t.next(first+n, s.vectors[n-1]))
	}
	return s.vectors[i-first]
}
