// Package source reads text as people save it, and points at places in it.
//
// [Read] gives a [File] of UTF-8, whatever encoding and line ends the input had. A reader of a format keeps offsets
// into it, and an [Error] turns one into a message with the line and the column. raw.go and unpack.go are for input
// that is compressed, or is no text.
package source

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// MaxSize bounds a file. Parsing takes up to fifty times its size in memory.
const MaxSize = 128 << 20

// A File is decoded text: UTF-8, with \n at the end of a line.
type File struct {
	Name string
	Text string
	// Path, if it is set, names the part of a structured text that has an offset, as in $.edges[2].guard.
	Path func(offset int) string
}

// Read decodes r: UTF-8 or UTF-16, with or without a byte-order mark, or else
// Windows-1252, and with any kind of line end. It may be compressed with gzip or xz.
func Read(name string, r io.Reader) (*File, error) { return ReadUpTo(name, r, MaxSize) }

// ReadUpTo is Read with another limit than MaxSize.
func ReadUpTo(name string, r io.Reader, most int) (*File, error) {
	data, err := unpackAll(name, r, most)
	if err != nil {
		return nil, err
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	if e := sniff(data); e != nil {
		if data, err = e.NewDecoder().Bytes(data); err != nil {
			return nil, Unreadable(name, err)
		}
	}
	text := strings.TrimRight(string(data), "\x1a") // DOS's end of file
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\r\n", "\n"), "\r\n", "\n")
	f := &File{Name: name, Text: strings.ReplaceAll(text, "\r", "\n")}
	if at := strings.IndexByte(f.Text, 0); at >= 0 {
		cause := "this is a binary file, with a NUL byte here; unpack it, or save it as plain text"
		return nil, &Error{Place: f.Place(at), Cause: cause}
	}
	return f, nil
}

func sniff(data []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), len(data) >= 4 && data[0] != 0 && data[1] == 0 && data[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}), len(data) >= 4 && data[0] == 0 && data[1] != 0 && data[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case !utf8.Valid(data):
		return charmap.Windows1252
	}
	return nil
}

// Position returns the line and column of a byte offset, both from 1.
// It takes time linear in the offset.
func (f *File) Position(offset int) (line, column int) {
	before := f.Text[:min(offset, len(f.Text))]
	return strings.Count(before, "\n") + 1, utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]) + 1
}

// Place returns name:line:column for a byte offset, and then its Path if the file has paths.
func (f *File) Place(offset int) string {
	line, column := f.Position(offset)
	place := fmt.Sprintf("%s:%d:%d", f.Name, line, column)
	if f.Path != nil {
		place += ": " + f.Path(offset)
	}
	return place
}
