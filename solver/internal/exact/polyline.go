package exact

import (
	"categorizer/automaton"
	"categorizer/internal/arena"
	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/omega"
	"categorizer/internal/product"
	"categorizer/internal/query"
	"categorizer/rat"
	"categorizer/solver/internal/optimum"
	"categorizer/solver/internal/plan"
)

// A polyline is the maximum of a continuous piecewise-linear utility.
//
// The kinks are the endpoints of a categorizer. After k steps, with first open
// kink t, the utility is u(t) plus gamma^k times a function of the node and the
// memory alone. That function solves an ordinary discounted MDP, in which the
// model's greatest and least expectation are two more copies of the model.
type polyline struct {
	value    rat.Rat
	start    int32 // the memory: the tracker's, or past all kinks one of the phases that all plans share
	attained bool  // false if, under a requirement, no optimal policy meets it

	arena    *arena.Arena
	tracker  *product.Tracker // nil if there is no kink
	lines    []query.Line     // below each kink, and above the last
	problem  *optimum.Problem
	pairs    *explore.Set
	solution *optimum.Solution
	ranked   bool // preferMean has run

	// Under a requirement, comply meets it by optimal choices. preferred does so by those
	// that are also best for the mean, from the states where they suffice.
	comply, preferred *omega.Strategy
}

// solvePolyline maximises the utility that has one of the lines on each bin.
func solvePolyline(m *meter.Meter, a *arena.Arena, bins automaton.Bins, lines []query.Line) (_ *polyline, err error) {
	p := &polyline{problem: optimum.NewProblem(false), attained: true, arena: a, lines: lines, pairs: explore.NewSet(1)}
	offset, weight, err := p.begin(m, bins)
	if err != nil {
		return nil, err
	}
	for node := range a.Starts() {
		p.add(node, p.start)
	}
	for i := int32(0); i < p.pairs.Len(); i++ {
		if err := p.expand(m, i); err != nil {
			return nil, err
		}
	}
	if p.solution, err = optimum.Solve(m.Within(0), p.problem); err != nil {
		return nil, err
	}
	p.value = offset.Add(weight.Mul(p.solution.Value[0].Rat()))
	if a.Monitored != nil {
		err = p.attain(m)
	}
	return p, err
}

// begin sets the memory at the start. The utility is the offset, plus the weight times that memory's value.
func (p *polyline) begin(m *meter.Meter, bins automaton.Bins) (offset, weight rat.Rat, err error) {
	line := p.lines[0]
	if len(p.lines) > 1 {
		if p.tracker, err = product.NewTracker(p.arena, automaton.Spec{Bins: bins}); err != nil {
			return offset, weight, err
		}
		if err := p.arena.Tighten(m); err != nil {
			return offset, weight, err
		}
		p.start = p.tracker.Memory(p.tracker.Start())
		if p.open(0, p.start) {
			return p.height(p.tracker.States[p.start].First), number.One, nil
		}
		first, _ := p.tracker.OpenAt(0, p.start)
		line = p.lines[first]
	}
	p.start, weight = tail(line)
	return line.Offset, weight, nil
}

// tail returns the memory that maximises a line, and the weight of that memory's value.
func tail(l query.Line) (memory int32, weight rat.Rat) {
	switch l.Slope.Sign() {
	case 1:
		return plan.Rising, l.Slope
	case -1:
		return plan.Falling, l.Slope.Neg()
	}
	return plan.Settled, rat.Int(1)
}

func (p *polyline) open(node, memory int32) bool {
	first, end := p.tracker.OpenAt(node, memory)
	return first < end
}

func (p *polyline) kink(j int32) rat.Rat { return p.tracker.Bins.Endpoints()[j] }

func (p *polyline) height(j int32) rat.Rat { return p.lines[j].At(p.kink(j)) }

func (p *polyline) add(node, memory int32) int32 {
	if memory == plan.Settled {
		node = graph.None
	}
	return p.pairs.AddPair(node, memory)
}

func (p *polyline) expand(m *meter.Meter, i int32) error {
	a := p.arena
	node, memory := p.pairs.Pair(i)
	defer p.problem.EndState()
	if memory == plan.Settled {
		p.problem.EndChoice(rat.Rat{})
		return nil
	}
	if a.NeedsRegister(node) {
		return meter.ErrBudget
	}
	first, end, err := a.Expand(node)
	if err != nil {
		return err
	}
	for c := first; c < end; c++ {
		var gain rat.Rat
		for e := a.Start[c]; e < a.Start[c+1]; e++ {
			o := a.Outcome(e)
			next, weight, earned := p.follow(memory, o.Reward, a.To[e])
			p.problem.Add(p.add(a.To[e], next), o.Probability.Mul(a.Gamma).Mul(weight))
			gain = gain.Add(o.Probability.Mul(earned))
		}
		p.problem.EndChoice(gain)
	}
	if p.tracker != nil {
		return p.tracker.Check(m, memory, p.pairs.Len(), len(p.problem.To))
	}
	return m.Transitions("the model", len(p.problem.To))
}

// follow returns what a transition is worth: earned, plus gamma × weight × the value of next.
func (p *polyline) follow(memory, reward, to int32) (next int32, weight, earned rat.Rat) {
	r := p.arena.Rewards.Values[reward]
	switch memory {
	case plan.Rising:
		return memory, rat.Int(1), r
	case plan.Falling:
		return memory, rat.Int(1), r.Neg()
	}
	t := p.tracker
	from := t.States[memory]
	// rise is 0 unless several kinks were open, and then the depth is known.
	var rise rat.Rat
	next = t.Next(memory, reward)
	if p.open(to, next) {
		weight, rise = rat.Int(1), p.height(t.States[next].First)
	} else {
		first, _ := t.OpenAt(to, next)
		line := p.lines[first]
		next, weight = tail(line)
		earned, rise = line.Slope.Mul(r.Sub(from.Gap)), line.At(p.kink(from.First))
	}
	rise = rise.Sub(p.height(from.First))
	return next, weight, earned.Add(rise.Mul(p.arena.Discount.Pow(int(from.Depth))))
}

// optimalChoices tells which choices are exactly optimal.
func (p *polyline) optimalChoices() []bool {
	optimal := make([]bool, p.problem.Choices())
	for i := range p.problem.States() {
		for c := p.problem.First[i]; c < p.problem.First[i+1]; c++ {
			optimal[c] = p.solution.Optimal(i, c)
		}
	}
	return optimal
}

// node returns the arena's node for a state of the problem, or None once the utility is settled.
func (p *polyline) node(i int32) int32 {
	node, _ := p.pairs.Pair(i)
	return node
}

// game returns that of meeting the requirement.
func (p *polyline) game() omega.Game {
	settled := func(i int32) bool { return p.node(i) == graph.None }
	marks := func(i int32) omega.Marks {
		if settled(i) {
			return 0
		}
		return p.arena.Node(p.node(i)).Marks
	}
	acceptance := p.arena.Monitored.Acceptance
	return omega.Game{Reverse: p.problem.Reversed(), Acceptance: acceptance, Free: settled, Marks: marks}
}

// attain looks for a policy that meets the requirement by optimal choices alone.
func (p *polyline) attain(m *meter.Meter) error {
	strategy, err := p.game().Win(m, p.optimalChoices())
	if err != nil {
		return err
	}
	p.attained = strategy.Wins[0]
	if p.attained {
		p.comply = strategy
	}
	return nil
}

// preferMean picks, among the optimal choices, those that are best for the mean: the highest if rising,
// or else the lowest. The problem is discounted, so any optimal choices are optimal together.
// With no kink they all have the same mean, and on a lazy arena the means are not known.
func (p *polyline) preferMean(m *meter.Meter, rising bool) (err error) {
	if p.ranked || p.tracker == nil || !p.arena.Space.Complete() {
		return nil
	}
	r := &ranking{MDP: &p.problem.MDP, optimal: p.optimalChoices(), arena: p.arena, node: p.node}
	if !r.hasTies() {
		return nil
	}
	if err := r.rank(m, rising); err != nil {
		return err
	}
	r.improve(p.solution.Choice)
	if p.comply != nil {
		p.preferred, err = p.game().Win(m, r.nearBest())
	}
	p.ranked = err == nil
	return err
}

// valueAt returns the greatest expected payoff from a node for plan.Rising, and that of its negation for plan.Falling.
func (p *polyline) valueAt(node, memory int32) rat.Rat {
	return p.solution.Value[p.pairs.FindPair(node, memory)].Rat()
}
