package guarded

import (
	"fmt"

	"categorizer/internal/number"
	"categorizer/internal/rewards"
	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

// A Structure is a reward structure, checked but not yet compiled.
type Structure struct {
	Name  string
	Items []Item
	// Step, unless it is nil, is earned by each transition. It is evaluated when all assignments are done,
	// and may read transient variables.
	Step      *expr.Term
	StepPlace expr.Place
}

// An Item is earned where its guard holds: by the state, or by each of its choices with one action.
type Item struct {
	Action       int32 // a position in the builder's Actions, or OnState
	Guard, Value *expr.Term
	Place        expr.Place
}

// OnState is the action of an item that a state earns.
const OnState = -1

type structure struct {
	items  []item
	guards []*expr.Index // the state's items, then each action's; nil where there are none

	step      func(*expr.Env) expr.Value // nil if there is none
	transient int32                      // the variable that is all of the step's reward, or noTransient
	stepPlace expr.Place
}

const noTransient = -1

type item struct {
	value func(*expr.Env) expr.Value
	place expr.Place
}

// ChooseStructure returns the position of the structure that Options.Reward names, by its name or its number.
// The advice is for a model that has none.
func ChooseStructure(names []string, reward, advice string) (int, error) {
	position, err := rewards.Find(names, syntax.Unquote(reward))
	switch {
	case reward == "":
		return 0, nil
	case err == nil:
		return position, nil
	case len(names) == 0:
		return 0, fmt.Errorf("Options.Reward %.40q: the model has no rewards; %s", reward, advice)
	}
	return 0, fmt.Errorf("Options.Reward: %w", err)
}

// SetStructures compiles the reward structures, once all commands are added. Expand pays the one at
// the position inUse, or nothing if there are none.
func (b *Builder) SetStructures(all []Structure, inUse int) {
	m := b.model
	for _, s := range all {
		m.names = append(m.names, s.Name)
		m.structures = append(m.structures, b.compileStructure(s))
	}
	if len(all) == 0 {
		m.header.Bounded = true
		return
	}
	m.inUse = []int{inUse}
	if s := b.span(all[inUse]); s.Bounded {
		m.header.Bounded, m.header.MinReward, m.header.MaxReward = true, s.Lo, s.Hi
	}
}

func (b *Builder) compileStructure(source Structure) structure {
	s := structure{transient: noTransient, stepPlace: source.StepPlace}
	var guards [][]expr.Guard
	for i, it := range source.Items {
		for len(guards) <= int(1+it.Action) {
			guards = append(guards, nil)
		}
		guards[1+it.Action] = b.scope.AppendGuards(guards[1+it.Action], i, it.Guard)
		s.items = append(s.items, item{it.Value.Number(), it.Place})
	}
	s.guards = make([]*expr.Index, len(guards))
	for i, some := range guards {
		if some != nil {
			s.guards[i] = b.scope.NewIndex(some)
		}
	}
	if source.Step != nil {
		s.step = source.Step.Number()
		if variable, ok := source.Step.AsTransient(); ok {
			s.transient = variable
		}
	}
	return s
}

// span holds all rewards of a structure. It lets every item apply or not, whatever the others do.
func (b *Builder) span(source Structure) expr.Span {
	sums := make([]expr.Span, 1+len(b.Actions)) // the state's, then each action's
	for _, it := range source.Items {
		s := it.Value.Span
		if !s.Bounded {
			return s
		}
		if it.Guard.Span.CanFail() {
			s = s.With(rat.Rat{})
		}
		sum := &sums[1+it.Action]
		sum.Lo, sum.Hi = coarse(sum.Lo.Add(s.Lo), number.RoundDown), coarse(sum.Hi.Add(s.Hi), number.RoundUp)
	}
	var least, most rat.Rat // a deadlock earns no action's reward
	for _, sum := range sums[1:] {
		least, most = number.Min(least, sum.Lo), number.Max(most, sum.Hi)
	}
	step := b.stepSpan(source.Step).With(rat.Rat{})
	least, most = least.Add(step.Lo), most.Add(step.Hi)
	return expr.Span{Lo: sums[0].Lo.Add(least), Hi: sums[0].Hi.Add(most), Bounded: step.Bounded}
}

func (b *Builder) stepSpan(step *expr.Term) expr.Span {
	if step == nil {
		return expr.Span{Bounded: true}
	}
	if variable, ok := step.AsTransient(); ok {
		return b.model.transients[variable].span
	}
	return step.Span
}

// coarse rounds a bound whose denominator has grown long, as that of a sum of many fractions does.
func coarse(x rat.Rat, round func(x, step rat.Rat) rat.Rat) rat.Rat {
	if _, _, small := x.Frac64(); small || number.Bits(number.Denominator(x)) < 128 {
		return x
	}
	return round(x, rat.New(1, 1<<30))
}

// plus is a+b. It is quick where one is 0, as most rewards are.
func plus(a, b rat.Rat) rat.Rat {
	if a == (rat.Rat{}) {
		return b
	}
	return a.Add(b)
}

// earned adds up the structure's items that apply in the state and belong to the action.
func (x *expander) earned(s *structure, action int32) (sum rat.Rat) {
	if len(s.guards) <= int(1+action) || s.guards[1+action] == nil {
		return sum
	}
	x.paying = s.guards[1+action].Find(&x.Env, x.paying)
	for _, i := range x.paying {
		it := &s.items[i]
		sum = x.Bounded(plus(sum, x.finite(it.value(&x.Env), it.place, "reward")), it.place)
	}
	return sum
}

// priceAction finds what each chosen structure pays for an action.
func (x *expander) priceAction(action int32) {
	x.ofAction = x.ofAction[:0]
	for _, i := range x.chosen {
		x.ofAction = append(x.ofAction, x.earned(&x.structures[i], action))
	}
}

// paysAfterAssignments reports whether some chosen structure needs all results of a transition.
func (x *expander) paysAfterAssignments() bool {
	for _, i := range x.chosen {
		if s := &x.structures[i]; s.step != nil && s.transient == noTransient {
			return true
		}
	}
	return false
}

// earnedByStep returns what a structure's Step is after the transition of the picked branches.
func (x *expander) earnedByStep(s *structure) rat.Rat {
	if !x.inStages {
		return x.finite(x.transientAfterStep(s.transient), s.stepPlace, "reward")
	}
	q := x.sequencer
	q.enter(x.next)
	v := s.step(&q.env)
	x.Adopt(&q.env)
	return x.finite(v, s.stepPlace, "reward")
}
