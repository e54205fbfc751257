package guarded

import (
	"iter"

	"categorizer/internal/number"
	"categorizer/internal/rewards"
	"categorizer/mdp"
	"categorizer/parse/internal/expr"
	"categorizer/rat"
)

// An expander is the next-state function, with the buffers of one goroutine.
type expander struct {
	*Model
	expr.Env

	enabled []int32 // commands, in order
	ofGroup []run   // each group's part of enabled
	choices []choice
	parts   []int32 // the commands of all choices, as positions in enabled

	weights   []rat.Rat // the probabilities of enabled commands that are not fixed
	weightsOf []run     // each enabled command's part of weights, once it is needed

	// The choice whose transitions are being made.
	weight    rat.Rat // its probability in a chain, and otherwise 1
	movers    []mover
	next      mdp.State // the state, with the branches that are picked so far
	inStages  bool      // it takes the way of sequence.go
	sequencer *sequencer

	// Where the transitions and their rewards go.
	out      *mdp.Moves
	paid     *rewards.Paid
	chosen   []int
	ofAction []rat.Rat // what each chosen structure pays for the choice's action
	afterAll bool      // some chosen structure needs all results of a transition
	ownPaid  rewards.Paid
	paying   []int32 // reward items

	warned map[expr.Place]bool
}

// A mover is a command that takes part in a choice.
type mover struct {
	*command
	probabilities []rat.Rat
	picked        *branch
	latest        product // branches tend to have the same probabilities, so it saves most multiplications
}

type product struct {
	a, b, result rat.Rat
}

// NewExpander implements mdp.Model.
func (m *Model) NewExpander() mdp.Expander { return m.newExpander() }

func (m *Model) newExpander() *expander {
	return &expander{
		Model: m, Env: m.layout.NewEnv(), ofGroup: make([]run, len(m.rules)), movers: make([]mover, m.modules),
		next: make(mdp.State, m.header.Words),
	}
}

// Pitfalls serves the crosscheck command; see the method of expr.Scope. It belongs to the expander, whose type
// is not exported, so that it is no part of the library's interface.
func (x *expander) Pitfalls(states iter.Seq[mdp.State]) (found []string) {
	x.language.Use(func(s *expr.Scope) { found = s.Pitfalls(states) })
	return found
}

// Language implements expr.Speaker.
func (x *expander) Language() *expr.Language { return x.language }

// Read implements expr.StateReader. The one predicate is the label "deadlock".
func (x *expander) Read(s mdp.State, predicates bool) *expr.Env {
	x.Enter(s)
	if predicates {
		x.findChoices()
	}
	return &x.Env
}

func (x *expander) warnOnce(at expr.Place, what, text string) {
	if x.warned == nil {
		x.warned = map[expr.Place]bool{}
	}
	if !x.warned[at] {
		x.warned[at] = true
		x.warn(at, "this "+what+text)
	}
}

// Expand implements mdp.Expander.
func (x *expander) Expand(s mdp.State, out *mdp.Moves) error {
	paid := &x.ownPaid
	paid.Reset()
	if err := x.Itemize(s, x.inUse, out, paid); err != nil {
		return err
	}
	for t, step := range paid.Steps {
		out.Outcomes[t].Reward = plus(paid.State[0], step)
	}
	return nil
}

// Structures implements rewards.Itemizer.
func (x *expander) Structures() []string { return x.names }

// Itemize implements rewards.Itemizer.
func (x *expander) Itemize(s mdp.State, chosen []int, out *mdp.Moves, paid *rewards.Paid) error {
	x.Enter(s)
	x.findChoices()
	for _, i := range chosen {
		paid.State = append(paid.State, x.earned(&x.structures[i], OnState))
	}
	if x.Deadlock {
		out.Add(s, number.One, rat.Rat{})
		out.EndChoice()
		out.Deadlock = true
		paid.Steps = append(paid.Steps, make([]rat.Rat, len(chosen))...)
		return x.Err()
	}
	x.out, x.paid, x.chosen = out, paid, chosen
	x.afterAll = x.paysAfterAssignments()
	x.weights, x.weightsOf = x.weights[:0], x.weightsOf[:0]
	x.weight = number.One
	if x.header.Chain && len(x.choices) > 1 {
		x.weight = rat.New(1, int64(len(x.choices)))
	}
	for i, c := range x.choices {
		if len(chosen) > 0 && (i == 0 || c.action != x.choices[i-1].action) {
			x.priceAction(c.action)
		}
		x.prepare(c)
		if x.Failed() {
			break
		}
		x.combine(x.movers, &x.weight)
		if !x.header.Chain || i == len(x.choices)-1 {
			out.EndChoice()
		}
	}
	return x.Err()
}

// prepare lists the commands of a choice with their probabilities, and checks the number of its transitions.
func (x *expander) prepare(c choice) {
	parts := x.parts[c.parts.from:c.parts.to]
	x.movers = x.movers[:len(parts)]
	count, contested, inStages := 1, false, x.afterAll
	for i, part := range parts {
		command, m := &x.commands[x.enabled[part]], &x.movers[i]
		m.command, m.probabilities = command, command.fixed
		possible := len(command.fixed)
		if possible == 0 {
			m.probabilities, possible = x.probabilities(part)
		}
		count = min(count*possible, maxMoves+1)
		inStages = inStages || command.sequential || command.contested && contested
		contested = contested || command.contested
	}
	x.inStages = inStages
	count += len(x.out.Outcomes)
	if count > maxMoves || count*len(x.State) > maxMoveParts {
		x.tooMany(x.movers[0].command)
	}
	for i, word := range x.State[:len(x.next)] {
		x.next[i] = word
	}
}

// combine adds a transition for every way to pick one branch of each mover. Unless the choice is made in stages,
// the movers write different variables, so each can undo its own writes.
func (x *expander) combine(movers []mover, probability *rat.Rat) {
	for len(movers) > 1 && len(movers[0].branches) == 1 { // the usual case, with nothing to multiply or to undo
		x.pick(&movers[0], 0)
		movers = movers[1:]
	}
	m := &movers[0]
	for i := range m.probabilities {
		p := &m.probabilities[i]
		switch {
		case *p == rat.Rat{}, x.Failed():
			continue
		case len(m.probabilities) == 1:
			p = probability
		case *probability != number.One:
			p = x.multiply(m, p, probability)
		}
		if len(movers) == 1 {
			m.picked = &m.branches[i]
			x.addTransition(m.picked, p)
			continue
		}
		x.pick(m, i)
		x.combine(movers[1:], p)
		for _, w := range m.picked.writes {
			x.next[w.word] = x.next[w.word]&^w.mask | x.State[w.word]&w.mask
		}
	}
}

func (x *expander) pick(m *mover, branch int) {
	m.picked = &m.branches[branch]
	if !x.inStages {
		x.apply(&m.picked.stage, &x.Env, x.next)
	}
}

// multiply returns a product that stays valid until the mover's next one.
func (x *expander) multiply(m *mover, a, b *rat.Rat) *rat.Rat {
	if m.latest.a != *a || m.latest.b != *b {
		m.latest = product{*a, *b, x.Bounded(a.Mul(*b), m.place)}
		if x.Failed() {
			m.latest = product{}
		}
	}
	return &m.latest.result
}

// addTransition adds the transition of the branches that are picked. The last is not yet applied to x.next.
func (x *expander) addTransition(last *branch, probability *rat.Rat) {
	if x.inStages {
		x.runStages()
	}
	out := x.out
	for _, word := range x.next { // for so few words, a loop is quicker than a copy
		out.Targets = append(out.Targets, word)
	}
	if !x.inStages {
		x.apply(&last.stage, &x.Env, out.Targets[len(out.Targets)-len(x.next):])
	}
	out.Outcomes = append(out.Outcomes, mdp.Outcome{})
	out.Outcomes[len(out.Outcomes)-1].Probability = *probability
	for i, position := range x.chosen {
		amount := x.ofAction[i]
		if s := &x.structures[position]; s.step != nil {
			amount = plus(amount, x.earnedByStep(s))
		}
		x.paid.Steps = append(x.paid.Steps, amount)
	}
}
