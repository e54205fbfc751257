package export

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"categorizer/cmd/internal/controller"
	"categorizer/internal/draw"
	"categorizer/internal/explore"
	"categorizer/internal/number"
	"categorizer/rat"
)

// Past this many states, an arrow into a settled bin ends in a small box of its own, and not in one that all share.
const fewStates = 12

// DrawModel returns a picture of the model, in the language of Graphviz.
func (q *Question) DrawModel(noLegend bool) (*Bundle, error) {
	space, err := q.wholeModel()
	if err != nil {
		return nil, err
	}
	p := &picture{Graph: &space.Graph, space: space, noLegend: noLegend, legend: q.legend()}
	p.node = func(s int32) node { return node{state: s} }
	return p.bundle("the model", "take smaller constants")
}

// DrawProduct returns a picture of the product, in the language of Graphviz.
func (q *Question) DrawProduct(noLegend bool) (*Bundle, error) {
	product, err := q.Product()
	if err != nil {
		return nil, err
	}
	bins := q.Spec.Bins
	memories := "A gap is what the rest of the play must earn for the payoff to equal that endpoint."
	if q.Spec.Discount.Equal(number.One) {
		memories = "A sum is what the play has earned so far."
	}
	p := &picture{Graph: &product.Graph, space: q.arena.Space, noLegend: noLegend}
	p.legend = q.legend(memories, "A coloured box is a settled bin.")
	p.node = func(i int32) node {
		if product.Terminal(i) {
			bin := int(product.Bin[i])
			lines := []string{draw.Typeset(bins.At(bin).String())}
			if q.Values != nil {
				lines = append(lines, "utility "+show(q.Values[bin]))
			}
			return node{lines: lines, colour: draw.Colour(bin, bins.Len())}
		}
		s, memory := product.Pair(i)
		name := draw.Memory(product.Tracker.Describe(product.Tracker.States[memory]))
		return node{state: s, lines: strings.Split(strings.ReplaceAll(name, "-", "−"), "; ")}
	}
	return p.bundle("the product", "take fewer bins or smaller constants")
}

func (q *Question) legend(more ...string) []string {
	const arrows = "An arrow shows its action, its probability, and its reward with a sign."
	return slices.Concat(q.Title, []string{arrows}, more)
}

type picture struct {
	*explore.Graph
	space    *explore.Space
	legend   []string
	noLegend bool
	node     func(i int32) node
}

// A node is a state of the model with the lines of a memory, or if it has a colour, the lines of a settled bin.
type node struct {
	state  int32
	lines  []string
	colour string
}

func (p *picture) bundle(what, advice string) (*Bundle, error) {
	if err := draw.CheckSize(what, int(p.States()), int64(len(p.To)), advice); err != nil {
		return nil, err
	}
	return &Bundle{Method: "draws " + what, Files: []File{{"model.dot", p.write}}}, nil
}

func (p *picture) values(n node) []int64 { return p.space.Model.Values(p.space.State(n.state)) }

func (p *picture) isStub(i int32) bool { return p.States() > fewStates && p.node(i).colour != "" }

func (p *picture) write(w io.Writer) error {
	var states [][]int64
	for i := range p.States() {
		if n := p.node(i); n.colour == "" {
			states = append(states, p.values(n))
		}
	}
	variables := draw.Varying(p.space.Model.Header().Variables, states)
	var b strings.Builder
	expander, shape := p.space.Model.NewExpander(), make(draw.Shape, p.States())
	for i := range p.States() {
		n := p.node(i)
		if n.colour != "" {
			if !p.isStub(i) {
				shape[i] = draw.NodeOf(n.lines...)
				fmt.Fprintf(&b, "  %d [label=%s, fillcolor=%q]\n", i, draw.Quote(n.lines...), n.colour)
			}
			continue
		}
		lines := draw.StateLines(controller.State(variables.Shown, variables.Pick(p.values(n))))
		shape[i] = draw.NodeOf(slices.Concat(lines, n.lines)...)
		fmt.Fprintf(&b, "  %d [label=<%s>]\n", i, draw.Lines(lines, n.lines))
		actions, err := expander.Actions(p.space.State(n.state))
		if err != nil {
			return err
		}
		for c := p.First[i]; c < p.First[i+1]; c++ {
			action := draw.Name(actions[c-p.First[i]].Name)
			p.writeChoice(&b, i, c, action)
			shape = p.withChoice(shape, i, c, action)
		}
	}
	head := draw.Preamble + draw.Effort(int64(len(p.To))) + shape.Direction()
	if !p.noLegend {
		head += draw.Legend(nil, slices.Concat(p.legend, variables.Constants())...)
	}
	_, err := io.WriteString(w, head+draw.Boxes+"  start -> 0\n"+b.String()+"}\n")
	return err
}

// withChoice adds to a shape what writeChoice draws.
func (p *picture) withChoice(shape draw.Shape, state, c int32, action string) draw.Shape {
	from := int(state)
	shape[from].Label = max(shape[from].Label, draw.Width(action+"  +0", 10))
	add := func(n draw.Node) {
		shape[from].Next = append(shape[from].Next, len(shape))
		shape = append(shape, n)
	}
	if p.Start[c+1]-p.Start[c] > 1 {
		add(draw.Node{Width: 30, Label: 25})
		from = len(shape) - 1
	}
	for _, to := range p.To[p.Start[c]:p.Start[c+1]] {
		if p.isStub(to) {
			add(draw.NodeOf(p.node(to).lines[0]))
		} else {
			shape[from].Next = append(shape[from].Next, int(to))
		}
	}
	return shape
}

// target returns the name of the node in which a transition ends. If that is a stub, it writes the node.
func (p *picture) target(b *strings.Builder, t int32) string {
	if !p.isStub(p.To[t]) {
		return strconv.Itoa(int(p.To[t]))
	}
	name, n := "bin"+strconv.Itoa(int(t)), p.node(p.To[t])
	b.WriteString(draw.Stub(name, n.colour, n.lines...))
	return name
}

// writeChoice draws a choice as one arrow, or as a line to a dot from which its transitions fan out.
func (p *picture) writeChoice(b *strings.Builder, state, c int32, action string) {
	first, end := p.Start[c], p.Start[c+1]
	label := func(text string, t int32, earns bool) string {
		if earns {
			text += draw.Signed(p.Reward(p.Outcome(t)), show)
		}
		return draw.Beside(strings.TrimSpace(text))
	}
	if end-first == 1 {
		fmt.Fprintf(b, "  %d -> %s [label=%s]\n", state, p.target(b, first), label(action, first, true))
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
		fmt.Fprintf(b, "  %s -> %s [label=%s, style=dashed]\n", dot, p.target(b, t), text)
	}
}

func show(x rat.Rat) string { return draw.Typeset(number.Short(x)) }
