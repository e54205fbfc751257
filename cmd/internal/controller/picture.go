package controller

import (
	"fmt"
	"slices"
	"strings"

	"categorizer/internal/draw"
	"categorizer/internal/induced"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/rat"
)

const (
	// In a controller with more nodes than this, the settled ones are drawn as one.
	crowded = 16
	// maxSpans bounds the ranges that one node lists.
	maxSpans = 40
)

// A picture has a box for each state and memory, and an arrow for each transition.
// For a policy that only counts steps, it has one box for each state.
type picture struct {
	*Controller
	perState bool
	number   map[*induced.Node]int
	boxes    [][]*induced.Node // the nodes of each number
	folded   int               // the number of the box for all settled nodes, or -1
}

// DOT returns the controller in the language of Graphviz, unless it is too large to draw.
func (c *Controller) DOT() (string, error) {
	const advice = "write the policy as .csv or .json"
	p := newPicture(c)
	var boxes, arrows []string
	for i, nodes := range p.boxes {
		if i != p.folded {
			arrows = append(arrows, p.arrows(nodes)...)
			if spans := len(p.actions(nodes)); spans > maxSpans {
				const cause = "the policy is too large to draw: a state has %d ranges, and the limit is %d"
				return "", &limit.Error{Cause: fmt.Sprintf(cause, spans, maxSpans), Advice: advice}
			}
		}
	}
	if err := draw.CheckSize("the policy", len(p.boxes), int64(len(arrows)), advice); err != nil {
		return "", err
	}
	for i, nodes := range p.boxes {
		boxes = append(boxes, fmt.Sprintf("  %d [%s]\n", i, p.box(nodes)))
	}
	return draw.Preamble + draw.Effort(int64(len(arrows))) + draw.Boxes +
		p.legend() + p.startArrows() + strings.Join(boxes, "") + strings.Join(arrows, "") + "}\n", nil
}

// startArrows lead to the boxes in which a play may begin, with their probabilities if there are several.
func (p *picture) startArrows() string {
	var probabilities []rat.Rat // the first boxes are those of the starts
	for i, start := range p.starts {
		box := p.number[p.nodes[i]]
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

func newPicture(c *Controller) *picture {
	p := &picture{Controller: c, number: map[*induced.Node]int{}, folded: -1}
	p.perState = c.moments != nil && !c.hasModes()
	fold := len(c.nodes) > crowded && !isSettled(c.policy.Memory[0])
	numbers := map[string]int{}
	for _, n := range c.nodes {
		key, memory := n.Key, c.policy.Memory[n.Memory]
		folds := !p.perState && (memory.Free || fold && isSettled(memory))
		if p.perState {
			key = c.state(n)
		} else if folds {
			key = ""
		}
		i, seen := numbers[key]
		if !seen {
			i, p.boxes = len(p.boxes), append(p.boxes, nil)
		}
		if folds {
			p.folded = i
		}
		numbers[key], p.number[n], p.boxes[i] = i, i, append(p.boxes[i], n)
	}
	return p
}

// actions returns the lines of a box that say what to do, one for each range of the steps and of the register.
func (p *picture) actions(nodes []*induced.Node) (lines []string) {
	add := func(steps string, spans []span) {
		for _, s := range spans {
			when := steps
			if s.from != nil || s.to != nil {
				when += p.interval(s) + "  "
			}
			if when != "" {
				when = draw.Small(when)
			}
			lines = append(lines, when+"<b>"+draw.Escape(s.action)+"</b>")
		}
	}
	if !p.perState {
		add("", p.spans(nodes[0]))
		return lines
	}
	runs := p.runs(nodes)
	for _, r := range runs {
		if len(runs) == 1 {
			add("", r.spans)
		} else {
			add(r.String()+"  ", r.spans)
		}
	}
	return lines
}

const settledColour = "#eeeeee"

var activeColour = draw.Colour(1, 3)

func (p *picture) box(nodes []*induced.Node) string {
	n := nodes[0] // the first that a play reaches
	memory := p.policy.Memory[n.Memory]
	if p.number[n] == p.folded {
		return fmt.Sprintf("label=<settled<br/>%s>, fillcolor=%q", draw.Small("any action will do"), settledColour)
	}
	lines, colour := wrap(p.state(n)), activeColour
	switch {
	case isSettled(memory):
		colour = settledColour
	case p.perState:
		memory.Name = p.state(n)
	case strings.HasPrefix(memory.Name, "settled;"): // the rest of the name tells of the requirement
		colour = settledColour
		lines = append(lines, draw.Small(memory.Name))
	case memory.Gap != nil:
		lines = append(lines, draw.Small("remaining "+show(*memory.Gap)))
	case len(p.policy.Memory) > 1:
		lines = append(lines, draw.Small(memory.Name))
	case n.Choices[0].Rule.Value != nil:
		lines = append(lines, draw.Small("value "+draw.Typeset(number.Decimal(*n.Choices[0].Rule.Value))))
	}
	lines = append(lines, p.actions(nodes)...)
	return fmt.Sprintf("label=<%s>, tooltip=%s, fillcolor=%q",
		strings.Join(lines, "<br/>"), draw.Quote(memory.Name), colour)
}

// wrap breaks the values of many variables into escaped lines.
func wrap(state string) (lines []string) {
	const width = 28
	line := ""
	for part := range strings.SplitAfterSeq(state, ", ") {
		if line != "" && len(line)+len(part) > width {
			lines, line = append(lines, draw.Escape(strings.TrimSpace(line))), ""
		}
		line += part
	}
	return append(lines, draw.Escape(line))
}

func (p *picture) interval(s span) string {
	opening, closing := "(", "]"
	if p.policy.Register.Strict {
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

// arrows draws one arrow from a box to each successor, with a line for each transition.
func (p *picture) arrows(nodes []*induced.Node) (arrows []string) {
	var targets []int
	lines, n := map[int][]string{}, nodes[0]
	moves := p.moves(nodes)
	for _, m := range moves {
		for _, e := range p.merged(m.edges) {
			to, line := p.number[e.To], "r = "+show(e.Reward)
			if !e.Probability.Equal(number.One) {
				line = show(e.Probability) + ": " + line
			}
			if len(moves) > 1 {
				line = m.action + "  " + line
			}
			if lines[to] == nil {
				targets = append(targets, to)
			}
			lines[to] = append(lines[to], line)
		}
	}
	for _, to := range targets {
		arrows = append(arrows, fmt.Sprintf("  %d -> %d [label=%s]\n", p.number[n], to, draw.Quote(lines[to]...)))
	}
	if h := p.policy.Handover; h != nil && h.Memory[n.Memory] != n.Memory {
		after := p.walker.WithMemory(n, h.Memory[n.Memory])
		arrows = append(arrows, fmt.Sprintf("  %d -> %d [style=dashed]\n", p.number[n], p.number[after]))
	}
	return arrows
}

// A move is an action that a box takes, with its transitions.
type move struct {
	action string
	edges  []induced.Edge
}

// moves returns those of a box that differ in their action, or in the boxes that they lead to.
func (p *picture) moves(nodes []*induced.Node) (moves []move) {
	done := map[string]bool{}
	for _, n := range nodes {
		if p.perState && p.moments[n.Memory].step < 0 {
			continue
		}
		for i, c := range n.Choices {
			key := p.labels[n][i]
			if !p.perState {
				key += "\n" + next(c.Rule)
			}
			if !done[key] {
				done[key], moves = true, append(moves, move{p.labels[n][i], c.Edges})
			}
		}
	}
	return moves
}

// merged adds up the edges that have one box and one reward.
func (p *picture) merged(edges []induced.Edge) (merged []induced.Edge) {
	for _, e := range edges {
		alike := func(f induced.Edge) bool { return p.number[f.To] == p.number[e.To] && f.Reward.Equal(e.Reward) }
		if i := slices.IndexFunc(merged, alike); i < 0 {
			merged = append(merged, e)
		} else {
			merged[i].Probability = merged[i].Probability.Add(e.Probability)
		}
	}
	return merged
}

func (p *picture) legend() string {
	lines := []string{payoffOf(p.policy, show) +
		". A box has a state and its action, an arrow a probability and a reward r."}
	if p.policy.Objective != "" {
		lines[0] = p.policy.Objective + ", " + lines[0]
	}
	if p.policy.Source.SubjectTo != "" {
		lines = append(lines, "subject to "+p.policy.Source.SubjectTo)
	}
	if p.policy.Coin != nil {
		lines = append(lines, "Before step 0, one toss of a coin picks the memory.")
	}
	if p.policy.Register != nil {
		lines = append(lines, "The action depends on a range: "+registerRule(p.policy)+".")
	}
	if h := p.policy.Handover; h != nil {
		lines = append(lines, fmt.Sprintf("A dashed arrow is taken once, after %d steps.", h.Step))
	}
	var swatches []draw.Swatch
	settled := func(box []*induced.Node) bool {
		return strings.HasPrefix(p.policy.Memory[box[0].Memory].Name, "settled")
	}
	if slices.ContainsFunc(p.boxes, settled) {
		swatches = append(swatches, draw.Swatch{Colour: activeColour, Text: "objective open"},
			draw.Swatch{Colour: settledColour, Text: "objective settled"})
	}
	return draw.Legend(swatches, lines...)
}

// show writes a number exactly if that is short, and otherwise rounded.
func show(x rat.Rat) string {
	for _, text := range []string{number.Plain(x), x.String()} {
		if len(text) <= 8 {
			return draw.Typeset(text)
		}
	}
	return draw.Typeset("≈" + number.Decimal(x))
}

// showEnd writes an end of a range as a decimal, so that the ends can be compared at a glance.
func showEnd(x rat.Rat) string {
	text := number.Plain(x)
	if len(text) > 8 || strings.Contains(text, "/") {
		text = "≈" + number.Decimal(x)
	}
	return draw.Typeset(text)
}
