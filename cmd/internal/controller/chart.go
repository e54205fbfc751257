package controller

// This file shows a policy as a chart: a row for each state, coloured by the action, along whatever else decides it.

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"categorizer/cmd/internal/plot"
	"categorizer/internal/draw"
	"categorizer/internal/induced"
	"categorizer/internal/number"
	"categorizer/policy"
	"categorizer/rat"
)

// A charting is a chart in the making.
type charting struct {
	*Pictures
	plot.Chart
	states    [][]*induced.Node
	variables draw.Variables
	notes     []string
	apart     bool // the columns are no scale, so equal cells are not joined
}

// chartStates groups the nodes in which the objective is open by their states.
// It leaves out the states with one action, unless all are like that.
func (p *Pictures) chartStates() (states [][]*induced.Node) {
	isOver := func(n *induced.Node) bool {
		memory := p.policy.Memory[n.Memory]
		memory.Name = strings.TrimSuffix(strings.TrimSuffix(memory.Name, "; heads"), "; tails")
		return isSettled(memory) || p.moments != nil && p.moments[n.Memory].step < 0
	}
	for _, nodes := range p.byState() {
		if nodes = slices.DeleteFunc(nodes, isOver); len(nodes) > 0 {
			states = append(states, nodes)
		}
	}
	forced := func(nodes []*induced.Node) bool { return !p.decides[nodes[0]] }
	if deciding := slices.DeleteFunc(slices.Clone(states), forced); len(deciding) > 0 {
		return deciding
	}
	return states
}

// Chart lays the states out by the register, or else by the step or the memory, or else by one of their variables.
func (p *Pictures) Chart() (plot.Chart, error) {
	c := &charting{Pictures: p, states: p.chartStates()}
	if len(c.states) == 0 {
		return c.Chart, errors.New("the objective is settled from the start, so a chart would be empty")
	}
	c.Title = p.heading(number.Plain)
	firsts := make([]*induced.Node, len(c.states))
	for i, nodes := range c.states {
		firsts[i] = nodes[0]
	}
	c.variables = p.varying(firsts)
	c.Y = draw.Names(c.variables.Shown)
	switch {
	case p.hasRanges(c.states):
		if err := c.byRegister(); err != nil {
			return c.Chart, err
		}
	case p.moments != nil:
		c.byStep()
	default:
		if memories := c.memories(); len(memories) > 1 {
			c.byMemory(memories)
		} else {
			c.byVariable()
		}
	}
	if h := p.policy.Handover; h != nil {
		c.notes = append(c.notes, fmt.Sprintf("After %d steps the policy turns to its requirement.", h.Step))
	}
	if p.policy.Coin != nil {
		c.notes = append(c.notes, "Before step 0, one toss of a coin picks the memory.")
	}
	if p.decides[firsts[0]] && slices.Contains(slices.Collect(maps.Values(p.decides)), false) {
		c.notes = append(c.notes, "States with one action are left out.")
	}
	c.Note = strings.Join(slices.Concat(c.notes, c.variables.Constants()), " ")
	c.nameActions()
	return c.Chart, nil
}

// nameActions lists the actions that the cells have.
func (c *charting) nameActions() {
	names := map[string]string{}
	for _, row := range c.Rows {
		for _, strip := range row.Strips {
			for i := range strip {
				label := strip[i].Action
				if names[label] == "" {
					names[label] = actionName(label)
				}
				strip[i].Action = names[label]
			}
		}
	}
	c.Actions = slices.Compact(slices.SortedFunc(maps.Values(names), byName))
}

// byName puts names in order, and those that differ only in a number at their end by that number.
func byName(a, b string) int {
	stemA, x := plot.Numbered(a)
	stemB, y := plot.Numbered(b)
	return cmp.Or(cmp.Compare(stemA, stemB), cmp.Compare(x, y), cmp.Compare(a, b))
}

// memories returns those that the chart has, in the order of their steps or of what remains.
func (c *charting) memories() []int {
	remains := map[int]*rat.Rat{}
	for _, n := range slices.Concat(c.states...) {
		if _, seen := remains[n.Memory]; !seen {
			remains[n.Memory] = remaining(c.policy.Memory[n.Memory])
		}
	}
	isStep := func(memory int) bool { return strings.HasPrefix(c.policy.Memory[memory].Name, "step ") }
	return slices.SortedFunc(maps.Keys(remains), func(a, b int) int {
		switch x, y := remains[a], remains[b]; {
		case c.moments != nil:
			m, n := c.moments[a], c.moments[b]
			return cmp.Or(cmp.Compare(m.mode, n.mode), m.step-n.step, a-b)
		case x != nil && y != nil:
			return cmp.Or(x.Cmp(*y), a-b)
		case x != nil:
			return 1
		case y != nil:
			return -1
		case isStep(a) && !isStep(b):
			return -1
		case isStep(b) && !isStep(a):
			return 1
		}
		return a - b
	})
}

// remaining returns what is left of the target in a memory, if that is all that it holds.
func remaining(m policy.Memory) *rat.Rat {
	if text, ok := strings.CutSuffix(m.Name, " remains"); ok {
		if x, err := rat.Parse(text); err == nil {
			return &x
		}
	}
	return m.Gap
}

func (c *charting) values(nodes []*induced.Node) []int64 {
	return c.variables.Pick(c.walker.Values(nodes[0]))
}

// addRows adds a row for each state, with the strips that fill gives. Past that many, it takes an even sample.
func (c *charting) addRows(most int, fill func(nodes []*induced.Node) []plot.Strip) {
	// The axis names the variables, unless it is too short for that, or the strips' names stand beside it.
	inFull := len(c.Strips) > 1 || len(c.states) <= 3 && len(c.variables.Shown) <= 2
	for _, nodes := range sample(c.states, most) {
		name := draw.Tuple(c.variables.Shown, c.values(nodes))
		if inFull {
			name = State(c.variables.Shown, c.values(nodes))
		}
		c.Rows = append(c.Rows, plot.Row{Name: name, Strips: fill(nodes)})
	}
	if inFull {
		c.Y = ""
	}
	c.tellSample(len(c.states), "states")
}

// tellSample says so if there are fewer rows than that.
func (c *charting) tellSample(all int, what string) {
	if len(c.Rows) < all {
		c.Sample = fmt.Sprintf("%d of %s %s, evenly spread", len(c.Rows), humanize.Comma(int64(all)), what)
	}
}

// sample returns that many items at most, evenly spread from the first to the last.
func sample[T int | []*induced.Node | plot.Row](items []T, most int) []T {
	if len(items) <= most {
		return items
	}
	chosen := make([]T, most)
	for i := range chosen {
		chosen[i] = items[i*(len(items)-1)/(most-1)]
	}
	return chosen
}

// nameStrips gives each row strips with these names, unless there is only one. It returns how many rows then fit.
func (c *charting) nameStrips(names []string) (rows int) {
	if len(names) == 1 {
		return plot.MaxRows
	}
	c.Strips = names
	return plot.MaxPanels
}

// byRegister gives each memory, such as a step, a strip of its own in each row.
func (c *charting) byRegister() error {
	const maxStrips = 100
	reach := c.newReach()
	c.dropMissed(reach)
	memories := c.memories()
	register, shown := c.policy.Register, sample(memories, maxStrips)
	var origin rat.Rat
	if register.Kind == policy.Earned { // it may start at minus a target, and the axis starts at 0
		c.X, origin = "payoff so far", register.Start
	} else {
		c.X = "remaining target"
		c.notes = append(c.notes, "Here "+registerRule(c.policy)+".")
	}
	c.Start = new(register.Start.Sub(origin).Float64())
	names := make([]string, len(shown))
	for i, memory := range shown {
		names[i] = draw.Memory(c.policy.Memory[memory].Name)
	}
	c.addRows(c.nameStrips(names), func(nodes []*induced.Node) []plot.Strip {
		strips := make([]plot.Strip, len(shown))
		for _, n := range nodes {
			if i := slices.Index(shown, n.Memory); i >= 0 && reach.knows(n) {
				strips[i] = c.reachedStrip(reach, n)
			} else if i >= 0 {
				strips[i] = c.ranges(n, origin)
			}
		}
		return strips
	})
	if len(reach.steps) > 0 {
		c.notes = append(c.notes, "No play has a payoff beyond the ends of its strip.")
	}
	if len(shown) < len(memories) {
		c.notes = append(c.notes, fmt.Sprintf("A state has strips for %d of %d memories.", len(shown), len(memories)))
	}
	if math.Abs(*c.Start) > 1e100 {
		return errors.New("the register is too large to plot")
	}
	return nil
}

func (c *charting) ranges(n *induced.Node, origin rat.Rat) (strip plot.Strip) {
	from := math.Inf(-1)
	for _, s := range c.spans(n) {
		to := math.Inf(1)
		if s.to != nil {
			to = s.to.Sub(origin).Float64()
		}
		strip = strip.With(plot.Cell{From: from, To: to, Action: s.action})
		from = to
	}
	return strip
}

// column returns the cell for the action of a node, around x.
func (c *charting) column(x int, n *induced.Node) plot.Cell {
	return plot.Cell{From: float64(x) - 0.5, To: float64(x) + 0.5, Action: c.labels[n][0]}
}

// along returns the strip of nodes that each have a column.
func (c *charting) along(nodes []*induced.Node, x func(*induced.Node) int) (strip plot.Strip) {
	for _, n := range slices.SortedFunc(slices.Values(nodes), func(a, b *induced.Node) int { return x(a) - x(b) }) {
		if cell := c.column(x(n), n); c.apart {
			strip = append(strip, cell)
		} else {
			strip = strip.With(cell)
		}
	}
	return strip
}

const unreached = "No play comes to a place that is white, or the objective is settled there."

// byStep gives each mode a strip of its own in each row.
func (c *charting) byStep() {
	var modes, names []string
	for _, n := range slices.Concat(c.states...) {
		now := c.moments[n.Memory]
		c.Columns = max(c.Columns, now.step+1)
		if !slices.Contains(modes, now.mode) {
			modes = append(modes, now.mode)
			names = append(names, cmp.Or(now.mode, "main"))
		}
	}
	c.X = "step"
	c.notes = append(c.notes, unreached)
	c.addRows(c.nameStrips(names), func(nodes []*induced.Node) (strips []plot.Strip) {
		for _, mode := range modes {
			other := func(n *induced.Node) bool { return c.moments[n.Memory].mode != mode }
			step := func(n *induced.Node) int { return c.moments[n.Memory].step }
			strips = append(strips, c.along(slices.DeleteFunc(slices.Clone(nodes), other), step))
		}
		return strips
	})
}

// byMemory names a column by what remains of the target, or else by its memory's name, or its number if there are many.
func (c *charting) byMemory(memories []int) {
	const fewNames, fewColumns = 4, 40
	column, targets := map[int]int{}, 0
	for i, memory := range memories {
		column[memory] = i
		if remaining(c.policy.Memory[memory]) != nil {
			targets++
		}
	}
	for _, memory := range memories {
		name := draw.Memory(c.policy.Memory[memory].Name)
		if x := remaining(c.policy.Memory[memory]); x != nil {
			name = strings.NewReplacer("−", "-", "≈", "~").Replace(show(*x)) // the font of a PDF has no such signs
		} else if len(memories)-targets > fewNames {
			name = strconv.Itoa(memory)
		}
		c.ColumnNames = append(c.ColumnNames, name)
	}
	switch {
	case len(memories)-targets > fewNames:
		c.X = "memory, by its number in the policy's file"
	case targets > 0:
		c.X = "remaining target"
	default:
		c.X = "memory"
	}
	c.Columns, c.apart = len(memories), len(memories) <= fewColumns
	c.notes = append(c.notes, unreached)
	c.addRows(plot.MaxRows, func(nodes []*induced.Node) []plot.Strip {
		return []plot.Strip{c.along(nodes, func(n *induced.Node) int { return column[n.Memory] })}
	})
}
