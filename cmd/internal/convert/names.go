package convert

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"categorizer/internal/source"
)

var (
	identifier    = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)
	notIdentifier = regexp.MustCompile(`[^A-Za-z0-9_]`)
	// reserved has the words that PRISM or Storm refuse, even between quotes.
	reserved = regexp.MustCompile(`^([ACEFGISUWX]|[PR]?(min|max){0,2}|bool|ceil|clock|const|ctmc|ctmdp|deadlock|` +
		`double|dtmc|(end)?(init|invariant|module|observables|player|rewards|system)|false|filter|floor|formula|` +
		`func|global|int|label|lts|ma|mdp|nondeterministic|observable|pomdp|popta|prob|probabilistic|pta|rate|` +
		`smg|stochastic|true)$`)
)

// IsName reports whether both PRISM and Storm take a text as a name.
func IsName(text string) bool { return identifier.MatchString(text) && !reserved.MatchString(text) }

// A Namer makes up names that differ from one another, and from those that are taken.
type Namer struct {
	tried map[string]int // for each name that is taken, how many of name_2, name_3 and so on have been tried
}

// NewNamer returns a namer that avoids some names.
func NewNamer(taken []string) *Namer {
	n := &Namer{map[string]int{}}
	for _, name := range taken {
		n.tried[name] = 0
	}
	return n
}

// Fresh returns the name itself if that is free, and otherwise adds a number to it.
func (n *Namer) Fresh(name string) string {
	for base := name; ; n.tried[base]++ {
		if _, taken := n.tried[name]; !taken {
			n.tried[name] = 0
			return name
		}
		name = base + "_" + strconv.Itoa(n.tried[base]+2)
	}
}

// Near returns a fresh name that looks like a text, and for which IsName holds.
func (n *Namer) Near(text string) string {
	return n.Fresh("_" + notIdentifier.ReplaceAllString(text, "_"))
}

// respell replaces the names that a format refuses, and warns of that.
func (w *writer) respell(what string, names []*string, accepts func(string) bool) {
	taken := make([]string, len(names))
	for i, name := range names {
		taken[i] = *name
	}
	namer := NewNamer(taken)
	var changes []string
	for _, name := range names {
		if old := *name; !accepts(old) {
			*name = namer.Near(old)
			changes = append(changes, fmt.Sprintf("%.40q is %.60s", old, *name))
		}
	}
	if changes != nil {
		w.warn("the format cannot spell the names of some " + what + ", so " + source.List(changes))
	}
}

func (w *writer) respellLabels(accepts func(string) bool) {
	var names []*string
	for i := range w.Labels {
		names = append(names, &w.Labels[i].Name)
	}
	w.respell("labels", names, func(name string) bool { return name != "init" && name != "deadlock" && accepts(name) })
}

func (w *writer) respellActions(accepts func(string) bool) {
	var names []*string
	for i := 1; i < len(w.Actions.Names); i++ {
		names = append(names, &w.Actions.Names[i])
	}
	w.respell("actions", names, accepts)
}

func (w *writer) respellVariables(accepts func(string) bool) {
	var names []*string
	for i := range w.Valuations.Variables {
		names = append(names, &w.Valuations.Variables[i].Name)
	}
	w.respell("variables", names, accepts)
}

func (w *writer) respellRewards(accepts func(string) bool) {
	var names []*string
	for _, r := range w.Rewards {
		names = append(names, &r.Name)
	}
	w.respell("reward structures", names, accepts)
}

// respellForPRISM makes every name one of PRISM's. A reward structure that is called by its position has no name
// in the source, and gets none here. Storm allows that only once.
func (w *writer) respellForPRISM() {
	for i, r := range w.Rewards {
		if r.Name == strconv.Itoa(i+1) {
			r.Name = ""
			break
		}
	}
	w.respellRewards(func(name string) bool { return name == "" || IsName(name) })
	w.respellLabels(IsName)
	w.respellActions(IsName)
	w.respellVariables(IsName)
}

// quoted lists names for a warning.
func quoted(names []string) string {
	names = slices.Clone(names)
	for i, name := range names {
		names[i] = fmt.Sprintf("%.40q", name)
	}
	return source.List(names)
}
