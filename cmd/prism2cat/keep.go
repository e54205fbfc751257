package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"categorizer/cmd/internal/command"
)

// claimKept refuses a --keep whose files could overwrite an input or the report.
// Each check writes into a directory TOOL-NAME of its own.
func claimKept(r *command.Run, tools []string) error {
	dir := r.Flags.String("keep")
	if dir == "" {
		return nil
	}
	if err := r.Claim("the directory of --keep", dir); err != nil {
		return err
	}
	entries, _ := os.ReadDir(dir) // a directory that does not exist yet has nothing to lose
	for _, entry := range entries {
		if tool, _, ok := strings.Cut(entry.Name(), "-"); ok && slices.Contains(tools, tool) {
			if err := r.ClaimDirectory("a file of --keep", filepath.Join(dir, entry.Name())); err != nil {
				return err
			}
		}
	}
	return nil
}
