package prism

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"categorizer/internal/source"
	"categorizer/rat"
)

// bindConstants gives the open constants their values, and reports all that have none at once.
func (d *declarations) bindConstants(top *scope, given map[string]string) error {
	var open, missing []string
	for _, c := range d.constants {
		if name := c.Name.Text; c.Value == nil {
			open = append(open, name)
			if _, ok := given[name]; !ok {
				missing = append(missing, name)
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		sym := top.symbols[name]
		switch {
		case sym == nil && len(open) == 0:
			return fmt.Errorf("--const %s: %s has no open constants", name, top.file.Name)
		case sym == nil:
			return fmt.Errorf("--const %s: %s has no such constant, only %s%s", name, top.file.Name, source.List(open), source.Suggest(name, open))
		case sym.what != "constant":
			return sym.place.error(fmt.Sprintf("%s is a %s, so --const cannot set it", name, sym.what))
		case sym.body != nil:
			return sym.place.error(name + " has its value here, so --const cannot set it; remove the value to leave it open")
		}
		if err := sym.bind(name, given[name]); err != nil {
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
	return top.symbols[missing[0]].place.error(cause + " with --const " + strings.Join(missing, "=...,") + "=...")
}

func (sym *symbol) bind(name, text string) error {
	text = strings.TrimSpace(text)
	x, err := rat.Parse(text)
	switch isBool := text == "true" || text == "false"; {
	case isBool && sym.kind == boolKind:
		x = rat.Int(truth(text == "true"))
	case isBool, sym.kind == boolKind, err == nil && sym.kind == intKind && !x.IsInt():
		return sym.place.error(fmt.Sprintf("constant %s is %s, but --const gives it %.40q", name, sym.kind.withArticle(), text))
	case err != nil:
		return fmt.Errorf("--const %s: %w", name, err)
	}
	sym.term = constant(sym.kind, value{x: x})
	return nil
}
