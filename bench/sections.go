//go:build linux

package main

import (
	"fmt"
	"slices"
	"strings"
)

// A section prints one table, or a few, from the models of the sources that it needs.
type section struct {
	name  string
	run   func(*bench)
	needs func(*bench) []*source
}

var sections = []section{
	{"build", (*bench).build, always(suite)},
	{"exact", (*bench).exact, always(suite)},
	{"automaton", (*bench).automaton, always()},
	{"release", (*bench).release, (*bench).sourcesOfQuestions},
	{"numpy", (*bench).numpy, (*bench).sourcesOfQuestions},
	{"precision", (*bench).precision, (*bench).sourcesOfQuestions},
	{"threads", (*bench).threads, always(suite, tables)},
	{"scale", (*bench).scale, always()},
	{"total", (*bench).total, always(suite)},
	{"published", (*bench).published, always(qvbs)},
	{"reading", (*bench).reading, always(suite)},
}

func always(needed ...*source) func(*bench) []*source {
	return func(*bench) []*source { return needed }
}

// sourcesOfQuestions returns the sources of the questions that -only selects.
func (b *bench) sourcesOfQuestions() (needed []*source) {
	for _, s := range sources {
		uses := func(q question) bool { return strings.HasPrefix(q.flags, s.folder+"/") }
		if slices.ContainsFunc(b.questions(), uses) {
			needed = append(needed, s)
		}
	}
	return needed
}

// choose returns the sections with these names, or all if there is no name.
func choose(names []string) (chosen []section, err error) {
	var known []string
	for _, s := range sections {
		known = append(known, s.name)
		if len(names) == 0 || slices.Contains(names, s.name) {
			chosen = append(chosen, s)
		}
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("there is no section %q, only %s", name, strings.Join(known, ", "))
		}
	}
	return chosen, nil
}
