package main

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"categorizer/cmd/internal/command"
)

// besideTransitions matches the start of a file that belongs beside a .tra file.
var besideTransitions = regexp.MustCompile(
	`\A(# (Labels|State|Reward structure|Transition rewards)|0="init"|\(\w+(,\w+)*\)\s*\n0:)`)

// nameKind adds to a reader's error what the file is, if it begins as another format does.
func (in *input) nameKind(failure error) error {
	unpacked, err := in.file.Unpack()
	if err != nil {
		return failure
	}
	start, _ := io.ReadAll(io.LimitReader(unpacked, 4096)) // what can be read will do
	fits := func(f format) bool { return f.signature != nil && f.signature.Match(start) }
	switch i := slices.IndexFunc(formats, fits); {
	case besideTransitions.Match(start):
		return fmt.Errorf("%w\n%s looks like one of PRISM's explicit files; name the .tra file beside it",
			failure, in.file.Name)
	case i < 0 || fits(in.format) || strings.Contains(command.WithFlagNames(failure.Error()), "--input-format"):
		return failure
	default:
		return fmt.Errorf("%w\n%s looks like %s; give --input-format %s",
			failure, in.file.Name, formats[i].title, formats[i].name)
	}
}
