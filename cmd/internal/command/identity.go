package command

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// An identity tells a file by what it is, however it is named. The zero identity
// is that of a terminal, a pipe or a device, where nothing can be overwritten.
type identity struct {
	existing fs.FileInfo // the file, or else the nearest directory above it that exists
	dir      string      // the path of that directory
	missing  string      // the path from that directory to the file
}

func identityOf(info fs.FileInfo, err error) identity {
	if err != nil || !info.Mode().IsRegular() {
		return identity{}
	}
	return identity{existing: info}
}

// futureIdentity returns the identity of the file that writing to path would replace or create.
func futureIdentity(path string) identity {
	for missing := ""; ; {
		if target, _, err := resolve(path); err == nil && target != "" {
			path = target // a link may lead to a file that does not exist yet
		}
		info, err := os.Stat(path)
		switch {
		case err == nil && missing == "":
			return identityOf(info, nil)
		case err == nil:
			// The file exists after all if the path enters a missing directory and leaves it again.
			if _, err := os.Stat(path + separator + missing); err == nil {
				return identityOf(os.Stat(path + separator + missing))
			}
			return identity{info, path, missing}
		}
		dir, base := filepath.Split(strings.TrimRight(filepath.FromSlash(path), separator))
		if base == "" || base == "." && dir == "" {
			return identity{}
		}
		path = cmp.Or(dir, ".")
		missing = filepath.Join(base, missing)
	}
}

const separator = string(filepath.Separator)

// same reports whether two identities are those of one file.
func (r *Run) same(a, b identity) bool {
	if a.existing == nil || b.existing == nil || !os.SameFile(a.existing, b.existing) {
		return false
	}
	return a.missing == b.missing || strings.EqualFold(a.missing, b.missing) && r.ignoresCase(a.dir)
}

// ignoresCase reports whether names in dir that differ only in case are one name, as is usual on macOS and Windows.
func (r *Run) ignoresCase(dir string) bool {
	f, err := r.drafts.create(dir)
	if err != nil {
		return false
	}
	_ = f.Close() // nothing was written, and the draft ends with the run
	_, err = os.Stat(filepath.Join(dir, strings.ToUpper(filepath.Base(f.Name()))))
	return err == nil
}
