// Package explicit reads models that list their states: Storm's DRN, the binary UMB, and PRISM's explicit files.
// Each may be compressed with gzip or xz.
//
// Start at [ReadDRN], [ReadUMB] or [ReadTRA]. Each format has a package under internal that fills in one shared
// form. This package completes that by the options (complete.go), and makes it a successor function (expand.go).
package explicit

import (
	"context"
	"io"
	"slices"

	"categorizer/internal/listing"
	"categorizer/mdp"
	"categorizer/parse/explicit/internal/drn"
	"categorizer/parse/explicit/internal/tra"
	"categorizer/parse/explicit/internal/umb"
	"categorizer/parse/internal/expr"
)

// Options complete a file.
type Options struct {
	// Reward is the name of a reward structure, or its number. Empty means number 1.
	Reward string
	// Initial is a condition that narrows the initial states, or the number of any state to start in.
	Initial string
	// Open gives ReadTRA the files beside a .tra file. Their paths are its name with other endings, and the error
	// for one that is absent must be fs.ErrNotExist. If Open is nil, the .tra file is read alone.
	Open func(path string) (io.Reader, error)
}

// A Model is a list of states. It implements mdp.Model, with the file's variables. If those do not tell the
// states apart, or if there are none, it also has the variable "state", which is a state's number in the file.
type Model struct {
	file     string
	list     *listing.Model
	header   mdp.Header
	numbered bool            // the last variable is the state's number
	reward   *listing.Reward // the one in use, or an empty one
	language *expr.Language
	warnings []string
}

// ReadDRN reads and checks a model in Storm's direct encoding. Errors are reported under name.
func ReadDRN(name string, r io.Reader, opt Options) (*Model, error) {
	list, warnings, err := drn.Read(name, r)
	if err != nil {
		return nil, err
	}
	return complete(name, list, warnings, opt)
}

// ReadUMB reads and checks an archive in the Unified Markov Binary format. Errors are reported under name.
// A double stands for the shortest decimal that rounds to it.
func ReadUMB(name string, r io.Reader, opt Options) (*Model, error) {
	list, warnings, err := umb.Read(name, r)
	if err != nil {
		return nil, err
	}
	return complete(name, list, warnings, opt)
}

// ReadTRA reads and checks PRISM's file of transitions, and through Options.Open the .sta, .lab, .srew and .trew
// files beside it. Errors are reported under each file's name.
func ReadTRA(name string, r io.Reader, opt Options) (*Model, error) {
	list, warnings, err := tra.Read(name, r, opt.Open)
	if err != nil {
		return nil, err
	}
	return complete(name, list, warnings, opt)
}

// Header implements mdp.Model.
func (m *Model) Header() mdp.Header { return m.header }

// Rewards returns the names of the file's reward structures. One without a name is called by its position, from 1.
func (m *Model) Rewards() (names []string) {
	for _, r := range m.list.Rewards {
		names = append(names, r.Name)
	}
	return names
}

// Reward returns the name of the structure in use. It is empty if there are none, so that every step earns 0.
func (m *Model) Reward() string { return m.reward.Name }

// Warnings implements mdp.Model.
func (m *Model) Warnings() []string { return slices.Clone(m.warnings) }

// Initial implements mdp.Model.
func (m *Model) Initial(_ context.Context, visit func(mdp.State) error) error {
	state := make(mdp.State, 1)
	for _, s := range m.list.Initial {
		state[0] = uint64(s)
		if err := visit(state); err != nil {
			return err
		}
	}
	return nil
}

// Values implements mdp.Model.
func (m *Model) Values(s mdp.State) []int64 {
	values := m.list.Valuations.Append(make([]int64, 0, len(m.header.Variables)), int32(s[0]))
	if m.numbered {
		values = append(values, int64(s[0]))
	}
	return values
}

// Condition implements mdp.Model.
func (m *Model) Condition(name, text string) (mdp.Condition, error) {
	return m.language.Condition(name, text)
}
