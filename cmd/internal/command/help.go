package command

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// help describes a command, or the app if c is nil. Unlike urfave/cli's
// templates, it keeps flags in the order of their declaration and wraps them.
func help(app *cli.App, c *cli.Command) string {
	name, summary, usage, notes := app.Name, app.Usage, app.UsageText, app.Description
	if c != nil {
		name, summary, usage, notes = name+" "+c.Name, c.Usage, c.UsageText, c.Description
	}
	sections := []string{
		name + ": " + summary + "\n",
		"Usage:\n  " + strings.ReplaceAll(cmp.Or(usage, name+" [flags]"), "\n", "\n  ") + "\n",
	}
	if c == nil && len(app.Commands) > 0 {
		text := "Commands:\n"
		for _, sub := range app.Commands {
			text += row(sub.Name, sub.Usage, 14)
		}
		sections = append(sections, text)
	}
	place := map[string]int{}
	for _, f := range allFlags(app, c) {
		category := cmp.Or(f.(cli.CategorizableFlag).GetCategory(), "Flags")
		if _, ok := place[category]; !ok {
			place[category] = len(sections)
			sections = append(sections, category+":\n")
		}
		sections[place[category]] += flagRow(f.(cli.DocGenerationFlag))
	}
	if notes != "" {
		sections = append(sections, strings.TrimSpace(notes)+"\n")
	}
	return strings.Join(sections, "\n")
}

// flagRow takes the name of the flag's value from the backquotes in its usage.
func flagRow(f cli.DocGenerationFlag) string {
	term := dashed(f.Names()[0])
	if i := slices.IndexFunc(f.Names(), func(name string) bool { return len(name) == 1 }); i > 0 {
		term = dashed(f.Names()[i]) + ", " + term
	}
	if parts := strings.Split(f.GetUsage(), "`"); f.TakesValue() && len(parts) > 2 {
		term += " " + parts[1]
	} else if f.TakesValue() {
		term += " VALUE"
	}
	return row(term, strings.ReplaceAll(f.GetUsage(), "`", ""), 26)
}

// row sets text beside a term, from that column up to column 80.
func row(term, text string, column int) (lines string) {
	line := "  " + term
	if len(line)+2 > column {
		lines, line = line+"\n", ""
	}
	line = fmt.Sprintf("%-*s", column-1, line)
	for word := range strings.FieldsSeq(text) {
		if len(line) >= column && len(line)+len(word) >= 80 {
			lines, line = lines+line+"\n", strings.Repeat(" ", column-1)
		}
		line += " " + word
	}
	return lines + line + "\n"
}
