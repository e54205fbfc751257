package ltl

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"categorizer/internal/omega"
	"categorizer/internal/tool"
	"categorizer/limit"
	"categorizer/parse/hoa"
)

// translate has Spot make a deterministic parity automaton.
func translate(ctx context.Context, f *formula, opt Options) (*omega.Automaton, error) {
	path, err := tool.Paths(opt.Tools).Find("ltl2tgba")
	if err != nil {
		return nil, fmt.Errorf("only conjunctions of p, G p, F p, G F p and F G p are built in, so %w", err)
	}
	var text strings.Builder
	f.print(&text, spotNotation)
	out, err := tool.Call{
		Path: path, Args: []string{"-D", "-P", "-H", "-F", "-"},
		Stdin: strings.NewReader(text.String() + "\n"), Timeout: cmp.Or(opt.Timeout, time.Minute),
	}.Run(ctx)
	if late, ok := errors.AsType[*limit.Error](err); ok && late.Advice == "" {
		return nil, &limit.Error{Cause: late.Cause, Advice: "raise Options.Timeout, or simplify the formula"}
	} else if err != nil {
		return nil, err
	}
	requirement, err := hoa.Read("the output of ltl2tgba", bytes.NewReader(out), nil)
	if err != nil {
		return nil, err
	}
	a := omega.Unseal(requirement)
	// Spot drops and reorders propositions.
	atomOf, step := make([]uint, len(a.Atoms)), a.Step
	for i, name := range a.Atoms {
		if _, err := fmt.Sscanf(name, "p%d", &atomOf[i]); err != nil {
			return nil, fmt.Errorf("the output of ltl2tgba has the unknown proposition %.40q", name)
		}
	}
	a.Step = func(state int32, letter uint64) (int32, omega.Marks) {
		var reordered uint64
		for i, atom := range atomOf {
			reordered |= letter >> atom & 1 << i
		}
		return step(state, reordered)
	}
	return a, nil
}
