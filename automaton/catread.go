package automaton

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/limit"
	"categorizer/rat"
)

var catKeys = []string{"format", "version", "discount", "letters", "bins", "accept", "margin", "bias", "source"}

// ReadSpec reads a .cat file. A mistake in it is reported as name:line:column: cause.
func ReadSpec(name string, r io.Reader) (Spec, error) {
	file, err := source.Read(name, r)
	if err != nil {
		return Spec{}, err
	}
	c := catReader{file: file, fields: map[string]jsonValue{}}
	var s Spec
	// The version comes first, since it decides what the other keys mean.
	for _, read := range []func(*Spec) error{c.version, c.keys, c.scalars, c.letters, c.bins, c.accept} {
		if err := read(&s); err != nil {
			return Spec{}, err
		}
	}
	return s, nil
}

// A jsonValue is well-formed JSON, and its place in the file.
type jsonValue struct {
	raw    string
	offset int
}

// text returns a string's content, or else the value as typed, which keeps a number exact.
func (v jsonValue) text() string {
	var s string
	if v.raw[0] != '"' || json.Unmarshal([]byte(v.raw), &s) != nil {
		return v.raw
	}
	return s
}

// members returns the items of an array, or an object's keys and values in turn.
func (v jsonValue) members() []jsonValue {
	var found []jsonValue
	for at := 1; ; {
		rest := strings.TrimLeft(v.raw[at:], " \t\n,:")
		at = len(v.raw) - len(rest)
		var raw json.RawMessage
		if json.NewDecoder(strings.NewReader(rest)).Decode(&raw) != nil {
			return found // at the closing bracket
		}
		found = append(found, jsonValue{rest[:len(raw)], v.offset + at})
		at += len(raw)
	}
}

type catReader struct {
	file   *source.File
	top    jsonValue
	names  []jsonValue
	fields map[string]jsonValue

	declared int // the file's version
}

func (c *catReader) fault(v jsonValue, err error) error {
	if _, ok := errors.AsType[*limit.Error](err); ok {
		return c.file.LimitAt(v.offset, err.Error())
	}
	return c.file.At(v.offset, err.Error())
}

func (c *catReader) version(*Spec) error {
	text := strings.TrimLeft(c.file.Text, " \t\n")
	c.top = jsonValue{text, len(c.file.Text) - len(text)}
	if text == "" {
		return c.file.At(0, "the input is empty; expected a .cat file, which prism2cat writes")
	}
	if text[0] != '{' {
		return c.file.At(c.top.offset,
			"this is not a .cat file, which is a JSON object; prism2cat writes one from a model")
	}
	if bad, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text), new(struct{}))); ok {
		return c.file.At(c.top.offset+int(bad.Offset)-1, "malformed JSON: "+bad.Error())
	}
	members := c.top.members()
	for i := 0; i < len(members); i += 2 {
		name := members[i].text()
		if _, twice := c.fields[name]; twice {
			return c.fault(members[i], fmt.Errorf("the key %.40q appears twice", name))
		}
		if members[i+1].raw != "null" {
			c.names, c.fields[name] = append(c.names, members[i]), members[i+1]
		}
	}
	if v, ok := c.fields["format"]; !ok || v.text() != catFormat {
		return c.file.At(max(v.offset, c.top.offset), `this is not a .cat file: it lacks "format": "`+catFormat+`"`)
	}
	switch v, ok := c.fields["version"]; {
	case !ok: // keys reports that
	case v.text() == strconv.Itoa(firstVersion):
		c.declared = firstVersion
	case v.text() == strconv.Itoa(undiscountedVersion):
		c.declared = undiscountedVersion
	default:
		return c.fault(v, fmt.Errorf("this program reads versions %d and %d of the format, not version %.20s",
			firstVersion, undiscountedVersion, source.Printable(v.raw)))
	}
	return nil
}

// keys lets other programs add keys of their own, but not one that looks
// misspelt: to skip "acept" would give the wrong automaton.
func (c *catReader) keys(*Spec) error {
	for _, v := range c.names {
		name := v.text()
		if hint := source.Suggest(name, catKeys); hint != "" && !slices.Contains(catKeys, name) {
			return c.fault(v, fmt.Errorf("unknown key %q%s", name, hint))
		}
	}
	for _, name := range []string{"version", "discount", "letters", "bins"} {
		if _, ok := c.fields[name]; !ok {
			return c.fault(c.top, fmt.Errorf("the key %q is missing", name))
		}
	}
	for _, name := range []string{"letters", "bins", "accept"} {
		if v, ok := c.fields[name]; ok && v.raw[0] != '[' {
			return c.fault(v, fmt.Errorf("%q must be a list in square brackets", name))
		}
	}
	return nil
}

func (c *catReader) scalars(s *Spec) (err error) {
	if s.Discount, err = ParseDiscount(c.fields["discount"].text()); err != nil {
		return c.fault(c.fields["discount"], err)
	}
	if s.version() > c.declared {
		return c.fault(c.fields["discount"], fmt.Errorf("the discount 1 needs version %d of the format", s.version()))
	}
	if v, ok := c.fields["margin"]; ok {
		if s.undiscounted() {
			return c.fault(v, errNeedlessMargin)
		}
		if s.Margin, err = rat.Parse(v.text()); err != nil {
			return c.fault(v, err)
		}
		if s.Margin.Sign() <= 0 {
			return c.fault(v, errors.New("the margin must be positive"))
		}
	}
	if v, ok := c.fields["bias"]; ok {
		if err := s.Bias.UnmarshalText([]byte(v.text())); err != nil {
			return c.fault(v, err)
		}
	}
	if v, ok := c.fields["source"]; ok && json.Unmarshal([]byte(v.raw), &s.Source) != nil {
		return c.fault(v, errors.New(`"source" must be like {"model": "name", "reward": "name"}`))
	}
	return nil
}

func (c *catReader) letters(s *Spec) (err error) {
	items := c.fields["letters"].members()
	texts := make([]string, len(items))
	for i, v := range items {
		texts[i] = v.text()
		if _, err := number.ParseRange(texts[i]); err != nil {
			return c.fault(v, err)
		}
	}
	err = errNoLetters
	if len(items) > 0 {
		s.Letters, err = ParseLetters(strings.Join(texts, ","))
	}
	if err == nil && s.undiscounted() {
		err = s.Letters.oneSign()
	}
	if err != nil {
		return c.fault(c.fields["letters"], err)
	}
	return nil
}

func (c *catReader) bins(s *Spec) (err error) {
	items := c.fields["bins"].members()
	if len(items) == 0 {
		return c.fault(c.fields["bins"], errors.New("there are no bins"))
	}
	intervals := make([]Interval, len(items))
	for i, v := range items {
		if intervals[i], err = parseInterval(v.text()); err != nil {
			return c.fault(v, err)
		}
	}
	var culprit int
	if s.Bins, culprit, err = partition(intervals); err != nil {
		return c.fault(items[culprit], err)
	}
	return nil
}

func (c *catReader) accept(s *Spec) error {
	list, ok := c.fields["accept"]
	if !ok {
		return nil
	}
	s.Accept = []int{}
	for _, v := range list.members() {
		bin, err := strconv.Atoi(v.text())
		if err != nil {
			return c.fault(v, fmt.Errorf("%.40q is not the number of a bin", v.text()))
		}
		if err := s.checkBin(bin); err != nil {
			return c.fault(v, err)
		}
		s.Accept = append(s.Accept, bin)
	}
	return nil
}
