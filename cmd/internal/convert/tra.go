package convert

import (
	"bufio"
	"fmt"
	"strconv"
	"strings"

	"categorizer/internal/listing"
)

// TRA is PRISM's explicit files: the transitions, and beside them the .sta, .lab, .srew and .trew files.
func TRA(m *listing.Model, opt Options) (*Result, error) {
	g := byChoice // PRISM refuses an MDP whose .trew has two rewards for one choice
	if m.Chain {
		g = byTarget
	}
	w, err := newWriter(m, opt, "PRISM's explicit files", g)
	if err != nil {
		return nil, err
	}
	w.preferDecimals() // PRISM reads a fraction only with -exact
	w.numberValues()
	w.dropWideVariables()
	w.tellStatesApart()
	w.respellForPRISM()
	result := w.result(w.writeTransitions)
	add := func(ending string, write func(*bufio.Writer)) {
		result.Beside = append(result.Beside, File{ending, buffered(write)})
	}
	if len(w.Valuations.Variables) > 0 {
		add(".sta", w.writeStates)
	}
	add(".lab", w.writeLabels)
	for i, r := range w.Rewards {
		number := ""
		if len(w.Rewards) > 1 {
			number = strconv.Itoa(i + 1)
		}
		add(number+".srew", func(out *bufio.Writer) { w.writeStateRewards(out, r) })
		add(number+".trew", func(out *bufio.Writer) { w.writeTransitionRewards(out, r) })
	}
	return result, nil
}

// eachTransition calls visit for each transition t, with its state and its choice.
func (w *writer) eachTransition(visit func(s, c, t int32)) {
	for s := range w.States() {
		for c := w.First[s]; c < w.First[s+1]; c++ {
			for t := w.Start[c]; t < w.Start[c+1]; t++ {
				visit(s, c, t)
			}
		}
	}
}

// writeCounts writes the first line of a .tra or .trew file.
func (w *writer) writeCounts(out *bufio.Writer, lines int) {
	if w.Chain {
		fmt.Fprintln(out, w.States(), lines)
	} else {
		fmt.Fprintln(out, w.States(), w.Choices(), lines)
	}
}

// writeEnds starts a line of a .tra or .trew file.
func (w *writer) writeEnds(out *bufio.Writer, s, c, t int32) {
	writeInt(out, "", s)
	if !w.Chain {
		writeInt(out, " ", c-w.First[s])
	}
	writeInt(out, " ", w.To[t])
	out.WriteByte(' ')
}

func (w *writer) writeTransitions(out *bufio.Writer) {
	fmt.Fprintf(out, "# Transitions (%s)\n", w.kind())
	w.writeCounts(out, len(w.To))
	w.eachTransition(func(s, c, t int32) {
		w.writeEnds(out, s, c, t)
		out.WriteString(w.probabilities[w.Label[t]])
		if action := w.Actions.At(c); action != "" {
			out.WriteString(" " + action)
		}
		out.WriteByte('\n')
	})
}

func (w *writer) writeStates(out *bufio.Writer) {
	fmt.Fprintf(out, "# States\n(%s)\n", strings.Join(w.variableNames(), ","))
	var values []int64
	for s := range w.States() {
		writeInt(out, "", s)
		values = w.Valuations.Append(values[:0], s)
		before := ":("
		for i, v := range w.Valuations.Variables {
			out.WriteString(before + v.Format(values[i]))
			before = ","
		}
		out.WriteString(")\n")
	}
}

func (w *writer) writeLabels(out *bufio.Writer) {
	labels := w.allLabels()
	declarations := make([]string, len(labels))
	for i, l := range labels {
		declarations[i] = fmt.Sprintf("%d=%q", i, l.Name)
	}
	fmt.Fprintf(out, "# Labels\n%s\n", strings.Join(declarations, " "))
	labelsOf := w.byState(labels)
	for s := range w.States() {
		if len(labelsOf.At(s)) == 0 {
			continue
		}
		writeInt(out, "", s)
		out.WriteByte(':')
		for _, i := range labelsOf.At(s) {
			writeInt(out, " ", i)
		}
		out.WriteByte('\n')
	}
}

// quotedName returns a blank and the name of a structure in quotes, or nothing if it has no name.
func quotedName(r *listing.Reward) string {
	if r.Name == "" {
		return ""
	}
	return ` "` + r.Name + `"`
}

func (w *writer) writeStateRewards(out *bufio.Writer, r *listing.Reward) {
	paying := w.Where(func(s int32) bool { return r.State.At(s).Sign() != 0 })
	fmt.Fprintf(out, "# Reward structure%s\n# State rewards\n%d %d\n", quotedName(r), w.States(), len(paying))
	for _, s := range paying {
		writeInt(out, "", s)
		out.WriteString(" " + w.number(r.State.At(s)) + "\n")
	}
}

func (w *writer) writeTransitionRewards(out *bufio.Writer, r *listing.Reward) {
	lines := 0
	w.eachTransition(func(_, c, t int32) {
		if r.Step(c, t).Sign() != 0 {
			lines++
		}
	})
	fmt.Fprintf(out, "# Reward structure%s\n# Transition rewards\n", quotedName(r))
	w.writeCounts(out, lines)
	w.eachTransition(func(s, c, t int32) {
		if x := r.Step(c, t); x.Sign() != 0 {
			w.writeEnds(out, s, c, t)
			out.WriteString(w.number(x) + "\n")
		}
	})
}
