package command

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// A Batch changes several files, all or none. Nothing shows until Commit, and
// the drafts of a batch that is given up are removed when the run ends.
type Batch struct {
	run      *Run
	leaving  []string // the files that are replaced or removed
	arriving []move
}

// NewBatch returns a batch with no changes.
func (r *Run) NewBatch() *Batch { return &Batch{run: r} }

// Write drafts a file, as WriteFile does. A device or a pipe has no draft, and is written at once.
func (b *Batch) Write(path string, write func(io.Writer) error) error {
	m, err := b.run.draft(path, write)
	if err == nil && m.to != "" {
		b.leaving = append(b.leaving, m.to)
		b.arriving = append(b.arriving, m)
	}
	return err
}

// Remove has Commit remove a file.
func (b *Batch) Remove(path string) { b.leaving = append(b.leaving, path) }

// Commit moves every old file aside before it moves any new one in. So even if the process
// is killed, old and new files are never in place together. If a move fails, it undoes the others.
func (b *Batch) Commit() error {
	d := b.run.drafts
	d.Lock() // a run that is interrupted waits for this lock before it exits
	defer d.Unlock()
	if d.over {
		return context.Canceled
	}
	var done []move
	var old []string
	for _, path := range b.leaving {
		aside := filepath.Join(filepath.Dir(path), ".old-"+rand.Text())
		err := os.Rename(path, aside)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return errors.Join(unwritable(path, errors.Unwrap(err)), undo(done))
		}
		done = append(done, move{path, aside})
		old = append(old, aside)
	}
	for _, m := range b.arriving {
		if err := os.Rename(m.from, m.to); err != nil {
			return errors.Join(unwritable(m.to, errors.Unwrap(err)), undo(done))
		}
		done = append(done, m)
	}
	d.paths = append(d.paths, old...)
	return nil
}

func undo(moves []move) (err error) {
	for _, m := range slices.Backward(moves) {
		err = errors.Join(err, os.Rename(m.to, m.from))
	}
	return err
}
