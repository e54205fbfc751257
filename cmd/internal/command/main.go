// Package command is what cat2hoa and prism2cat have in common: how they read
// flags, keep to limits, write results and end.
//
// Start with Main, which sorts the arguments (args.go), and Action, which gives a command its Run (run.go).
// A Run reads flags (flags.go, spec.go), watches the limits (limits.go), and writes each file whole
// (output.go) and never over an input (files.go). exit.go turns errors into messages and exit codes.
package command

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/urfave/cli/v2"
)

// Main runs app on args, which begin with the program's name, and returns the
// exit code. The caller must then exit, since work that was told to stop may
// still be running.
//
// Each command lists all its flags, and inherits none. Help shows its Usage,
// UsageText and flags by Category, and then its Description: the examples.
func Main(app *cli.App, args []string) int {
	app.HideHelp, app.HideVersion, app.DisableSliceFlagSeparator = true, true, true
	app.ExitErrHandler = func(*cli.Context, error) {} // the default would exit
	reword := strings.NewReplacer(" flag -", " --", " for -", " for --", "parse error", "expected a whole number")
	app.OnUsageError = func(_ *cli.Context, err error, _ bool) error { return errors.New(reword.Replace(err.Error())) }
	for _, c := range app.Commands {
		c.HideHelp, c.OnUsageError = true, app.OnUsageError
	}
	return report(os.Stderr, app.Name, dispatch(app, args[1:]))
}

func dispatch(app *cli.App, args []string) error {
	line := split(app, args)
	var text string
	switch shell, wantsScript := line.value("completion"); {
	case line.has(completeFlag):
		text = candidates(app, line)
	case line.has("help"), line.has("h"):
		text = help(app, line.command)
	case line.has("version"):
		text = fmt.Sprintln(app.Name, version())
	case wantsScript:
		script, ok := completionScripts[shell]
		if !ok {
			return errors.New("--completion takes bash, zsh or fish")
		}
		text = strings.ReplaceAll(script, "PROGRAM", app.Name)
	default:
		ordered, err := line.ordered(app)
		if err != nil {
			return err
		}
		for _, message := range line.overridden(app) {
			fmt.Fprint(os.Stderr, warning(app.Name, message))
		}
		return app.Run(ordered)
	}
	return Text(text)(os.Stdout)
}
