package convert

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"categorizer/internal/listing"
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/rat"
)

// A label with more ranges of states than this gets a variable. The checkers
// parse a long disjunction by recursion, and run out of stack.
const maxRanges = 8

// A module is a model as PRISM source. Its guards read one variable, the number of the state.
// The model's own variables, and those that store labels, are carried along.
type module struct {
	*writer
	name      string
	variables []mdp.Variable // the number first
	own       bool           // the model's only variable is the number of the state, so it is not carried along
	stored    []listing.Label
	labels    strings.Builder // their definitions
}

// PRISM is source code: one module, with a command for each choice. Storm and PRISM
// try every guard in every state, so they take quadratic time to build it.
func PRISM(m *listing.Model, opt Options) (*Result, error) {
	w, err := newWriter(m, opt, "PRISM source", byChoice)
	if err != nil {
		return nil, err
	}
	w.numberValues()
	w.dropWideVariables()
	w.respellForPRISM()
	w.separateActions()
	p := &module{writer: w}
	p.declare()
	return w.result(p.write), nil
}

// separateActions renames choices. PRISM pays for a state and an action, so two choices of one state can
// share their action only if they earn the same.
func (w *writer) separateActions() {
	var actions listing.Actions
	var renamed []string
	namer := NewNamer(w.Actions.Names)
	type variant struct {
		name     string
		position int32
	}
	madeUp := map[variant]string{}
	for s := range w.States() {
		first := map[string]int32{} // the first choice with each name
		for c := w.First[s]; c < w.First[s+1]; c++ {
			name := w.Actions.At(c)
			if other, taken := first[name]; !taken {
				first[name] = c
			} else if w.earnDifferently(c, other) {
				v := variant{name, c - w.First[s]}
				if madeUp[v] == "" {
					madeUp[v] = namer.Fresh(fmt.Sprintf("%s_%d", cmp.Or(name, "choice"), v.position+1))
					renamed = append(renamed, madeUp[v])
				}
				name = madeUp[v]
			}
			actions.Set(c, name)
		}
	}
	w.Actions = actions
	if renamed != nil {
		w.warn("some choices of one state have the same action and different rewards, so they get new actions: " +
			quoted(renamed))
	}
}

func (w *writer) earnDifferently(c, d int32) bool {
	return slices.ContainsFunc(w.Rewards, func(r *listing.Reward) bool { return !r.Choice.At(c).Equal(r.Choice.At(d)) })
}

// declare finds the variables, and defines the labels.
func (p *module) declare() {
	namer := NewNamer(p.variableNames())
	p.name = namer.Fresh("main")
	p.variables = p.Valuations.Variables
	p.own = len(p.variables) == 1 && !p.variables[0].Bool
	for s := int32(0); p.own && s < p.States(); s++ {
		p.own = p.Valuations.Append(nil, s)[0] == int64(s)
	}
	if !p.own {
		number := mdp.Variable{Name: namer.Fresh("s"), Max: int64(p.States() - 1)}
		p.variables = append([]mdp.Variable{number}, p.variables...)
	}
	for _, l := range p.Labels {
		condition, ok := ranges(p.variables[0].Name, l.States)
		if !ok {
			condition = namer.Fresh("is_" + l.Name)
			p.stored = append(p.stored, l)
			p.variables = append(p.variables, mdp.Variable{Name: condition, Bool: true})
		}
		fmt.Fprintf(&p.labels, "label %q = %s;\n", l.Name, condition)
	}
}

// ranges returns a set of states as a condition on their number, if that is short.
func ranges(number string, states listing.States) (condition string, ok bool) {
	var parts []string
	for i := 0; i < len(states) && len(parts) <= maxRanges; i++ {
		first := states[i]
		for i+1 < len(states) && states[i+1] == states[i]+1 {
			i++
		}
		if first == states[i] {
			parts = append(parts, fmt.Sprintf("%s=%d", number, first))
		} else {
			parts = append(parts, fmt.Sprintf("(%s>=%d & %[1]s<=%[3]d)", number, first, states[i]))
		}
	}
	return cmp.Or(strings.Join(parts, " | "), "false"), len(parts) <= maxRanges
}

// values returns those of all the variables in a state.
func (p *module) values(s int32) []int64 {
	values := append(make([]int64, 0, len(p.variables)), int64(s))
	if !p.own {
		values = p.Valuations.Append(values, s)
	}
	for _, l := range p.stored {
		if l.States.Has(s) {
			values = append(values, 1)
		} else {
			values = append(values, 0)
		}
	}
	return values
}

func (p *module) write(out *bufio.Writer) {
	p.writeComments(out)
	fmt.Fprintf(out, "%s\n\nmodule %s\n", strings.ToLower(p.kind()), p.name)
	p.writeVariables(out)
	for s := range p.States() {
		if p.Describe != nil {
			fmt.Fprintf(out, "  // %s\n", source.Printable(p.Describe(s)))
		}
		for c := p.First[s]; c < p.First[s+1] && !p.needsNoCommand(s); c++ {
			p.writeCommand(out, s, c)
		}
	}
	out.WriteString("endmodule\n\n")
	if len(p.Initial) > 1 {
		out.WriteString("init\n  ")
		p.writeOneOf(out, p.Initial)
		out.WriteString("\nendinit\n\n")
	}
	out.WriteString(p.labels.String())
	for _, r := range p.Rewards {
		p.writeRewards(out, r)
	}
}

// needsNoCommand reports whether a state is a deadlock whose loop earns nothing. With no command, it is one again.
func (w *writer) needsNoCommand(s int32) bool {
	pays := func(r *listing.Reward) bool { return r.Step(w.First[s], w.Start[w.First[s]]).Sign() != 0 }
	return w.IsDeadlock(s) && !slices.ContainsFunc(w.Rewards, pays)
}

func (p *module) writeVariables(out *bufio.Writer) {
	start := p.values(p.Initial[0])
	for i, v := range p.variables {
		if v.Bool {
			fmt.Fprintf(out, "  %s : bool", v.Name)
		} else { // PRISM wants a range to have two values
			fmt.Fprintf(out, "  %s : [%d..%d]", v.Name, v.Min, max(v.Max, v.Min+1))
		}
		if len(p.Initial) == 1 {
			out.WriteString(" init " + v.Format(start[i]))
		}
		out.WriteString(";\n")
	}
}

func (p *module) writeCommand(out *bufio.Writer, s, c int32) {
	fmt.Fprintf(out, "  [%s] %s=%d -> ", p.Actions.At(c), p.variables[0].Name, s)
	now := p.values(s)
	for t := p.Start[c]; t < p.Start[c+1]; t++ {
		if t > p.Start[c] {
			out.WriteString(" + ")
		}
		if len(p.Targets(c)) > 1 {
			out.WriteString(literal(p.probabilities[p.Label[t]]) + " : ")
		}
		fmt.Fprintf(out, "(%s'=%d)", p.variables[0].Name, p.To[t])
		for i, next := range p.values(p.To[t]) {
			if i > 0 && next != now[i] {
				fmt.Fprintf(out, "&(%s'=%s)", p.variables[i].Name, p.variables[i].Format(next))
			}
		}
	}
	out.WriteString(";\n")
}

// writeOneOf writes the condition that holds in just these states. It halves them, so that it nests only a little.
func (p *module) writeOneOf(out *bufio.Writer, states listing.States) {
	out.WriteByte('(')
	if half := len(states) / 2; half > 0 {
		p.writeOneOf(out, states[:half])
		out.WriteString(" |\n  ")
		p.writeOneOf(out, states[half:])
	} else {
		for i, value := range p.values(states[0]) {
			if i > 0 {
				out.WriteString(" & ")
			}
			out.WriteString(p.variables[i].Name + "=" + p.variables[i].Format(value))
		}
	}
	out.WriteByte(')')
}

func (p *module) writeRewards(out *bufio.Writer, r *listing.Reward) {
	fmt.Fprintf(out, "\nrewards%s\n", quotedName(r))
	number, choicesPay := p.variables[0].Name, !r.Choice.IsZero()
	for s := range p.States() {
		if x := r.State.At(s); x.Sign() != 0 || s == 0 && !choicesPay { // Storm refuses an empty structure
			fmt.Fprintf(out, "  %s=%d : %s;\n", number, s, literal(p.number(x)))
		}
		paid := map[string]bool{}
		for c := p.First[s]; c < p.First[s+1]; c++ {
			if x, action := r.Choice.At(c), p.Actions.At(c); x.Sign() != 0 && !paid[action] {
				paid[action] = true
				fmt.Fprintf(out, "  [%s] %s=%d : %s;\n", action, number, s, literal(p.number(x)))
			}
		}
	}
	out.WriteString("endrewards\n")
}

// Literal returns x as PRISM source.
func Literal(x rat.Rat) string { return literal(x.String()) }

// literal returns a number as PRISM source. An integer has 32 bits there, but a
// decimal of any length is read exactly.
func literal(text string) string {
	parts := strings.Split(text, "/")
	for i, part := range parts {
		_, err := strconv.ParseInt(strings.TrimPrefix(part, "-"), 10, 32)
		if err != nil && !strings.ContainsAny(part, ".e") {
			parts[i] += ".0"
		}
	}
	return strings.Join(parts, "/")
}
