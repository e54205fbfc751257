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
		return ReadRaw("stdin", os.Stdin, most)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, Unreadable(path, err)
	}
	defer func() { _ = f.Close() }()
	return ReadRaw(path, f, most)
}

// Reader returns a new reader of the bytes. This package reads from it without a copy.
func (r *Raw) Reader() io.Reader { return bytes.NewBuffer(r.Data) }

// ReadRaw reads the rest of r, unless that has more than most bytes. The caller must not change them.
func ReadRaw(name string, r io.Reader, most int) (*Raw, error) {
	var data []byte
	var err error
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
			buffer = *bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead)) // Grow would also clear it
		}
		_, err = buffer.ReadFrom(limited)
		data = buffer.Bytes()
	default:
		data, err = io.ReadAll(limited)
	}
	if err != nil {
		return nil, Unreadable(name, err)
	}
	if len(data) > most {
		return nil, tooLarge(name, most)
	}
	return &Raw{name, data}, nil
}

func tooLarge(name string, most int) error {
	size := humanize.IBytes(uint64(most))
	return &limit.Error{Cause: fmt.Sprintf("%s is past the limit of %s on a file's size", name, size)}
}

// Unreadable words an error of reading or unpacking a file.
func Unreadable(name string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("it is cut short")
	}
	return fmt.Errorf("cannot read %s: %w", name, err)
}
