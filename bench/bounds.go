//go:build linux

package main

import (
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/dustin/go-humanize"

	"categorizer/rat"
)

// releaseCommit is the last release whose rows were step functions. It is built under the name releaseProgram.
const (
	releaseCommit  = "d4d5fd1"
	releaseProgram = "prism2cat-release"
)

func (b *bench) buildRelease() {
	tree, archive := filepath.Join(b.scratch, "release"), filepath.Join(b.scratch, "release.tar")
	check(os.Mkdir(tree, 0o755))
	b.once(filepath.Dir(b.source), 0, "git", "archive", "-o", archive, releaseCommit)
	b.once(tree, 0, "tar", "-xf", archive)
	b.once(tree, 0, "go", "build", "-o", filepath.Join(b.scratch, releaseProgram), "./cmd/prism2cat")
	b.idle[releaseProgram] = b.once(b.scratch, 0, releaseProgram, "corpus").bytes
}

func (b *bench) release() {
	b.buildRelease()
	table("Bounds, beside the release "+releaseCommit,
		"Question", "Epsilon", "Release", "Its memory", "Ours", "Our memory", "Faster", "Less memory")
	var faster, smaller []float64
	for _, q := range b.questions() {
		old, ours := b.ours(q.solveBy(releaseProgram)), b.ours(q.solveBy("prism2cat"))
		overlap(q.name, ours.answer(), old.answer())
		speed, memory := old.seconds/ours.seconds, float64(old.bytes)/float64(ours.bytes)
		faster, smaller = append(faster, speed), append(smaller, memory)
		row(q.name, q.width(), seconds(old.seconds), humanize.Bytes(uint64(old.bytes)),
			seconds(ours.seconds), humanize.Bytes(uint64(ours.bytes)), times(speed), times(memory))
	}
	row("Geometric mean", "", "", "", "", "", times(geometricMean(faster)), times(geometricMean(smaller)))
}

func (b *bench) numpy() {
	table("Bounds, beside an unproven answer from NumPy and SciPy",
		"Question", "Epsilon", "Its grid", "Its answer", "NumPy", "Ours", "Faster", "Faster on one thread")
	for _, q := range b.questions() {
		ours, alone := b.ours(q.solveBy("prism2cat")), b.ours(q.solveBy("prism2cat")+" --threads 1")
		truth := b.once(b.cases, 0, strings.Fields(q.at(q.epsilon/10).solveBy("prism2cat"))...).answer()
		overlap(q.name, ours.answer(), truth)
		flags := fmt.Sprintf("%s --lower=%g --upper=%g --patience=%g",
			q.words(), number(truth.Lower).Float64(), number(truth.Upper).Float64(), b.patience)
		peer := b.peer(b.cases, 0, "numpy_peer.py", strings.Fields(flags)...)
		more := ""
		if peer.out == "" { // it ran out of time on this grid, and no coarser one was accurate
			more = "more than "
		}
		row(q.name, q.width(), humanize.Comma(peer.points), peer.out, more+seconds(peer.seconds), seconds(ours.seconds),
			more+times(peer.seconds/ours.seconds), more+times(peer.seconds/alone.seconds))
	}
}

// A run under longEnough seconds is much start-up, which would flatter a ratio. The section precision
// then asks for ten times the precision, up to mostRefinements times.
const (
	longEnough      = 0.2
	mostRefinements = 4
)

func (b *bench) precision() {
	table("Ten times the precision, for CVaR", "Question", "Epsilon", "Takes", "A tenth of it takes", "Time", "Memory")
	for _, q := range b.questions() {
		if !q.isCVaR() {
			continue
		}
		coarse, fine := b.ours(q.solveBy("prism2cat")), b.ours(q.at(q.epsilon/10).solveBy("prism2cat"))
		for i := 0; i < mostRefinements && coarse.seconds < longEnough; i++ {
			finer, err := b.tryOurs(q.at(q.epsilon / 100).solveBy("prism2cat"))
			if err != nil { // floats or the memory allow no more, so the last pair stands
				log.Print(err)
				break
			}
			q, coarse, fine = q.at(q.epsilon/10), fine, finer
		}
		overlap(q.name, coarse.answer(), fine.answer())
		row(q.name, q.width(), seconds(coarse.seconds), seconds(fine.seconds),
			times(fine.seconds/coarse.seconds), times(float64(fine.bytes)/float64(coarse.bytes)))
	}
}

// overlap ends the run unless two answers' bounds have a number in common.
func overlap(what string, x, y answer) {
	if number(x.Lower).Cmp(number(y.Upper)) > 0 || number(y.Lower).Cmp(number(x.Upper)) > 0 {
		log.Fatalf("%s: the bounds do not meet: [%s, %s] and [%s, %s]", what, x.Lower, x.Upper, y.Lower, y.Upper)
	}
}

func number(text string) rat.Rat {
	x, err := rat.Parse(text)
	check(err)
	return x
}

func geometricMean(ratios []float64) float64 {
	logSum := 0.0
	for _, ratio := range ratios {
		logSum += math.Log(ratio)
	}
	return math.Exp(logSum / float64(len(ratios)))
}
