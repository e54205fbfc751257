//go:build linux

package main

import (
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"categorizer/rat"
)

// A protocol is a benchmark model with a cost, and a goal at which that ends.
type protocol struct{ file, constants, reward, goal string }

var (
	wlan2  = protocol{"wlan2.nm", "COL=0", "time", "s1=12&s2=12"}
	wlan4  = protocol{"wlan4.nm", "COL=0", "time", "s1=12&s2=12"}
	coin4  = protocol{"coin4.nm", "K=2", "steps", `"finished"`}
	csma24 = protocol{"csma2_4.nm", "", "time", `"all_delivered"`}
	csma32 = protocol{"csma3_2.nm", "", "time", `"all_delivered"`}
)

// A scheduler chooses for the protocol or against it.
type scheduler bool

const helpful, adversary scheduler = false, true

// A costQuestion is about a protocol's cost with no discount. Its number is a budget or a level.
type costQuestion struct {
	protocol
	scheduler scheduler
	number    string
}

// Both lists were chosen by Storm's times alone, so that each question takes it over a second.
// Each budget is the least that is met with a probability above 0.9. Only csma2_4 needs a larger one to be slow.
var (
	budgetQuestions = []costQuestion{
		{wlan2, helpful, "1650"}, {wlan2, adversary, "5450"}, {wlan4, helpful, "1650"}, {coin4, helpful, "396"},
		{csma24, helpful, "200"}, {csma24, adversary, "200"}, {csma32, helpful, "98"}, {csma32, adversary, "113"},
	}
	levelQuestions = []costQuestion{
		{wlan2, adversary, "0.0001"}, {wlan4, helpful, "0.01"}, {wlan4, adversary, "0.1"},
		{coin4, helpful, "0.01"}, {coin4, adversary, "0.1"}, {csma32, adversary, "0.0001"},
	}
)

// totalPatience is how many seconds either side gets for one run.
const totalPatience = 60

func (b *bench) total() {
	b.boundedProbabilities()
	b.quantiles()
	b.tailMeans()
}

func (b *bench) boundedProbabilities() {
	table("The probability of keeping to a budget, beside Storm in fractions",
		"Model", "Scheduler", "Budget", "Storm", "Ours", "Faster")
	var faster []float64
	for _, q := range budgetQuestions {
		ours := b.solveCost(q, "--threshold", "<="+q.number)
		storm := b.checkCost(q, q.operator()+"=? "+q.within(q.number), "--exact")
		faster = append(faster, q.beside(storm, ours))
	}
	row("Geometric mean", "", "", "", "", times(geometricMean(faster)))
}

func (b *bench) quantiles() {
	table("An exact quantile, beside Storm's in floats", "Model", "Scheduler", "Level", "Storm", "Ours", "Faster")
	for _, q := range levelQuestions {
		ours := b.solveCost(q, "--quantile", q.number)
		share := strconv.FormatFloat(rat.Int(1).Sub(number(q.number)).Float64(), 'f', -1, 64)
		storm := b.checkCost(q, "quantile(budget, "+q.operator()+">"+share+" "+q.within("budget")+")")
		q.beside(storm, ours)
	}
}

// tailMeans takes the helpful scheduler at each level, since a CVaR has no adversary.
func (b *bench) tailMeans() {
	table("An exact CVaR, beside our own quantile", "Model", "Level", "Quantile", "CVaR", "Time")
	for _, q := range levelQuestions {
		q.scheduler = helpful
		quantile, cvar := b.solveCost(q, "--quantile", q.number), b.solveCost(q, "--cvar", q.number)
		if quantile.ended() && cvar.ended() && number(cvar.out).Cmp(number(quantile.out)) < 0 {
			check(fmt.Errorf("%s: the CVaR %.100s is below the quantile %s", q.name(), cvar.out, quantile.out))
		}
		row(q.name(), q.number, limited(quantile), limited(cvar), limitedRatio(cvar, quantile))
	}
}

// beside checks that two answers agree, prints their row, and returns Storm's time over ours.
func (q costQuestion) beside(storm, ours cost) float64 {
	if storm.ended() && ours.ended() {
		agree(q.name()+" at "+q.number, number(ours.out).String(), number(storm.out).String())
	}
	row(q.name(), q.scheduler.String(), q.number, limited(storm), limited(ours), limitedRatio(storm, ours))
	return charged(storm) / charged(ours)
}

func (s scheduler) String() string {
	if s == adversary {
		return "worst"
	}
	return "best"
}

func (p protocol) name() string { return strings.TrimSpace(p.file + " " + p.constants) }

// within returns Storm's path formula for reaching the goal on a budget.
func (p protocol) within(budget string) string {
	return fmt.Sprintf("[ F{%q}<=%s %s ]", p.reward, budget, p.goal)
}

func (q costQuestion) operator() string {
	if q.scheduler == adversary {
		return "Pmin"
	}
	return "Pmax"
}

// solveCost measures our answer, which must be exact, and returns its value as the output.
func (b *bench) solveCost(q costQuestion, objective ...string) cost {
	words := append([]string{
		"prism2cat", "solve", filepath.Join("benchmarks", q.file), "--const=" + q.constants, "--reward", q.reward,
		"--until", q.goal, "-d", "1", "--if-missed", "inf", "--costs", "--json",
	}, objective...)
	if q.scheduler == adversary {
		words = append(words, "--worst")
	}
	c := best(func() cost { return b.once(b.cases, totalPatience, words...) })
	if c.ended() {
		a := c.answer()
		agree(q.name()+": the bounds of an exact answer", a.Lower, a.Upper)
		c.out = a.Value
	}
	return c
}

func (b *bench) checkCost(q costQuestion, property string, flags ...string) cost {
	args := append([]string{"--check", filepath.Join("benchmarks", q.file), property, "--const", q.constants}, flags...)
	return b.peer(b.cases, totalPatience, "storm_peer.py", args...)
}

// ended reports whether the run kept to its time limit.
func (c cost) ended() bool { return !math.IsInf(c.seconds, 0) }

// charged returns the seconds that count against a run: the limit, if it was stopped there.
func charged(c cost) float64 {
	if !c.ended() {
		return c.limit
	}
	return c.seconds
}

func limited(c cost) string {
	if !c.ended() {
		return fmt.Sprintf("over %g s", c.limit)
	}
	return seconds(c.seconds)
}

// limitedRatio shows the time of one run over that of another.
func limitedRatio(one, other cost) string {
	ratio := times(charged(one) / charged(other))
	switch {
	case !one.ended() && !other.ended():
		return "neither ended"
	case !one.ended():
		return "over " + ratio
	case !other.ended():
		return "under " + ratio
	}
	return ratio
}
