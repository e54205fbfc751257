package command

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"categorizer/internal/source"
)

// builtinFlags are handled by dispatch, for every command.
var builtinFlags = []cli.Flag{
	other.Switch("help", "show this help", "h"),
	other.Switch("version", "show the version"),
	other.Value("completion", "print the completion script for `SHELL`: bash, zsh or fish"),
}

// A commandLine is the arguments, sorted by kind. It exists because urfave/cli
// reads no flag after the first file name.
type commandLine struct {
	command *cli.Command // nil for the app itself
	flags   []setting
	files   []string
}

type setting struct {
	name, value string
	hasValue    bool
}

func split(app *cli.App, args []string) (line commandLine) {
	// A flag may come before the command's name, so any command's flags tell its arity.
	all := slices.Concat(builtinFlags, app.Flags)
	for _, c := range app.Commands {
		all = append(all, c.Flags...)
	}
	for len(args) > 0 {
		arg := args[0]
		args = args[1:]
		switch first := line.command == nil && line.files == nil; {
		case arg == "--":
			line.files, args = append(line.files, args...), nil
		case len(arg) > 1 && arg[0] == '-':
			var s setting
			s.name, s.value, s.hasValue = strings.Cut(strings.TrimPrefix(arg[1:], "-"), "=")
			f := lookup(slices.Concat(flagsOf(app, line.command), all), s.name)
			joined := len(arg) > 2 && strings.ContainsAny(arg[2:3], ".0123456789") // as in -d2
			if f == nil && joined && lookup(all, arg[1:2]) != nil {
				s = setting{arg[1:2], arg[2:], true}
			} else if takesValue(f) && !s.hasValue && len(args) > 0 && !strings.HasPrefix(args[0], "--") {
				s.value, s.hasValue, args = args[0], true, args[1:]
			}
			line.flags = append(line.flags, s)
		case first && app.Command(arg) != nil:
			line.command = app.Command(arg)
		case first && arg == "help" && !exists(arg):
			line.flags = append(line.flags, setting{name: "help"})
		default:
			line.files = append(line.files, arg)
		}
	}
	return line
}

func (l commandLine) value(name string) (string, bool) {
	if i := slices.IndexFunc(l.flags, func(s setting) bool { return s.name == name }); i >= 0 {
		return l.flags[i].value, true
	}
	return "", false
}

func (l commandLine) has(name string) bool {
	_, ok := l.value(name)
	return ok
}

// ordered checks the names, and returns the arguments in the order that urfave/cli needs.
func (l commandLine) ordered(app *cli.App) ([]string, error) {
	args := []string{app.Name}
	if l.command != nil {
		args = append(args, l.command.Name)
	} else if err := l.unknownCommand(app); err != nil {
		return nil, err
	}
	for _, s := range l.flags {
		f := lookup(flagsOf(app, l.command), s.name)
		switch {
		case f == nil:
			return nil, l.unknownFlag(app, s.name)
		case s.hasValue:
			args = append(args, "--"+f.Names()[0]+"="+s.value)
		case takesValue(f):
			return nil, fmt.Errorf("%s needs a value", dashed(s.name))
		default:
			args = append(args, "--"+f.Names()[0])
		}
	}
	return slices.Concat(args, []string{"--"}, l.files), nil
}

// overridden returns a warning for each flag whose value is dropped for a later one. The flags must be known.
func (l commandLine) overridden(app *cli.App) (warnings []string) {
	var names []string
	given := map[string][]setting{}
	for _, s := range l.flags {
		f := lookup(flagsOf(app, l.command), s.name)
		name := f.Names()[0]
		if name == "tool" {
			tool, _, _ := strings.Cut(s.value, "=")
			name += " " + source.Printable(strings.ToLower(tool)) // each tool has one path
		} else if repeats(f) {
			continue
		}
		if given[name] == nil {
			names = append(names, name)
		}
		given[name] = append(given[name], s)
	}
	for _, name := range names {
		all := given[name]
		// To repeat a switch such as --json drops nothing.
		if len(all) > 1 && slices.ContainsFunc(all, func(s setting) bool { return s.hasValue }) {
			last := all[len(all)-1]
			if !last.hasValue {
				last.value = "true"
			}
			warnings = append(warnings,
				fmt.Sprintf("--%s is given %d times, and only the last counts: %.60q", name, len(all), last.value))
		}
	}
	return warnings
}

// unknownCommand tells a misspelt command from the name of a file.
func (l commandLine) unknownCommand(app *cli.App) error {
	if len(app.Commands) == 0 || len(l.files) == 0 {
		return nil
	}
	word := l.files[0]
	if word == "-" || strings.ContainsAny(word, `./\:`) || exists(word) {
		return nil
	}
	var names []string
	for _, c := range app.Commands {
		names = append(names, c.Name)
	}
	hint := source.Suggest(word, names)
	if hint == "" && len(l.files) == 1 {
		return nil
	} else if hint == "" {
		hint = "; the commands are " + source.List(names)
	}
	return fmt.Errorf("unknown command %.40q%s", word, hint)
}

// synonyms lead from the field's other names for a thing to its flag, which no likeness of spelling would find.
var synonyms = map[string]string{
	"var": "quantile", "value-at-risk": "quantile", "percentile": "quantile",
	"avar": "cvar", "tvar": "cvar", "es": "cvar", "expected-shortfall": "cvar",
	"mean": "expectation",
}

func (l commandLine) unknownFlag(app *cli.App, name string) error {
	meant := synonyms[strings.ToLower(name)]
	if lookup(flagsOf(app, l.command), meant) != nil {
		return fmt.Errorf("unknown flag %s; did you mean --%s?", dashed(name), meant)
	}
	var owners, known []string
	for _, c := range app.Commands {
		if lookup(c.Flags, cmp.Or(meant, name)) != nil {
			owners = append(owners, c.Name)
		}
	}
	here := app.Name
	if l.command != nil {
		here += " " + l.command.Name
	}
	if owners != nil && meant != "" {
		return fmt.Errorf("unknown flag %s; its name is --%s, and it goes with %s",
			dashed(name), meant, source.List(owners))
	}
	if owners != nil {
		return fmt.Errorf("%s is not a flag of `%s`; it goes with %s", dashed(name), here, source.List(owners))
	}
	for _, f := range allFlags(app, l.command) {
		known = append(known, f.Names()[0])
	}
	hint := strings.Replace(source.Suggest(name, known), "mean ", "mean --", 1)
	completes := func(flag string) bool { return len(name) > 2 && strings.HasPrefix(flag, name) }
	if i := slices.IndexFunc(known, completes); i >= 0 {
		hint = "; did you mean --" + known[i] + "?"
	} else if hint == "" {
		hint = "; see `" + here + " --help`"
	}
	return fmt.Errorf("unknown flag %.40s%s", source.Printable(dashed(name)), hint)
}

func flagsOf(app *cli.App, c *cli.Command) []cli.Flag {
	if c == nil {
		return app.Flags
	}
	return c.Flags
}

func allFlags(app *cli.App, c *cli.Command) []cli.Flag {
	return slices.Concat(flagsOf(app, c), builtinFlags)
}

func lookup(flags []cli.Flag, name string) cli.Flag {
	for _, f := range flags {
		if slices.Contains(f.Names(), name) {
			return f
		}
	}
	return nil
}

func takesValue(f cli.Flag) bool {
	documented, ok := f.(cli.DocGenerationFlag)
	return ok && documented.TakesValue()
}

// repeats reports whether a flag collects its values, and so may be given more than once.
func repeats(f cli.Flag) bool {
	list, ok := f.(cli.DocGenerationSliceFlag)
	return ok && list.IsSliceFlag()
}

func dashed(name string) string {
	if len(name) == 1 {
		return "-" + name
	}
	return "--" + name
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
