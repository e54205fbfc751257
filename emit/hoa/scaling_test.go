package hoa

import (
	"io"
	"runtime"
	"testing"
	"time"

	"categorizer/automaton"
	"categorizer/rat"
)

// A cost is that of listing an automaton and writing it: the best time, and the bytes allocated.
type cost struct {
	seconds, bytes, edges float64
}

func (c *cost) measure(b *testing.B, s automaton.Spec) {
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	start := time.Now()
	g := listed(s)
	if err := Write(b.Context(), io.Discard, g, Options{}); err != nil {
		b.Fatal(err)
	}
	if seconds := time.Since(start).Seconds(); c.seconds == 0 || seconds < c.seconds {
		c.seconds = seconds
	}
	runtime.ReadMemStats(&after)
	c.bytes, c.edges = float64(after.TotalAlloc-before.TotalAlloc), float64(g.NumEdges())
}

func compare(b *testing.B, small, large automaton.Spec) (s, l cost) {
	for b.Loop() {
		s.measure(b, small)
		l.measure(b, large)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(l.seconds/l.edges*1e9, "ns/edge")
	return s, l
}

// Both ratios should be at most 12.
func BenchmarkTenTimesTheBins(b *testing.B) {
	spread := func(n int64) automaton.Spec {
		const q = 1 << 16
		var cuts []rat.Rat
		for i := range n {
			cuts = append(cuts, rat.New((8*q*i/n-4*q)|1, q))
		}
		s := specOf("-2:2", "(-inf,inf)")
		s.Bins = must(automaton.Cuts(cuts))
		return s
	}
	s, l := compare(b, spread(300), spread(3000))
	b.ReportMetric(l.seconds/s.seconds, "time-ratio")
	b.ReportMetric(l.bytes/s.bytes, "memory-ratio")
}

// There are a hundred times the edges, and the cost of each should not grow.
func BenchmarkTenTimesTheLetters(b *testing.B) {
	s, l := compare(b, specOf("-100:100", "(-inf,0) [0,inf)"), specOf("-1000:1000", "(-inf,0) [0,inf)"))
	b.ReportMetric(l.seconds/l.edges/(s.seconds/s.edges), "time/edge-ratio")
	b.ReportMetric(l.bytes/l.edges/(s.bytes/s.edges), "memory/edge-ratio")
}
