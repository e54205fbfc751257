package main

import (
	"cmp"
	"fmt"

	"github.com/dustin/go-humanize"

	"categorizer/automaton"
	"categorizer/cmd/internal/command"
	"categorizer/limit"
)

// At either default limit, the HOA file would take a gigabyte or more.
const (
	defaultMaxEdges  = 100_000_000
	defaultMaxStates = 10_000_000
)

// build lists the automaton, or with split that of each bin, and hands each to use.
func build(r *command.Run, c *automaton.Categorizer, split bool, use func(*automaton.Graph) error) error {
	maxEdges, err := r.Count("max-edges")
	if err != nil {
		return err
	}
	opt := r.Limits
	opt.MaxEdges = int64(cmp.Or(maxEdges, defaultMaxEdges))
	opt.MaxStates = cmp.Or(opt.MaxStates, defaultMaxStates)
	g, err := c.List(r.Context, opt)
	if err != nil {
		return err
	}
	finish := func(g *automaton.Graph) (err error) {
		if r.Flags.Bool("minimize") {
			if g, err = g.Minimize(r.Context, opt); err != nil {
				return err
			}
		}
		return use(g)
	}
	if !split {
		return finish(g)
	}
	if n := int64(c.Spec().Bins.Len()); max(g.NumEdges(), n) > opt.MaxEdges/n { // each header lists all the bins
		return &limit.Error{
			Cause: fmt.Sprintf("the %s automata of --split are past the limit of %s edges in all",
				humanize.Comma(n), humanize.Comma(opt.MaxEdges)),
			Advice: "raise --max-edges, or choose bins with --accept",
		}
	}
	for one := range g.Split() {
		if err := finish(one); err != nil {
			return err
		}
	}
	return nil
}
