package controller

// This file writes the graph of a policy in the language of Graphviz.

import (
	"fmt"
	"slices"
	"strings"

	"categorizer/internal/draw"
	"categorizer/internal/induced"
	"categorizer/internal/number"
	"categorizer/rat"
)

const (
	settledColour = "#e4e4e4"
	// Past this many arrows into the box for all settled nodes, each ends in a small box of its own.
	fewEntries = 3
	// A crowded graph with more variables than this names them only in its first box.
	fewVariables = 3
)

// A drawing is a diagram with what its boxes have in common.
type drawing struct {
	*diagram
	variables draw.Variables
	common    []string // the parts of a memory's name that all boxes have
	actions   []string // those that the policy chooses, if each box has one at most and there is a colour for each
	text      strings.Builder
	shape     draw.Shape
}

// DOT returns the graph in the language of Graphviz, unless it is too large to draw.
func (p *Pictures) DOT(noLegend bool) (string, error) {
	g := newGraph(p)
	if err := g.check(); err != nil {
		return "", err
	}
	d := newDrawing(g)
	for _, b := range g.shown() {
		d.writeBox(b)
	}
	for _, b := range g.shown() {
		d.writeArrows(b)
	}
	head := draw.Preamble + draw.Effort(g.arrows()) + d.shape.Direction() + draw.Boxes
	if !noLegend {
		head += d.legend()
	}
	return head + d.startArrows() + d.text.String() + "}\n", nil
}

func newDrawing(g *diagram) *drawing {
	d := &drawing{diagram: g, shape: make(draw.Shape, len(g.boxes))}
	var nodes []*induced.Node
	mixed := false
	for _, b := range g.boxes {
		if b == g.settled {
			continue
		}
		parts := g.memoryParts(b)
		if nodes == nil {
			d.common = parts
		}
		d.common = slices.DeleteFunc(d.common, func(part string) bool { return !slices.Contains(parts, part) })
		nodes = append(nodes, b.nodes[0])
		if !b.inside && !g.isOver(b) {
			chosen := g.chosen(b)
			d.actions = append(d.actions, chosen...)
			mixed = mixed || len(chosen) > 1
		}
	}
	d.variables = g.varying(nodes)
	slices.SortFunc(d.actions, byName)
	d.actions = slices.Compact(d.actions)
	if mixed || len(d.actions) > len(draw.Distinct) {
		d.actions = nil
	}
	return d
}

func (g *diagram) memoryParts(b *box) []string {
	return strings.Split(draw.Memory(g.policy.Memory[b.nodes[0].Memory].Name), "; ")
}

// chosen returns the actions that a box and its chain take where there are others.
func (g *diagram) chosen(head *box) (actions []string) {
	for _, b := range append([]*box{head}, head.then...) {
		for _, m := range b.moves {
			if action := actionName(m.action); g.decides[b.nodes[0]] && !slices.Contains(actions, action) {
				actions = append(actions, action)
			}
		}
	}
	return actions
}

// startArrows lead to the boxes in which a play may begin, with their probabilities if there are several.
func (d *drawing) startArrows() string {
	var probabilities []rat.Rat // the first boxes are those of the starts
	for i, start := range d.starts {
		box := d.boxOf[d.nodes[i]].number
		if box == len(probabilities) {
			probabilities = append(probabilities, rat.Rat{})
		}
		probabilities[box] = probabilities[box].Add(start.Probability)
	}
	if len(probabilities) == 1 {
		return "  start -> 0\n"
	}
	var arrows strings.Builder
	for box, probability := range probabilities {
		fmt.Fprintf(&arrows, "  start -> %d [label=%s]\n", box, draw.Quote(show(probability)))
	}
	return arrows.String()
}

// hasStubs reports whether each arrow into b ends in a small copy of it.
func (d *drawing) hasStubs(b *box) bool {
	isStart := slices.ContainsFunc(d.nodes[:len(d.starts)], func(n *induced.Node) bool { return d.boxOf[n] == b })
	return b == d.settled && b.entries > fewEntries && !isStart
}

func (d *drawing) writeBox(b *box) {
	if b == d.settled {
		if !d.hasStubs(b) {
			const note = "any action will do"
			d.shape[b.number] = draw.NodeOf("settled", note)
			fmt.Fprintf(&d.text, "  %d [label=<settled<br/>%s>, fillcolor=%q]\n",
				b.number, draw.Small(note), settledColour)
		}
		return
	}
	state, memory := d.stateLines(b), d.memoryLines(b)
	label, plain := draw.Lines(state, memory), slices.Concat(state, memory)
	for _, line := range slices.Concat(d.diagram.actions(b), d.chain(b)) {
		label += "<br/>" + line.String()
		plain = append(plain, line.before+draw.Name(line.action)+line.after)
	}
	d.shape[b.number] = draw.NodeOf(plain...)
	tooltip := draw.Quote(draw.Wrap(d.state(b.nodes[0]), ", ", 80)...)
	fmt.Fprintf(&d.text, "  %d [label=<%s>, tooltip=%s, fillcolor=%q]\n", b.number, label, tooltip, d.colour(b))
}

// hasTuples reports whether the boxes but the first give only the values of the variables.
func (d *drawing) hasTuples() bool {
	return len(d.variables.Shown) > fewVariables && len(d.boxes) > fewBoxes
}

func (d *drawing) stateLines(b *box) []string {
	values := d.variables.Pick(d.walker.Values(b.nodes[0]))
	if d.hasTuples() && b.number > 0 {
		return draw.StateLines("(" + draw.Tuple(d.variables.Shown, values) + ")")
	}
	return draw.StateLines(State(d.variables.Shown, values))
}

func (d *drawing) memoryLines(b *box) (lines []string) {
	n := b.nodes[0]
	switch memory := d.policy.Memory[n.Memory]; {
	case isSettled(memory) || d.perState:
	case memory.Gap != nil:
		return []string{"remaining " + show(*memory.Gap)}
	case len(d.policy.Memory) > 1:
		for _, part := range d.memoryParts(b) {
			if !slices.Contains(d.common, part) {
				lines = append(lines, draw.Name(strings.ReplaceAll(part, " -", " −")))
			}
		}
	case n.Choices[0].Rule.Value != nil:
		return []string{"value " + draw.Typeset(number.Decimal(*n.Choices[0].Rule.Value))}
	}
	return lines
}

// An actionLine is a line of a box that says what to do.
type actionLine struct{ before, action, after string }

func (l actionLine) String() (text string) {
	if l.before != "" {
		text = draw.Small(l.before)
	}
	if l.action != "" {
		text += "<b>" + draw.Escape(draw.Name(l.action)) + "</b>"
	}
	if l.after != "" {
		text += draw.Small(l.after)
	}
	return text
}

// earned returns the reward of a box, if its arrows do not show it.
func (b *box) earned() string {
	if b.reward == nil {
		return ""
	}
	return draw.Signed(*b.reward, show)
}

// actions returns a line for each range of the steps and of the register.
func (g *diagram) actions(b *box) (lines []actionLine) {
	add := func(steps string, spans []span) {
		for _, s := range spans {
			when := steps
			if s.from != nil || s.to != nil {
				when += g.interval(s) + "  "
			}
			lines = append(lines, actionLine{when, actionName(s.action), b.earned()})
		}
	}
	if b == g.settled {
		return nil
	}
	if !g.perState {
		add("", g.spans(b.nodes[0]))
		return lines
	}
	runs := g.runs(b.nodes)
	for _, r := range runs {
		if len(runs) == 1 {
			add("", r.spans)
		} else {
			add(r.String()+"  ", r.spans)
		}
	}
	return lines
}

// chain returns the lines for the boxes inside one. Equal steps share a line, and so do steps with no choice.
func (d *drawing) chain(head *box) (lines []actionLine) {
	for rest := head.then; len(rest) > 0; {
		if len(lines) == maxSpans {
			return append(lines, actionLine{before: fmt.Sprintf("then %d more steps", len(rest))})
		}
		first, count, same := rest[0], 1, true
		for ; count < len(rest); count++ {
			b := rest[count]
			equal := b.moves[0].action == first.moves[0].action && b.earned() == first.earned()
			if !equal && (d.decides[first.nodes[0]] || d.decides[b.nodes[0]]) {
				break
			}
			same = same && equal
		}
		line := actionLine{"then ", actionName(first.moves[0].action), first.earned()}
		if !same {
			line = actionLine{before: fmt.Sprintf("then %d steps with no choice", count)}
		} else if count > 1 {
			line.before = fmt.Sprintf("then %d × ", count)
		}
		lines = append(lines, line)
		rest = rest[count:]
	}
	return lines
}

func (g *diagram) interval(s span) string {
	opening, closing := "(", "]"
	if g.policy.Register.Strict {
		opening, closing = "[", ")"
	}
	from, to := "(−∞", "∞)"
	if s.from != nil {
		from = opening + showEnd(*s.from)
	}
	if s.to != nil {
		to = showEnd(*s.to) + closing
	}
	return from + ", " + to
}

var decisionColour = draw.Colour(1, 3)

func (d *drawing) colour(b *box) string {
	switch chosen := d.chosen(b); {
	case d.isOver(b):
		return settledColour
	case chosen == nil:
		return "white"
	case d.actions == nil:
		return decisionColour
	default:
		return draw.Pale(draw.Distinct[slices.Index(d.actions, chosen[0])])
	}
}

func (d *drawing) writeArrows(b *box) {
	for _, a := range b.arrows {
		to, index := fmt.Sprint(a.to.number), a.to.number
		if d.hasStubs(a.to) {
			to, index = fmt.Sprint("settled", len(d.shape)), len(d.shape)
			d.shape = append(d.shape, draw.Node{Width: 45, Height: 16})
			d.text.WriteString(draw.Stub(to, settledColour, "settled"))
		}
		from := &d.shape[b.number]
		from.Next = append(from.Next, index)
		for _, line := range a.lines {
			from.Label = max(from.Label, draw.Width(line, 10))
		}
		attributes := "label=" + draw.Beside(a.lines...)
		if a.handover {
			attributes = "style=dashed"
		}
		fmt.Fprintf(&d.text, "  %d -> %s [%s]\n", b.number, to, attributes)
	}
}

func (d *drawing) legend() string {
	lines := []string{
		d.heading(show) + ".",
		"A box has a state and its action, and an arrow a probability. A reward has a sign.",
	}
	if d.hasTuples() {
		lines = append(lines, "A state is ("+draw.Names(d.variables.Shown)+").")
	}
	lines = append(lines, d.variables.Constants()...)
	if d.policy.Coin != nil {
		lines = append(lines, "Before step 0, one toss of a coin picks the memory.")
	}
	if d.policy.Register != nil {
		lines = append(lines, "The action depends on a range: "+registerRule(d.policy)+".")
	}
	if h := d.policy.Handover; h != nil {
		lines = append(lines, fmt.Sprintf("A dashed arrow is taken once, after %d steps.", h.Step))
	}
	uses := func(colour string) bool {
		return slices.ContainsFunc(d.shown(), func(b *box) bool { return d.colour(b) == colour })
	}
	if uses("white") {
		lines = append(lines, "In a white box there is no choice.")
	}
	if uses(settledColour) {
		lines = append(lines, "In a grey box the objective is settled.")
	}
	return draw.Legend(nil, lines...)
}
