package explicit

import (
	"bufio"
	"fmt"
	"io"
	"strings"
)

// WriteDRN writes m in Storm's explicit format, which it reads in linear time.
func (m *Model) WriteDRN(out io.Writer) error {
	w := bufio.NewWriter(out)
	m.writeComments(w)
	var choices int
	for s := range m.States() {
		choices += max(1, int(m.First[s+1]-m.First[s]))
	}
	texts := make([]string, len(m.Rewards))
	for i, r := range m.Rewards {
		texts[i] = r.Name
	}
	fmt.Fprintf(w, "@type: %s\n@parameters\n\n@reward_models\n%s\n@nr_states\n%d\n@nr_choices\n%d\n@model\n",
		strings.ToUpper(m.kind()), strings.Join(texts, " "), m.States(), choices)
	for s := range m.States() {
		fmt.Fprintf(w, "state %d", s)
		for i, r := range m.Rewards {
			texts[i] = r.Of(s).String()
		}
		if len(texts) > 0 {
			fmt.Fprintf(w, " [%s]", strings.Join(texts, ", "))
		}
		if s == 0 {
			w.WriteString(" init")
		}
		for _, l := range m.Labels {
			if l.Holds(s) {
				w.WriteString(" " + l.Name)
			}
		}
		w.WriteByte('\n')
		m.choices(s, func(position int32, branches []branch) {
			fmt.Fprintf(w, "\taction %d\n", position)
			for _, b := range branches {
				fmt.Fprintf(w, "\t\t%d : %v\n", b.to, b.probability)
			}
		})
	}
	return w.Flush()
}
