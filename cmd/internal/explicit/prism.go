package explicit

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"

	"categorizer/internal/source"
	"categorizer/rat"
)

// A label with more ranges of states than this gets a variable. The checkers
// parse a long disjunction by recursion, and run out of stack.
const maxRanges = 8

// WritePRISM writes m as one module with a command for each choice. Storm and
// PRISM try every guard in every state, so they take quadratic time to build it.
func (m *Model) WritePRISM(out io.Writer) error {
	w := bufio.NewWriter(out)
	m.writeComments(w)
	fmt.Fprintf(w, "%s\n\nmodule main\n  s : [0..%d] init 0;\n", m.kind(), max(1, m.States()-1))
	var stored []Label
	var definitions strings.Builder
	for _, l := range m.Labels {
		condition, ok := m.ranges(l)
		if !ok {
			condition = "is_" + l.Name
			stored = append(stored, l)
			fmt.Fprintf(w, "  %s : bool init %t;\n", condition, l.Holds(0))
		}
		fmt.Fprintf(&definitions, "label %q = %s;\n", l.Name, condition)
	}
	for s := range m.States() {
		if m.Describe != nil {
			fmt.Fprintf(w, "  // %s\n", source.Printable(m.Describe(s)))
		}
		m.choices(s, func(_ int32, branches []branch) { writeCommand(w, s, branches, stored) })
	}
	w.WriteString("endmodule\n\n" + definitions.String())
	for _, r := range m.Rewards {
		fmt.Fprintf(w, "\nrewards %q\n", r.Name)
		for s := range m.States() {
			if x := r.Of(s); x.Sign() != 0 || s == 0 { // Storm refuses an empty structure
				fmt.Fprintf(w, "  s=%d : %s;\n", s, Literal(x))
			}
		}
		w.WriteString("endrewards\n")
	}
	return w.Flush()
}

func writeCommand(w *bufio.Writer, s int32, branches []branch, stored []Label) {
	fmt.Fprintf(w, "  [] s=%d -> ", s)
	for i, b := range branches {
		if i > 0 {
			w.WriteString(" + ")
		}
		if len(branches) > 1 {
			w.WriteString(Literal(b.probability) + " : ")
		}
		fmt.Fprintf(w, "(s'=%d)", b.to)
		for _, l := range stored {
			if holds := l.Holds(b.to); holds != l.Holds(s) {
				fmt.Fprintf(w, "&(is_%s'=%t)", l.Name, holds)
			}
		}
	}
	w.WriteString(";\n")
}

// ranges returns a label as a condition on s, if that is short.
func (m *Model) ranges(l Label) (condition string, ok bool) {
	var parts []string
	for s := int32(0); s < m.States() && len(parts) <= maxRanges; s++ {
		if !l.Holds(s) {
			continue
		}
		first := s
		for s+1 < m.States() && l.Holds(s+1) {
			s++
		}
		if first == s {
			parts = append(parts, fmt.Sprintf("s=%d", s))
		} else {
			parts = append(parts, fmt.Sprintf("(s>=%d & s<=%d)", first, s))
		}
	}
	return cmp.Or(strings.Join(parts, " | "), "false"), len(parts) <= maxRanges
}

// Literal returns x as PRISM source. An integer has 32 bits there, but a
// decimal of any length is read exactly.
func Literal(x rat.Rat) string {
	parts := strings.Split(x.String(), "/")
	for i, part := range parts {
		if _, err := strconv.ParseInt(strings.TrimPrefix(part, "-"), 10, 32); err != nil {
			parts[i] += ".0"
		}
	}
	return strings.Join(parts, "/")
}
