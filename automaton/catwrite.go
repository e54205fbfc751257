package automaton

import (
	"encoding/json"
	"io"
)

const (
	catFormat = "categorizer"

	// Version 2 differs from version 1 only in that it allows the discount 1.
	firstVersion, undiscountedVersion = 1, 2

	// maxSpelled is the longest range of letters that a .cat file lists one by one.
	maxSpelled = 100_000
)

// version returns the lowest version of the format that holds s.
func (s Spec) version() int {
	if s.undiscounted() {
		return undiscountedVersion
	}
	return firstVersion
}

// Write writes s as a .cat file: one line of JSON, in the lowest version that holds it.
func (s Spec) Write(w io.Writer) error {
	if err := s.check(); err != nil {
		return err
	}
	if err := s.Finite(); err != nil {
		return err
	}
	file := struct {
		Format   string   `json:"format"`
		Version  int      `json:"version"`
		Discount string   `json:"discount"`
		Letters  []string `json:"letters"`
		Bins     []string `json:"bins"`
		Accept   []int    `json:"accept,omitzero"`
		Margin   string   `json:"margin,omitzero"`
		Bias     string   `json:"bias,omitzero"`
		Source   Source   `json:"source,omitzero"`
	}{
		Format: catFormat, Version: s.version(), Discount: s.Discount.String(),
		Bins: s.Bins.texts(), Accept: s.Accept, Source: s.Source,
	}
	if s.Letters.list == nil && s.Letters.Len() > maxSpelled {
		file.Letters = []string{s.Letters.String()}
	} else {
		for i := range s.Letters.Len() {
			file.Letters = append(file.Letters, s.Letters.At(i).String())
		}
	}
	if s.Margin.Sign() > 0 {
		file.Margin, file.Bias = s.Margin.String(), s.Bias.String()
	}
	out := json.NewEncoder(w)
	out.SetEscapeHTML(false)
	return out.Encode(file)
}
