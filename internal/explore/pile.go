package explore

import (
	"runtime/debug"
	"slices"
)

// A pile is an array that grows by pages. One that doubled would need three
// times its size at the worst moment, and leave as much garbage behind.
type pile struct {
	full [][]int32
	last []int32
	n    int
}

func (p *pile) add(xs []int32) {
	if len(p.last) > 0 && len(p.last)+len(xs) > 1<<pageBits {
		p.full, p.last = append(p.full, p.last), make([]int32, 0, 1<<pageBits)
	}
	p.last, p.n = append(p.last, xs...), p.n+len(xs)
}

// flatten empties the pile into one array.
func (p *pile) flatten() []int32 {
	flat := p.last
	if p.full != nil {
		flat = slices.Concat(append(p.full, p.last)...)
	}
	*p = pile{}
	release(4 * len(flat))
	return flat
}

// release gives memory back at once if that many bytes have just become
// garbage. The heap has few pointers, so that takes about a millisecond.
func release(bytes int) {
	if bytes >= 4<<20 {
		debug.FreeOSMemory()
	}
}
