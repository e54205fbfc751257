//go:build linux

package main

import (
	"fmt"
	"slices"
)

func (b *bench) threads() {
	table("Two threads beside one, with the same bytes out", "Work", "One", "Two", "Faster")
	cvar := boundsQuestions[slices.IndexFunc(boundsQuestions, question.isCVaR)]
	for _, work := range []string{
		"info benchmarks/wlan6.nm --const COL=0",
		"info benchmarks/nand.pm --const N=40,K=4",
		"solve " + cvar.at(b.threadsEpsilon).words(),
	} {
		one, two := b.ours("prism2cat "+work+" --json --threads 1"), b.ours("prism2cat "+work+" --json --threads 2")
		agree(work, one.out, two.out)
		row("`"+work+"`", seconds(one.seconds), seconds(two.seconds), times(one.seconds/two.seconds))
	}
}

func (b *bench) scale() {
	table("Ten times the size", "Ten times the", "Smaller run", "Time for each", "Memory for each")
	compare := func(what, unit string, small, large cost, n, m int) {
		growth := float64(m) / float64(n)
		row(what, fmt.Sprintf("%d %s in %s", n, unit, seconds(small.seconds)),
			times(large.seconds/small.seconds/growth), times(float64(large.bytes)/float64(small.bytes)/growth))
	}
	const ring = "prism2cat info --json corpus:ring --const TOP=5,N="
	small, large := b.ours(ring+"400000"), b.ours(ring+"4000000")
	compare("states", "transitions", small, large, small.answer().Model.Transitions, large.answer().Model.Transitions)
	for _, c := range [][3]string{
		{"bins", "--mu 20 --cuts -2:1/50:2", "--mu 20 --cuts -20:1/50:20"},
		{"letters", "--mu 100 --cuts 0,1/7,1/3", "--mu 1000 --cuts 0,1/7,1/3"},
	} {
		write := func(flags string) (cost, int) {
			return b.ours("cat2hoa -d 2 -o /dev/null " + flags), b.ours("cat2hoa -d 2 --stats --json " + flags).answer().Edges
		}
		small, n := write(c[1])
		large, m := write(c[2])
		compare(c[0], "edges", small, large, n, m)
	}
}
