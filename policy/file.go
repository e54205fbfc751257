package policy

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/rat"
)

const (
	format  = "categorizer-policy"
	version = 1
)

type part interface {
	Source | string | rat.Rat | mdp.Variable | Register | Handover | []int64 | mdp.Action | Memory | Rule
}

// Write writes the policy as JSON, with one state, action, memory or rule on each line.
func (p *Policy) Write(w io.Writer) error {
	b := bufio.NewWriter(w)
	fmt.Fprintf(b, "{\"format\": %q, \"version\": %d", format, version)
	err := errors.Join(
		field(b, "source", p.Source), field(b, "objective", p.Objective), field(b, "discount", p.Discount),
		list(b, "variables", p.Variables))
	if p.Register != nil {
		err = errors.Join(err, field(b, "register", *p.Register))
	}
	if p.Handover != nil {
		err = errors.Join(err, field(b, "handover", *p.Handover))
	}
	err = errors.Join(err, list(b, "states", p.States), list(b, "actions", p.Actions), list(b, "memory", p.Memory), list(b, "rules", p.Rules))
	b.WriteString("}\n")
	return errors.Join(err, b.Flush())
}

func field[T part](b *bufio.Writer, name string, value T) error {
	fmt.Fprintf(b, ",\n %q: ", name)
	return encode(b, value)
}

func list[T part](b *bufio.Writer, name string, items []T) error {
	fmt.Fprintf(b, ",\n %q: [", name)
	for i, item := range items {
		if i > 0 {
			b.WriteByte(',')
		}
		b.WriteString("\n  ")
		if err := encode(b, item); err != nil {
			return err
		}
	}
	return b.WriteByte(']')
}

func encode[T part](b *bufio.Writer, value T) error {
	var line strings.Builder
	e := json.NewEncoder(&line)
	e.SetEscapeHTML(false) // objectives are full of < and >
	err := e.Encode(value)
	b.WriteString(strings.TrimSuffix(line.String(), "\n"))
	return err
}

// readText sets no limit on size, since every policy that is written must open
// again. A file too large for an editor to have saved needs no decoding.
func readText(name string, r io.Reader) (*source.File, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, fmt.Errorf("cannot read the policy %s: %w", name, err)
	}
	if len(data) > source.MaxSize {
		return &source.File{Name: name, Text: string(data)}, nil
	}
	return source.Read(name, bytes.NewReader(data))
}

// Read reads and checks a policy file. Errors are reported under name.
func Read(name string, r io.Reader) (*Policy, error) {
	f, err := readText(name, r)
	if err != nil {
		return nil, err
	}
	var header struct {
		Format  string `json:"format"`
		Version int    `json:"version"`
	}
	damaged := func(err error) error {
		offset := int64(0)
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			offset = max(0, syntax.Offset-1)
		} else if kind, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			offset, err = kind.Offset, fmt.Errorf("%q cannot be a JSON %s", kind.Field, kind.Value)
		}
		return f.At(int(offset), "this policy file is damaged: "+err.Error())
	}
	if !strings.HasPrefix(strings.TrimSpace(f.Text), "{") {
		return nil, f.At(0, "this is not a policy file; write one with solve --export-policy FILE.json")
	}
	switch err := json.Unmarshal([]byte(f.Text), &header); {
	case err != nil:
		return nil, damaged(err)
	case header.Format != format:
		return nil, f.At(0, fmt.Sprintf(`this is not a policy file, whose "format" is %q`, format))
	case header.Version != version:
		return nil, f.At(0, fmt.Sprintf("this policy file has version %d, and this program reads version %d", header.Version, version))
	}
	p := new(Policy)
	if err = json.Unmarshal([]byte(f.Text), p); err == nil {
		_, err = p.Index()
	}
	if err != nil {
		return nil, damaged(err)
	}
	return p, nil
}

var one = rat.Int(1)
