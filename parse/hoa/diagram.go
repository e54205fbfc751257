package hoa

import "categorizer/internal/number"

// A node is a set of letters, as a reduced ordered binary decision diagram
// (Bryant, 1986). Its lowest bit negates it, and the others are a branch's index.
type node uint32

const (
	never node = iota
	always
)

func (n node) not() node { return n ^ 1 }

// A branch tests a variable. Its low side is never negated, so that equal sets are equal nodes.
type branch struct {
	variable  uint8
	low, high node
}

type branches []branch

func (b branches) split(n node) (variable uint8, low, high node) {
	at := b[n>>1]
	return at.variable, at.low ^ n&1, at.high ^ n&1
}

func (b branches) holds(n node, letter uint64) bool {
	for n > always {
		variable, low, high := b.split(n)
		n = low
		if letter>>variable&1 != 0 {
			n = high
		}
	}
	return n == always
}

// maxBranches keeps the diagrams within about 200 MB.
const maxBranches = 1 << 22

type diagrams struct {
	nodes  branches
	unique map[branch]node
	recent []conjunction // a cache that forgets on collision
	steps  int           // that remain
}

type conjunction struct{ a, b, both node }

// newDiagrams allows a fraction of a second of work, and more for a large file.
func newDiagrams(fileSize int) *diagrams {
	return &diagrams{
		nodes: branches{{}}, unique: map[branch]node{}, recent: make([]conjunction, 1<<10), steps: 1<<20 + 8*fileSize,
	}
}

// exhausted says that results are no longer right.
func (d *diagrams) exhausted() bool { return d.steps < 0 || len(d.nodes) > maxBranches }

func (d *diagrams) branch(variable uint8, low, high node) node {
	if low == high {
		return low
	}
	negated := low & 1
	b := branch{variable, low ^ negated, high ^ negated}
	n, ok := d.unique[b]
	if !ok {
		n, d.nodes = node(len(d.nodes)<<1), append(d.nodes, b)
		d.unique[b] = n
		if len(d.nodes) > len(d.recent) {
			d.recent = make([]conjunction, 2*len(d.recent))
		}
	}
	return n ^ negated
}

func (d *diagrams) or(a, b node) node { return d.and(a.not(), b.not()).not() }

func (d *diagrams) and(a, b node) node {
	switch a, b = min(a, b), max(a, b); {
	case a == never, a == b.not(), d.exhausted():
		return never
	case a == always, a == b:
		return b
	}
	slot := &d.recent[number.Mix(uint64(a)<<32|uint64(b))&uint64(len(d.recent)-1)]
	if slot.a == a && slot.b == b {
		return slot.both
	}
	d.steps--
	x, aLow, aHigh := d.nodes.split(a)
	y, bLow, bHigh := d.nodes.split(b)
	if x < y {
		bLow, bHigh = b, b
	} else if y < x {
		aLow, aHigh = a, a
	}
	*slot = conjunction{a, b, d.branch(min(x, y), d.and(aLow, bLow), d.and(aHigh, bHigh))}
	return slot.both
}
