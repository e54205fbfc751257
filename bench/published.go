//go:build linux

package main

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
)

// publishedPatience is how many seconds either side gets for one property.
const publishedPatience = 30

// published takes the questions of the Quantitative Verification Benchmark Set that are in qvbs.go.
// We do not choose among them: the table has every one that takes Storm's exact mode over a second.
func (b *bench) published() {
	table("Published properties, from a JANI file to a fraction, beside Storm",
		"Model", "Property", "Storm in fractions", "Ours", "Faster", "Storm in floats", "Faster")
	var exactRatios, floatRatios []float64
	for _, q := range publishedQuestions() {
		file, name, constants, words := q.file, q.name, q.constants, q.words()
		args := []string{"--jani", file, name, "--const", constants}
		exact := b.peer(b.cases, publishedPatience, "storm_peer.py", append(args, "--exact")...)
		if exact.seconds <= 1 {
			continue
		}
		ours := best(func() cost { return b.once(b.cases, publishedPatience, words...) })
		floats := b.peer(b.cases, publishedPatience, "storm_peer.py", args...)
		if exact.ended() && ours.ended() {
			_, value, _ := strings.Cut(ours.out, `"value":`)
			value, _, _ = strings.Cut(value, ",")
			agree(strings.Join(words, " "), strings.Trim(value, `"`), exact.out)
		}
		exactRatios = append(exactRatios, charged(exact)/charged(ours))
		floatRatios = append(floatRatios, charged(floats)/charged(ours))
		first, _, _ := strings.Cut(constants, ",")
		row(strings.TrimSpace(strings.TrimSuffix(filepath.Base(file), ".jani")+" "+first), name,
			limited(exact), limited(ours), limitedRatio(exact, ours), limited(floats), limitedRatio(floats, ours))
	}
	row("Geometric mean", "", "", "", times(geometricMean(exactRatios)), "", times(geometricMean(floatRatios)))
	least := func(ratios []float64) string { return times(slices.Min(append(ratios, math.Inf(1)))) }
	row("Least", "", "", "", least(exactRatios), "", least(floatRatios))
}
