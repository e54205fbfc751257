package explore

import (
	"slices"

	"categorizer/internal/number"
)

// A Set numbers distinct keys of a fixed number of words, in order of first sight.
type Set struct {
	words int
	keys  []uint64
	n     int32
	// Open addressing, at most 3/4 full. A slot holds a key's number plus one
	// in its low bits, and in the others a part of its hash, which saves most
	// looks at keys that differ.
	slots []uint32
}

// NewSet returns an empty set of keys of that many words.
func NewSet(words int) *Set { return &Set{words: words, slots: make([]uint32, 64)} }

// Len returns the number of keys.
func (s *Set) Len() int32 { return s.n }

// Key returns key number i, which the caller must not change.
func (s *Set) Key(i int32) []uint64 { return s.keys[int(i)*s.words:][:s.words] }

func hash(key []uint64) (h uint64) {
	for _, word := range key {
		h = number.Mix(h + word + 1)
	}
	return h
}

// Add returns the number of key, which it copies if it is new.
func (s *Set) Add(key []uint64) int32 { return s.add(key, hash(key)) }

// Find returns the number of key, or -1.
func (s *Set) Find(key []uint64) int32 {
	return int32(*s.slot(key, hash(key))&uint32(len(s.slots)-1)) - 1
}

// AddPair is Add for a set of single words that hold two numbers.
func (s *Set) AddPair(a, b int32) int32 { return s.Add([]uint64{pair(a, b)}) }

// FindPair is Find for a set filled by AddPair.
func (s *Set) FindPair(a, b int32) int32 { return s.Find([]uint64{pair(a, b)}) }

// Pair is Key for a set filled by AddPair.
func (s *Set) Pair(i int32) (a, b int32) { return int32(s.keys[i] >> 32), int32(s.keys[i]) }

func pair(a, b int32) uint64 { return uint64(uint32(a))<<32 | uint64(uint32(b)) }

func (s *Set) add(key []uint64, h uint64) int32 {
	slot, mask := s.slot(key, h), uint32(len(s.slots)-1)
	if *slot != 0 {
		return int32(*slot&mask) - 1
	}
	s.keys = append(room(s.keys, len(key)), key...)
	s.n++
	*slot = uint32(h>>32)&^mask | uint32(s.n)
	if int(s.n) > len(s.slots)/4*3 {
		s.grow()
	}
	return s.n - 1
}

func (s *Set) slot(key []uint64, h uint64) *uint32 {
	mask := uint32(len(s.slots) - 1)
	tag := uint32(h>>32) &^ mask
	for i := uint32(h); ; i++ {
		slot := &s.slots[i&mask]
		if *slot == 0 || *slot&^mask == tag && slices.Equal(s.Key(int32(*slot&mask)-1), key) {
			return slot
		}
	}
}

// touch loads the slots of the hashes into the cache. These loads do not
// depend on one another, so they overlap where those of add would not.
func (s *Set) touch(hashes []uint64) (sum uint32) {
	mask := uint64(len(s.slots) - 1)
	for _, h := range hashes {
		sum += s.slots[h&mask]
	}
	return sum
}

func (s *Set) grow() {
	s.slots = make([]uint32, 2*len(s.slots))
	mask := uint32(len(s.slots) - 1)
	var hashes [64]uint64
	for first := int32(0); first < s.n; first += int32(len(hashes)) {
		batch := hashes[:min(len(hashes), int(s.n-first))]
		for i := range batch {
			batch[i] = hash(s.Key(first + int32(i)))
		}
		for i, h := range batch {
			at := uint32(h)
			for s.slots[at&mask] != 0 {
				at++
			}
			s.slots[at&mask] = uint32(h>>32)&^mask | uint32(first+int32(i)+1)
		}
	}
}

// room makes room for n more elements. It doubles, where append would add a
// quarter and so copy a large array five times over.
func room[T int32 | uint64](xs []T, n int) []T {
	if size := regrown(xs, n); size > 0 {
		return append(make([]T, 0, size), xs...)
	}
	return xs
}

// regrown returns the elements that room would allocate.
func regrown[T int32 | uint64](xs []T, n int) int64 {
	if len(xs)+n <= cap(xs) {
		return 0
	}
	return 2 * int64(len(xs)+n)
}

// growth returns about the bytes that n more keys would allocate.
func (s *Set) growth(n int) int64 {
	bytes := 8 * regrown(s.keys, n*s.words)
	if int(s.n)+n > len(s.slots)/4*3 {
		bytes += 4 * 2 * int64(len(s.slots))
	}
	return bytes
}
