package simulate

// This file estimates measures of risk from the payoffs of all runs. Such a measure can hang on bad plays that
// are too rare to have been seen. Where the worst payoff is known, each interval allows for them.

import (
	"math"
	"slices"
)

// An Estimate has a value, and the ends of its confidence interval. Each is NaN if the runs say nothing of it.
type Estimate struct{ Value, Lower, Upper float64 }

// unknown is no estimate at all.
var unknown = Estimate{math.NaN(), math.NaN(), math.NaN()}

// eachSide is the chance that one end of an interval is wrong.
const eachSide = (1 - Confidence) / 2

// A ranking has the payoffs of the runs from the worst to the best. Costs are negated, so that low is bad.
type ranking struct {
	payoffs     []float64
	slack       float64 // bounds the error of each
	worst, best float64 // bound the payoff of any play, seen or not; they may be infinite
}

func (r *ranking) runs() float64 { return float64(len(r.payoffs)) }

// unseen bounds, with the confidence of one side, the probability of a kind of play that no run has shown.
func (r *ranking) unseen() float64 { return min(1, -math.Log(eachSide)/r.runs()) }

// mean returns the sample of a function of the payoff.
func (r *ranking) mean(f func(x float64) float64) (s Sample) {
	for _, x := range r.payoffs {
		s.merge(Sample{N: 1, Mean: f(x)})
	}
	return s
}

// quantile takes the number of runs that may miss the target, which is the level times the runs, rounded down.
// Its interval lies between two order statistics, and holds for every distribution.
func (r *ranking) quantile(level float64, missing int) Estimate {
	n := len(r.payoffs)
	e := Estimate{r.payoffs[min(missing, n-1)], r.worst, r.best}
	if k := rareCount(n, level); k >= 0 {
		e.Lower = r.payoffs[k]
	}
	if k := rareCount(n, 1-level); k >= 0 {
		e.Upper = r.payoffs[n-1-k]
	}
	return e
}

// rareCount returns the greatest k such that n trials with the chance p have k hits or fewer with
// probability eachSide at most. It returns -1 if there is none.
func rareCount(n int, p float64) int {
	if p <= 0 {
		return -1
	} else if p >= 1 {
		return n - 1
	}
	logFactorial := func(k int) float64 {
		x, _ := math.Lgamma(float64(k + 1))
		return x
	}
	mean := float64(n) * p
	sum := 0.0
	for k := int(max(0, mean-12*math.Sqrt(mean)-12)); ; k++ { // fewer hits than that have no weight in a float
		logChoose := logFactorial(n) - logFactorial(k) - logFactorial(n-k)
		sum += math.Exp(logChoose + float64(k)*math.Log(p) + float64(n-k)*math.Log1p(-p))
		if sum > eachSide {
			return k - 1
		}
	}
}

// blend estimates 1 - weight times the CVaR, plus weight times the mean. That is the greatest mean of a utility
// with one kink, over all places of the kink, and the best place is the quantile (Rockafellar and Uryasev, 2000).
// So the interval is the normal one for that mean, and its upper end is the highest over the quantile's interval.
func (r *ranking) blend(level, weight float64, missing int) Estimate {
	if e, infinite := r.infiniteBlend(level, weight); infinite {
		return e
	}
	utility := func(kink float64) func(float64) float64 {
		return func(x float64) float64 {
			tail := kink - max(0, kink-x)/level
			if weight == 0 { // x may be infinite
				return tail
			}
			return (1-weight)*tail + weight*x
		}
	}
	q := r.quantile(level, missing)
	if math.IsInf(q.Value, 1) { // the finite runs fill the tail exactly
		q.Value = r.payoffs[missing-1]
	}
	sample := r.mean(utility(q.Value))
	e := Estimate{Value: sample.Mean}
	e.Lower, e.Upper = sample.Interval()
	if level < 1 && math.IsInf(q.Upper, 1) {
		e.Upper = q.Upper
	}
	for _, kink := range []float64{q.Lower, q.Upper} {
		if !math.IsInf(kink, 0) {
			_, upper := r.mean(utility(kink)).Interval()
			e.Upper = max(e.Upper, upper)
		}
	}
	if !math.IsInf(r.best, 0) {
		e.Upper += r.unseen() * max(0, utility(q.Value)(r.best)-sample.Mean)
	}
	if !math.IsInf(r.worst, 0) {
		e.Lower -= r.unseen() * max(0, sample.Mean-utility(q.Value)(r.worst))
	} else if math.IsInf(q.Lower, -1) { // the runs are too few to have a tail
		e.Lower = q.Lower
	}
	return e
}

// infiniteBlend answers if runs with an infinite payoff have a weight in the blend. It gives no interval.
func (r *ranking) infiniteBlend(level, weight float64) (e Estimate, infinite bool) {
	finiteOrLow, _ := slices.BinarySearch(r.payoffs, math.Inf(1))
	falls := math.IsInf(r.payoffs[0], -1)
	rises := float64(finiteOrLow) < level*r.runs() || weight > 0 && finiteOrLow < len(r.payoffs)
	e = unknown
	switch {
	case falls && !rises:
		e.Value = math.Inf(-1)
	case rises && !falls:
		e.Value = math.Inf(1)
	}
	return e, falls || rises
}

// entropic estimates -ln E[exp(-aversion × payoff)] / aversion, for finite payoffs. It measures them from the
// worst run, so that nothing overflows, and sums exp - 1, so that a small aversion loses no digits.
func (r *ranking) entropic(aversion float64) Estimate {
	origin := r.payoffs[0]
	sample := r.mean(func(x float64) float64 { return math.Expm1(-aversion * (x - origin)) })
	value := func(logMean float64) float64 { return origin - logMean/aversion }
	low, high := sample.Interval()
	// Unseen plays take some of the probability: at best with the best payoff, and at worst with the worst.
	// By Markov's inequality the true mean is also at least eachSide times the sample's, however skewed it is.
	low += r.unseen() * (math.Expm1(-aversion*(r.best-origin)) - low)
	low = max(low, eachSide*(1+sample.Mean)-1)
	logHigh := aversion * (origin - r.worst)
	if logHigh < 500 {
		logHigh = math.Log1p(high + r.unseen()*(math.Expm1(logHigh)-high))
	} else { // the rest of the sum is nothing beside it
		logHigh += math.Log(r.unseen())
	}
	return Estimate{value(math.Log1p(sample.Mean)), value(logHigh), value(math.Log1p(low))}
}

// evar estimates the supremum, over all aversions, of the entropic value plus ln(level) / aversion.
// The estimate and each end of the interval are the suprema of those for each aversion.
func (r *ranking) evar(level float64) Estimate {
	origin := r.payoffs[0]
	spread := max(r.payoffs[len(r.payoffs)-1]-origin, math.Abs(origin)*1e-9, 1e-100)
	if !math.IsInf(r.worst, 0) {
		spread = max(spread, origin-r.worst)
	}
	supremum := func(part func(Estimate) float64) float64 {
		return maximum(func(exponent float64) float64 {
			aversion := math.Pow(10, exponent) / spread
			return part(r.entropic(aversion)) + math.Log(level)/aversion
		}, -9, 9)
	}
	return Estimate{ // as the aversion grows, the value tends to the worst payoff
		Value: max(origin, supremum(func(e Estimate) float64 { return e.Value })),
		Lower: max(r.worst, supremum(func(e Estimate) float64 { return e.Lower })),
		Upper: max(origin, supremum(func(e Estimate) float64 { return e.Upper })),
	}
}

// maximum returns that of a smooth function on a range. It tries points a unit apart,
// and then takes ever shorter steps from the best.
func maximum(f func(float64) float64, from, to float64) float64 {
	at, best := from, f(from)
	try := func(x float64) {
		if y := f(x); y > best {
			at, best = x, y
		}
	}
	for x := from + 1; x <= to; x++ {
		try(x)
	}
	for step := 0.5; step > 1e-4; step /= 2 {
		centre := at
		try(centre - step)
		try(centre + step)
	}
	return best
}
