package expr

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/rat"
)

// Bind gives open constants the values of Options.Constants. The names of all open constants are for messages.
func (s *Scope) Bind(open []string, given map[string]string) error {
	for _, name := range slices.Sorted(maps.Keys(given)) {
		sym := s.Symbols[name]
		switch {
		case sym == nil && len(open) == 0:
			return fmt.Errorf("Options.Constants %s: %s has no open constants", name, s.File.Name)
		case sym == nil:
			return fmt.Errorf("Options.Constants %s: %s has no such constant, only %s%s",
				name, s.File.Name, source.List(open), source.Suggest(name, open))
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
	return nil
}

// RequireValues reports all those of some open constants that have no value.
func (s *Scope) RequireValues(open []string) error {
	missing := slices.DeleteFunc(slices.Clone(open), func(name string) bool { return s.Symbols[name].Term != nil })
	if len(missing) == 0 {
		return nil
	}
	return s.Symbols[missing[0]].Place.Mistake(noValues(missing))
}

func noValues(missing []string) string {
	cause := "constant " + missing[0] + " has no value; give it"
	if len(missing) > 1 {
		cause = "constants " + strings.Join(missing, ", ") + " have no values; give them"
	}
	return cause + " with Options.Constants " + strings.Join(missing, "=...,") + "=..."
}

// bind gives an open constant the value that a text spells.
func bind(sym *Symbol, name, text string) error {
	text = strings.TrimSpace(text)
	x, err := rat.Parse(text)
	switch isBool := text == "true" || text == "false"; {
	case isBool && sym.Kind == Bool:
		x = map[string]rat.Rat{"true": number.One}[text]
	case isBool, sym.Kind == Bool, err == nil && sym.Kind == Int && !x.IsInt():
		return sym.Place.Mistake(fmt.Sprintf("constant %s is %s, but Options.Constants gives it %.40q",
			name, sym.Kind.WithArticle(), text))
	case err != nil:
		return fmt.Errorf("Options.Constants %s: %w", name, err)
	}
	sym.Term = Constant(sym.Kind, Value{X: x})
	return nil
}
