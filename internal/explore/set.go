package explore

import (
	"math/bits"
	"slices"

	"categorizer/internal/number"
)

// A Set numbers distinct keys of a fixed number of words, in order of first sight.
type Set struct {
	words int
	pages [][]uint64 // of 2^shift keys each, so that a large set never copies them
	shift uint
	n     int32
	// Open addressing, at most 3/4 full. A slot holds a key's number plus one
	// in its low bits, and in the others a part of its hash, which saves most
	// looks at keys that differ.
	slots []uint32
}

// NewSet returns an empty set of keys of that many words.
func NewSet(words int) *Set {
	shift := uint(max(0, pageBits-bits.Len(uint(words))))
	return &Set{words: words, shift: shift, pages: [][]uint64{nil}, slots: make([]uint32, 64)}
}

// A page has up to 2^pageBits elements.
const pageBits = 16

// Len returns the number of keys.
func (s *Set) Len() int32 { return s.n }

// Key returns key number i, which the caller must not change.
func (s *Set) Key(i int32) []uint64 { return s.from(i)[:s.words] }

// from returns the keys from number i to the end of its page.
func (s *Set) from(i int32) []uint64 {
	return s.pages[i>>(s.shift&31)][int(i&(1<<(s.shift&31)-1))*s.words:]
}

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
func (s *Set) Pair(i int32) (a, b int32) {
	key := s.from(i)[0]
	return int32(key >> 32), int32(key)
}

func pair(a, b int32) uint64 { return uint64(uint32(a))<<32 | uint64(uint32(b)) }

func (s *Set) add(key []uint64, h uint64) int32 {
	slot, mask := s.slot(key, h), uint32(len(s.slots)-1)
	if *slot != 0 {
		return int32(*slot&mask) - 1
	}
	if int(s.n>>s.shift) == len(s.pages) {
		s.pages = append(s.pages, make([]uint64, 0, s.words<<s.shift))
	}
	page := &s.pages[len(s.pages)-1]
	*page = appendWords(*page, key)
	s.n++
	*slot = uint32(h>>32)&^mask | uint32(s.n)
	if int(s.n) > len(s.slots)/4*3 {
		s.grow()
	}
	return s.n - 1
}

// appendWords is append, but quicker for the one word of a usual state.
func appendWords(to, words []uint64) []uint64 {
	if len(words) == 1 {
		return append(to, words[0])
	}
	return append(to, words...)
}

func (s *Set) slot(key []uint64, h uint64) *uint32 {
	mask := uint32(len(s.slots) - 1)
	tag := uint32(h>>32) &^ mask
	for i := uint32(h); ; i++ {
		slot := &s.slots[i&mask]
		if *slot == 0 {
			return slot
		}
		if *slot&^mask == tag {
			known := s.from(int32(*slot&mask) - 1)
			if len(key) == 0 || known[0] == key[0] && (len(key) == 1 || slices.Equal(known[:len(key)], key)) {
				return slot
			}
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

// nextSize grows a table faster while it is small, since each growth hashes all keys again.
func (s *Set) nextSize() int {
	if len(s.slots) < 1<<20 {
		return 4 * len(s.slots)
	}
	return 2 * len(s.slots)
}

func (s *Set) grow() {
	size, garbage := s.nextSize(), 4*len(s.slots)
	s.slots = nil
	release(garbage)
	s.slots = make([]uint32, size)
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

// growth returns about the bytes that n more keys would allocate at once.
func (s *Set) growth(n int) int64 {
	if int(s.n)+n > len(s.slots)/4*3 {
		return 4 * int64(s.nextSize())
	}
	return 0
}
