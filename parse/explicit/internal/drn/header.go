package drn

import (
	"fmt"
	"strings"

	"categorizer/parse/explicit/internal/scan"
)

// A header is what comes before the line @model.
type header struct {
	states, choices     int32  // choices is 0 if it is not given, as in old files
	statesAt, choicesAt int    // their places
	rewardNames         string // the line as it is, since an unnamed structure shows only as a blank
}

// readHeader reads up to the line @model.
func (r *reader) readHeader() {
	seen := map[string]bool{}
	for r.nextLine() {
		at := r.Offset()
		if !strings.HasPrefix(r.Rest(), "@") {
			r.Expected(`a line of DRN's header, such as "@type: MDP"`)
		}
		key := r.Before(":")
		r.Take(":")
		if seen[key] {
			r.Fail(at, key+" is given twice")
		}
		seen[key] = true
		if key == "@model" {
			if !seen["@type"] || r.states == 0 {
				r.Fail(at, "the header must give @type, and at least one state under @nr_states")
			}
			return
		}
		r.readEntry(at, key)
		r.RequireEnd()
	}
	r.Fail(r.Offset(), "the file ends before the line @model")
}

func (r *reader) readEntry(at int, key string) {
	switch key {
	case "@type":
		r.model.Chain = r.Kind()
	case "@value_type":
		if kind := r.Word(); strings.Contains(kind, "interval") {
			r.Fail(at, scan.NoIntervals)
		}
	case "@parameters":
		if names := strings.TrimSpace(r.valueLine()); names != "" {
			r.Fail(at, fmt.Sprintf("this is a parametric model, in %.60q, and only numbers can be read", names))
		}
	case "@placeholders":
		r.readPlaceholders()
	case "@reward_models":
		r.rewardNames = r.valueLine()
	case "@nr_states":
		r.nextLine()
		r.statesAt = r.Offset()
		r.states = r.Count("the number of states")
	case "@nr_choices":
		r.nextLine()
		r.choicesAt = r.Offset()
		r.choices = r.Count("the number of choices")
	default:
		r.Fail(at, fmt.Sprintf("%.40q is not part of DRN's header", key))
	}
}

// valueLine returns the line after a key. It may be blank, and an editor may have removed it then.
func (r *reader) valueLine() string {
	r.RequireEnd()
	if strings.HasPrefix(strings.TrimLeft(r.Ahead(), " \t\n"), "@") && !strings.HasPrefix(r.Ahead(), " ") {
		return ""
	}
	for r.NextRaw() && !r.More() { // pass over empty lines
	}
	return r.Skip(len(r.Rest()))
}

func (r *reader) readPlaceholders() {
	for strings.HasPrefix(strings.TrimLeft(r.Ahead(), " \t\n"), "$") && r.Next() {
		at := r.Offset()
		name := r.Before(":")
		r.Require(":")
		if !r.Define(name, r.Number()) {
			r.Fail(at, "this placeholder is defined twice")
		}
		r.RequireEnd()
	}
}

// nextLine moves to the next line that is neither blank nor a comment.
func (r *reader) nextLine() bool {
	for r.Next() {
		if !r.Take("//") {
			return true
		}
	}
	return false
}
