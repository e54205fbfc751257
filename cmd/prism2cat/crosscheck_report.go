package main

import (
	"cmp"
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

// A verification is our answer, and what the tools said of it.
type verification struct {
	in     *input
	asked  question
	claim  *crosscheck.Claim
	time   time.Duration // of our own answer
	checks []crosscheck.Check
	named  bool   // the user chose the tools
	kept   string // where the files stay
}

type crosscheckJSON struct {
	Version      int    `json:"version"`
	Agree        *bool  `json:"agree"`
	Value        string `json:"value"`
	ValueChecked bool   `json:"value_checked"`
	Independent  bool   `json:"independent"`
	*marginJSON
	Checks []checkJSON `json:"checks"`
	Files  string      `json:"files,omitempty"`
	Query  queryJSON   `json:"query"`
}

func (crosscheckJSON) isResult() {}

// It has no time, so that the same input gives the same bytes.
type checkJSON struct {
	Tool     string             `json:"tool"`
	Version  string             `json:"version"`
	Method   string             `json:"method"`
	Value    *string            `json:"value"`
	Agree    *bool              `json:"agree"`
	Status   crosscheck.Verdict `json:"status"`
	Note     string             `json:"note,omitempty"`
	Confirms crosscheck.Subject `json:"confirms"`
	Trusts   []string           `json:"trusts,omitempty"`
}

var agreement = map[crosscheck.Verdict]*bool{crosscheck.Agrees: new(true), crosscheck.Disagrees: new(false)}

func (v *verification) count(verdict crosscheck.Verdict) (n int) {
	for _, c := range v.checks {
		if c.Verdict == verdict {
			n++
		}
	}
	return n
}

// unconfirmed returns why the checks, of which none disagrees, are not all that was asked for.
func (v *verification) unconfirmed() error {
	for _, c := range slices.Backward(v.checks) {
		agreed := slices.ContainsFunc(v.checks, func(k crosscheck.Check) bool { return k.Tool == c.Tool && k.Verdict == crosscheck.Agrees })
		if v.named && (c.Verdict == crosscheck.Failed || !agreed) {
			return fmt.Errorf("%s could not check: %s", c.Tool, c.Note)
		}
	}
	for _, c := range v.checks {
		if v.claim.Requirement != nil && c.Tool == "storm" && c.Verdict != crosscheck.Agrees && (c.Verdict == crosscheck.Missing || c.Part == "requirement") {
			return fmt.Errorf("storm could not check the requirement: %s", c.Note)
		}
	}
	if v.count(crosscheck.Agrees) == 0 {
		return fmt.Errorf("no check ran: %s", v.checks[0].Note)
	}
	return nil
}

func (v *verification) report() report {
	j := crosscheckJSON{Version: jsonVersion, Value: number.Join(v.claim.Answer, " "), marginJSON: marginOf(v.claim.Question), Files: v.kept, Query: v.in.query(v.asked.Discount)}
	j.Query.Objective = v.asked.String()
	for _, c := range v.checks {
		check := checkJSON{Tool: c.Tool, Version: c.Version, Method: v.method(c), Agree: agreement[c.Verdict], Status: c.Verdict, Note: c.Note}
		check.Confirms, check.Trusts = c.Confirms(), c.Trusts
		if c.Value != "" {
			check.Value = &c.Value
		}
		j.Checks = append(j.Checks, check)
	}
	j.ValueChecked = slices.ContainsFunc(v.checks, crosscheck.Check.FoundAnswer)
	j.Independent = slices.ContainsFunc(v.checks, crosscheck.Check.Independent)
	var rep report
	summary := v.summary()
	if v.count(crosscheck.Disagrees) > 0 {
		j.Agree, rep.exit, summary = new(false), command.No, "NOT CONFIRMED: a check disagrees."
	} else if err := v.unconfirmed(); err != nil {
		rep.exit, summary = err, "Not confirmed."
	} else {
		if j.Agree = new(true); v.claim.Infeasible() {
			rep.exit = command.No
		}
	}
	if v.kept != "" {
		summary += "\nThe files are in " + source.Printable(filepath.Clean(v.kept)) + "."
	}
	rep.text, rep.json = v.table()+summary+"\n", jsonLine(j)
	return rep
}

var subjects = map[crosscheck.Subject]string{
	crosscheck.Model:          "our reading of the model",
	crosscheck.Value:          "the value",
	crosscheck.PolicyValue:    "the value of our policy",
	crosscheck.RequirementMet: "the requirement",
	crosscheck.Automaton:      "the automaton",
}

// summary says what the checks that agree have shown, and what they leave open.
func (v *verification) summary() string {
	var shown []string
	var best *crosscheck.Check // of those that found the answer, the one that trusts least
	for _, c := range v.checks {
		if subject, ok := subjects[c.Confirms()]; ok && !slices.Contains(shown, subject) {
			shown = append(shown, subject)
		}
		if c.FoundAnswer() && (best == nil || len(c.Trusts) < len(best.Trusts)) {
			best = &c
		}
	}
	tally := fmt.Sprintf("%d of %s: %s.", v.count(crosscheck.Agrees), count(len(v.checks), "check"), inWords(shown))
	if best == nil {
		return "The value was NOT checked; that takes an answer from Storm or PRISM.\nPassed " + tally
	}
	text := "Confirmed by " + tally
	if !best.Independent() {
		text += "\nThe check of the value is not independent: it trusts our " + inWords(best.Trusts) + "."
	}
	if best.Subject == crosscheck.PolicyValue {
		text += "\nNo check shows that the policy is optimal."
	}
	if v.claim.Spec.Margin.Sign() > 0 {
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

func (v *verification) method(c crosscheck.Check) string {
	if v.claim.Spec.Margin.Sign() > 0 && c.Method != "" && c.Part != "original" {
		return c.Method + " (approximate automaton)"
	}
	return c.Method
}

func (v *verification) table() string {
	var f facts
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
	f.add("tool", "version", "value", "verdict", "time", "method")
	row("prism2cat", "", number.Join(v.claim.Answer, " "), "-", v.time, "solves the product exactly")
	for _, c := range v.checks {
		row(c.Tool, source.Printable(c.Version), c.Value, string(c.Verdict), c.Time, v.method(c))
		if c.Note != "" {
			fmt.Fprintf(&notes, "%s (%s): %s\n", c.Tool, c.Verdict, c.Note)
		}
	}
	if notes.Len() > 0 {
		notes.WriteString("\n")
	}
	return strings.Join(v.claim.Title, "\n") + "\n\n" + f.String() + "\n" + notes.String()
}
