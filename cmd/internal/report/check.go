package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"categorizer/cmd/internal/command"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/policy"
	"categorizer/solver"
)

// A Check is the result of the command check, for one model.
type Check struct {
	Source   policy.Source
	Size     *solver.Size // nil if nothing was built
	Verdicts []Verdict
}

// A Verdict is the result for one property, or the reason why it has none.
type Verdict struct {
	Name, Property string
	*solver.Result
	Err error
}

// CheckColumns are those of a Check in a Table.
var CheckColumns = slices.Concat([]string{"name"}, ValueColumns)

type verdictJSON struct {
	Version   int               `json:"version"`
	Name      string            `json:"name"`
	Property  string            `json:"property"`
	Status    string            `json:"status"`
	Exact     bool              `json:"exact"`
	Value     json.RawMessage   `json:"value"`
	Decimal   *json.Number      `json:"decimal"`
	Lower     json.RawMessage   `json:"lower"`
	Upper     json.RawMessage   `json:"upper"`
	Error     string            `json:"error,omitempty"`
	Constants map[string]string `json:"constants"`
	Model     *solver.Size      `json:"model,omitempty"`
	Engine    string            `json:"engine,omitempty"`
}

// Report returns a line for each property. Each that has no answer also gives a message, and the exit code.
func (c Check) Report() (rep Report) {
	table := facts{{"name", "value", "property"}}
	exact, answered := true, false
	for _, v := range c.Verdicts {
		table = append(table, []string{shortened(v.Name, 40), v.String(), shortened(v.Property, 80)})
		rep.JSON += jsonLine(c.json(v))
		rep.rows = append(rep.rows, v.row())
		rep.Exit = command.Failures(rep.Exit, v.failure())
		exact, answered = exact && (v.Err != nil || v.Exact()), answered || v.Err == nil
	}
	var footer facts
	footer.add("model", source.Printable(Name(c.Source)))
	if c.Size != nil {
		footer.add("built", sizeOf(*c.Size))
	}
	switch {
	case !exact:
		footer.add("answers", "exact, or between proven bounds")
	case slices.ContainsFunc(c.Verdicts, Verdict.isLong):
		footer.add("answers", "exact; --json has the long fractions")
	case answered:
		footer.add("answers", "exact")
	}
	rep.Text = table.String() + "\n" + footer.String()
	return rep
}

func shortened(text string, most int) string {
	letters := []rune(source.Printable(text))
	if len(letters) > most {
		return string(letters[:most-1]) + "…"
	}
	return string(letters)
}

func (v Verdict) status() string {
	switch {
	case v.Err == nil:
		return string(v.Status)
	case errors.Is(v.Err, errors.ErrUnsupported):
		return "unsupported"
	case command.ExitOf(v.Err) == command.Limit:
		return string(solver.Limit)
	}
	return "error"
}

func (v Verdict) failure() error {
	if v.Err == nil {
		return nil
	}
	return fmt.Errorf("property %s: %w", shortened(v.Name, 60), v.Err)
}

// String returns the value for people.
func (v Verdict) String() string {
	switch {
	case v.Err != nil:
		return "(" + v.status() + ")"
	case v.Holds != nil:
		return strconv.FormatBool(*v.Holds)
	case v.Infinite != 0:
		return infinity(v.Infinite)
	case v.isLong():
		return "≈ " + number.Decimal(v.Value)
	}
	return showBounds(v.Lower, v.Upper)
}

// isLong reports whether the answer is a fraction that nobody takes in at a glance.
func (v Verdict) isLong() bool { return v.Err == nil && v.Exact() && len(v.Value.String()) > 24 }

func (c Check) json(v Verdict) verdictJSON {
	j := verdictJSON{Version: jsonVersion, Name: v.Name, Property: v.Property, Status: v.status(), Model: c.Size}
	j.Constants = Setting{Source: c.Source}.query("", false).Constants
	if v.Err != nil {
		j.Error, _, _ = strings.Cut(command.WithFlagNames(v.Err.Error()), "\n")
		return j
	}
	j.Exact, j.Engine = v.Exact(), v.Engine
	if v.Holds != nil {
		j.Value = json.RawMessage(v.String())
		j.Lower, j.Upper = j.Value, j.Value
		return j
	}
	quoted := func(x Extended) json.RawMessage {
		text, _ := x.MarshalText() // it cannot fail
		return json.RawMessage(strconv.Quote(string(text)))
	}
	value := valueOf(v.Result)
	j.Value, j.Decimal, j.Lower, j.Upper = quoted(value.Value), value.Decimal, quoted(value.Lower), quoted(value.Upper)
	return j
}

func (v Verdict) row() []cell {
	head := plain(v.status(), v.Name)
	switch {
	case v.Err != nil:
		return append(head, make([]cell, len(ValueColumns))...)
	case v.Holds != nil || v.Infinite != 0:
		return slices.Concat(head, wordCells(v.String()), exactCell(true))
	}
	return slices.Concat(head, numberCells(v.Value, v.Lower, v.Upper), exactCell(v.Exact()))
}
