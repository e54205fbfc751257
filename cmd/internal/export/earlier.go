package export

import (
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// queryHeader matches the command and the first line of the title, as finish writes them.
var queryHeader = regexp.MustCompile(`^// (?:storm|prism) .*` + regexp.QuoteMeta(QueryFile) + `.*\n(// .*\n)`)

// Earlier returns the names of the models and the automaton that an earlier export left in dir.
// A user's own file may have such a name too, so a model counts only if it has the
// title of the queries beside it, and an automaton only if they refer to it.
func Earlier(dir string) (names []string) {
	queries := head(filepath.Join(dir, QueryFile))
	header := queryHeader.FindStringSubmatch(queries)
	if header == nil {
		return nil
	}
	for _, name := range []string{"model.nm", "model.drn"} {
		if strings.HasPrefix(head(filepath.Join(dir, name)), header[1]) {
			names = append(names, name)
		}
	}
	if strings.Contains(queries, `"`+automatonFile+`"`) && head(filepath.Join(dir, automatonFile)) != "" {
		names = append(names, automatonFile)
	}
	return names
}

// head returns enough of a regular file to hold its title, or "" if there is no such file to read.
func head(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	text, _ := io.ReadAll(io.LimitReader(f, 1<<20)) // a part that was read serves as well
	_ = f.Close()                                   // nothing was written
	return string(text)
}
