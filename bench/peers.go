//go:build linux

package main

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"categorizer/rat"
)

func (b *bench) automaton() {
	table("The automaton for 16 endpoints, beside Spot's product of 16 comparators", "Letters", "States", "Spot", "Ours", "Faster", "Memory")
	for _, mu := range []int{50, 100} {
		file := func(name string) string { return filepath.Join(b.scratch, name+".hoa") }
		common := fmt.Sprintf("cat2hoa --mu %d -d 2 ", mu)
		product, cuts := []string{"autfilt", "-o", file("spot")}, []string(nil)
		for i := range 16 {
			cuts = append(cuts, rat.New(int64(31*(2*i-15)), 7).String())
			b.once(b.scratch, 0, strings.Fields(common+"--threshold >="+cuts[i]+" -o "+file(strconv.Itoa(i)))...)
			product = append(product, "--product="+file(strconv.Itoa(i)))
		}
		product[len(product)-1] = file("15")
		common += "--cuts " + strings.Join(cuts, ",")
		ours := b.ours(common + " -o " + file("ours"))
		spot := best(func() cost { return b.once(b.scratch, 0, product...) })

		// The product accepts the last bin, and has the same states.
		states := b.ours(common + " --stats --json").answer().States
		b.once(b.scratch, 0, strings.Fields(common+" --accept 16 -o "+file("last"))...)
		agree("the automaton", fmt.Sprintln(states), b.once(b.scratch, 0, "autfilt", "--equivalent-to="+file("last"), "--stats=%s", file("spot")).out)
		row(fmt.Sprintf("±%d", mu), humanize.Comma(int64(states)), seconds(spot.seconds), seconds(ours.seconds),
			times(spot.seconds/ours.seconds), times(float64(ours.bytes)/float64(spot.bytes)))
	}
}
