package product

import (
	"categorizer/internal/arena"
	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/omega"
	"categorizer/internal/optimum"
	"categorizer/rat"
)

// A Line is the utility Offset + Slope × payoff.
type Line struct{ Offset, Slope rat.Rat }

// At returns the utility of a payoff.
func (l Line) At(x rat.Rat) rat.Rat { return l.Offset.Add(l.Slope.Mul(x)) }

// Past all kinks a play is on one line, and need remember only which way that slopes.
const (
	Flat    int32 = -1 // nothing matters any more
	Rising  int32 = -2
	Falling int32 = -3
)

// A Polyline is the maximum of a continuous piecewise-linear utility.
//
// The kinks are the endpoints of a categorizer. After k steps, with first open
// kink t, the utility is u(t) plus gamma^k times a function of the node and the
// memory alone. That function solves an ordinary discounted MDP, in which the
// model's greatest and least expectation are two more copies of the model.
type Polyline struct {
	Value rat.Rat
	Start int32 // the memory
	// Attained is false if, under a requirement, no optimal policy meets it.
	Attained bool
	Problem  *optimum.Problem
	Tracker  *Tracker

	arena    *arena.Arena
	lines    []Line // below each kink, and above the last
	pairs    *explore.Set
	solution *optimum.Solution
	comply   *omega.Strategy
}

// SolvePolyline maximises the utility with those lines between the tracker's
// endpoints. With one line, which is an expectation, the tracker is nil.
func SolvePolyline(m *meter.Meter, a *arena.Arena, t *Tracker, lines []Line) (_ *Polyline, err error) {
	p := &Polyline{Problem: optimum.NewProblem(false), Tracker: t, Attained: true, arena: a, lines: lines, pairs: explore.NewSet(1)}
	offset, weight := lines[0].Offset, rat.Int(1)
	if t == nil {
		p.Start, weight = tail(lines[0])
	} else if err := a.Tighten(m); err != nil {
		return nil, err
	} else if p.Start = t.Memory(t.Start()); p.open(0, p.Start) {
		offset = p.height(t.States[p.Start].First)
	} else {
		first, _ := t.OpenAt(0, p.Start)
		offset = lines[first].Offset
		p.Start, weight = tail(lines[first])
	}
	p.add(0, p.Start)
	for i := int32(0); i < p.pairs.Len(); i++ {
		if err := p.expand(m, i); err != nil {
			return nil, err
		}
	}
	if p.solution, err = optimum.Solve(m, p.Problem); err != nil {
		return nil, err
	}
	p.Value = offset.Add(weight.Mul(p.solution.Value[0].Rat()))
	if a.Monitored != nil {
		err = p.attain(m)
	}
	return p, err
}

// tail returns the memory that maximises a line, and the weight of that memory's value.
func tail(l Line) (memory int32, weight rat.Rat) {
	switch l.Slope.Sign() {
	case 1:
		return Rising, l.Slope
	case -1:
		return Falling, l.Slope.Neg()
	}
	return Flat, rat.Int(1)
}

func (p *Polyline) open(node, memory int32) bool {
	first, end := p.Tracker.OpenAt(node, memory)
	return first < end
}

func (p *Polyline) kink(j int32) rat.Rat { return p.Tracker.Bins.Endpoints()[j] }

func (p *Polyline) height(j int32) rat.Rat { return p.lines[j].At(p.kink(j)) }

func (p *Polyline) add(node, memory int32) int32 {
	if memory == Flat {
		node = graph.None
	}
	return p.pairs.AddPair(node, memory)
}

func (p *Polyline) expand(m *meter.Meter, i int32) error {
	a := p.arena
	node, memory := p.pairs.Pair(i)
	defer p.Problem.EndState()
	if memory == Flat {
		p.Problem.EndChoice(rat.Rat{})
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
			p.Problem.Add(p.add(a.To[e], next), o.Probability.Mul(a.Gamma).Mul(weight))
			gain = gain.Add(o.Probability.Mul(earned))
		}
		p.Problem.EndChoice(gain)
	}
	if p.Tracker != nil {
		return p.Tracker.check(m, memory, p.pairs.Len(), len(p.Problem.To))
	}
	return m.Transitions("the model", len(p.Problem.To))
}

// follow returns what a transition is worth: earned, plus gamma × weight × the value of next.
func (p *Polyline) follow(memory, reward, to int32) (next int32, weight, earned rat.Rat) {
	r := p.arena.Rewards.Values[reward]
	switch memory {
	case Rising:
		return memory, rat.Int(1), r
	case Falling:
		return memory, rat.Int(1), r.Neg()
	}
	t := p.Tracker
	from := t.States[memory]
	// rise is 0 unless several kinks were open, and then the depth is known.
	var rise rat.Rat
	if next = t.Next(memory, reward); p.open(to, next) {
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

// attain looks for a policy that meets the requirement by optimal choices alone.
func (p *Polyline) attain(m *meter.Meter) error {
	optimal := make([]bool, p.Problem.Choices())
	reverse := p.Problem.Reversed()
	for c, i := range reverse.Owner {
		optimal[c] = p.solution.Optimal(i, int32(c))
	}
	free := func(i int32) bool {
		_, memory := p.pairs.Pair(i)
		return memory == Flat
	}
	game := omega.Game{Reverse: reverse, Acceptance: p.arena.Monitored.Acceptance, Free: free, Marks: func(i int32) omega.Marks {
		if node, _ := p.pairs.Pair(i); node != graph.None {
			return p.arena.Node(node).Marks
		}
		return 0
	}}
	strategy, err := game.Win(m, optimal)
	if err != nil {
		return err
	}
	if p.Attained = strategy.Wins[0]; p.Attained {
		p.comply = strategy
	}
	return nil
}

// Settle returns the memory itself while a kink is open at the node, and otherwise Flat, Rising or Falling.
func (p *Polyline) Settle(node, memory int32) int32 {
	if memory < 0 || p.open(node, memory) {
		return memory
	}
	first, _ := p.Tracker.OpenAt(node, memory)
	memory, _ = tail(p.lines[first])
	return memory
}

// Choose returns the position of the choice to take, for a memory from Settle
// other than Flat. turn and next are the memory of omega.Strategy.
func (p *Polyline) Choose(node, memory, turn int32) (position, next int32) {
	i := p.pairs.FindPair(node, memory)
	choice := p.solution.Choice[i]
	if p.comply != nil {
		choice, next = p.comply.Choose(i, turn)
	}
	return choice - p.Problem.First[i], next
}

// ValueAt returns the greatest expected payoff from a node for Rising, and that of its negation for Falling.
func (p *Polyline) ValueAt(node, memory int32) rat.Rat {
	return p.solution.Value[p.pairs.FindPair(node, memory)].Rat()
}
