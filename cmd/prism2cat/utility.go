package main

import (
	"categorizer/automaton"
	"categorizer/cmd/internal/command"
	"categorizer/parse/utility"
	"categorizer/solver"
)

// readUtility reads --utility, and the bins of its pieces if there are any.
func (q *question) readUtility(r *command.Run, in *input) (err error) {
	if q.flag, err = r.OneOf("utility", "threshold", "values", "expectation", "points", "quantile", "cvar"); err != nil {
		return err
	}
	var bins automaton.Bins
	if r.HasBins() {
		if bins, err = in.bins(r, q.Discount); err != nil {
			return err
		}
	}
	u, warnings, err := utility.Parse("--utility", r.Flags.String("utility"), bins)
	if err != nil {
		return err
	}
	warn(r, warnings)
	q.Objective = solver.Expected(u)
	return nil
}
