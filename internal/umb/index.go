// Package umb has what the reader and the writer of the Unified Markov Binary format share: the schema of
// index.json, and the names of the other files in the archive. See spec.md in github.com/pmc-tools/umb.
package umb

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
)

// Version is the major version of the format.
const Version = 1

// The files of an archive that have fixed names. Those of an annotation come from ValuesFile.
const (
	IndexFile         = "index.json"
	InitialFile       = "state-is-initial.bin"
	ChoicesFile       = "state-to-choices.bin"
	BranchesFile      = "choice-to-branches.bin"
	TargetsFile       = "branch-to-target.bin"
	ProbabilitiesFile = "branch-to-probability.bin"
	ValuationsFile    = "valuations/states/valuations.bin"
	ClassesFile       = "valuations/states/valuation-to-class.bin"
)

// What an annotation can apply to. A branch is a transition.
const (
	States   = "states"
	Choices  = "choices"
	Branches = "branches"
)

// ValuesFile returns the file of an annotation in the group "aps" or "rewards".
func ValuesFile(group, id, appliesTo string) string {
	return "annotations/" + group + "/" + id + "/" + appliesTo + "/values.bin"
}

// ActionFiles returns the files that give the action of each choice or branch, the names of the actions one
// after the other, and where each of those begins.
func ActionFiles(appliesTo string) (values, names, offsets string) {
	folder := "actions/" + appliesTo + "/"
	return folder + "values.bin", folder + "strings.bin", folder + "string-mapping.bin"
}

// An Index is index.json, without the keys that we neither read nor write.
type Index struct {
	Version  uint64 `json:"format-version"`
	Revision uint64 `json:"format-revision"`
	FileData struct {
		Tool string `json:"tool"`
	} `json:"file-data"`
	System      System `json:"transition-system"`
	Annotations struct {
		Labels  Annotations `json:"aps,omitempty"`
		Rewards Annotations `json:"rewards,omitempty"`
	} `json:"annotations,omitzero"`
	Valuations struct {
		States *Valuations `json:"states"`
	} `json:"valuations,omitzero"`
}

// A System gives the kind and the size of a model.
type System struct {
	Time          string `json:"time"`
	Players       uint64 `json:"#players"`
	States        uint64 `json:"#states"`
	Initial       uint64 `json:"#initial-states"`
	Choices       uint64 `json:"#choices"`
	ChoiceActions uint64 `json:"#choice-actions"`
	Branches      uint64 `json:"#branches"`
	BranchActions uint64 `json:"#branch-actions"`
	Observations  uint64 `json:"#observations"`
	Probability   Type   `json:"branch-probability-type"`
}

// A Type says how a value is stored.
type Type struct {
	Name string `json:"type"`
	Size uint32 `json:"size,omitempty"`
}

// Bits returns the size of a value, which has a default for each type.
func (t Type) Bits() int {
	switch {
	case t.Size > 0:
		return int(t.Size)
	case t.Name == "bool":
		return 1
	case t.Name == "rational":
		return 128
	}
	return 64
}

// An Annotation is a label or a reward structure.
type Annotation struct {
	ID        string   `json:"-"` // its key, and the name of its folder
	Alias     string   `json:"alias,omitempty"`
	AppliesTo []string `json:"applies-to"`
	Type      Type     `json:"type"`
	Random    *Type    `json:"probability-type,omitempty"` // set if the values are distributions
}

// Annotations are a JSON object in the order of its keys, since that order gives reward structures their numbers.
type Annotations []Annotation

// UnmarshalJSON implements json.Unmarshaler.
func (list *Annotations) UnmarshalJSON(data []byte) error {
	d := json.NewDecoder(bytes.NewReader(data))
	if first, err := d.Token(); err != nil || first != nil && first != json.Delim('{') {
		return errors.New("a group of annotations must be an object")
	}
	for d.More() {
		key, err := d.Token()
		if err != nil {
			return err
		}
		a := Annotation{ID: key.(string)}
		if err := d.Decode(&a); err != nil {
			return err
		}
		*list = append(*list, a)
	}
	return nil
}

// MarshalJSON implements json.Marshaler.
func (list Annotations) MarshalJSON() ([]byte, error) {
	members := make([][]byte, len(list))
	for i, a := range list {
		object, err := json.Marshal(map[string]Annotation{a.ID: a})
		if err != nil {
			return nil, err
		}
		members[i] = object[1 : len(object)-1]
	}
	return fmt.Appendf(nil, "{%s}", bytes.Join(members, []byte(","))), nil
}

// Valuations say how the values of variables are packed. Each state has one of the classes.
type Valuations struct {
	Unique  bool    `json:"unique"`
	Classes []Class `json:"classes"`
}

// A Class is a row of fields, from the lowest bit up, that fills whole bytes.
type Class struct {
	Fields []Field `json:"variables"`
}

// A Field is a variable, or else so many bits of padding.
type Field struct {
	Padding  uint32 `json:"padding,omitempty"`
	Name     string `json:"name,omitempty"`
	Optional bool   `json:"is-optional,omitempty"` // a bit before the value says whether there is one
	Type     Type   `json:"type,omitzero"`
	Lower    *int64 `json:"lower,omitempty"`
	Upper    *int64 `json:"upper,omitempty"`
	Offset   int64  `json:"offset,omitempty"` // is added to what is stored
}
