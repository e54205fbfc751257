package main

import (
	"fmt"
	"slices"
	"strings"

	"categorizer/cmd/internal/command"
	"categorizer/internal/number"
	"categorizer/limit"
)

// maxPoints bounds the combinations of all lists and ranges.
const maxPoints = 1_000_000

var errPoints = &limit.Error{Cause: "these ranges are past the limit of a million points", Advice: "take larger steps"}

// points are the combinations of the values that --const and some other flags give. The last varies fastest.
type points struct {
	names  []string // of constants, and then of flags, with their dashes
	values [][]string
	ranged []string // those that are given as a list or a range
	count  int
}

// listFlags may have a list or a range. They stand in the order in which a series shares the most work.
var listFlags = []string{"discount", "gamma", "horizon", "mean-weight", "cvar", "quantile", "entropic", "evar"}

func readConstants(r *command.Run) (points, error) {
	p := points{count: 1}
	for _, list := range r.Flags.StringSlice("const") {
		for item := range strings.SplitSeq(list, ",") {
			if strings.TrimSpace(item) == "" {
				continue
			}
			if err := p.addConstant(item); err != nil {
				return p, command.FlagError("const", err)
			}
		}
	}
	return p, nil
}

func (p *points) addConstant(item string) error {
	name, value, ok := strings.Cut(item, "=")
	name, value = strings.TrimSpace(name), strings.TrimSpace(value)
	if !ok || name == "" || isFlag(name) {
		return fmt.Errorf("%.40q is not NAME=VALUE", item)
	}
	if slices.Contains(p.names, name) {
		return fmt.Errorf("%s is given twice", name)
	}
	if err := p.add(name, value); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// readLists adds the flags that have more than a single value.
func (p *points) readLists(r *command.Run) error {
	for _, flag := range listFlags {
		if text := r.Flags.String(flag); strings.ContainsAny(text, ",:") {
			if err := p.add("--"+flag, text); err != nil {
				return command.FlagError(flag, err)
			}
		}
	}
	return nil
}

// add takes a value, or else values and ranges between commas.
func (p *points) add(name, text string) error {
	var values []string
	for item := range strings.SplitSeq(text, ",") {
		if !strings.Contains(item, ":") {
			values = append(values, strings.TrimSpace(item))
			continue
		}
		list, err := number.ParseList(item)
		if err != nil {
			return err
		} else if len(values)+len(list) > maxPoints {
			return errPoints
		}
		for _, x := range list {
			values = append(values, number.Plain(x))
		}
	}
	if strings.ContainsAny(text, ",:") {
		p.ranged = append(p.ranged, name)
	}
	p.names, p.values = append(p.names, name), append(p.values, values)
	if p.count *= len(values); p.count > maxPoints {
		return errPoints
	}
	return nil
}

func isFlag(name string) bool { return strings.HasPrefix(name, "--") }

// at returns the values of point i, by name.
func (p *points) at(i int) map[string]string {
	point := map[string]string{}
	for k, values := range slices.Backward(p.values) {
		point[p.names[k]] = values[i%len(values)]
		i /= len(values)
	}
	return point
}

// split returns the constants of a point, and its flags without their dashes.
func split(point map[string]string) (constants, flags map[string]string) {
	constants, flags = map[string]string{}, map[string]string{}
	for name, value := range point {
		if isFlag(name) {
			flags[name[2:]] = value
		} else {
			constants[name] = value
		}
	}
	return constants, flags
}
