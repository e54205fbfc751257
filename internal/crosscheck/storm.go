package crosscheck

import (
	_ "embed"
	"errors"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"categorizer/internal/export"
	"categorizer/internal/tool"
	"categorizer/rat"
)

//go:embed check.py
var script string

// Script is check.py, which does with stormpy what the storm program does.
var Script = export.Text("check.py", script)

// noStormpy is the exit code of check.py if no Python has stormpy.
const noStormpy = 4

var (
	stormVersion = regexp.MustCompile(`(?m)^Storm (\d\S*)`)
	stormStates  = regexp.MustCompile(`(?m)^States:\s+(\d+)`)
	stormResult  = regexp.MustCompile(`(?m)^Result \(for [^)]*\): (\S+)`)
)

// A storm is a command line that runs Storm.
type storm []string

// findStorm tries stormpy, and then the storm program. --tool storm=PATH may name either that or a Python.
func (r *run) findStorm() (storm, error) {
	if err := r.write(Script); err != nil {
		return nil, err
	}
	given, isGiven := r.opt.Paths["storm"]
	pythons := []string{"python3", "python"}
	if isGiven && strings.HasPrefix(filepath.Base(given), "python") {
		pythons = []string{given}
	} else if isGiven {
		pythons = []string{filepath.Join(given, "python3"), filepath.Join(given, "bin", "python3")}
	}
	for _, name := range pythons {
		python, err := exec.LookPath(name)
		if err == nil {
			python, err = filepath.Abs(python)
		}
		if err != nil {
			continue
		}
		s := storm{python, Script.Name}
		if isGiven {
			s = append(s, "--this-python")
		}
		err = r.askVersion(s)
		if failed, ok := errors.AsType[*tool.FailedError](err); !ok || failed.Code != noStormpy {
			return s, err
		} else if isGiven {
			return nil, &outcome{Missing, "--tool storm=" + given + ": that Python has no stormpy; install it with `pip install stormpy`"}
		}
		break // check.py has tried the others
	}
	path, err := r.opt.Paths.Find("storm")
	if err != nil {
		return nil, err
	}
	return storm{path}, r.askVersion(storm{path})
}

func (r *run) askVersion(s storm) error {
	out, err := r.storm(s, "--version")
	if r.Version, r.Time = first(stormVersion, out), 0; err == nil && r.Version == "" {
		return errors.New(s[0] + " is not the Storm model checker; install that with `pip install stormpy`")
	}
	return err
}

func (r *run) storm(s storm, args ...string) (string, error) {
	return r.call(s[0], append(s[1:len(s):len(s)], args...)...)
}

// stormAnswer has Storm answer the question, if possible from the labelled model and the automaton.
func (r *run) stormAnswer(claim *Claim) error {
	s, err := r.findStorm()
	if err != nil {
		return err
	}
	b, err := claim.Storm()
	if err != nil {
		return err
	}
	return r.stormBundle(s, b, claim.Answer)
}

func (r *run) stormBundle(s storm, b *export.Bundle, claimed []rat.Rat) error {
	r.Method = b.Method
	if err := r.write(b.Files...); err != nil {
		return err
	}
	out, err := r.storm(s, b.Command[1:]...)
	if err != nil {
		return err
	}
	values, err := results(stormResult, out, len(b.Queries))
	if err != nil {
		return err
	}
	for i, query := range b.Queries {
		values[i] = query.Value(values[i])
	}
	r.compare(values, claimed)
	return nil
}
