package command

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Output writes the result to the file of -o, or to standard output.
func (r *Run) Output(write func(io.Writer) error) error {
	return r.WriteFile(r.Flags.String("output"), write)
}

// Print is Output for a text that is ready.
func (r *Run) Print(text string) error { return r.Output(Text(text)) }

// Text returns a function that writes the text.
func Text(text string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}
}

// Extension returns that of a path, in lower case and without its dot.
func Extension(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// Wants reports whether the result is to have that form, "json" or "csv":
// by the flag of that name, or with neither flag by the extension of -o.
func (r *Run) Wants(form string) bool {
	if r.Flags.Bool("json") || r.Flags.Bool("csv") {
		return r.Flags.Bool(form)
	}
	return Extension(r.Flags.String("output")) == form
}

// WriteFile makes a file appear whole or not at all. A device or a pipe is
// written in place, and "-" and "" are standard output. The writer is buffered
// and remembers its first error, so write need not check each call.
func (r *Run) WriteFile(path string, write func(io.Writer) error) error {
	d, err := r.draft(path, write)
	if err != nil || d.to == "" {
		return err
	}
	return unwritable(path, os.Rename(d.from, d.to))
}

// A move is a renaming of a file.
type move struct{ from, to string }

// draft writes a file under a temporary name, and returns the move that puts it
// in place. What cannot be replaced is written in place, and has an empty move.
func (r *Run) draft(path string, write func(io.Writer) error) (move, error) {
	if err := r.spareInputs(path); err != nil {
		return move{}, err
	}
	if isStdout(path) {
		return move{}, buffered(&destination{os.Stdout, "standard output", r.console}, write)
	}
	f, target, err := r.create(path)
	if err != nil {
		return move{}, unwritable(path, err)
	}
	err = buffered(&destination{f, path, r.console}, write)
	closeErr := f.Close()
	if err == nil {
		err = unwritable(path, closeErr)
	}
	if target == "" {
		return move{}, err
	}
	if err != nil {
		_ = os.Remove(f.Name()) // the first error is the one to report
	}
	return move{f.Name(), target}, err
}

// checkWritable fails now if WriteFile would fail after long work. It leaves nothing behind.
func (r *Run) checkWritable(path string) error {
	if isStdout(path) {
		return nil
	}
	target, _, err := resolve(path)
	if err != nil || target == "" { // to open a pipe and close it would end its reader
		return unwritable(path, err)
	}
	f, _, err := r.create(path)
	if err == nil {
		err = errors.Join(f.Close(), os.Remove(f.Name()))
	}
	return unwritable(path, err)
}

func isStdout(path string) bool { return path == "" || path == "-" || path == "/dev/stdout" }

// create opens a draft that is to be renamed to target, or else, with no target, path itself.
func (r *Run) create(path string) (f *os.File, target string, err error) {
	target, old, err := resolve(path)
	if err != nil {
		return nil, "", err
	}
	if target == "" {
		f, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		return f, "", err
	}
	if old != nil { // renaming would replace a read-only file too
		if f, err = os.OpenFile(target, os.O_WRONLY, 0); err != nil {
			return nil, "", err
		}
		_ = f.Close() // nothing was written
	}
	if f, err = r.drafts.create(filepath.Dir(target)); err == nil && old != nil {
		_ = f.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	return f, target, err
}

// resolve follows links to the regular file that path names or would create.
// It returns no target for what cannot be replaced: a device, a pipe or an open descriptor.
func resolve(path string) (target string, old fs.FileInfo, err error) {
	for range 40 { // as many links as Linux follows
		dir, base := filepath.Split(path)
		if dir, err = filepath.EvalSymlinks(dir + "."); err != nil {
			return "", nil, err
		}
		path = filepath.Join(dir, base)
		info, err := os.Lstat(path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return path, nil, nil
		case err != nil:
			return "", nil, err
		case info.IsDir():
			return "", nil, errors.New("it is a directory")
		case dir == "/dev/fd", strings.HasPrefix(dir, "/proc/"), info.Mode().Type()&^fs.ModeSymlink != 0:
			return "", nil, nil
		case info.Mode().IsRegular():
			return path, info, nil
		}
		if path, err = os.Readlink(path); err != nil {
			return "", nil, err
		}
		if !filepath.IsAbs(path) {
			path = dir + separator + path
		}
	}
	return "", nil, errors.New("its links form a loop")
}

func unwritable(path string, err error) error {
	if err == nil {
		return nil
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err // without the draft's name
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// A destination names itself in errors, and keeps results clear of the line of progress.
type destination struct {
	file    *os.File
	name    string
	console *console
}

func (d *destination) Write(p []byte) (int, error) {
	if isTerminal(d.file) {
		d.console.print("")
	}
	n, err := d.file.Write(p)
	return n, unwritable(d.name, err)
}

func buffered(d *destination, write func(io.Writer) error) error {
	w := bufio.NewWriterSize(d, 64<<10)
	if err := write(w); err != nil {
		return err
	}
	return w.Flush()
}
