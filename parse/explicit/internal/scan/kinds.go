package scan

import (
	"fmt"
	"strings"
)

// Kind reads the name of a kind of model, and reports whether that is a Markov chain. It must be that or an MDP.
func (s *Scanner) Kind() (chain bool) {
	at := s.at
	kind, _, _ := strings.Cut(s.Rest(), ")")
	kind = strings.TrimSpace(s.Skip(len(kind)))
	chain = strings.EqualFold(kind, "DTMC")
	if !chain && !strings.EqualFold(kind, "MDP") {
		s.Fail(at, fmt.Sprintf("the model's type is %.40q, and only a DTMC or an MDP can be read", kind))
	}
	return chain
}
