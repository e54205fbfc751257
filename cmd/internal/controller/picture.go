package controller

// This file has what the graph and the chart of a policy share.

import (
	"regexp"
	"slices"
	"strings"

	"categorizer/internal/draw"
	"categorizer/internal/induced"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
)

// A graph with more boxes than this cannot be read on a page.
const pageOfBoxes = 60

// Pictures draws a controller.
type Pictures struct {
	*Controller
	decides map[*induced.Node]bool // the model offers several actions there
}

// Pictures finds the states in which the policy has something to decide.
func (c *Controller) Pictures(m *meter.Meter) (*Pictures, error) {
	p := &Pictures{Controller: c, decides: map[*induced.Node]bool{}}
	for _, nodes := range c.byState() {
		decides, err := c.walker.HasChoice(nodes[0])
		if err != nil {
			return nil, err
		}
		for _, n := range nodes {
			p.decides[n] = decides
		}
		if err := m.Check(); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// SuitsChart reports whether a chart shows the policy better than a graph does.
func (p *Pictures) SuitsChart() bool {
	states := p.chartStates()
	if len(states) == 0 {
		return false
	}
	if p.decides[states[0][0]] && (p.moments != nil || p.hasRanges(states)) {
		return true
	}
	g := newGraph(p)
	return g.check() != nil || p.decides[states[0][0]] && len(g.shown()) > pageOfBoxes
}

// hasRanges reports whether the register decides the action in one of the states.
func (p *Pictures) hasRanges(states [][]*induced.Node) bool {
	return slices.ContainsFunc(slices.Concat(states...), func(n *induced.Node) bool { return len(p.spans(n)) > 1 })
}

// heading says what the policy is for.
func (p *Pictures) heading(show func(rat.Rat) string) string {
	text := payoffOf(p.policy, show)
	if p.policy.Objective != "" {
		text = p.policy.Objective + ", " + text
	}
	if p.policy.Source.SubjectTo != "" {
		text += ", subject to " + p.policy.Source.SubjectTo
	}
	return text
}

// varying returns the variables that tell the nodes' states apart.
func (p *Pictures) varying(nodes []*induced.Node) draw.Variables {
	states := make([][]int64, len(nodes))
	for i, n := range nodes {
		states[i] = p.walker.Values(n)
	}
	return draw.Varying(p.policy.Variables, states)
}

var (
	located    = regexp.MustCompile(`^\[\w*\] \w+ #\d+`)
	lineNumber = regexp.MustCompile(` \(line \d+\)`)
)

// actionName cuts "[] robot #2 (line 12)" down to "robot #2", which still names one command.
func actionName(label string) string {
	if located.MatchString(label) {
		label = strings.TrimPrefix(lineNumber.ReplaceAllString(label, ""), "[] ")
	}
	return label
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
