//go:build linux

package main

import (
	"strconv"
	"strings"
)

// A question is one that needs bounds.
type question struct {
	name, flags string
	epsilon     float64
}

// Each epsilon was fixed so that the release takes 5 to 30 seconds on two cores.
var boundsQuestions = []question{
	{"riverswim, threshold", riverswim + "--threshold >=4468.512528", 0.002},
	{"riverswim, CVaR", riverswim + "--cvar 0.1", 1},
	{"riverswim, quantile", riverswim + "--quantile 0.1", 2},
	{"machine, CVaR", "tables/machine.csv --initial 1 -d 0.99 --cvar 0.1", 0.01},
	{"machine at 0.9, CVaR", "tables/machine.csv --initial 1 -d 0.9 --cvar 0.1", 0.0001},
	{"inventory1 at 0.9, threshold", "tables/inventory1.csv --initial 10 -d 0.9 --threshold >=245", 0.0002},
	{"coin2, CVaR", coin2 + "--cvar 0.1", 0.06},
	{"coin2, quantile", coin2 + "--quantile 0.1", 0.05},
	{"wlan0, CVaR", wlan0 + "--cvar 0.1", 2},
	{"field, CVaR", field + "--cvar 0.1", 2},
}

const (
	riverswim = "tables/riverswim.csv --initial 9 -d 0.99 "
	coin2     = `benchmarks/coin2.nm --const K=2 --until "finished" -d 0.99 --costs `
	wlan0     = "benchmarks/wlan0.nm --const COL=0 --reward time --until s1=12&s2=12 -d 0.99 --costs "
	field     = `models/field.nm --const N=100 --until "exit" --goal-reward 20 -d 0.99 `
)

func (q question) isCVaR() bool { return strings.Contains(q.flags, "--cvar") }

// at returns the question with another epsilon.
func (q question) at(epsilon float64) question {
	q.epsilon = epsilon
	return q
}

// width is the epsilon as text, without the noise that dividing a float leaves.
func (q question) width() string { return strconv.FormatFloat(q.epsilon, 'g', 6, 64) }

// words are the model and all flags, as prism2cat solve and the NumPy peer both take them.
func (q question) words() string { return q.flags + " --epsilon " + q.width() }

// solveBy returns the command line for one of the two builds of prism2cat.
func (q question) solveBy(program string) string { return program + " solve --json " + q.words() }

// questions returns those that -only selects, at their epsilons times -coarser.
func (b *bench) questions() (selected []question) {
	for _, q := range boundsQuestions {
		if strings.Contains(q.name, b.only) {
			selected = append(selected, q.at(q.epsilon*b.coarser))
		}
	}
	return selected
}
