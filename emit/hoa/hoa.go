// Package hoa writes categorizers in the Hanoi Omega-Automata format, for Spot and Storm.
//
// An automaton in that format reads Boolean propositions, and a categorizer reads numbers. So each letter is spelt
// by its position in the alphabet, in the propositions of an [Encoding] (labels.go). Start at [Write]. header.go has
// the header, and docs/formats.md describes the output.
package hoa

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/dustin/go-humanize"

	"categorizer/automaton"
	"categorizer/internal/meter"
	"categorizer/limit"
)

// maxOneHot bounds the letters of a one-hot encoding. A reader's decision
// diagrams grow with its square.
const maxOneHot = 10_000

// Options say how an automaton is written. The zero value is ready for use.
type Options struct {
	Encoding Encoding
	Prefix   string // of the propositions' names; "rew" if empty

	// SkipFirst adds a start state that ignores one letter. That suits a model
	// whose states are labelled with the reward earned on entering them.
	SkipFirst bool

	// Implicit writes no labels, but a target for each bit pattern of the binary
	// encoding. Storm reads that far faster: it starts an SMT solver for each label.
	Implicit bool

	// Progress, if set, receives a line of status about ten times a second.
	Progress func(status string)
}

// Propositions returns their names, for an alphabet of that many letters.
func (o Options) Propositions(letters int) ([]string, error) {
	if o.Encoding == OneHot && letters > maxOneHot {
		return nil, &limit.Error{
			Cause:  "a one-hot encoding is limited to " + humanize.Comma(maxOneHot) + " letters",
			Advice: "use hoa.Binary",
		}
	}
	names := make([]string, o.Encoding.width(letters))
	for i := range names {
		names[i] = cmp.Or(o.Prefix, "rew") + strconv.Itoa(i)
	}
	return names, nil
}

// Write streams g to w: as a Büchi automaton if it has accepted bins, and
// otherwise with acceptance set i for bin i.
func Write(ctx context.Context, w io.Writer, g *automaton.Graph, opt Options) error {
	spec := g.Spec()
	labels := newLabeller(opt.Encoding, spec.Letters)
	b, err := header(spec, g.Len(), opt)
	if err != nil {
		return err
	}
	if opt.Implicit && opt.Encoding != Binary {
		return errors.New("implicit labels need the binary encoding")
	} else if !opt.Implicit {
		b = labels.appendAliases(b)
	}
	b = append(b, "--BODY--\n"...)
	appendEdge := labels.appendExplicit
	if opt.Implicit {
		appendEdge = labels.appendImplicit
	}

	m := meter.New(ctx, limit.Options{Progress: opt.Progress})
	for q := range g.Len() {
		b = appendQuoted(appendInt(append(b, "State: "...), q), g.Describe(q))
		b = appendMark(b, g, q, spec.Accept != nil)
		for e := range g.Edges(q) {
			b = appendEdge(b, e)
			if len(b) < 64<<10 {
				continue
			}
			if _, err := w.Write(b); err != nil {
				return err
			}
			if err := m.Check(); err != nil {
				return err
			}
			b = b[:0]
			m.Report(func() string { return fmt.Sprintf("writing the automaton: %d%%", 100*q/g.Len()) })
		}
	}
	if opt.SkipFirst {
		b = appendMark(fmt.Appendf(b, `State: %d "skip"`, g.Len()), g, 0, spec.Accept != nil)
		b = appendEdge(b, automaton.Edge{Last: spec.Letters.Len() - 1})
	}
	if _, err = w.Write(append(b, "--END--\n"...)); err != nil {
		return err
	}
	return m.Check()
}

// appendMark ends the line of state q with its acceptance set.
func appendMark(b []byte, g *automaton.Graph, q int, buchi bool) []byte {
	if !buchi {
		b = append(appendInt(append(b, " {"...), g.Bin(q)), '}')
	} else if g.Accepting(q) {
		b = append(b, " {0}"...)
	}
	return append(b, '\n')
}
