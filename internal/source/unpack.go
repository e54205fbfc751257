package source

import (
	"bytes"
	"io"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/therootcompany/xz"
)

// UnpackedName returns a path without its last extension, if that is .gz or .xz.
func UnpackedName(path string) string {
	extension := filepath.Ext(path)
	if strings.EqualFold(extension, ".gz") || strings.EqualFold(extension, ".xz") {
		return strings.TrimSuffix(path, extension)
	}
	return path
}

// Unpack returns a reader of what r holds: its bytes, or what they unpack to if they begin as gzip or xz does.
// It refuses more than most bytes in r. The caller must limit how much it takes from the result.
func Unpack(name string, r io.Reader, most int) (io.Reader, error) {
	data, err := readAll(name, r, most)
	if err != nil {
		return nil, err
	}
	switch {
	case bytes.HasPrefix(data, []byte("\x1f\x8b\x08")):
		r, err = gzip.NewReader(bytes.NewReader(data))
	case bytes.HasPrefix(data, []byte("\xfd7zXZ\x00")):
		r, err = xz.NewReader(bytes.NewReader(data), xz.DefaultDictMax)
	default:
		r = bytes.NewBuffer(data)
	}
	if err != nil {
		return nil, unreadable(name, err)
	}
	return r, nil
}

// unpackAll returns what r holds, unless that has more than most bytes.
func unpackAll(name string, r io.Reader, most int) ([]byte, error) {
	unpacked, err := Unpack(name, r, most)
	if err != nil {
		return nil, err
	}
	return readAll(name, unpacked, most)
}
