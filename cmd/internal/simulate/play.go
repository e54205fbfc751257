package simulate

import (
	"math"
	"math/rand/v2"
	"sort"

	"categorizer/internal/induced"
	"categorizer/internal/number"
)

// maxNodes bounds what a player remembers of a huge model, to about 50 MB.
const maxNodes = 100_000

// A player makes runs, one at a time.
type player struct {
	*Simulator
	walker *induced.Walker
	ties   ties

	random   rand.PCG
	node     *induced.Node // expanded
	register register
	step     int
}

type outcome struct {
	payoff, slack  float64 // the true payoff is within slack
	rounding       float64 // and within this much more, for the error of floats
	utility        Sample  // of the payoff, if the objective is a Utility
	infinite       int     // the sign of an infinite payoff, or 0
	bin            int
	unproven, free bool
	cut            bool // the run was given up, and has no payoff
}

func (s *Simulator) newPlayer() *player {
	return &player{Simulator: s, walker: s.model.Walk(s.starts)}
}

// begin starts a run. Its draws depend on the seed and its number alone, so it can be played again.
func (p *player) begin(run int) error {
	p.random.Seed(number.Mix(p.Seed+1), number.Mix(number.Mix(uint64(run)+1)^p.Seed))
	p.walker.Trim(maxNodes)
	pending := p.register.pending[:0]
	p.node, p.register, p.step = p.walker.Start(p.drawStart()), p.initial, 0
	p.register.pending = pending
	if err := p.meter.Check(); err != nil {
		return err
	}
	return p.expand(p.node)
}

// uniform draws from [0, 1).
func (p *player) uniform() float64 { return float64(p.random.Uint64()>>11) * 0x1p-53 }

func (p *player) drawStart() int {
	if len(p.starts) == 1 {
		return 0
	}
	u := p.uniform()
	return sort.Search(len(p.starts)-1, func(i int) bool { return u < p.below[i] })
}

// advance takes one step.
func (p *player) advance() (e *induced.Edge, err error) {
	choice := p.register.choose(p.walker, p.node)
	edges := p.node.Choices[choice].Edges
	if len(edges) > 1 {
		u := p.uniform()
		if len(edges) > 8 {
			edges = edges[sort.Search(len(edges)-1, func(i int) bool { return u < edges[i].Below }):]
		}
		for len(edges) > 1 && u >= edges[0].Below {
			edges = edges[1:]
		}
	}
	e = &edges[0]
	p.register.observe(e)
	p.node = e.To
	p.step++
	if p.step == p.handover() {
		p.node = p.walker.WithMemory(p.node, p.model.Policy.Handover.Memory[p.node.Memory])
	}
	if p.step%4096 == 0 {
		p.walker.Trim(maxNodes)
		err = p.meter.Check()
	}
	if p.node.Choices == nil && err == nil {
		err = p.expand(p.node)
	}
	return e, err
}

// handover returns its step, or 0.
func (s *Simulator) handover() int {
	if h := s.model.Policy.Handover; h != nil {
		return h.Step
	}
	return 0
}

// loop returns the edge that the run takes for ever from now on, if there is one.
func (p *player) loop() *induced.Edge {
	c := p.node.Choices
	if len(c) == 1 && len(c[0].Edges) == 1 && p.step >= p.handover() && c[0].Edges[0].To.Key == p.node.Key {
		return &c[0].Edges[0]
	}
	return nil
}

// A tally is the payoff of the steps so far.
type tally struct {
	sum, weight float64
	size        float64 // the sum without its signs
}

func (t *tally) add(gain, gamma float64) {
	t.sum, t.size, t.weight = t.sum+gain*t.weight, t.size+math.Abs(gain)*t.weight, t.weight*gamma
}

// negligible reports whether a rest in a range of that width is below a part of the payoff's scale.
func (t *tally) negligible(width, part float64) bool {
	return t.weight*width <= part*t.size || t.weight*width <= part*min(1, width)
}

// atHorizon reports whether the run has taken all the steps that earn.
func (p *player) atHorizon() bool { return p.Horizon != nil && p.step == *p.Horizon }

func (p *player) isFree() bool { return p.model.Policy.Memory[p.node.Memory].Free }

func (p *player) play(run int) (o outcome, err error) {
	if p.isPlain() {
		return p.playPlain(run)
	}
	if err := p.begin(run); err != nil {
		return o, err
	}
	t, low, high := tally{weight: 1}, p.near.low, p.near.high
	for !t.negligible(high-low, precision) {
		if p.atHorizon() {
			low, high = 0, 0
			break
		}
		if e := p.loop(); e != nil && (p.Horizon == nil || e.Reward.Sign() == 0) {
			low, high = e.Gain*p.near.horizon, e.Gain*p.near.horizon
			break
		}
		e, err := p.advance()
		if err != nil {
			return o, err
		}
		t.add(e.Gain, p.near.gamma)
	}
	o.rounding = (t.size+t.weight*max(-low, high))*float64(p.step+8)*2*ulp + tiny*(1+max(-p.near.low, p.near.high))
	o.payoff, o.slack = t.sum+t.weight*(low+high)/2, t.weight*(high-low)/2
	o.free = p.isFree() && !p.atHorizon()
	first := sort.SearchFloat64s(p.near.endpoints, o.payoff-o.slack-o.rounding)
	end := sort.SearchFloat64s(p.near.endpoints, number.Above(o.payoff+o.slack+o.rounding))
	// An endpoint is outside the payoff's enclosure, or else played for exactly.
	patience := 2*p.step + p.handover() + 200
	for first < end {
		j := (first + end) / 2
		side, proven, err := p.side(run, p.Bins.Endpoints()[j], patience)
		switch {
		case err != nil:
			return o, err
		case side < 0:
			end = j
		case side > 0:
			first = j + 1
		default:
			o.payoff, o.slack, o.bin, o.unproven = p.near.endpoints[j], 0, p.Bins.OfEndpoint(j), !proven
			if u := p.Objective.Function; u != nil {
				o.utility, err = utilityOn(u, p.Bins.Endpoints()[j], p.Bins.Endpoints()[j])
			}
			return o, err
		}
	}
	o.bin = p.Bins.Below(first)
	if p.Objective.Function != nil {
		o.utility, err = p.utilityNear(o.payoff, o.slack+o.rounding, first)
	}
	return o, err
}
