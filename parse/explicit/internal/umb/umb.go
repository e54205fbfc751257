// Package umb reads the Unified Markov Binary format: a tar archive, perhaps compressed, of index.json and arrays.
//
// The index (index.go) says which arrays to expect, and how long each is. They are decoded as they are unpacked
// (archive.go, arrays.go), straight into the model, and checked against one another once they are all there.
package umb

import (
	"fmt"
	"io"

	"categorizer/internal/listing"
	"categorizer/internal/source"
	"categorizer/internal/umb"
)

type reader struct {
	raw      *source.Raw
	index    umb.Index
	model    *listing.Model
	warnings []string

	// The index's counts, once they are known to fit.
	states, choices, branches int32

	expected map[string]*member
	agenda   []task // what is still to be read or done, in the order in which it was expected
}

// Read reads an archive, and returns its model and warnings.
func Read(name string, in io.Reader) (*listing.Model, []string, error) {
	raw, err := source.ReadRaw(name, in, listing.MaxSize)
	if err != nil {
		return nil, nil, err
	}
	r := &reader{raw: raw, model: listing.New(), expected: map[string]*member{}}
	for _, phase := range []func() error{
		r.readIndex, r.expectGraph, r.expectActions, r.expectLabels, r.expectRewards, r.expectValuations,
		r.readMembers,
	} {
		if err := phase(); err != nil {
			return nil, nil, err
		}
	}
	return r.model, r.warnings, nil
}

// place names a file in the archive.
func (r *reader) place(file string) string {
	return fmt.Sprintf("%s: %.200s", r.raw.Name, source.Printable(file))
}

// fault returns an error in a file of the archive.
func (r *reader) fault(file string, err error) error { return fmt.Errorf("%s: %w", r.place(file), err) }

func (r *reader) warn(file, text string) { r.warnings = append(r.warnings, r.place(file)+": "+text) }
