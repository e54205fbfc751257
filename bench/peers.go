//go:build linux

package main

import (
	"fmt"
	"log"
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

func (b *bench) sweep() {
	table("Bounds on a threshold, beside NumPy on a uniform grid", "Table", "Gamma", "Width", "NumPy", "Ours", "Faster", "Faster on one thread")
	for _, q := range []struct{ table, start, gamma, target, epsilon string }{
		{"machine", "1", "0.9", "-3", "0.001"}, {"riverswim", "9", "0.9", "80", "0.0005"},
		{"inventory1", "10", "0.9", "230", "0.02"}, {"machine", "1", "0.99", "-26", "0.05"},
	} {
		path := "tables/" + q.table + ".csv"
		line := fmt.Sprintf("prism2cat solve --json %s --initial %s -d %s --threshold >=%s --epsilon %s", path, q.start, q.gamma, q.target, q.epsilon)
		ours, alone := b.ours(line), b.ours(line+" --threads 1")
		numpy := b.peer(b.cases, 0, "numpy_peer.py", path, q.start, q.gamma, "--", q.target, q.epsilon)
		lower, upper, _ := strings.Cut(numpy.out, " ")
		if a := ours.answer(); number(a.Lower).Cmp(number(upper)) > 0 || number(lower).Cmp(number(a.Upper)) > 0 {
			log.Fatalf("%s: the bounds do not meet: [%s, %s] and [%s]", line, a.Lower, a.Upper, numpy.out)
		}
		row(q.table, q.gamma, q.epsilon, seconds(numpy.seconds), seconds(ours.seconds), times(numpy.seconds/ours.seconds), times(numpy.seconds/alone.seconds))
	}
}

func number(text string) rat.Rat {
	x, err := rat.Parse(text)
	check(err)
	return x
}
