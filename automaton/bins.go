package automaton

import (
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"

	"categorizer/rat"
)

// Bins are a partition of the real line into intervals, numbered from 0,
// lowest first. The zero value is one bin, the whole line.
type Bins struct {
	endpoints []rat.Rat
	at, above []int32 // the bin of each endpoint, and of the open stretch just above it
}

// An owner says which bin an endpoint belongs to.
type owner int

const (
	lowerBin owner = iota
	upperBin
	ownBin
)

// add puts one more endpoint above the others.
func (b *Bins) add(t rat.Rat, o owner) {
	at := int32(b.Len() - 1)
	if o != lowerBin {
		at++
	}
	above := at
	if o != upperBin {
		above++
	}
	b.endpoints = append(b.endpoints, t)
	b.at = append(b.at, at)
	b.above = append(b.above, above)
}

// Cuts returns the bins (-inf,a) [a,b) ... [z,inf) for increasing cuts.
func Cuts(cuts []rat.Rat) (Bins, error) { return uniform(cuts, upperBin) }

// Points returns the bins (-inf,a) {a} (a,b) {b} ... (z,inf) for increasing endpoints.
func Points(endpoints []rat.Rat) (Bins, error) { return uniform(endpoints, ownBin) }

func uniform(endpoints []rat.Rat, o owner) (Bins, error) {
	n := len(endpoints)
	b := Bins{make([]rat.Rat, 0, n), make([]int32, 0, n), make([]int32, 0, n)}
	for j, t := range endpoints {
		if j > 0 && t.Cmp(endpoints[j-1]) <= 0 {
			return Bins{}, fmt.Errorf("the endpoints must increase, but %v comes after %v", t, endpoints[j-1])
		}
		b.add(t, o)
	}
	return b, nil
}

// Comparator returns the bins that decide "sum relation t", and those of them
// where it holds. The relation is <, <=, >, >=, = or !=.
func Comparator(relation string, t rat.Rat) (b Bins, accept []int, err error) {
	var o owner
	switch relation {
	case "<":
		o, accept = upperBin, []int{0}
	case ">=":
		o, accept = upperBin, []int{1}
	case "<=":
		o, accept = lowerBin, []int{0}
	case ">":
		o, accept = lowerBin, []int{1}
	case "=", "==":
		o, accept = ownBin, []int{1}
	case "!=":
		o, accept = ownBin, []int{0, 2}
	default:
		return b, nil, errors.New("a threshold is <, <=, >, >=, = or != and then a number, as in '>=3/2'")
	}
	b.add(t, o)
	return b, accept, nil
}

// ParseThreshold reads a comparison such as ">=3/2", and returns its Comparator.
func ParseThreshold(text string) (b Bins, accept []int, err error) {
	text = strings.TrimSpace(text)
	rest := strings.TrimLeft(text, "<>=!")
	relation := text[:len(text)-len(rest)]
	t, err := rat.Parse(rest)
	if err != nil && relation != "" {
		return b, nil, err
	}
	return Comparator(relation, t)
}

// ParseBins reads intervals such as "(-inf,0) {0} (0,5/2] (5/2,inf)", in any
// order. They must cover each number exactly once.
func ParseBins(text string) (Bins, error) {
	var intervals []Interval
	for {
		if text = strings.TrimLeft(text, " \t\r\n,;"); text == "" {
			b, _, err := partition(intervals)
			return b, err
		}
		end := strings.IndexAny(text, ")]}") + 1
		if end == 0 {
			end = len(text)
		}
		v, err := parseInterval(text[:end])
		if err != nil {
			return Bins{}, err
		}
		intervals, text = append(intervals, v), text[end:]
	}
}

// partition checks that the intervals cover each number once. If they do not,
// culprit is the position of one next to the fault.
func partition(intervals []Interval) (b Bins, culprit int, err error) {
	if len(intervals) == 0 {
		return Bins{}, 0, errors.New("there are no bins; write them like '(-inf,0) [0,inf)'")
	}
	order := make([]int, len(intervals))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return compareStarts(intervals[i], intervals[j]) })
	hole := func(v Interval) error { return fmt.Errorf("the bins have a hole: none covers %v", v) }

	v := intervals[order[0]]
	if !v.LoInf {
		return Bins{}, order[0], hole(Interval{LoInf: true, Hi: v.Lo, HiClosed: !v.LoClosed})
	}
	for _, i := range order[1:] {
		w := intervals[i]
		switch meet := v.Hi.Cmp(w.Lo); {
		case v.HiInf, w.LoInf, meet > 0, meet == 0 && v.HiClosed && w.LoClosed:
			return Bins{}, i, fmt.Errorf("the bins %v and %v overlap", v, w)
		case meet < 0, !v.HiClosed && !w.LoClosed:
			return Bins{}, i, hole(Interval{Lo: v.Hi, Hi: w.Lo, LoClosed: !v.HiClosed, HiClosed: !w.LoClosed})
		case v.isPoint(): // its endpoint is in already
		case w.isPoint():
			b.add(w.Lo, ownBin)
		case w.LoClosed:
			b.add(w.Lo, upperBin)
		default:
			b.add(w.Lo, lowerBin)
		}
		v = w
	}
	if !v.HiInf {
		return Bins{}, order[len(order)-1], hole(Interval{Lo: v.Hi, LoClosed: !v.HiClosed, HiInf: true})
	}
	return b, 0, nil
}

// Len returns the number of bins.
func (b Bins) Len() int { return b.Below(len(b.endpoints)) + 1 }

// Endpoints returns the finite ends of the bins, increasing. The caller must not change them.
func (b Bins) Endpoints() []rat.Rat { return b.endpoints }

// OfEndpoint returns the bin that holds endpoint j.
func (b Bins) OfEndpoint(j int) int { return int(b.at[j]) }

// Below returns the bin of the numbers just below endpoint j. One past the
// last endpoint, it returns the last bin.
func (b Bins) Below(j int) int {
	if j == 0 {
		return 0
	}
	return int(b.above[j-1])
}

// Of returns the bin that holds x.
func (b Bins) Of(x rat.Rat) int {
	j, found := slices.BinarySearchFunc(b.endpoints, x, rat.Rat.Cmp)
	if found {
		return b.OfEndpoint(j)
	}
	return b.Below(j)
}

// At returns bin i.
func (b Bins) At(i int) Interval {
	m := len(b.endpoints)
	j := sort.Search(m, func(j int) bool { return b.Below(j) >= i })
	if b.Below(j) != i {
		return Interval{Lo: b.endpoints[j-1], Hi: b.endpoints[j-1], LoClosed: true, HiClosed: true}
	}
	v := Interval{LoInf: j == 0, HiInf: j == m}
	if j > 0 {
		v.Lo, v.LoClosed = b.endpoints[j-1], b.OfEndpoint(j-1) == i
	}
	if j < m {
		v.Hi, v.HiClosed = b.endpoints[j], b.OfEndpoint(j) == i
	}
	return v
}

// String returns the bins as ParseBins reads them.
func (b Bins) String() string { return strings.Join(b.texts(), " ") }

func (b Bins) texts() []string {
	texts := make([]string, b.Len())
	for i := range texts {
		texts[i] = b.At(i).String()
	}
	return texts
}
