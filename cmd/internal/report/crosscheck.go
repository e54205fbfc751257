package report

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/crosscheck"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/rat"
)

// A Verification is the result of crosscheck: our answer, and what the tools said of it.
type Verification struct {
	Setting
	Claim  *crosscheck.Claim
	Time   time.Duration // of our own answer
	Checks []crosscheck.Check
	Named  bool   // the user chose the tools
	Kept   string // the directory in which the files stay

	Value    string  // our answer, as solve or check has it in JSON
	Property Verdict // if that is what was asked
}

type crosscheckJSON struct {
	Version      int    `json:"version"`
	Agree        *bool  `json:"agree"`
	Value        string `json:"value"`
	Lower        string `json:"lower,omitempty"`
	Upper        string `json:"upper,omitempty"`
	Name         string `json:"name,omitempty"`
	Property     string `json:"property,omitempty"`
	ValueChecked bool   `json:"value_checked"`
	Independent  bool   `json:"independent"`
	*marginJSON
	Checks []checkJSON `json:"checks"`
	Files  string      `json:"files,omitempty"`
	Query  queryJSON   `json:"query"`
}

// A checkJSON has no time, so that the same input gives the same bytes.
type checkJSON struct {
	Tool     string             `json:"tool"`
	Version  string             `json:"version"`
	Method   string             `json:"method"`
	Value    *string            `json:"value"`
	Lower    string             `json:"lower,omitempty"`
	Upper    string             `json:"upper,omitempty"`
	Agree    *bool              `json:"agree"`
	Status   crosscheck.Verdict `json:"status"`
	Note     string             `json:"note,omitempty"`
	Confirms crosscheck.Subject `json:"confirms"`
	Trusts   []string           `json:"trusts,omitempty"`
}

var agreement = map[crosscheck.Verdict]*bool{crosscheck.Agrees: new(true), crosscheck.Disagrees: new(false)}

// Count returns the number of checks with that verdict.
func (v Verification) Count(verdict crosscheck.Verdict) (n int) {
	for _, c := range v.Checks {
		if c.Verdict == verdict {
			n++
		}
	}
	return n
}

// unconfirmed returns why the checks, of which none disagrees, are not all that was asked for.
func (v Verification) unconfirmed() error {
	for _, c := range slices.Backward(v.Checks) {
		toolAgrees := func(k crosscheck.Check) bool { return k.Tool == c.Tool && k.Verdict == crosscheck.Agrees }
		if v.Named && c.Tool != crosscheck.Ourselves && (c.Verdict == crosscheck.Failed || !slices.ContainsFunc(v.Checks, toolAgrees)) {
			return fmt.Errorf("%s could not check: %s", c.Tool, c.Note)
		}
	}
	for _, c := range v.Checks {
		lacking := c.Verdict == crosscheck.Missing || c.Part == "requirement" && c.Verdict != crosscheck.Agrees
		if v.Claim.Requirement != nil && c.Tool != "prism" && c.Tool != "spot" && lacking {
			return fmt.Errorf("%s could not check the requirement: %s", c.Tool, c.Note)
		}
	}
	if len(v.Checks) == 0 {
		return errors.New("no check ran: only storm can check this; add it to --with")
	} else if v.Count(crosscheck.Agrees) == 0 {
		return fmt.Errorf("no check ran: %s", v.Checks[0].Note)
	}
	return nil
}

// Report ends the command with No if a check disagrees, or if the checks confirm that a requirement cannot be met.
func (v Verification) Report() (rep Report) {
	j := crosscheckJSON{
		Version: jsonVersion, Value: v.Value, marginJSON: marginOf(v.Claim.Spec),
		ValueChecked: slices.ContainsFunc(v.Checks, crosscheck.Check.FoundAnswer),
		Independent:  slices.ContainsFunc(v.Checks, crosscheck.Check.Independent),
		Files:        v.Kept, Query: v.query(v.String(), false),
	}
	j.Lower, j.Upper = boundsOf(v.Claim.Answer)
	if v.Claim.Property {
		j.Name, j.Property, j.Query.Objective = v.Property.Name, v.Property.Property, ""
	}
	for _, c := range v.Checks {
		check := checkJSON{
			Tool: c.Tool, Version: c.Version, Method: v.method(c), Agree: agreement[c.Verdict],
			Status: c.Verdict, Note: c.Note, Confirms: c.Confirms(), Trusts: c.Trusts,
		}
		if c.Value != "" {
			check.Value = &c.Value
		}
		check.Lower, check.Upper = boundsOf(c.Found)
		j.Checks = append(j.Checks, check)
	}
	summary := v.summary()
	if v.Count(crosscheck.Disagrees) > 0 {
		j.Agree, rep.Exit, summary = new(false), command.No, "NOT CONFIRMED: a check disagrees."
	} else if err := v.unconfirmed(); err != nil {
		rep.Exit, summary = err, "Not confirmed."
	} else {
		j.Agree = new(true)
		if v.Claim.Answer.Infeasible {
			rep.Exit = command.No
		}
	}
	if v.Kept != "" {
		summary += "\nThe files are in " + source.Printable(filepath.Clean(v.Kept)) + "."
	}
	rep.Text, rep.JSON = v.table()+summary+"\n", jsonLine(j)
	return rep
}

// boundsOf returns those of each number, between spaces. An exact answer has none.
func boundsOf(a crosscheck.Answer) (lower, upper string) {
	if a.Exact() {
		return "", ""
	}
	for _, s := range a.Spans {
		lower, upper = lower+" "+s.Lower.String(), upper+" "+s.Upper.String()
	}
	return lower[1:], upper[1:]
}

var subjects = map[crosscheck.Subject]string{
	crosscheck.Model:          "our reading of the model",
	crosscheck.Value:          "the value",
	crosscheck.PolicyValue:    "the value of our policy",
	crosscheck.RequirementMet: "the requirement",
	crosscheck.Automaton:      "the automaton",
}

// summary says what the checks that agree have shown, and what they leave open.
func (v Verification) summary() string {
	var shown []string
	var best *crosscheck.Check // the first that found the optimum, which trusts least
	for _, c := range v.Checks {
		if subject, ok := subjects[c.Confirms()]; ok && !slices.Contains(shown, subject) {
			shown = append(shown, subject)
		}
		if c.FoundAnswer() && (best == nil || best.Subject != crosscheck.Value && len(c.Trusts) < len(best.Trusts)) {
			best = &c
		}
	}
	tally := fmt.Sprintf("%d of %s: %s.", v.Count(crosscheck.Agrees), Count(len(v.Checks), "check"), inWords(shown))
	if best == nil {
		return "The value was NOT checked; that takes an answer from Storm or PRISM.\nPassed " + tally
	}
	text := "Confirmed by " + tally
	if best.Independent() {
		text += "\nThe check of the value is independent: it took nothing from us but the question."
	} else {
		text += "\nThe check of the value is not independent: it trusts our " + inWords(best.Trusts) + "."
	}
	if !best.Found.Exact() {
		text += "\nIt found a bracket, so a mistake that stays within that would go unseen."
	}
	if best.Subject == crosscheck.PolicyValue {
		text += "\nNo check shows that the policy is optimal."
	}
	if v.Claim.Spec.Margin.Sign() > 0 {
		text += "\nThe value is that of the approximate automaton. No check shows how near the true one is."
	}
	return text
}

// inWords joins items as in "a, b and c".
func inWords(items []string) string {
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}

func (v Verification) method(c crosscheck.Check) string {
	if v.Claim.Spec.Margin.Sign() > 0 && c.Method != "" && c.Part != "original" {
		return c.Method + " (approximate automaton)"
	}
	return c.Method
}

func (v Verification) table() string {
	f := facts{{"tool", "version", "value", "verdict", "time", "method"}}
	var notes strings.Builder
	row := func(tool, version, value, verdict string, took time.Duration, method string) {
		seconds := "-"
		if took > 0 {
			seconds = fmt.Sprintf("%.2fs", took.Seconds())
		}
		if x, ok := new(big.Rat).SetString(value); ok && len(value) > 24 {
			value = "≈ " + number.Decimal(rat.FromBig(x))
		} else if len(value) > 60 { // a distribution
			value = value[:57] + "..."
		}
		f.add(tool, cmp.Or(version, "-"), cmp.Or(value, "-"), verdict, seconds, cmp.Or(method, "-"))
	}
	how := map[bool]string{true: "solves the question exactly", false: "proves bounds"}[v.Claim.Answer.Exact()]
	row(crosscheck.Ourselves, "", v.Claim.Answer.String(), "-", v.Time, how)
	for _, c := range v.Checks {
		row(c.Tool, source.Printable(c.Version), c.Value, string(c.Verdict), c.Time, v.method(c))
		if c.Note != "" {
			fmt.Fprintf(&notes, "%s (%s): %s\n", c.Tool, c.Verdict, c.Note)
		}
	}
	if notes.Len() > 0 {
		notes.WriteString("\n")
	}
	return strings.Join(v.Claim.Title, "\n") + "\n\n" + f.String() + "\n" + notes.String()
}
