package command

import "regexp"

// flagNames turns the names by which the library's errors and warnings give advice into the flags that set them.
var flagNames = map[string]string{
	"Options.MaxStates": "--max-states",
	"Options.MaxEdges":  "--max-edges",
	"Options.MaxMemory": "--max-memory",
	"Options.Tools":     "--tool",

	"Options.Initial":     "--initial",
	"Options.Constants":   "--const",
	"Options.Reward":      "--reward",
	"Options.RewardItems": "--reward-item",
	"Options.Timeout":     "--timeout",
	"table.Read":          "--input-format table",
	"automaton.Bins":      "--bins or --cuts",
	"mdp.StartIn":         "--initial-distribution",
	"mdp.Until":           "--until",
	"Goal.Reward":         "--goal-reward",
	"mdp.Goal.Missed":     "--if-missed",
	"Goal.Missed":         "--if-missed",

	"Question.Discount":  "--discount",
	"Question.Horizon":   "--horizon",
	"Question.Worst":     "--worst",
	"Question.SubjectTo": "--subject-to",
	"Question.Epsilon":   "--epsilon",
	"Question.Minimize":  "--min",
	"Question.Costs":     "--costs",
	"Question.Engine":    "--engine",
	"solver.Polyline":    "--points",
	"solver.Steps":       "--values",
	"solver.Quantile":    "solve --quantile",
	"solver.Blend":       "--mean-weight",
	"solver.Constrained": "--require",
	"solver.Entropic":    "--entropic",
	"solver.EVaR":        "--evar",
	"solver.Expected":    "--utility",
	"Policy.Write":       "solve --export-policy FILE.json",

	"Spec.Margin":       "--margin",
	"automaton.Letters": "--letters",
	"hoa.Binary":        "--encoding binary",
	"Context.Deadline":  "--timeout",
}

// dottedName matches a name such as Options.MaxStates. It also matches, as a whole, the user's own text, so that
// no name is found in there: what is quoted, a line of an excerpt, and a path.
var dottedName = regexp.MustCompile(`"(?:[^"\\\n]|\\.)*"|(?m:^ *\d+ \| .*)|[\w/\\-]+(?:\.[\w/\\-]+)+`)

// WithFlagNames returns a message of the library in the words of the command line.
// Every error and warning passes through it before it is printed.
func WithFlagNames(message string) string {
	return dottedName.ReplaceAllStringFunc(message, func(name string) string {
		if flag, ok := flagNames[name]; ok {
			return flag
		}
		return name
	})
}
