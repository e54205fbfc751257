package solver

import (
	"categorizer/automaton"
	"categorizer/internal/envelope"
	"categorizer/internal/query"
	"categorizer/rat"
)

// An Objective is a function of the payoff's distribution. It has the methods String and Bins.
type Objective = query.Objective

// Threshold is the probability of a comparison, such as ">=3/2", with the payoff.
func Threshold(comparison string) (Objective, error) { return seal(query.NewThreshold(comparison)) }

// Steps is the expected utility, for a utility with one value on each bin.
func Steps(bins automaton.Bins, values []rat.Rat) (Objective, error) {
	return seal(query.NewSteps(bins, values))
}

// Distribution asks only for the probability of each bin, in a Markov chain or under a fixed policy.
func Distribution(bins automaton.Bins) Objective { return query.NewDistribution(bins).Objective() }

// Expectation is the expected payoff.
func Expectation() Objective { return query.NewExpectation().Objective() }

// A Point is the Utility of one Payoff.
type Point = query.Point

// Polyline is the expected utility, for the continuous utility that joins the
// points by straight lines and extends the first and the last.
func Polyline(points []Point) (Objective, error) { return seal(query.NewPolyline(points)) }

// A Utility is a function of the payoff that can bound itself on an interval.
// It is opaque: get one from Lipschitz, or from parse/utility.
type Utility = envelope.Sealed

// Lipschitz returns the utility f, given that |f(x)-f(y)| <= constant × |x-y|
// whenever x and y share a bin. Bounds are as sound as that claim. f(x, tolerance)
// must be within tolerance of the true utility, and safe for concurrent use.
func Lipschitz(f func(x, tolerance rat.Rat) rat.Rat, bins automaton.Bins, constant rat.Rat) Utility {
	return envelope.Seal(envelope.Lipschitz(f, bins, constant))
}

// Expected is the expected value of any utility. Its answer is a pair of bounds.
func Expected(u Utility) Objective { return query.NewUtility(envelope.Unseal(u)).Objective() }

// Quantile is the value at risk: the least upper bound on a target that can be
// missed with probability level at most. Its answer is a pair of bounds.
func Quantile(level rat.Rat) (Objective, error) { return seal(query.NewQuantile(level)) }

// CVaR is the mean of the worst outcomes that together have probability level.
// Its answer is a pair of bounds.
func CVaR(level rat.Rat) (Objective, error) { return seal(query.NewCVaR(level)) }

// Blend is 1 - weight times the CVaR at that level, plus weight times the mean. The weight is from 0 to 1.
// The Result has the CVaR and the Mean of its policy too.
func Blend(level, weight rat.Rat) (Objective, error) { return seal(query.NewBlend(level, weight)) }

// Constrained is the mean, among the policies that meet a condition such as "P(payoff>=10) >= 0.95".
// The best may toss a coin at the start.
func Constrained(condition string) (Objective, error) { return seal(query.NewConstrained(condition)) }

// Entropic is -ln E[exp(-aversion × payoff)] / aversion, for an aversion above 0. Its answer is a pair of bounds.
func Entropic(aversion rat.Rat) (Objective, error) { return seal(query.NewEntropic(aversion)) }

// EVaR is the entropic value at risk: the supremum, over all aversions, of the Entropic value plus
// ln(level) / aversion. Its answer is a pair of bounds.
func EVaR(level rat.Rat) (Objective, error) { return seal(query.NewEVaR(level)) }

func seal(f query.Form, err error) (Objective, error) { return f.Objective(), err }
