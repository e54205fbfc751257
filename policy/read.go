package policy

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"categorizer/internal/source"
	"categorizer/rat"
)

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
	if !strings.HasPrefix(strings.TrimSpace(f.Text), "{") {
		return nil, f.At(0, "this is not a policy file; write one with Policy.Write")
	}
	data := []byte(f.Text)
	switch err := json.Unmarshal(data, &header); {
	case err != nil:
		return nil, damaged(f, err)
	case header.Format != format:
		return nil, f.At(0, fmt.Sprintf(`this is not a policy file, which would have "format": %q`, format))
	case header.Version < 1 || header.Version > latestVersion:
		return nil, f.At(0, fmt.Sprintf("this policy file has version %d, and this program reads versions 1 to %d",
			header.Version, latestVersion))
	}
	p, err := decode(data, header.Version)
	if err == nil {
		_, err = p.Index()
	}
	if err != nil {
		return nil, damaged(f, err)
	}
	return p, nil
}

// readText sets no limit on size, since every policy that is written must open
// again. A file too large for an editor to have saved needs no decoding.
func readText(name string, r io.Reader) (*source.File, error) {
	data, err := io.ReadAll(io.LimitReader(r, source.MaxSize+1))
	if err == nil && len(data) > source.MaxSize && data[0] == '{' {
		var text strings.Builder
		text.Write(data)
		if _, err = io.Copy(&text, r); err == nil {
			return &source.File{Name: name, Text: text.String()}, nil
		}
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the policy %s: %w", name, err)
	}
	f, err := source.Read(name, bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("%w; it cannot be read as a policy", err)
	}
	return f, nil
}

// decode tells a key that is missing from one that is 0, which would play another policy.
func decode(data []byte, version int) (*Policy, error) {
	var file struct {
		Policy
		Register *struct {
			Register
			Start *rat.Rat `json:"start"`
		} `json:"register"`
		Coin []struct {
			Probability *rat.Rat `json:"probability"`
			Memory      *int     `json:"memory"`
		} `json:"coin"`
		Rules []struct {
			Rule
			State  *int `json:"state"`
			Memory *int `json:"memory"`
			Action *int `json:"action"`
			Next   *int `json:"next"`
			On     []struct {
				Reward *rat.Rat `json:"reward"`
				Memory *int     `json:"memory"`
			} `json:"on"`
		} `json:"rules"`
	}
	if err := json.Unmarshal(data, &file); err != nil {
		return nil, err
	}
	p := file.Policy
	if version == 1 { // it has no such keys, and unknown keys are ignored
		p.Horizon, p.Source.IfMissed = nil, ""
	}
	if p.version() > version {
		return nil, errors.New("in version 1, its discount must be above 1")
	}
	if file.Rules == nil {
		return nil, errors.New(`it has no "rules"`)
	}
	if r := file.Register; r != nil {
		if r.Start == nil {
			return nil, errors.New(`its register has no "start"`)
		}
		r.Register.Start, p.Register = *r.Start, &r.Register
	}
	if version < 3 {
		file.Coin = nil
	}
	for i, toss := range file.Coin {
		if toss.Probability == nil || toss.Memory == nil {
			return nil, &itemError{"coin", i, fmt.Errorf(`toss %d needs a "probability" and a "memory"`, i)}
		}
		p.Coin = append(p.Coin, Toss{*toss.Probability, *toss.Memory})
	}
	p.Rules = make([]Rule, len(file.Rules))
	for i, r := range file.Rules {
		if r.State == nil || r.Memory == nil || r.Action == nil || r.Next == nil {
			err := fmt.Errorf(`rule %d needs a "state", a "memory", an "action" and a "next"`, i)
			return nil, &itemError{"rules", i, err}
		}
		p.Rules[i] = Rule{
			State: *r.State, Memory: *r.Memory, UpTo: r.UpTo, Action: *r.Action, Next: *r.Next, Value: r.Value,
		}
		if version >= 3 {
			p.Rules[i].Probability = r.Probability
		}
		for _, step := range r.On {
			if step.Reward == nil || step.Memory == nil {
				err := fmt.Errorf(`rule %d needs a "reward" and a "memory" in each item of "on"`, i)
				return nil, &itemError{"rules", i, err}
			}
			p.Rules[i].On = append(p.Rules[i].On, Step{*step.Reward, *step.Memory})
		}
	}
	return &p, nil
}

func damaged(f *source.File, err error) error {
	var offset int64
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = syntax.Offset - 1
	} else if kind, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		key := kind.Field[strings.LastIndex(kind.Field, ".")+1:]
		offset, err = kind.Offset-1, fmt.Errorf("%q cannot be a JSON %.40s", key, kind.Value)
	} else if item, ok := errors.AsType[*itemError](err); ok {
		offset = item.offset(f.Text)
	}
	return f.At(int(max(0, offset)), "this policy file is damaged: "+err.Error())
}

// offset returns where the item starts in a text that is valid JSON.
func (e *itemError) offset(text string) int64 {
	d := json.NewDecoder(strings.NewReader(text))
	var value json.RawMessage
	var key json.Token
	for _, err := d.Token(); err == nil && d.More(); {
		if key, err = d.Token(); key != e.list {
			err = errors.Join(err, d.Decode(&value))
			continue
		}
		_, err = d.Token()
		for i := 0; i <= e.index && err == nil; i++ {
			err = d.Decode(&value)
		}
		if err == nil {
			return d.InputOffset() - int64(len(value))
		}
	}
	return 0
}
