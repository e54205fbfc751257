//go:build linux

package main

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
)

func (b *bench) build() {
	table("Building all states, beside Storm in doubles", "Model", "States", "Storm", "Ours", "Faster", "Faster on one thread", "Memory")
	for _, m := range [][2]string{
		{"wlan5.nm", "COL=0"}, {"wlan6.nm", "COL=0"}, {"csma3_4.nm", ""}, {"zeroconf.nm", "reset=false,N=20,K=8"}, {"nand.pm", "N=40,K=4"},
	} {
		line := "prism2cat info --json benchmarks/" + m[0] + " --const=" + m[1]
		ours, alone := b.ours(line), b.ours(line+" --threads 1")
		storm := b.peer(b.cases, 0, "storm_peer.py", "--build", "benchmarks/"+m[0], "--const", m[1])
		states := ours.answer().Model.States
		agree(m[0], strconv.Itoa(states), storm.out)
		row(strings.TrimSpace(m[0]+" "+m[1]), humanize.Comma(int64(states)), seconds(storm.seconds), seconds(ours.seconds),
			times(storm.seconds/ours.seconds), times(storm.seconds/alone.seconds), times(float64(ours.bytes)/float64(storm.bytes)))
	}
}

// Each takes Storm over a second, and has a large cyclic product. They range from answers of one digit to a thousand.
var exactQuestions = []string{
	"corpus:ring --const N=100,TOP=20 --threshold >=150/11",
	"corpus:ring --const N=200,TOP=20 --threshold >=150/11",
	"corpus:ring --const N=3000,TOP=50 --threshold >=38",
	"corpus:warehouse --const CAP=10 --threshold >=-100/211 --min",
	"corpus:warehouse --const CAP=10 --threshold >=-8/101 --min",
	"corpus:warehouse --const CAP=30 --threshold >=8/101",
	"corpus:machine --const LIFE=100 --threshold >=5800/1009",
	"corpus:warehouse --const CAP=10 --threshold >=800/1009",
}

// stormPatience is how long Storm gets for one attempt, in seconds.
const stormPatience = 60

func (b *bench) exact() {
	table("The exact optimum at d = 2, beside Storm in fractions", "Question", "Product", "Storm", "Its best setting", "Ours", "Faster", "Memory")
	var faster []float64
	for i, question := range exactQuestions {
		ours := b.ours("prism2cat solve --json -d 2 " + question)
		storm, setting := cost{seconds: stormPatience}, "none finished"
		for _, target := range []string{"drn", "storm"} {
			dir := filepath.Join(b.scratch, fmt.Sprint(target, i))
			b.once(b.cases, 0, strings.Fields("prism2cat export -d 2 --to "+target+" -o "+dir+" "+question)...)
			for _, method := range []string{"TOPOLOGICAL", "POLICY_ITERATION", "RATIONAL_SEARCH"} {
				// An attempt is cut short once it cannot be the fastest, allowing a second for Python to start.
				if c := b.peer(dir, storm.seconds+1, "storm_peer.py", "--method", method); c.seconds < storm.seconds {
					agree(question, ours.answer().Value, c.out)
					storm, setting = c, map[string]string{"drn": "product", "storm": "HOA"}[target]+", "+strings.ToLower(strings.ReplaceAll(method, "_", " "))
				}
			}
		}
		memory := ""
		faster = append(faster, storm.seconds/ours.seconds)
		if storm.bytes > 0 {
			memory = times(float64(ours.bytes) / float64(storm.bytes))
		}
		row("`"+question+"`", humanize.Comma(int64(ours.answer().Product.States)), seconds(storm.seconds), setting, seconds(ours.seconds),
			times(storm.seconds/ours.seconds), memory)
	}
	row("Geometric mean", "", "", "", "", times(geometricMean(faster)), "")
	const lazy = "benchmarks/csma4_6.nm --threshold >0.0641"
	c := b.ours("prism2cat solve --json -d 2 " + lazy)
	row("`"+lazy+"`", humanize.Comma(int64(c.answer().Product.States)), "", "not tried: 39 billion states", seconds(c.seconds), "", "")
}
