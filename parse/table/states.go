package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/rat"
)

// A speller reads a state of any model from a cell: as "x=4, done=false", as PRISM's "(4,false)",
// or as the bare value of the only variable, which is how a table names its states.
type speller struct {
	variables []mdp.Variable
	named     []map[string]int64 // for each variable whose values have names
}

func newSpeller(variables []mdp.Variable) speller {
	p := speller{variables, make([]map[string]int64, len(variables))}
	for i, v := range variables {
		p.named[i] = make(map[string]int64, len(v.Names))
		for value, name := range v.Names {
			p.named[i][name] = int64(value)
		}
	}
	return p
}

// values returns the value of each variable. It allows for the apostrophe that keeps a name from being a formula.
func (p speller) values(text string) ([]int64, error) {
	if bare, quoted := strings.CutPrefix(text, "'"); quoted {
		if values, err := p.read(bare); err == nil {
			return values, nil
		}
	}
	return p.read(text)
}

func (p speller) read(text string) ([]int64, error) {
	if len(p.variables) == 1 {
		if value, err := p.value(0, text); err == nil || !strings.ContainsAny(text, "=(") {
			return []int64{value}, err
		}
	}
	parts := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == '&' })
	values, given := make([]int64, len(p.variables)), make([]bool, len(p.variables))
	for i, part := range parts {
		name, value, hasName := strings.Cut(strings.Trim(part, " ()"), "=")
		if hasName {
			i = slices.IndexFunc(p.variables, func(v mdp.Variable) bool { return v.Name == strings.TrimSpace(name) })
		} else {
			value = name
		}
		if i < 0 || i >= len(given) || given[i] {
			return nil, p.misspelt(text)
		}
		var err error
		if values[i], err = p.value(i, strings.TrimSpace(value)); err != nil {
			return nil, err
		}
		given[i] = true
	}
	if slices.Contains(given, false) {
		return nil, p.misspelt(text)
	}
	return values, nil
}

func (p speller) misspelt(text string) error {
	least := make([]int64, len(p.variables))
	for i, v := range p.variables {
		least[i] = v.Min
	}
	return fmt.Errorf("%.60q is no state of the model; a state has one value for each variable, as in %.200q",
		text, source.Valuation(p.variables, least))
}

// value reads the value of variable i.
func (p speller) value(i int, text string) (int64, error) {
	v := p.variables[i]
	if value, known := p.named[i][text]; known {
		return value, nil
	}
	if v.Names != nil {
		return 0, fmt.Errorf("the model has no %s %.60q%s", v.Name, text, names{texts: v.Names}.advice(text))
	}
	if v.Bool {
		switch holds, ok := truth(text); {
		case !ok || text == "":
			return 0, errors.New(source.Printable(fmt.Sprintf("%s is true or false, not %.40q", v.Name, text)))
		case holds:
			return 1, nil
		}
		return 0, nil
	}
	value, ok := wholeNumber(text)
	if !ok || value < v.Min || value > v.Max {
		return 0, fmt.Errorf("the model has no %s %.60q; the values are numbers from %d to %d",
			source.Printable(v.Name), text, v.Min, v.Max)
	}
	return value, nil
}

// wholeNumber reads an integer in a table that goes with a model. It takes 1.000e+00, as NumPy saves an array.
func wholeNumber(text string) (int64, bool) {
	if n, ok := integer(whole(text)); ok || !strings.ContainsAny(text, "eE") {
		return n, ok
	}
	x, err := rat.Parse(text)
	n, ok := x.Int64()
	return n, ok && err == nil
}
