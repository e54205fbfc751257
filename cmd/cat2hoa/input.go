package main

import (
	"errors"
	"fmt"
	"strings"

	"categorizer/automaton"
	"categorizer/cmd/internal/command"
	"categorizer/internal/number"
	"categorizer/internal/source"
)

// readSpec reads the file, if there is one, and lays the flags over it.
func readSpec(r *command.Run) (spec automaton.Spec, err error) {
	letters, err := readLetters(r)
	if err != nil {
		return spec, err
	}
	if spec, err = readFile(r); err != nil {
		return spec, err
	}
	if letters.Len() > 0 {
		spec.Letters = letters
	}
	if r.HasDiscount() {
		if spec.Discount, err = r.Discount(); err != nil {
			return spec, err
		}
	}
	if r.HasBins() {
		if err := r.Bins(&spec, nil); err != nil { // the file or the flags have given the letters
			return spec, err
		}
	}
	if r.Flags.IsSet("accept") {
		if spec.Accept, err = parseBinNumbers(r.Flags.String("accept")); err != nil {
			return spec, command.FlagError("accept", err)
		}
	}
	err = r.Margin(&spec)
	return spec, err
}

func readLetters(r *command.Run) (letters automaton.Alphabet, err error) {
	name, err := r.OneOf("mu", "letters")
	if err != nil {
		return letters, err
	} else if name != "mu" {
		return r.Letters()
	}
	mu, err := r.Number("mu")
	if err != nil {
		return letters, err
	} else if !mu.IsInt() || mu.Sign() < 0 {
		return letters, fmt.Errorf("--mu must be a whole number, 0 or more, not %s; for other rewards use --letters",
			number.Short(mu))
	}
	letters, err = automaton.ParseLetters(fmt.Sprintf("%v:%v", mu.Neg(), mu))
	return letters, command.FlagError("mu", err)
}

// readFile returns an empty spec if no file is named and the flags are enough.
func readFile(r *command.Run) (spec automaton.Spec, err error) {
	path, lacking := "-", missingFlags(r)
	switch files := r.Flags.Args().Slice(); {
	case len(files) > 1:
		return spec, fmt.Errorf("expected one .cat file, not %s; put a value that has spaces in quotes",
			source.Printable(source.List(files)))
	case len(files) == 1:
		path, lacking = files[0], nil
	case lacking == nil || command.StdinIsTerminal():
		return spec, lacking
	}
	file, err := r.Open("the .cat file", path)
	if err != nil {
		return spec, err
	}
	if lacking != nil && strings.TrimSpace(file.Text) == "" {
		return spec, lacking
	}
	return automaton.ReadSpec(file.Name, strings.NewReader(file.Text))
}

func missingFlags(r *command.Run) error {
	var missing []string
	if !r.Flags.IsSet("mu") && !r.Flags.IsSet("letters") {
		missing = append(missing, "the letters (--mu or --letters)")
	}
	if !r.HasDiscount() {
		missing = append(missing, "the discount (--discount)")
	}
	if !r.HasBins() {
		missing = append(missing, "the bins (--cuts, --bins, --bin-width or --threshold)")
	}
	if missing == nil {
		return nil
	}
	if len(missing) == 3 {
		missing = []string{missing[0] + ", " + missing[1], missing[2]}
	}
	return errors.New("give a .cat file, or else " + strings.Join(missing, " and ") + "; see cat2hoa --help")
}

func parseBinNumbers(text string) ([]int, error) {
	list, err := number.ParseList(text)
	bins := make([]int, len(list))
	for i, x := range list {
		n, ok := x.Int64()
		bins[i] = int(n)
		if !ok || int64(bins[i]) != n {
			return nil, fmt.Errorf("%s is not the number of a bin", number.Short(x))
		}
	}
	return bins, err
}
