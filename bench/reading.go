//go:build linux

package main

import (
	"path/filepath"
	"strconv"

	"github.com/dustin/go-humanize"
)

// reading has Storm write a model of over a million states, and both tools read it.
// Our time is that of all of prism2cat info, which also finds the reachable states.
func (b *bench) reading() {
	table("Reading wlan5 as Storm writes it, beside Storm in doubles",
		"File", "States", "Storm", "Ours", "Faster", "Memory")
	for _, name := range []string{"plain.umb", "valuations.umb", "plain.drn", "valuations.drn"} {
		path := filepath.Join(b.scratch, name)
		b.once(b.cases, 0, "python3", filepath.Join(b.source, "reading_peer.py"), path, "benchmarks/wlan5.nm", "COL=0")
		ours, storm := b.ours("prism2cat info --json "+path), b.peer(b.cases, 0, "reading_peer.py", path)
		states := ours.answer().Model.States
		agree(name, strconv.Itoa(states), storm.out)
		row(name, humanize.Comma(int64(states)), seconds(storm.seconds), seconds(ours.seconds),
			times(storm.seconds/ours.seconds), times(float64(ours.bytes)/float64(storm.bytes)))
	}
}
