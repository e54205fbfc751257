package main

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/convert"
	"categorizer/internal/listing"
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/parse/explicit"
	"categorizer/parse/prism"
	"categorizer/parse/table"
)

// A format is a kind of model file.
type format struct {
	name       string // for --input-format
	extensions []string
	maxSize    int // of the file, in bytes
	read       func(*input, *command.Run) (fileModel, error)
	noRewards  string // says that a file has none and what to do, up to the advice to give a goal

	// A file whose first bytes match the signature is taken for this title, if its own reader refuses it.
	title     string
	signature *regexp.Regexp

	written []string // the extensions for which convert calls write
	write   convert.Format
}

// formats are all that the commands read. The first is for a file whose extension is not listed.
var formats = []format{
	{
		name: "prism", maxSize: source.MaxSize, read: readPRISM,
		noRewards: "has no rewards; give some with --reward-item 'true : 1;', or with",
		title:     "PRISM source", signature: regexp.MustCompile(`(?m)^\s*((mdp|dtmc)\s*\n\s*[a-z/]|module\s+\w+\s)`),
		written: []string{"nm", "pm", "prism"}, write: convert.PRISM,
	},
	{
		name: "table", extensions: []string{"csv", "tsv"}, maxSize: source.MaxSize, read: readTable,
		noRewards: `has no column "reward" or "cost"; add one, or give`,
		title:     "a table", signature: regexp.MustCompile(`(?i)\A.*state.*[,;\t].*probability`),
		written: []string{"csv"}, write: convert.CSV,
	},
	{
		name: "jani", extensions: []string{"jani"}, maxSize: source.MaxSize, read: readJANI,
		noRewards: "has no transient variable that is a number; give a reward with",
		title:     "JANI", signature: regexp.MustCompile(`\A\W*\{\s*"(jani-version|actions|automata|name)"`),
	},
	{
		name: "drn", extensions: []string{"drn"}, maxSize: listing.MaxSize, read: readListing(explicit.ReadDRN),
		noRewards: "has no rewards; give some with",
		title:     "Storm's DRN", signature: regexp.MustCompile(`(?m)^@type:`),
		written: []string{"drn"}, write: convert.DRN,
	},
	{
		name: "umb", extensions: []string{"umb"}, maxSize: listing.MaxSize, read: readListing(explicit.ReadUMB),
		noRewards: "has no rewards; give some with",
		title:     "a UMB archive", signature: regexp.MustCompile(`\A(\./)?index\.json\x00`),
		written: []string{"umb"}, write: convert.UMB,
	},
	{
		name: "tra", extensions: []string{"tra", "pexp"}, maxSize: listing.MaxSize, read: readListing(explicit.ReadTRA),
		noRewards: "has no .srew or .trew file beside it; add one, or give",
		title:     "PRISM's explicit transitions",
		signature: regexp.MustCompile(`\A(# Transitions|\d+ \d+( \d+)?\s*\n\d+ \d+ \d)`),
		written:   []string{"tra"}, write: convert.TRA,
	},
}

// A fileModel is what the reader of a format returns.
type fileModel interface {
	mdp.Model
	Digest() string // tells a policy whether this is the model that it was made for
	Reward() string // the name of the rewards that count, or "" if the file gives none
}

func formatNames() string {
	var names []string
	for _, f := range formats {
		names = append(names, f.name)
	}
	return oneOf(names)
}

// oneOf returns "a, b or c".
func oneOf(words []string) string {
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " or " + words[last]
}

// formatOf returns the format that --input-format gives, or else the extension, before any .gz or .xz.
func formatOf(r *command.Run, path string) (format, error) {
	name, extension := r.Flags.String("input-format"), command.Extension(source.UnpackedName(path))
	i := slices.IndexFunc(formats, func(f format) bool {
		return f.name == name || name == "" && slices.Contains(f.extensions, extension)
	})
	if i < 0 && name != "" {
		return format{}, fmt.Errorf("--input-format: %.40q is not a format; write %s", name, formatNames())
	}
	return formats[max(i, 0)], nil
}

// readModel reads the file in its format.
func (in *input) readModel(r *command.Run) (err error) {
	if in.format, err = formatOf(r, in.file.Name); err != nil {
		return err
	}
	if in.plain, err = in.format.read(in, r); err != nil {
		return in.nameKind(err)
	}
	in.asRead = in.plain
	if err := in.drawStart(r); err != nil {
		return err
	}
	in.model, in.Chain = in.plain, in.plain.Header().Chain
	in.Source.Digest = in.plain.Digest()
	in.Source.Reward = cmp.Or(strings.Join(r.Flags.StringSlice("reward-item"), " "), in.plain.Reward())
	return nil
}

func (in *input) prismOptions(r *command.Run) prism.Options {
	return prism.Options{
		Constants: in.Source.Constants, Reward: r.Flags.String("reward"),
		RewardItems: r.Flags.StringSlice("reward-item"), Initial: r.Flags.String("initial"),
	}
}

func readPRISM(in *input, r *command.Run) (fileModel, error) {
	m, err := prism.Read(in.file.Name, in.file.Reader(), in.prismOptions(r))
	if err == nil {
		in.rewards = m.Rewards()
	}
	return m, err
}

func readTable(in *input, r *command.Run) (fileModel, error) {
	switch {
	case len(in.Source.Constants) > 0:
		return nil, errors.New("--const is for PRISM models; a table has no constants")
	case r.Flags.IsSet("reward-item"):
		return nil, errors.New("--reward-item is for PRISM models; a table has its rewards in a column")
	}
	opt := table.Options{Initial: r.Flags.String("initial"), Costs: r.Flags.Bool("costs")}
	m, err := table.Read(in.file.Name, in.file.Reader(), opt)
	if err != nil {
		return nil, err
	}
	if name := r.Flags.String("reward"); name != "" && (m.Reward() == "" || name != m.Reward() && name != "1") {
		return nil, errors.New("--reward is for PRISM models; a table has one column of rewards")
	}
	hasStart := opt.Initial != "" || r.Flags.IsSet(startFlag)
	if !hasStart && r.Flags.Command.Name != "info" && r.Flags.Command.Name != "convert" {
		v := m.Header().Variables[0]
		return nil, fmt.Errorf("a table does not say where a play starts; name a state with --initial, such as %.60q, "+
			"or give --initial-distribution", v.Format(v.Min))
	}
	in.rewards, in.Costs = strings.Fields(m.Reward()), m.Reward() == "cost"
	return m, nil
}
