package tra

import (
	"fmt"
	"strconv"
	"strings"

	"categorizer/internal/listing"
	"categorizer/limit"
	"categorizer/mdp"
)

// readValuations reads "(x,done)", and then a line such as "0:(3,false)" for each state.
func (r *reader) readValuations() {
	r.firstLine("the names of the variables", func() {})
	all := &r.model.Valuations
	*all = listing.Valuations{Variables: r.readVariables()}
	values := make([]int64, len(all.Variables))
	for r.nextLine() {
		at := r.Offset()
		if s := r.State(r.model.States()); s != all.Len() {
			r.Fail(at, fmt.Sprintf("expected state %d, since the states come in order and with no gaps", all.Len()))
		}
		r.Require(":")
		r.Require("(")
		for i := range values {
			if i > 0 {
				r.Require(",")
			}
			values[i] = r.readValue(&all.Variables[i], all.Len() == 0)
		}
		r.Require(")")
		r.RequireEnd()
		all.Add(values)
	}
	if all.Len() != r.model.States() {
		r.Fail(r.Offset(), fmt.Sprintf("the file ends with %d of the %d states", all.Len(), r.model.States()))
	}
}

func (r *reader) readVariables() (variables []mdp.Variable) {
	r.Require("(")
	taken := map[string]bool{}
	for r.Err == nil && !r.Take(")") {
		if len(variables) > 0 {
			r.Require(",")
		}
		at := r.Offset()
		switch name := r.Before(",)"); {
		case name == "":
			r.Expected("a variable's name")
		case taken[name]:
			r.Fail(at, "there is already a variable of this name")
		case len(variables) == listing.MaxVariables:
			r.Wrap(at, &limit.Error{Cause: fmt.Sprintf("the variables are past the limit of %d", listing.MaxVariables)})
		default:
			taken[name] = true
			variables = append(variables, mdp.Variable{Name: strings.Clone(name)})
		}
	}
	r.RequireEnd()
	return variables
}

// readValue reads a variable's value. The first tells its type.
func (r *reader) readValue(v *mdp.Variable, first bool) int64 {
	at := r.Offset()
	text := r.Before(",)")
	isBool := text == "true" || text == "false"
	if first {
		v.Bool = isBool
	}
	switch {
	case v.Bool && text == "true":
		return 1
	case v.Bool && !isBool:
		r.Fail(at, fmt.Sprintf("expected true or false for %.60q, as in state 0, and found %.40q", v.Name, text))
	case !v.Bool:
		value, err := strconv.ParseInt(text, 10, 64)
		if err != nil {
			r.Fail(at, fmt.Sprintf("expected an integer of 64 bits for %.60q, and found %.40q", v.Name, text))
		}
		return value
	}
	return 0
}

// readLabels reads `0="init" 1="goal"`, and then lines such as "3: 0 1", which gives state 3 both labels.
func (r *reader) readLabels() {
	r.firstLine("the names of the labels", func() {})
	var labels []*listing.Label
	numbered, taken := map[int32]*listing.Label{}, map[string]bool{}
	for r.More() {
		at := r.Offset()
		number := r.Count(`a label such as 0="init"`)
		r.Require("=")
		l := &listing.Label{Name: strings.Clone(r.Quoted())}
		if numbered[number] != nil || taken[l.Name] {
			r.Fail(at, "there is already a label with this number or name")
		}
		labels = append(labels, l)
		numbered[number], taken[l.Name] = l, true
	}
	for r.nextLine() {
		s := r.State(r.model.States())
		r.Require(":")
		for r.More() {
			at := r.Offset()
			if l := numbered[r.Count("a label's number")]; l != nil {
				l.States = append(l.States, s)
			} else {
				r.Fail(at, "the first line has no label with this number")
			}
		}
	}
	r.model.Labels = nil
	for _, l := range labels {
		r.model.TakeLabel(listing.Label{Name: l.Name, States: listing.Sorted(l.States)})
	}
}
