package listing

import "strings"

// Actions are the names of the choices. In the zero value, no choice has a name.
type Actions struct {
	Names []string // the distinct ones. The first is "", for a choice with no name.
	Index []int32  // into Names, for each choice. Past its end, no choice has a name.

	positions map[string]int32
}

// Intern returns the position of a name in Names, and adds it if it is new.
func (a *Actions) Intern(name string) int32 {
	if a.positions == nil {
		a.Names, a.positions = []string{""}, map[string]int32{"": 0}
	}
	i, ok := a.positions[name]
	if !ok {
		i = int32(len(a.Names))
		name = strings.Clone(name) // it may be part of a whole file's text
		a.Names = append(a.Names, name)
		a.positions[name] = i
	}
	return i
}

// Set names choice c, which comes after all that have been named.
func (a *Actions) Set(c int32, name string) {
	if name != "" {
		a.Index = append(padded(a.Index, c, 0), a.Intern(name))
	}
}

// At returns the name of choice c.
func (a *Actions) At(c int32) string {
	if int(c) >= len(a.Index) || a.Index[c] == 0 {
		return ""
	}
	return a.Names[a.Index[c]]
}

// padded returns the list with at least n items.
func padded(list []int32, n, filler int32) []int32 {
	for len(list) < int(n) {
		list = append(list, filler)
	}
	return list
}
