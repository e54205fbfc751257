package controller

// This file works out the boxes and the arrows of a policy's graph, and boxes.go writes them.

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
	// In a graph with more boxes than this, a chain of them is drawn as one.
	fewBoxes = 12
	// maxSpans bounds the ranges that one node lists.
	maxSpans = 40
)

// A diagram has a box for each state and memory, and an arrow for each transition.
// For a policy that only counts steps, it has one box for each state.
type diagram struct {
	*Pictures
	perState bool
	boxes    []*box
	boxOf    map[*induced.Node]*box
	settled  *box // the one for all settled nodes, if they are drawn as one
}

type box struct {
	number  int
	nodes   []*induced.Node // the first is the first that a play reaches
	moves   []move
	reward  *rat.Rat // that of all its transitions, if it has one move and they have the same
	arrows  []arrow
	entries int    // the arrows that end in it, and the starts
	then    []*box // the chain that follows it, and is drawn inside it
	inside  bool   // it is in such a chain
}

type arrow struct {
	to       *box
	lines    []string
	handover bool
}

func newGraph(p *Pictures) *diagram {
	g := &diagram{Pictures: p, boxOf: map[*induced.Node]*box{}, perState: p.moments != nil && !p.hasModes()}
	fold := len(p.nodes) > crowded && !isSettled(p.policy.Memory[0])
	byKey := map[string]*box{}
	for _, n := range p.nodes {
		key, memory := n.Key, p.policy.Memory[n.Memory]
		folds := !g.perState && (memory.Free || fold && isSettled(memory))
		if g.perState {
			key = p.state(n)
		} else if folds {
			key = ""
		}
		b := byKey[key]
		if b == nil {
			b = &box{number: len(g.boxes)}
			byKey[key] = b
			g.boxes = append(g.boxes, b)
		}
		if folds {
			g.settled = b
		}
		g.boxOf[n] = b
		b.nodes = append(b.nodes, n)
	}
	for _, n := range p.nodes[:len(p.starts)] {
		g.boxOf[n].entries++
	}
	for _, b := range g.boxes {
		if b != g.settled {
			g.link(b)
		}
	}
	if len(g.boxes) > fewBoxes && !g.perState {
		g.foldChains()
	}
	return g
}

// link gives a box one arrow to each successor, with a line for each transition.
func (g *diagram) link(b *box) {
	b.moves = g.moves(b.nodes)
	if len(b.moves) == 1 {
		edges := b.moves[0].edges
		if !slices.ContainsFunc(edges, func(e induced.Edge) bool { return !e.Reward.Equal(edges[0].Reward) }) {
			b.reward = &edges[0].Reward
		}
	}
	position := map[*box]int{}
	for _, m := range b.moves {
		for _, e := range g.merged(m.edges) {
			to := g.boxOf[e.To]
			if _, seen := position[to]; !seen {
				position[to] = len(b.arrows)
				b.arrows = append(b.arrows, arrow{to: to})
			}
			a := &b.arrows[position[to]]
			a.lines = append(a.lines, b.line(m, e))
		}
	}
	n := b.nodes[0]
	if h := g.policy.Handover; h != nil && h.Memory[n.Memory] != n.Memory {
		after := g.walker.WithMemory(n, h.Memory[n.Memory])
		b.arrows = append(b.arrows, arrow{to: g.boxOf[after], handover: true})
	}
	for _, a := range b.arrows {
		a.to.entries++
	}
}

// line says of a transition what its box does not.
func (b *box) line(m move, e induced.Edge) (text string) {
	if len(b.moves) > 1 {
		text = draw.Name(actionName(m.action))
	}
	if !e.Probability.Equal(number.One) {
		text += "  " + show(e.Probability)
	}
	if b.reward == nil {
		text += draw.Signed(e.Reward, show)
	}
	return strings.TrimSpace(text)
}

// foldChains moves a box into the one before it, if neither chance nor the register decides anything between them,
// and no other arrow leads to it. The boxes are in breadth-first order, so each chain is met at its head.
func (g *diagram) foldChains() {
	for _, head := range g.boxes {
		for last := head; !head.inside && last.reward != nil && len(head.arrows) == 1; {
			next := head.arrows[0].to
			if next.entries > 1 || len(next.moves) != 1 || g.isOver(next) != g.isOver(head) {
				break
			}
			next.inside = true
			head.then = append(head.then, next)
			head.arrows, last = next.arrows, next
		}
	}
}

// isOver reports whether the objective is settled in a box. A requirement may still have to be met.
func (g *diagram) isOver(b *box) bool {
	memory := g.policy.Memory[b.nodes[0].Memory]
	return isSettled(memory) || strings.HasPrefix(memory.Name, "settled;")
}

// shown returns the boxes that are not inside another.
func (g *diagram) shown() []*box {
	return slices.DeleteFunc(slices.Clone(g.boxes), func(b *box) bool { return b.inside })
}

func (g *diagram) arrows() (count int64) {
	for _, b := range g.shown() {
		count += int64(len(b.arrows))
	}
	return count
}

// check refuses a graph that is too large to draw.
func (g *diagram) check() error {
	const advice = "draw a chart, in a .svg, .png or .pdf file, or write the policy as .csv or .json"
	shown := g.shown()
	if err := draw.CheckSize("the policy's graph", len(shown), g.arrows(), advice); err != nil {
		return err
	}
	for _, b := range shown {
		if spans := len(g.actions(b)); spans > maxSpans {
			const cause = "the policy's graph is too large to draw: a state has %d ranges, and the limit is %d"
			return &limit.Error{Cause: fmt.Sprintf(cause, spans, maxSpans), Advice: advice}
		}
	}
	return nil
}

// A move is an action that a box takes, with its transitions.
type move struct {
	action string
	edges  []induced.Edge
}

// moves returns those of a box that differ in their action, or in the boxes that they lead to.
func (g *diagram) moves(nodes []*induced.Node) (moves []move) {
	done := map[string]bool{}
	for _, n := range nodes {
		if g.perState && g.moments[n.Memory].step < 0 {
			continue
		}
		for i, c := range n.Choices {
			key := g.labels[n][i]
			if !g.perState {
				key += "\n" + next(c.Rule)
			}
			if !done[key] {
				done[key] = true
				moves = append(moves, move{g.labels[n][i], c.Edges})
			}
		}
	}
	return moves
}

// merged adds up the edges that have one box and one reward.
func (g *diagram) merged(edges []induced.Edge) (merged []induced.Edge) {
	for _, e := range edges {
		alike := func(f induced.Edge) bool { return g.boxOf[f.To] == g.boxOf[e.To] && f.Reward.Equal(e.Reward) }
		if i := slices.IndexFunc(merged, alike); i < 0 {
			merged = append(merged, e)
		} else {
			merged[i].Probability = merged[i].Probability.Add(e.Probability)
		}
	}
	return merged
}
