package source

import (
	"archive/tar"
	"bytes"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/therootcompany/xz"
)

// Compressions are the endings that a file's name may have after its own extension.
var Compressions = []string{"", ".gz", ".xz"}

// UnpackedName returns a path without its last extension, if that is .gz or .xz.
func UnpackedName(path string) string {
	extension := filepath.Ext(path)
	if slices.Contains(Compressions, strings.ToLower(extension)) {
		return strings.TrimSuffix(path, extension)
	}
	return path
}

// Unpack returns a new reader of the bytes, or of what they unpack to if they begin as gzip or xz does.
// The caller must limit how much it takes.
func (r *Raw) Unpack() (unpacked io.Reader, err error) {
	switch {
	case bytes.HasPrefix(r.Data, []byte("\x1f\x8b\x08")):
		unpacked, err = gzip.NewReader(bytes.NewReader(r.Data))
	case bytes.HasPrefix(r.Data, []byte("\xfd7zXZ\x00")):
		unpacked, err = xz.NewReader(bytes.NewReader(r.Data), xz.DefaultDictMax)
	default:
		unpacked = r.Reader()
	}
	if err != nil {
		return nil, Unreadable(r.Name, err)
	}
	return unpacked, nil
}

// unpackAll returns what r holds, unless that has more than most bytes.
func unpackAll(name string, r io.Reader, most int) ([]byte, error) {
	raw, err := ReadRaw(name, r, most)
	if err != nil {
		return nil, err
	}
	if r, err = raw.Unpack(); err != nil {
		return nil, err
	} else if _, plain := r.(*bytes.Buffer); plain {
		return onlyMember(raw.Data), nil
	}
	// A first pass only counts, so that a small file cannot fill the memory on its way to being refused.
	size, err := io.Copy(io.Discard, io.LimitReader(r, int64(most)+1))
	if err != nil {
		return nil, Unreadable(name, err)
	} else if size > int64(most) {
		return nil, tooLarge(name, most)
	}
	if r, err = raw.Unpack(); err != nil {
		return nil, err
	}
	data := make([]byte, size)
	_, err = io.ReadFull(r, data)
	return onlyMember(data), err
}

// onlyMember returns the file in a tar archive of one file, and otherwise all the data.
// Storm puts a text in such an archive before it compresses it, as in model.drn.gz.
func onlyMember(data []byte) []byte {
	rest := bytes.NewBuffer(data)
	archive := tar.NewReader(rest)
	header, err := archive.Next()
	if err != nil || header.Size > int64(rest.Len()) {
		return data
	}
	member := rest.Bytes()[:header.Size]
	if _, err := archive.Next(); !errors.Is(err, io.EOF) {
		return data
	}
	return member
}
