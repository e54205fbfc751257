package drn

import (
	"slices"
	"strconv"
	"strings"

	"categorizer/internal/listing"
	"categorizer/internal/source"
	"categorizer/mdp"
)

// valuations is the state of reading the comments that give values. Since they are comments, what is
// wrong with them is no error: a variable, or all of them, are left out with a warning.
type valuations struct {
	values    []int64
	unusable  []bool // for each variable, that some value is no integer of 64 bits
	at        int    // the place of the first comment
	abandoned bool
}

// readComment reads a comment, which gives the state's values if it has the form [x=1 & !done].
func (r *reader) readComment(at int) {
	all, v := &r.model.Valuations, &r.valuations
	if r.state < all.Len() || v.abandoned || !r.Take("[") {
		return
	}
	items, closed := strings.CutSuffix(strings.TrimRight(r.Rest(), " \t"), "]")
	if all.Len() == 0 {
		v.at = at
	}
	v.abandoned = !closed || r.state != all.Len()
	v.values = v.values[:0]
	for more := true; more && !v.abandoned; {
		var item string
		item, items, more = strings.Cut(items, "&")
		v.abandoned = !r.readValue(strings.TrimSpace(item))
	}
	v.abandoned = v.abandoned || len(v.values) != len(all.Variables)
	if v.abandoned {
		v.at = at
		return
	}
	if r.state == 0 { // each value takes a byte of the file, so a false count cannot ask for much
		all.Reserve(min(r.states, int32(len(r.Ahead())/(len(v.values)+len("state 0")))))
	}
	all.Add(v.values)
}

// readValue reads x=1, done or !done, and reports whether that is the variable which comes next.
// Storm 2.0 writes nothing at all for a Boolean that is true, so its name shows only in a state where it is false.
func (r *reader) readValue(item string) bool {
	all, v := &r.model.Valuations, &r.valuations
	name, text, isNumber := strings.Cut(item, "=")
	name, negated := strings.CutPrefix(name, "!")
	i := len(v.values)
	if r.state == 0 && i < listing.MaxVariables {
		all.Variables = append(all.Variables, mdp.Variable{Bool: !isNumber})
		v.unusable = append(v.unusable, false)
	}
	if i == len(all.Variables) || all.Variables[i].Bool == isNumber {
		return false
	}
	if known := &all.Variables[i].Name; name != *known && item != "" {
		if *known != "" || strings.ContainsAny(name, " \t") {
			return false
		}
		*known = strings.Clone(name)
	}
	var value int64
	if isNumber {
		var err error
		value, err = strconv.ParseInt(text, 10, 64)
		v.unusable[i] = v.unusable[i] || err != nil
	} else if !negated {
		value = 1
	}
	v.values = append(v.values, value)
	return true
}

func (r *reader) finishValuations() {
	all, v := &r.model.Valuations, &r.valuations
	var names, unusable []string
	for i, variable := range all.Variables {
		if variable.Name != "" {
			names = append(names, variable.Name)
		}
		if v.unusable[i] {
			unusable = append(unusable, variable.Name)
		}
	}
	slices.Sort(names)
	named := len(names)
	repeats := len(slices.Compact(names)) < named
	if v.abandoned || repeats || all.Len() > 0 && all.Len() < r.states {
		r.Warn(v.at, "these comments do not give each state the same variables, so no valuations are read")
		*all = listing.Valuations{}
		return
	}
	if unusable != nil {
		r.Warn(v.at, "only integers and Booleans can be variables, so these are left out: "+
			source.Printable(source.List(unusable)))
	}
	*all = all.Keep(func(i int) bool { return !v.unusable[i] && all.Variables[i].Name != "" })
}
