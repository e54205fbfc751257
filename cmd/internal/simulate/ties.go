package simulate

import (
	"categorizer/internal/induced"
	"categorizer/internal/number"
	"categorizer/policy"
	"categorizer/rat"
)

// ties remember from where a payoff is certain to equal its gap. A block of
// runs has its own, so that no result depends on which thread played what.
type ties struct {
	known map[position]bool
	gaps  number.Table
	// What the block may still spend: on steps past a run's patience, and on positions in proofs.
	// Once either runs out, a run that is still on its endpoint is an unproven tie.
	steps, positions int
}

type position struct {
	node     string
	gap      int32
	steering steering
}

// steering says which of a node's rules the register can select, now and later.
type steering int8

const (
	anyRule steering = iota
	byGap            // the register is the gap
	firstRule
	lastRule
)

const maxGapBits = 4096

func newTies() ties { return ties{known: map[position]bool{}, steps: 5_000_000, positions: 100_000} }

// side plays a run again in exact arithmetic, and compares its payoff with an
// endpoint. The gap, which the rest must earn to hit the endpoint, either leaves
// the range of payoffs or stays in it for ever.
func (p *player) side(run int, endpoint rat.Rat, patience int) (side int, proven bool, err error) {
	if err := p.begin(run); err != nil {
		return 0, false, err
	}
	r := p.register
	mirrored := r.Register != nil && r.Kind == policy.Remaining && // the register then equals the gap at every step
		r.Start.Equal(endpoint) && r.discount.Equal(p.Discount)
	for gap := endpoint; ; {
		switch e := p.loop(); {
		case gap.Cmp(p.low) < 0:
			return 1, true, nil
		case gap.Cmp(p.high) > 0:
			return -1, true, nil
		case p.low.Equal(p.high):
			return 0, true, nil
		case p.atHorizon():
			return -gap.Sign(), true, nil
		case p.Horizon != nil && (e == nil || e.Reward.Sign() != 0): // the horizon will tell
		case e != nil:
			return gap.Cmp(gap.Sub(e.Reward).Mul(p.Discount)), true, nil
		case p.step >= p.handover() && (p.step%64 == 0 || p.step&(p.step-1) == 0):
			// A proof is sought late, when most runs that will leave have left.
			if p.tied(gap, p.steering(mirrored), p.step >= patience/2) {
				return 0, true, nil
			}
		}
		if p.step > patience && p.Horizon == nil {
			p.ties.steps -= 1 + number.Bits(gap)/8
			if p.ties.steps < 0 || p.ties.positions < 0 {
				return 0, false, nil
			}
		}
		e, err := p.advance()
		if err != nil {
			return 0, false, err
		}
		gap = gap.Sub(e.Reward).Mul(p.Discount)
	}
}

func (p *player) steering(mirrored bool) steering {
	switch {
	case mirrored:
		return byGap
	case p.register.Register == nil || !p.register.escaped():
		return anyRule
	case p.register.value < 0:
		return firstRule
	}
	return lastRule
}

// tied reports whether every play from the current node is known to earn the
// gap. That is so if it reaches finitely many gaps, which search finds out.
func (p *player) tied(gap rat.Rat, how steering, search bool) bool {
	t := &p.ties
	if number.Bits(gap) > maxGapBits {
		return false
	}
	start := position{p.node.Key, t.gaps.Index(gap), how}
	if tied, known := t.known[start]; known || !search {
		return tied
	}
	type visit struct {
		node *induced.Node
		gap  rat.Rat
	}
	stack := []visit{{p.node, gap}}
	seen, gapOf := map[position]bool{start: true}, map[string]int32{start.node: start.gap}
	t.known[start] = false
	for len(stack) > 0 {
		v := stack[len(stack)-1]
		t.positions--
		if t.positions < 0 || p.expand(v.node) != nil {
			return false // an error is for the run that meets it
		}
		stack = stack[:len(stack)-1]
		for _, c := range p.steered(v.node, v.gap, how) {
			for _, e := range c.Edges {
				next := v.gap.Sub(e.Reward).Mul(p.Discount)
				if next.Cmp(p.low) < 0 || next.Cmp(p.high) > 0 || number.Bits(next) > maxGapBits {
					return false
				}
				at := position{e.To.Key, t.gaps.Index(next), how}
				tied, known := t.known[at]
				if seen[at] || tied {
					continue
				}
				// Unless the gap steers, the plays from a node cannot all earn two different gaps.
				if _, twice := gapOf[at.node]; known || twice && how != byGap {
					return false
				}
				stack = append(stack, visit{e.To, next})
				seen[at], gapOf[at.node] = true, at.gap
			}
		}
	}
	for at := range seen {
		t.known[at] = true
	}
	return true
}

func (p *player) steered(n *induced.Node, gap rat.Rat, how steering) []induced.Choice {
	switch how {
	case byGap:
		return n.Choices[p.walker.Covering(n, gap):][:1]
	case firstRule:
		return n.Choices[:1]
	case lastRule:
		return n.Choices[len(n.Choices)-1:]
	}
	return n.Choices
}
