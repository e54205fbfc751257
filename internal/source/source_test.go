package source

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"categorizer/limit"
)

func wide(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestEncodings(t *testing.T) {
	const want = "// Löding’s\nmdp\n"
	for name, data := range map[string]string{
		"UTF-8":            want,
		"byte-order mark":  "\ufeff" + want,
		"CRLF":             strings.ReplaceAll(want, "\n", "\r\n"),
		"CR":               strings.ReplaceAll(want, "\n", "\r"),
		"converted twice":  strings.ReplaceAll(want, "\n", "\r\r\n"),
		"DOS":              want + "\x1a",
		"Windows-1252":     "// L\xf6ding\x92s\nmdp\n",
		"UTF-16LE":         wide("\ufeff"+strings.ReplaceAll(want, "\n", "\r\n"), binary.LittleEndian),
		"UTF-16BE":         wide("\ufeff"+want, binary.BigEndian),
		"UTF-16LE no mark": wide(want, binary.LittleEndian),
		"UTF-16BE no mark": wide(want, binary.BigEndian),
	} {
		f, err := Read("m.nm", strings.NewReader(data))
		if err != nil {
			t.Fatal(name, err)
		}
		if diff := cmp.Diff(want, f.Text); diff != "" {
			t.Error(name, diff)
		}
	}
}

func TestUnreadable(t *testing.T) {
	if _, err := Read("m.zip", strings.NewReader("PK\x03\x00\x00\x00\x00\x00")); err == nil || !strings.HasPrefix(err.Error(), "m.zip:1:4: this is a binary file") {
		t.Error(err)
	}
	path := filepath.Join(t.TempDir(), "gone.nm")
	if _, err := Load(path, MaxSize); err == nil || !strings.HasPrefix(err.Error(), "cannot read "+path+": ") || strings.Count(err.Error(), path) != 1 {
		t.Error(err)
	}
}

func TestCaret(t *testing.T) {
	long := strings.Repeat("a", 70)
	for text, want := range map[string]string{
		"one\n\tö = @x;\nthree": "m:2:6: no\n   2 |  ö = @x;\n     |      ^",
		"\x1b[2J@":              "m:1:5: no\n   1 |  [2J@\n     |     ^",
		"b" + long + "@" + long: "m:1:72: no\n   1 | …" + long + "@" + long[1:] + "…\n     | " + strings.Repeat(" ", 71) + "^",
	} {
		f := &File{Name: "m", Text: text}
		if diff := cmp.Diff(want, f.At(strings.Index(text, "@"), "no").Error()); diff != "" {
			t.Error(diff)
		}
	}
}

func TestOnlyLimitsUnwrap(t *testing.T) {
	f := &File{Name: "m", Text: "text"}
	_, mistake := errors.AsType[*limit.Error](f.At(0, "wrong"))
	_, tooLarge := errors.AsType[*limit.Error](f.LimitAt(0, "too large"))
	if mistake || !tooLarge {
		t.Error(mistake, tooLarge)
	}
}

func TestSuggest(t *testing.T) {
	for name, want := range map[string]string{
		"cuont": "; did you mean count?", "COUNT": "; did you mean count?", "x3": "; did you mean x1?", "q": "", "elsewhere": "", "": "",
	} {
		if got := Suggest(name, []string{"x2", "count", "x1", "y"}); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestCompressedText(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := io.WriteString(w, "mdp\r\n"+strings.Repeat(" ", 5000)); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	data := packed.String()
	if f, err := Read("m.gz", strings.NewReader(data)); err != nil || strings.TrimRight(f.Text, " ") != "mdp\n" {
		t.Errorf("got %v, %v", f, err)
	}
	_, err := ReadUpTo("m.gz", strings.NewReader(data), 1024)
	if _, ok := errors.AsType[*limit.Error](err); !ok {
		t.Errorf("what it unpacks to is past the limit, and the error is %v", err)
	}
	_, err = Read("m.gz", strings.NewReader(data[:len(data)/2]))
	if err == nil || err.Error() != "cannot read m.gz: it is cut short" {
		t.Errorf("got %v", err)
	}
}
