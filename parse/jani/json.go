package jani

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"categorizer/internal/source"
	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/guarded"
	"categorizer/parse/internal/syntax"
)

const (
	// maxValues bounds the JSON values of a file, and of the system with each automaton written out
	// as often as it occurs. Reading takes up to two hundred bytes for each.
	maxValues = 10_000_000
	// maxNesting is one level short of the tokenizer's own limit.
	maxNesting = 9_999
)

// A document is a JSON text as a flat list of its values, each followed by those within it.
type document struct {
	file    *source.File
	values  []value
	escapes bool // some string has a backslash

	// Where a value of the wrong shape is reported.
	scope   *expr.Scope
	builder *guarded.Builder
	ignored map[string]bool // the unknown keys that have a warning
}

type value struct {
	key  extent // if it is in an object
	text extent // of an object or an array, only the start is known
	next int32  // the position of the first value that is not within this one
	line int32  // of an object
}

// An extent is a part of the text. That of a string includes the quotes.
type extent struct{ start, end int32 }

// parseJSON reads a text that is one JSON value. From then on, places in the file come with their paths.
func parseJSON(f *source.File) (*document, error) {
	// A value is the whole, or comes after a comma or an opening bracket.
	most := min(maxValues, 1+strings.Count(f.Text, ",")+strings.Count(f.Text, "{")+strings.Count(f.Text, "["))
	d := &document{file: f, values: make([]value, 0, most), escapes: strings.Contains(f.Text, `\`)}
	decoder := jsontext.NewDecoder(strings.NewReader(f.Text))
	var open []int32
	var key extent
	line, counted := 1, 0
	for len(d.values) == 0 || len(open) > 0 {
		token, err := nextToken(decoder)
		if err != nil {
			return nil, malformed(f, err)
		}
		at, v := int(token.start), value{key: key, text: token, next: int32(len(d.values) + 1)}
		switch first := f.Text[at]; {
		case first == '}', first == ']':
			d.values[open[len(open)-1]].next = int32(len(d.values))
			open = open[:len(open)-1]
			continue
		case key.end == 0 && len(open) > 0 && f.Text[d.values[open[len(open)-1]].text.start] == '{':
			key = token
			continue
		case len(d.values) == maxValues:
			return nil, f.LimitAt(at, fmt.Sprintf("the file is past the limit of %d JSON values", maxValues))
		case len(open) == maxNesting:
			return nil, f.LimitAt(at, syntax.TooDeep(maxNesting))
		case first == '{', first == '[':
			line, counted = line+strings.Count(f.Text[counted:at], "\n"), at
			v.line = int32(line)
			open = append(open, int32(len(d.values)))
		}
		d.values, key = append(d.values, v), extent{}
	}
	if rest := strings.TrimLeft(f.Text[decoder.InputOffset():], " \t\n"); rest != "" {
		return nil, f.At(len(f.Text)-len(rest), "the model has ended, and this text follows it; a file holds one model")
	}
	f.Path = d.path
	return d, nil
}

// nextToken returns the extent of a bracket, a key or a plain value.
func nextToken(decoder *jsontext.Decoder) (extent, error) {
	switch decoder.PeekKind() {
	case '{', '}', '[', ']':
		_, err := decoder.ReadToken()
		end := int32(decoder.InputOffset())
		return extent{end - 1, end}, err
	}
	raw, err := decoder.ReadValue()
	end := int32(decoder.InputOffset())
	return extent{end - int32(len(raw)), end}, err
}

// malformed words an error of the tokenizer.
func malformed(f *source.File, err error) error {
	mistake, ok := errors.AsType[*jsontext.SyntacticError](err)
	switch {
	case !ok, errors.Is(err, io.ErrUnexpectedEOF):
		return f.At(len(strings.TrimRight(f.Text, " \t\n")), "the JSON ends too soon; the file may be cut short")
	case errors.Is(err, jsontext.ErrDuplicateName):
		return f.At(int(mistake.ByteOffset), "this key is in its object twice")
	}
	return f.At(int(mistake.ByteOffset), "this is not valid JSON: "+source.Printable(mistake.Err.Error()))
}

// unquoted returns the string that an extent spells.
func (d *document) unquoted(e extent) string {
	if !d.escapes {
		return d.file.Text[e.start+1 : e.end-1]
	}
	return d.unescaped(e)
}

func (d *document) unescaped(e extent) string {
	if inner := d.file.Text[e.start+1 : e.end-1]; !strings.Contains(inner, `\`) {
		return inner
	}
	text, _ := jsontext.AppendUnquote(nil, d.file.Text[e.start:e.end]) // the tokenizer has checked it
	return string(text)
}

// path returns the JSON path of the value that starts at an offset. It leaves out the middle of a long one.
func (d *document) path(offset int) string {
	const ends = 8 // the steps that are shown at each end
	var steps []string
	for n := (node{d, 0}); n.offset() < offset; {
		inner, position := node{}, 0
		for i, child := range n.children() {
			if child.offset() > offset {
				break
			}
			inner, position = child, i
		}
		if inner.absent() {
			break
		}
		if n.first() == '{' {
			steps = append(steps, fmt.Sprintf(".%.40s", source.Printable(inner.key())))
		} else {
			steps = append(steps, "["+strconv.Itoa(position)+"]")
		}
		n = inner
	}
	if len(steps) > 2*ends {
		return "$" + strings.Join(steps[:ends], "") + "…" + strings.Join(steps[len(steps)-ends:], "")
	}
	return "$" + strings.Join(steps, "")
}

// digest is a hash of the values, without the comments.
func (d *document) digest() string {
	sum := sha256.Sum256(node{d, 0}.appendCompact(make([]byte, 0, 12*len(d.values))))
	return hex.EncodeToString(sum[:8])
}

// appendCompact writes a value with no spaces, escapes or comments. A NUL ends each of its parts.
func (n node) appendCompact(b []byte) []byte {
	switch first := n.first(); first {
	case '"':
		b = append(append(b, first), n.unquoted(n.value().text)...)
	case '{', '[':
		b = append(b, first)
		for _, child := range n.children() {
			if key := child.key(); key != "comment" {
				b = child.appendCompact(append(append(b, key...), 0))
			}
		}
	default:
		b = append(b, n.literal()...)
	}
	return append(b, 0)
}
