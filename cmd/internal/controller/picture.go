package controller

import (
	"fmt"
	"slices"
	"strings"

	"categorizer/internal/draw"
	"categorizer/internal/induced"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/policy"
	"categorizer/rat"
)

const (
	// In a controller with more nodes than this, the settled ones are drawn as one.
	crowded = 16
	// maxSpans bounds the ranges that one node lists.
	maxSpans = 40
)

// A picture has a box for each state and memory, and an arrow for each transition.
type picture struct {
	*Controller
	number map[*induced.Node]int
	drawn  []*induced.Node // the first of each number
	folded int             // the number of the box for all settled nodes, or -1
}

// DOT returns the controller in the language of Graphviz, unless it is too large to draw.
func (c *Controller) DOT() (string, error) {
	const advice = "write the policy as .csv or .json"
	p := picture{Controller: c, number: map[*induced.Node]int{}, folded: -1}
	fold := len(c.nodes) > crowded && !isSettled(c.policy.Memory[0])
	for _, n := range c.nodes {
		if memory := c.policy.Memory[n.Memory]; memory.Free || fold && isSettled(memory) {
			if p.folded >= 0 {
				p.number[n] = p.folded
				continue
			}
			p.folded = len(p.drawn)
		}
		p.number[n] = len(p.drawn)
		p.drawn = append(p.drawn, n)
	}
	var boxes, arrows []string
	for i, n := range p.drawn {
		if i != p.folded {
			arrows = append(arrows, p.arrows(n)...)
			if spans := len(c.spans(n)); spans > maxSpans {
				const cause = "the policy is too large to draw: a state has %d ranges, and the limit is %d"
				return "", &limit.Error{Cause: fmt.Sprintf(cause, spans, maxSpans), Advice: advice}
			}
		}
	}
	if err := draw.CheckSize("the policy", len(p.drawn), int64(len(arrows)), advice); err != nil {
		return "", err
	}
	for i, n := range p.drawn {
		boxes = append(boxes, fmt.Sprintf("  %d [%s]\n", i, p.box(n)))
	}
	return draw.Preamble + draw.Effort(int64(len(arrows))) + draw.Boxes +
		p.legend() + "  start -> 0\n" + strings.Join(boxes, "") + strings.Join(arrows, "") + "}\n", nil
}

const settledColour = "#eeeeee"

var activeColour = draw.Colour(1, 3)

func (p *picture) box(n *induced.Node) string {
	memory := p.policy.Memory[n.Memory]
	if p.number[n] == p.folded {
		return fmt.Sprintf("label=<settled<br/>%s>, fillcolor=%q", draw.Small("any action will do"), settledColour)
	}
	lines, colour := wrap(p.state(n)), activeColour
	switch {
	case isSettled(memory):
		colour = settledColour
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
	for _, s := range p.spans(n) {
		line := "<b>" + draw.Escape(s.action) + "</b>"
		if s.from != nil || s.to != nil {
			line = draw.Small(p.interval(s)+"  ") + line
		}
		lines = append(lines, line)
	}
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

// arrows draws one arrow to each successor, with a line for each transition.
func (p *picture) arrows(n *induced.Node) (arrows []string) {
	var targets []int
	lines := map[int][]string{}
	spans, done := p.spans(n), map[string]bool{}
	for i, c := range n.Choices {
		action := p.labels[n][i]
		if done[action+"\n"+next(c.Rule)] {
			continue
		}
		done[action+"\n"+next(c.Rule)] = true
		for _, e := range p.merged(c.Edges) {
			to, line := p.number[e.To], "r = "+show(e.Reward)
			if !e.Probability.Equal(number.One) {
				line = show(e.Probability) + ": " + line
			}
			if len(spans) > 1 {
				line = action + "  " + line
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
	lines := []string{"gamma = " + show(p.policy.Discount.Inv()) +
		". A box has a state and its action, an arrow a probability and a reward r."}
	if p.policy.Objective != "" {
		lines[0] = p.policy.Objective + ", " + lines[0]
	}
	if p.policy.Source.SubjectTo != "" {
		lines = append(lines, "subject to "+p.policy.Source.SubjectTo)
	}
	if p.policy.Register != nil {
		lines = append(lines, "The action depends on a range: "+registerRule(p.policy)+".")
	}
	if h := p.policy.Handover; h != nil {
		lines = append(lines, fmt.Sprintf("A dashed arrow is taken once, after %d steps.", h.Step))
	}
	var swatches []draw.Swatch
	settled := func(m policy.Memory) bool { return strings.HasPrefix(m.Name, "settled") }
	if slices.ContainsFunc(p.policy.Memory, settled) {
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
