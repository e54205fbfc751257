package export

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"categorizer/internal/draw"
	"categorizer/internal/explore"
	"categorizer/internal/number"
	"categorizer/rat"
)

// DrawModel returns a picture of the model, in the language of Graphviz.
func (q *Question) DrawModel() (*Bundle, error) {
	space, err := q.wholeModel()
	if err != nil {
		return nil, err
	}
	p := picture{Graph: &space.Graph, space: space, legend: q.legend()}
	p.node = func(s int32) (int32, string) { return s, "label=" + draw.Quote(stateLines(space, s)...) }
	return p.bundle("the model", "take smaller constants")
}

// DrawProduct returns a picture of the product, in the language of Graphviz.
func (q *Question) DrawProduct() (*Bundle, error) {
	product, err := q.Product()
	if err != nil {
		return nil, err
	}
	bins, space := q.Spec.Bins, q.arena.Space
	memories := "A gap is what the rest of the play must earn for the payoff to equal that endpoint."
	if q.Spec.Discount.Equal(number.One) {
		memories = "A sum is what the play has earned so far."
	}
	p := picture{Graph: &product.Graph, space: space, legend: q.legend(memories + " A coloured box is a settled bin.")}
	p.node = func(i int32) (int32, string) {
		if product.Terminal(i) {
			bin := int(product.Bin[i])
			lines := []string{draw.Typeset(bins.At(bin).String())}
			if q.Values != nil {
				lines = append(lines, "utility "+show(q.Values[bin]))
			}
			return 0, fmt.Sprintf("label=%s, fillcolor=%q", draw.Quote(lines...), draw.Colour(bin, bins.Len()))
		}
		s, memory := product.Pair(i)
		gap := draw.Typeset(product.Tracker.Describe(product.Tracker.States[memory]))
		return s, fmt.Sprintf("label=<%s<br/>%s>", draw.Escape(space.Describe(s)), draw.Small(gap))
	}
	return p.bundle("the product", "take fewer bins or smaller constants")
}

func (q *Question) legend(more ...string) string {
	const arrows = "An arrow shows its action, its probability, and its reward with a sign."
	return draw.Legend(nil, slices.Concat(q.Title, []string{arrows}, more)...)
}

type picture struct {
	*explore.Graph
	space  *explore.Space
	legend string
	node   func(i int32) (state int32, attributes string)
}

func (p picture) bundle(what, advice string) (*Bundle, error) {
	if err := draw.CheckSize(what, int(p.States()), int64(len(p.To)), advice); err != nil {
		return nil, err
	}
	return &Bundle{Method: "draws " + what, Files: []File{{"model.dot", p.write}}}, nil
}

func (p picture) write(w io.Writer) error {
	var b strings.Builder
	b.WriteString(draw.Preamble + draw.Effort(int64(len(p.To))) + p.legend + draw.Boxes + "  start -> 0\n")
	expander := p.space.Model.NewExpander()
	for i := range p.States() {
		state, attributes := p.node(i)
		fmt.Fprintf(&b, "  %d [%s]\n", i, attributes)
		actions, err := expander.Actions(p.space.State(state))
		if err != nil {
			return err
		}
		for c := p.First[i]; c < p.First[i+1]; c++ {
			p.writeChoice(&b, i, c, actions[c-p.First[i]].Name)
		}
	}
	_, err := io.WriteString(w, b.String()+"}\n")
	return err
}

// writeChoice draws a choice as one arrow, or as a line to a dot from which its transitions fan out.
func (p picture) writeChoice(b *strings.Builder, state, c int32, action string) {
	first, end := p.Start[c], p.Start[c+1]
	label := func(text string, t int32, earns bool) string {
		if reward := p.Reward(p.Outcome(t)); earns && reward.Sign() > 0 {
			text += "  +" + show(reward)
		} else if earns && reward.Sign() < 0 {
			text += "  " + show(reward)
		}
		return draw.Quote(strings.TrimSpace(text))
	}
	if end-first == 1 {
		fmt.Fprintf(b, "  %d -> %d [label=%s]\n", state, p.To[first], label(action, first, true))
		return
	}
	shared := true
	for t := first; t < end; t++ {
		shared = shared && p.Outcome(t).Reward == p.Outcome(first).Reward
	}
	dot := "c" + strconv.Itoa(int(c))
	fmt.Fprintf(b, "  %s [shape=point, width=0.07, fillcolor=\"#333333\"]\n", dot)
	fmt.Fprintf(b, "  %d -> %s [label=%s, arrowhead=none]\n", state, dot, label(action, first, shared))
	for t := first; t < end; t++ {
		text := label(show(p.Outcome(t).Probability), t, !shared)
		fmt.Fprintf(b, "  %s -> %d [label=%s, style=dashed]\n", dot, p.To[t], text)
	}
}

// stateLines describes a state, three variables to a line.
func stateLines(space *explore.Space, s int32) (lines []string) {
	for parts := range slices.Chunk(strings.Split(space.Describe(s), ", "), 3) {
		lines = append(lines, strings.Join(parts, ", "))
	}
	return lines
}

func show(x rat.Rat) string { return draw.Typeset(number.Short(x)) }
