package prism

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/parse/internal/expr"
	"categorizer/rat"
)

// bindConstants gives the open constants their values, and reports all that have none at once.
func (m *Model) bindConstants(d *declarations) error {
	top, given := m.scope, d.options.Constants
	var open, missing []string
	for _, c := range d.constants {
		if c.Value == nil {
			name := c.Name.Text
			open = append(open, name)
			if _, ok := given[name]; !ok {
				missing = append(missing, name)
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		sym := top.Symbols[name]
		switch {
		case sym == nil && len(open) == 0:
			return fmt.Errorf("Options.Constants %s: %s has no open constants", name, top.File.Name)
		case sym == nil:
			return fmt.Errorf("Options.Constants %s: %s has no such constant, only %s%s",
				name, top.File.Name, source.List(open), source.Suggest(name, open))
		case sym.What != "constant":
			return sym.Place.Mistake(fmt.Sprintf("%s is a %s, so Options.Constants cannot set it", name, sym.What))
		case sym.Body != nil:
			return sym.Place.Mistake(name + " has its value here, so Options.Constants cannot set it; " +
				"remove the value to leave it open")
		}
		if err := bind(sym, name, given[name]); err != nil {
			return err
		}
	}
	if len(missing) == 0 {
		return nil
	}
	cause := "constant " + missing[0] + " has no value; give it"
	if len(missing) > 1 {
		cause = "constants " + strings.Join(missing, ", ") + " have no values; give them"
	}
	cause += " with Options.Constants " + strings.Join(missing, "=...,") + "=..."
	return top.Symbols[missing[0]].Place.Mistake(cause)
}

// bind gives an open constant the value that a text spells.
func bind(sym *expr.Symbol, name, text string) error {
	text = strings.TrimSpace(text)
	x, err := rat.Parse(text)
	switch isBool := text == "true" || text == "false"; {
	case isBool && sym.Kind == expr.Bool:
		x = map[string]rat.Rat{"true": number.One}[text]
	case isBool, sym.Kind == expr.Bool, err == nil && sym.Kind == expr.Int && !x.IsInt():
		return sym.Place.Mistake(fmt.Sprintf("constant %s is %s, but Options.Constants gives it %.40q",
			name, sym.Kind.WithArticle(), text))
	case err != nil:
		return fmt.Errorf("Options.Constants %s: %w", name, err)
	}
	sym.Term = expr.Constant(sym.Kind, expr.Value{X: x})
	return nil
}
