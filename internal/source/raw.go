package source

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/dustin/go-humanize"

	"categorizer/limit"
)

// A Raw is a file's bytes as they are stored: perhaps binary, and perhaps compressed.
type Raw struct {
	Name string
	Data []byte
}

// Load reads the file at path, or standard input for "-", unless it has more than most bytes.
func Load(path string, most int) (*Raw, error) {
	if path == "-" {
		data, err := readAll("stdin", os.Stdin, most)
		return &Raw{"stdin", data}, err
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer func() { _ = f.Close() }()
	data, err := readAll(path, f, most)
	return &Raw{path, data}, err
}

// Reader returns a new reader of the bytes. This package reads from it without a copy.
func (r *Raw) Reader() io.Reader { return bytes.NewBuffer(r.Data) }

// readAll returns the rest of r, which the caller must not change.
func readAll(name string, r io.Reader, most int) (data []byte, err error) {
	limited := io.LimitReader(r, int64(most)+1)
	switch r := r.(type) {
	case *bytes.Buffer:
		data = r.Next(r.Len())
	case *os.File:
		var buffer bytes.Buffer
		if info, err := r.Stat(); err == nil && info.Mode().IsRegular() {
			if info.Size() > int64(most) {
				return nil, tooLarge(name, most)
			}
			buffer.Grow(int(info.Size()) + bytes.MinRead)
		}
		_, err = buffer.ReadFrom(limited)
		data = buffer.Bytes()
	default:
		data, err = io.ReadAll(limited)
	}
	if err != nil {
		return nil, unreadable(name, err)
	}
	if len(data) > most {
		return nil, tooLarge(name, most)
	}
	return data, nil
}

func tooLarge(name string, most int) error {
	size := humanize.IBytes(uint64(most))
	return &limit.Error{Cause: fmt.Sprintf("%s is past the limit of %s on a file's size", name, size)}
}

func unreadable(name string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("it is cut short")
	}
	return fmt.Errorf("cannot read %s: %w", name, err)
}
