package crosscheck

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strings"

	"categorizer/internal/source"
	"categorizer/rat"
)

// first returns what a pattern's group matches first, or "".
func first(pattern *regexp.Regexp, output string) string {
	if match := pattern.FindStringSubmatch(output); match != nil {
		return match[1]
	}
	return ""
}

var errNoResult = errors.New("it gave no result")

// results reads n numbers from a tool's output. PRISM and the storm program exit with 0
// when they cannot check a property, so a result that is absent is a failure.
func results(pattern *regexp.Regexp, output string, n int) ([]rat.Rat, error) {
	var values []rat.Rat
	for _, match := range pattern.FindAllStringSubmatch(output, -1) {
		x, ok := new(big.Rat).SetString(match[1]) // it may be longer than rat.Parse allows
		if !ok {
			return nil, fmt.Errorf("its result %.40q is no number", match[1])
		}
		values = append(values, rat.FromBig(x))
	}
	if len(values) > n {
		return nil, fmt.Errorf("it gave %d results for %d properties", len(values), n)
	} else if len(values) < n {
		return nil, fmt.Errorf("%w for %d of %d properties: %.200s", errNoResult, n-len(values), n, complaint(output))
	}
	return values, nil
}

var errorLine = regexp.MustCompile(`(?m)^(?:ERROR \(.*?\)|Error): (.*)`)

// complaint returns a tool's first error, or else its last line.
func complaint(output string) string {
	line := first(errorLine, output)
	if line == "" {
		output = strings.TrimSpace(output)
		line = output[strings.LastIndexByte(output, '\n')+1:]
	}
	return source.Printable(strings.TrimSuffix(strings.Join(strings.Fields(line), " "), ", here:"))
}
