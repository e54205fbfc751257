package main

import (
	"fmt"
	"slices"
	"strings"

	"categorizer/cmd/internal/command"
	"categorizer/internal/number"
	"categorizer/limit"
)

// maxPoints bounds the combinations of the ranges in --const.
const maxPoints = 1_000_000

var errPoints = &limit.Error{Cause: "these ranges are past the limit of a million points", Advice: "take larger steps"}

// points are the combinations of values that --const gives. The last constant varies fastest.
type points struct {
	names  []string
	values [][]string
	ranged []string // the constants given as a range
	count  int
}

func readConstants(r *command.Run) (points, error) {
	p := points{count: 1}
	for _, list := range r.Flags.StringSlice("const") {
		for item := range strings.SplitSeq(list, ",") {
			if strings.TrimSpace(item) == "" {
				continue
			}
			if err := p.add(item); err != nil {
				return p, command.FlagError("const", err)
			}
		}
	}
	return p, nil
}

func (p *points) add(item string) error {
	name, value, ok := strings.Cut(item, "=")
	name, value = strings.TrimSpace(name), strings.TrimSpace(value)
	if !ok || name == "" {
		return fmt.Errorf("%.40q is not NAME=VALUE", item)
	}
	if slices.Contains(p.names, name) {
		return fmt.Errorf("%s is given twice", name)
	}
	values := []string{value}
	if strings.Contains(value, ":") {
		list, err := number.ParseList(value)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		p.count *= len(list)
		if p.count > maxPoints {
			return errPoints
		}
		values, p.ranged = nil, append(p.ranged, name)
		for _, x := range list {
			values = append(values, number.Plain(x))
		}
	}
	p.names, p.values = append(p.names, name), append(p.values, values)
	return nil
}

func (p *points) at(i int) map[string]string {
	constants := map[string]string{}
	for k, values := range slices.Backward(p.values) {
		constants[p.names[k]] = values[i%len(values)]
		i /= len(values)
	}
	return constants
}
