//go:build linux

package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// publishedPatience is how many seconds either side gets for one property.
const publishedPatience = 30

// published takes the questions of the Quantitative Verification Benchmark Set that are in properties.tsv.
// So we do not choose them: it has every one on a JANI file that takes Storm's exact mode over a second.
func (b *bench) published() {
	table("Published properties, from a JANI file to a fraction, beside Storm",
		"Model", "Property", "Storm in fractions", "Ours", "Faster", "Storm in floats", "Faster")
	lines, err := os.ReadFile(filepath.Join(b.cases, "properties.tsv"))
	check(err)
	var exactRatios, floatRatios []float64
	for line := range strings.Lines(string(lines)) {
		command, _, _ := strings.Cut(line, "\t")
		words := strings.Fields(command)
		if !strings.Contains(command, ".jani ") {
			continue
		}
		file, name, constants := words[2], after(words, "--name"), after(words, "--const")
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
			agree(command, strings.Trim(value, `"`), exact.out)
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

// after returns the word after a flag, or "" if the flag is not there.
func after(words []string, flag string) string {
	if i := slices.Index(words, flag); i >= 0 {
		return words[i+1]
	}
	return ""
}
