// Package tra reads PRISM's explicit files; see "Explicit Model Files" in its manual.
//
// A model has up to five kinds of parts: transitions (transitions.go), valuations and labels (states.go), and the
// rewards of states and of transitions (rewards.go). Each is a file beside the .tra file, or a section of that
// file under a heading such as "# Labels", as in PRISM's .pexp (parts.go). Old files have no headings.
package tra

import (
	"io"

	"categorizer/internal/listing"
	"categorizer/parse/explicit/internal/scan"
)

// A reader reads one part after another.
type reader struct {
	*scan.Scanner // of the present part
	model         *listing.Model
}

// Read returns the model of a .tra file and of the files that open finds beside it, and warnings.
func Read(name string, in io.Reader, open func(string) (io.Reader, error)) (*listing.Model, []string, error) {
	parts, err := findParts(name, in, open)
	if err != nil {
		return nil, nil, err
	}
	r := &reader{model: listing.New()}
	var warnings []string
	for _, p := range parts {
		r.Scanner = p.Scanner
		switch p.extension {
		case ".tra":
			r.readTransitions(size(parts))
		case ".sta":
			r.readValuations()
		case ".lab":
			r.readLabels()
		case ".srew":
			r.readStateRewards(r.structure(p.structure))
		case ".trew":
			r.readTransitionRewards(r.structure(p.structure))
		}
		if r.Err != nil {
			return nil, nil, r.Err
		}
		warnings = append(warnings, r.Warnings...)
	}
	return r.model, warnings, nil
}

// nextLine moves to the next line that is neither blank nor a comment.
func (r *reader) nextLine() bool {
	for r.Next() {
		if r.Rest()[0] != '#' {
			return true
		}
	}
	return false
}

// firstLine moves past the comments at the top, and calls heading for each of them.
func (r *reader) firstLine(what string, heading func()) {
	for r.Next() {
		if !r.Take("#") {
			return
		}
		heading()
	}
	r.Fail(r.Offset(), "the file ends before "+what)
}
