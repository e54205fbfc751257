package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/convert"
	"categorizer/cmd/internal/report"
	"categorizer/internal/listing"
	"categorizer/internal/source"
)

var convertCommand = &cli.Command{
	Name:      "convert",
	Usage:     "write a model as DRN, UMB, PRISM's explicit files, CSV or PRISM source",
	UsageText: "prism2cat convert MODEL -o FILE [flags]",
	Flags: slices.Concat(readingFlags(), []cli.Flag{
		command.OutputFile(command.Output.Value("output", "write the model to `FILE`, whole or not at all", "o")),
		command.Output.Value("output-format", "the `FORMAT` to write (default: by the extension of -o)"),
		command.Output.Switch("floats", "round each number to a double, for a tool that reads no fractions"),
	}, command.ReportFlags, command.LimitFlags),
	Description: `
The extension of FILE gives the format, and .gz after it compresses the file.

  .drn  Storm's direct encoding
  .umb  the Unified Markov Binary format, for Storm and PRISM
  .tra  PRISM's explicit files; the .sta, .lab, .srew and .trew files go beside it
  .csv  a table, with one reward structure
  .nm   PRISM source, with a command for each choice

Numbers stay exact. Every reward structure, label, action and valuation is kept if
the format can hold it, and a warning names what is dropped. --reward puts a
structure first, and so chooses the one for a table. PRISM reads fractions in
.umb and .tra only with -exact, so give --floats for its other engines.

Examples:
  prism2cat convert corpus:invest -o invest.umb
  prism2cat convert corpus:machine --const LIFE=6 --floats -o machine.drn.gz`,
	Action: command.Action(convertModel),
}

// readingFlags are the model's flags without those that ask something of it.
func readingFlags() []cli.Flag {
	return slices.DeleteFunc(slices.Clone(modelFlags), func(f cli.Flag) bool {
		kept := []string{"const", "reward", "reward-item", "initial", startFlag, "input-format"}
		return !slices.Contains(kept, f.Names()[0])
	})
}

func convertModel(r *command.Run) error {
	out, err := readTarget(r)
	if err != nil {
		return err
	}
	in, err := load(r, false)
	if err != nil {
		return err
	}
	m, err := in.list(r)
	if err != nil {
		return err
	}
	if in.Costs && out.name != "table" {
		r.Warn("only a table can say that its rewards are costs, so give --costs with the new file")
	}
	if in.drawsStart() {
		r.Warn("none of these formats holds the probabilities of the starts, which become initial states; " +
			"give --initial-distribution with the new file too")
	}
	result, err := out.write(m, convert.Options{Floats: r.Flags.Bool("floats"), Costs: in.Costs})
	if err != nil {
		return err
	}
	r.Warn(result.Warnings...)
	paths, err := out.writeAll(r, result)
	if err != nil || out.path == "-" {
		return err
	}
	if !r.Flags.Bool("json") {
		r.Note("Wrote " + report.Count(int(m.States()), "state") + " to " + source.Printable(source.List(paths)) + ".")
		return nil
	}
	// The flag -o names the model's file, so the report is not for Report.Print to place.
	return r.WriteFile("-", command.Text(report.Converted(out.name, paths, int(m.States()), result.Warnings)))
}

// list lists the model, with the reward structure in use first.
func (in *input) list(r *command.Run) (*listing.Model, error) {
	m, err := listing.Of(r.Meter(), in.plain)
	if err != nil {
		return nil, err
	}
	r.Warn(in.plain.Warnings()...)
	m.Comments = []string{in.Source.Model + ", converted by prism2cat"}
	if len(in.Source.Constants) > 0 {
		m.Comments[0] += " with " + report.Constants(in.Source.Constants)
	}
	inUse := in.plain.Reward()
	switch i := slices.IndexFunc(m.Rewards, func(s *listing.Reward) bool { return s.Name == inUse }); {
	case in.Source.Reward == "":
		m.Rewards = nil
	case i >= 0:
		m.Rewards = slices.Concat(m.Rewards[i:i+1], m.Rewards[:i], m.Rewards[i+1:])
	case inUse != "": // a table, whose one structure is named by its column
		m.Rewards[0].Name = inUse
	}
	return m, nil
}
