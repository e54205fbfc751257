package crosscheck

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"categorizer/internal/tool"
	"categorizer/limit"
)

// A storm is a command line that runs Storm.
type storm []string

// The first releases of Storm that have what the checks use.
const (
	firstWithAutomata = "1.6.4"  // HOA: { ... }
	firstWithDiscount = "1.11.0" // Cdiscount
)

var (
	stormVersion = regexp.MustCompile(`(?m)^Storm (\d\S*)`)
	digits       = regexp.MustCompile(`\d+`)
)

// older compares two versions number by number. A number that one of them lacks counts as 0.
func older(version, than string) bool {
	numbers := func(text string) []int {
		parts := make([]int, 3)
		for i, part := range digits.FindAllString(text, len(parts)) {
			parts[i], _ = strconv.Atoi(part) // too many digits give the largest int
		}
		return parts
	}
	return slices.Compare(numbers(version), numbers(than)) < 0
}

// findStorm returns the first Python that has a usable stormpy, or else the storm program.
// A candidate that is broken or too old hides none after it.
func (r *run) findStorm() (storm, error) {
	if err := r.write(Script); err != nil {
		return nil, err
	}
	candidates, noProgram := r.stormCandidates()
	var reasons []string
	if noProgram != nil {
		reasons = append(reasons, noProgram.Error())
	}
	for _, s := range candidates {
		err := r.askVersion(s)
		if _, late := errors.AsType[*limit.Error](err); err == nil || late || r.ctx.Err() != nil {
			return s, err
		}
		// Most Pythons have no stormpy. That is worth saying only of the one that the user named.
		failed, ok := errors.AsType[*tool.FailedError](err)
		if !ok || failed.Code != noStormpy || len(s) == 1 {
			reasons = append(reasons, s[0]+": "+err.Error())
		} else if r.opt.Paths["storm"] != "" {
			reasons = append(reasons, s[0]+" has no stormpy; install it with `pip install stormpy`")
		}
	}
	return nil, &outcome{Missing, strings.Join(reasons, "\n")}
}

// stormCandidates lists the command lines to try. --tool storm=PATH may name a Python, the
// program, or a directory with either. The error says why the program is not among them.
func (r *run) stormCandidates() (candidates []storm, err error) {
	add := func(pythons []string) {
		for _, python := range pythons {
			candidates = append(candidates, storm{python, Script.Name, "--this-python"})
		}
	}
	given := r.opt.Paths["storm"]
	switch info, err := os.Stat(given); {
	case given == "":
		add(tool.OnPath("python3", "python"))
	case err == nil && info.IsDir():
		add(tool.Among(filepath.Join(given, "python3"), filepath.Join(given, "bin", "python3")))
	case strings.HasPrefix(filepath.Base(given), "python"):
		add(tool.Among(given))
		if len(candidates) > 0 {
			return candidates, nil
		}
	}
	path, err := r.opt.Paths.Find("storm")
	if err != nil {
		return candidates, err
	}
	programs := []string{path}
	if given == "" {
		programs = tool.OnPath("storm") // other software has a program of this name
	}
	for _, program := range programs {
		candidates = append(candidates, storm{program})
	}
	return candidates, nil
}

// askVersion sets the check's version, if s runs a Storm that can take our files.
func (r *run) askVersion(s storm) error {
	out, err := r.storm(s, "--version")
	r.Time = 0
	version := first(stormVersion, out)
	switch {
	case err != nil:
		return err
	case version == "":
		return errors.New("this is not the Storm model checker; install that with `pip install stormpy`")
	case older(version, firstWithAutomata):
		return fmt.Errorf("this is Storm %.20s, and the checks need %s or later", version, firstWithAutomata)
	}
	r.Version = version
	return nil
}
