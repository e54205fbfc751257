package command

import (
	"context"
	"crypto/rand"
	"os"
	"path/filepath"
	"sync"
)

// drafts are the temporary files and directories of a run. None outlives it,
// even if the work is abandoned.
type drafts struct {
	sync.Mutex
	paths []string
	made  []string // directories for outputs, which stay only if they have some
	over  bool
}

func (d *drafts) create(dir string) (f *os.File, err error) {
	err = d.add(func() (string, error) {
		// os.CreateTemp would ignore the user's umask.
		path := filepath.Join(dir, ".draft-"+rand.Text())
		f, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		return path, err
	})
	return f, err
}

// TempDir returns a new directory, which is removed when the run ends in any way.
func (r *Run) TempDir() (dir string, err error) {
	err = r.drafts.add(func() (string, error) {
		dir, err = os.MkdirTemp("", r.console.program)
		return dir, err
	})
	return dir, err
}

// MakeDirectory makes dir and those above it. Any that it makes is removed again if the run leaves it empty.
func (r *Run) MakeDirectory(dir string) error {
	d := r.drafts
	d.Lock()
	defer d.Unlock()
	if d.over {
		return context.Canceled
	}
	dir = filepath.Clean(dir) // as filepath.Join spells the paths of its files
	for path := dir; path != filepath.Dir(path); path = filepath.Dir(path) {
		if _, err := os.Lstat(path); err == nil {
			break
		}
		d.made = append(d.made, path)
	}
	return os.MkdirAll(dir, 0o777)
}

func (d *drafts) add(create func() (path string, err error)) error {
	d.Lock()
	defer d.Unlock()
	if d.over {
		return context.Canceled
	}
	path, err := create()
	if err == nil {
		d.paths = append(d.paths, path)
	}
	return err
}

func (d *drafts) discard() {
	d.Lock()
	defer d.Unlock()
	d.over = true
	for _, path := range d.paths {
		_ = os.RemoveAll(path) // most have been renamed
	}
	for _, dir := range d.made {
		_ = os.Remove(dir) // this fails unless it is empty
	}
}
