package command

import (
	"cmp"
	"fmt"
	"runtime/debug"
	"strings"
)

// The linker sets these, in scripts/release and python/hatch_build.py.
var release, commit string

// archivedCommit is filled in by git archive, so a download of the source knows its commit with no repository.
const archivedCommit = "$Format:%H$"

// commitDigits is how much of a commit's hash is shown, as in Go's own versions.
const commitDigits = 12

// A stamp says what a program was built from. Either field may be empty.
type stamp struct{ version, commit string }

// version is what --version prints after the program's name.
func version() string {
	var recorded stamp
	if info, ok := debug.ReadBuildInfo(); ok {
		recorded = recordedByGo(info)
	}
	return stamp{release, commit}.or(recorded).or(archived(archivedCommit)).String()
}

// recordedByGo returns what go install and go build find in the repository, unless they have -buildvcs=false.
func recordedByGo(info *debug.BuildInfo) stamp {
	var s stamp
	if strings.HasPrefix(info.Main.Version, "v") {
		s.version = info.Main.Version
	}
	settings := map[string]string{}
	for _, setting := range info.Settings {
		settings[setting.Key] = setting.Value
	}
	s.commit = abbreviate(settings["vcs.revision"])
	if s.commit != "" && settings["vcs.modified"] == "true" {
		s.commit += "-modified"
	}
	return s
}

func archived(hash string) stamp {
	if strings.HasPrefix(hash, "$") {
		return stamp{}
	}
	return stamp{commit: abbreviate(hash)}
}

func abbreviate(hash string) string { return hash[:min(len(hash), commitDigits)] }

// or fills the empty fields of s from another stamp.
func (s stamp) or(other stamp) stamp {
	return stamp{cmp.Or(s.version, other.version), cmp.Or(s.commit, other.commit)}
}

func (s stamp) String() string {
	s = s.or(stamp{"v0.0.0-devel", "unknown"})
	return fmt.Sprintf("%s (commit %s)", s.version, s.commit)
}
