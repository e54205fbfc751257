package command

// This file keeps the outputs of a run from overwriting its inputs or each other.
// A flag that names a file is declared with InputFile, OutputFile or OutputFiles, and is checked
// before the action starts. A file whose name only the action knows goes through
// Run.Open, Run.Claim or Run.ClaimDirectory.

import (
	"fmt"
	"os"
	"path/filepath"
	"sync"

	"github.com/urfave/cli/v2"

	"categorizer/internal/source"
)

// Each of these embeds a flag of its concrete type. Behind an interface, it would hide from urfave/cli
// the method by which a list is told not to split its values at commas.
type (
	inputFlag   struct{ *cli.StringFlag }
	outputFlag  struct{ *cli.StringFlag }
	outputsFlag struct{ *cli.StringSliceFlag }
)

// InputFile declares that the flag names a file to read, or standard input by "-".
func InputFile(f *cli.StringFlag) cli.Flag { return inputFlag{f} }

// OutputFile declares that the flag names a file to write, or standard output by "-".
// The action does not start if the file cannot be written, or is another file of the run.
func OutputFile(f *cli.StringFlag) cli.Flag { return outputFlag{f} }

// OutputFiles is OutputFile for a flag that may be repeated.
func OutputFiles(f *cli.StringSliceFlag) cli.Flag {
	f.KeepSpace = true
	return outputsFlag{f}
}

// An access is what a run does to a file.
type access int

const (
	reads    access = iota
	appends         // to an open descriptor, such as a redirected standard output
	replaces        // the file as a whole
)

// A use is one access to a file.
type use struct {
	identity
	access access
	role   string // as in "the model" or "the file of -o"
	path   string // as the user spelt it
}

// uses are the files of a run.
type uses struct {
	sync.Mutex
	all    []use
	opened sync.Map // from a role to its *source.Raw
}

// claimFlags records the files that flags name, and standard output if the result goes there.
func (r *Run) claimFlags() error {
	if r.Flags.String("output") == "" {
		if err := r.Claim("standard output", "-"); err != nil {
			return err
		}
	}
	for _, f := range r.Flags.Command.Flags {
		var paths []string
		switch f.(type) {
		case inputFlag, outputFlag:
			paths = []string{r.Flags.String(f.Names()[0])}
		case outputsFlag:
			paths = r.Flags.StringSlice(f.Names()[0])
		}
		for _, path := range paths {
			if err := r.claimFlag(f, path); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *Run) claimFlag(f cli.Flag, path string) error {
	if path == "" {
		return nil
	}
	role := "the file of " + dashed(f.Names()[len(f.Names())-1])
	if _, ok := f.(inputFlag); ok {
		return r.record(reading(role, path))
	}
	if err := r.Claim(role, path); err != nil {
		return err
	}
	return r.checkWritable(path)
}

// Load reads an input of at most so many bytes, or standard input for "-". The role, such as "the model",
// names it in errors. It is an error if an output of the run is the same file.
// The bytes are kept, since a pipe can be read only once.
func (r *Run) Load(role, path string, most int) (*source.Raw, error) {
	if raw, ok := r.uses.opened.Load(role); ok {
		return raw.(*source.Raw), nil
	}
	if err := r.record(reading(role, path)); err != nil {
		return nil, err
	}
	raw, err := source.Load(path, most)
	if err == nil {
		r.uses.opened.Store(role, raw)
	}
	return raw, err
}

// Open is Load for a text.
func (r *Run) Open(role, path string) (*source.File, error) {
	raw, err := r.Load(role, path, source.MaxSize)
	if err != nil {
		return nil, err
	}
	return source.Read(raw.Name, raw.Reader())
}

// OpenFlag is Open for the file of a flag that was declared with InputFile.
func (r *Run) OpenFlag(name string) (*source.File, error) {
	f, err := r.Open("the file of "+dashed(name), r.Flags.String(name))
	return f, FlagError(name, err)
}

// Claim says that the run is going to write path, whose directory need not exist yet.
// It is an error if that is an input, or was claimed before. Call it once for each
// file, before the work that the file is to hold.
func (r *Run) Claim(role, path string) error { return r.record(writing(role, path)) }

// ClaimDirectory is Claim for any file that is, or is going to be, directly in dir.
func (r *Run) ClaimDirectory(role, dir string) error {
	entries, _ := os.ReadDir(dir) // what cannot be listed has nothing to lose
	for _, entry := range entries {
		if err := r.check(writing(role, filepath.Join(dir, entry.Name()))); err != nil {
			return err
		}
	}
	info, err := os.Stat(dir)
	if err != nil {
		return nil
	}
	for _, u := range r.uses.all {
		if u.access == replaces && u.missing != "" && os.SameFile(u.existing, info) {
			return clash(use{access: replaces, role: role, path: u.path}, u)
		}
	}
	return nil
}

func reading(role, path string) use {
	u := use{access: reads, role: role, path: path}
	if path == "-" {
		u.identity = identityOf(os.Stdin.Stat())
	} else {
		u.identity = identityOf(os.Stat(path))
	}
	return u
}

func writing(role, path string) use {
	if isStdout(path) {
		return use{identityOf(os.Stdout.Stat()), appends, role, "-"}
	}
	if target, _, err := resolve(path); err == nil && target == "" {
		return use{identityOf(os.Stat(path)), appends, role, path}
	}
	return use{futureIdentity(path), replaces, role, path}
}

func (r *Run) record(u use) error {
	if err := r.check(u); err != nil {
		return err
	}
	r.uses.Lock()
	defer r.uses.Unlock()
	r.uses.all = append(r.uses.all, u)
	return nil
}

// check fails if u cannot go with an earlier use. A file may be read twice or appended to twice.
func (r *Run) check(u use) error {
	r.uses.Lock()
	defer r.uses.Unlock()
	for _, other := range r.uses.all {
		switch {
		case u.access == reads && other.access == reads:
			if u.path == "-" && other.path == "-" && u.role != other.role {
				return fmt.Errorf("%s and %s cannot both come from standard input", u.role, other.role)
			}
		case (u.access != other.access || u.access == replaces) && r.same(u.identity, other.identity):
			return clash(u, other)
		}
	}
	return nil
}

// spareInputs fails if path is an input. It guards a file that nobody has claimed.
func (r *Run) spareInputs(path string) error {
	u := writing("an output", path)
	r.uses.Lock()
	defer r.uses.Unlock()
	for _, other := range r.uses.all {
		if other.access == reads && r.same(u.identity, other.identity) {
			return clash(u, other)
		}
	}
	return nil
}

func clash(output, other use) error {
	if output.access < other.access {
		output, other = other, output
	}
	kind := "another output"
	if other.access == reads {
		kind = "an input"
	}
	return fmt.Errorf("%s is %s, which is %s; write to another file", output, other, kind)
}

func (u use) String() string {
	switch {
	case u.path != "-":
		return fmt.Sprintf("%s (%.200s)", u.role, source.Printable(u.path))
	case u.access == reads:
		return u.role + " (standard input)"
	}
	return "standard output"
}
