package report

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/crosscheck"
	"categorizer/internal/source"
)

// CheckedProperties is the report of crosscheck for properties: one row, or one line of JSON, for each.
// One that we cannot answer has no Claim. One that Storm cannot check is an error only if it can check none.
func CheckedProperties(all []Verification) (rep Report) {
	table := facts{{"name", "ours", "storm", "verdict", "property"}}
	var notes strings.Builder
	var failures, unconfirmed error
	tally := map[crosscheck.Verdict]int{}
	for _, v := range all {
		p, c := v.Property, crosscheck.Check{Verdict: crosscheck.Skipped}
		if v.Claim == nil {
			rep.JSON += jsonLine(Check{Source: v.Source}.json(p))
			failures = command.Failures(failures, p.failure())
		} else {
			one := v.Report()
			c, rep.JSON, unconfirmed = v.Checks[0], rep.JSON+one.JSON, cmp.Or(unconfirmed, one.Exit)
		}
		if tally[c.Verdict]++; c.Note != "" {
			fmt.Fprintf(&notes, "%s (%s): %s\n", shortened(p.Name, 40), c.Verdict, c.Note)
		}
		if v.Kept != "" && c.Verdict == crosscheck.Disagrees {
			fmt.Fprintf(&notes, "Its files are in %s.\n", source.Printable(v.Kept))
		}
		theirs := cmp.Or(shortened(c.Value, 24), "-")
		if p.Err == nil && p.Holds != nil && c.Value != "" {
			theirs = fmt.Sprint(c.Value == "1")
		}
		table.add(shortened(p.Name, 40), p.String(), theirs, string(c.Verdict), shortened(p.Property, 80))
	}
	summary := fmt.Sprintf("Storm confirms %d of %d, from the model's own file and the text of each property.",
		tally[crosscheck.Agrees], len(all))
	switch {
	case tally[crosscheck.Disagrees] > 0:
		rep.Exit, summary = command.No, "NOT CONFIRMED: Storm disagrees."
	case tally[crosscheck.Agrees] == 0 || tally[crosscheck.Failed] > 0 && all[0].Named:
		rep.Exit = cmp.Or(command.Failures(failures, unconfirmed), errors.New("no check ran"))
	default:
		rep.Exit = failures
	}
	rep.Text = table.String() + "\n" + notes.String() + summary + "\n"
	return rep
}
