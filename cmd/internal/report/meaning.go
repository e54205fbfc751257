package report

import (
	"fmt"

	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/solver"
)

// meaning returns a further line that says in words what a risk measure is, or nothing for another objective.
func (a Answer) meaning() string {
	worst, side := "lowest", "at least"
	if a.Costs {
		worst, side = "highest", "at most"
	}
	switch form := a.form(); {
	case form.Kind == query.Quantile && a.Infinite != 0:
		return a.infiniteQuantile()
	case form.Kind == query.Quantile && a.hasAdversary():
		return fmt.Sprintf("\nThat is the value at risk: under every policy, "+
			"the payoff is %s this much with probability %s or more.", side, Percent(number.One.Sub(form.Level)))
	case form.Blended:
		return ""
	case form.Kind == query.Constrained && a.PolicyFile == "" && !a.Chain:
		return "\nThat is the best among the policies with " + form.Chance.Condition + "."
	case form.Kind == query.Constrained:
		return "\nThe condition " + form.Chance.Condition + " is met."
	case form.Kind == query.Entropic:
		return "\nThat is the sure amount which is worth as much as the payoff, under an exponential utility."
	case form.Kind == query.EVaR:
		return fmt.Sprintf("\nThat is the entropic value at risk, which is more cautious than the mean of the worst %s.",
			Percent(form.Level))
	case form.Kind == query.CVaR && a.hasAdversary():
		return fmt.Sprintf("\nUnder every policy, the worst %s of outcomes, those with the %s payoff, have a mean of %s this.",
			Percent(form.Level), worst, side)
	case form.Kind == query.CVaR:
		return fmt.Sprintf("\nThat is the mean of the worst %s of outcomes, those with the %s payoff.",
			Percent(form.Level), worst)
	case form.Kind == query.Quantile:
		return fmt.Sprintf("\nThat is the value at risk: the payoff is %s this much with probability %s or more.",
			side, Percent(number.One.Sub(form.Level)))
	}
	return ""
}

// infiniteQuantile says what an infinite value at risk means.
func (a Answer) infiniteQuantile() string {
	const start = "\nThat is the value at risk: "
	share, isBad := Percent(number.One.Sub(a.form().Level)), (a.Infinite > 0) == a.Costs
	switch {
	case isBad && a.hasAdversary():
		return start + "for any finite target, some policy meets it with probability below " + share + "."
	case isBad:
		return start + "no finite target is met with probability " + share + "."
	}
	return start + "any finite target can be met with probability " + share + " or more."
}

// unmet is the headline where no policy is known to meet the condition of a Constrained.
func (a Answer) unmet() string {
	found := a.form().Chance.Event + " is " + showBounds(a.Chance.Lower, a.Chance.Upper)
	switch sought := a.PolicyFile == "" && !a.Chain; {
	case a.Status != solver.Infeasible:
		return "The bounds do not tell whether the condition can be met. At best, " + found + "."
	case sought:
		return "No policy meets the condition. At best, " + found + "."
	}
	return "The condition is not met: " + found + "."
}

// parts returns what the policy achieves for each side of a trade-off.
func (a Answer) parts() string {
	var f facts
	if a.CVaR != nil && a.Mean != nil {
		f.add("", "CVaR "+number.Plain(a.form().Level), showResult(a.CVaR))
		f.add("", "mean", showResult(a.Mean))
	}
	if a.Chance != nil && !a.Unmet {
		f.add("", a.form().Chance.Event, showBounds(a.Chance.Lower, a.Chance.Upper))
	}
	if f == nil {
		return ""
	}
	return f.String() + "\n"
}
