package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"categorizer/cmd/internal/command"
	"categorizer/parse/table"
)

// readModel reads the file in the format that --input-format or its extension gives.
func (in *input) readModel(r *command.Run) error {
	extension := strings.ToLower(filepath.Ext(in.file.Name))
	switch format := r.Flags.String("input-format"); {
	case format == "table", format == "" && (extension == ".csv" || extension == ".tsv"):
		return in.readTable(r)
	case format == "prism", format == "":
		return in.readPRISM(r)
	default:
		return fmt.Errorf("--input-format: %.40q is not a format; write prism, or table for CSV and TSV", format)
	}
}

func (in *input) readTable(r *command.Run) error {
	for _, flag := range [][2]string{
		{"const", "a table has no constants"},
		{"reward-item", "a table has its rewards in a column"},
	} {
		if r.Flags.IsSet(flag[0]) {
			return fmt.Errorf("--%s is for PRISM models; %s", flag[0], flag[1])
		}
	}
	initial := r.Flags.String("initial")
	opt := table.Options{Initial: initial, Costs: r.Flags.Bool("costs")}
	m, err := table.Read(in.file.Name, strings.NewReader(in.file.Text), opt)
	if err != nil {
		return err
	}
	if name := r.Flags.String("reward"); name != "" && (m.Reward() == "" || name != m.Reward() && name != "1") {
		return fmt.Errorf("--reward is for PRISM models; a table has one column of rewards")
	}
	if v := m.Header().Variables[0]; initial == "" && r.Flags.Command.Name != "info" {
		return fmt.Errorf("a table does not say where a play starts; name a state with --initial, such as %.60q", v.Format(v.Min))
	}
	in.plain, in.isTable, in.source.Digest, in.source.Reward = m, true, m.Digest(), m.Reward()
	if in.earns, in.costs = m.Reward() != "", m.Reward() == "cost"; in.earns {
		in.rewards = []string{m.Reward()}
	}
	return nil
}
