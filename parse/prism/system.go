package prism

import (
	"fmt"
	"maps"
	"slices"

	"categorizer/internal/source"
	"categorizer/parse/internal/syntax"
)

// A rule says that one enabled command from each of its groups, taken
// together, make a choice with this action. Any composition comes down to rules.
type rule struct {
	action int32 // an index into rewards.actions
	groups []int32
}

// maxRuleParts bounds the groups in all the ways to synchronise, which nested ||| and || multiply.
const maxRuleParts = 10_000_000

// A process gives, for each action in its alphabet, the sets of groups that
// can perform it. An action that has none is blocked. "" is the unlabelled step.
type process map[string][][]int32

type composer struct {
	top     *scope
	modules map[string]process // nil once used
	systems map[string]*systemNode
	open    map[*systemNode]bool
	actions map[string]bool // all that the file names
	named   []*nameNode     // the actions that a system mentions, which must exist
	depth   int
	work    int
}

func (m *Model) compose(d *declarations, _ Options) error {
	c := &composer{top: m.checker.top, modules: map[string]process{}, actions: map[string]bool{}}
	for _, mod := range d.modules {
		c.modules[mod.name.Text] = process{}
	}
	for i, g := range m.groups {
		c.modules[g.module.name.Text][g.action] = [][]int32{{int32(i)}}
		c.actions[g.action] = true
	}
	all, err := c.whole(d)
	if err != nil {
		return err
	}
	for _, a := range c.named {
		if !c.actions[a.Text] {
			return c.top.at(a.Pos.Offset).error("no command has the action " + a.Text + source.Suggest(a.Text, slices.Collect(maps.Keys(c.actions))))
		}
	}
	c.actions[""] = true
	m.rewards.actions = slices.Sorted(maps.Keys(c.actions))
	for i, action := range m.rewards.actions {
		for _, groups := range all[action] {
			slices.Sort(groups)
			first := &m.groups[groups[0]]
			first.rules = append(first.rules, rule{int32(i), groups})
		}
	}
	return nil
}

func (c *composer) whole(d *declarations) (all process, err error) {
	if len(d.systems) == 0 {
		all = process{}
		for _, mod := range d.modules {
			for action, ways := range c.modules[mod.name.Text] {
				if action == "" || all[action] == nil {
					all[action] = append(all[action], ways...)
				} else {
					all[action][0] = append(all[action][0], ways[0]...)
				}
			}
		}
		return all, nil
	}
	c.systems, c.open = map[string]*systemNode{}, map[*systemNode]bool{}
	for _, s := range d.systems {
		name := syntax.Unquote(s.Name)
		if c.systems[name] != nil {
			return nil, c.top.at(s.Pos.Offset).error("each further system ... endsystem needs a name of its own")
		}
		c.systems[name] = s
	}
	// The system without a name is the model's, or else the first.
	main := c.systems[""]
	if main == nil {
		main = d.systems[0]
	}
	c.open[main] = true
	if all, err = c.process(main.Body); err != nil {
		return nil, err
	}
	for _, mod := range d.modules {
		if c.modules[mod.name.Text] != nil {
			return nil, c.top.at(main.Pos.Offset).error("module " + mod.name.Text + " is missing from system ... endsystem")
		}
	}
	return all, nil
}

// process binds |[a]| tightest, then ||, then |||. That is how PRISM groups
// all the mixtures that it accepts without brackets.
func (c *composer) process(node *processNode) (process, error) {
	if c.depth++; c.depth > syntax.MaxSystemNesting+1 {
		return nil, c.top.file.LimitAt(node.First.Pos.Offset, fmt.Sprintf("this is nested too deeply: the limit is %d levels", syntax.MaxSystemNesting))
	}
	defer func() { c.depth-- }()
	var interleaved, parallel process // what ||| and || have joined so far
	current, err := c.operand(node.First)
	for _, op := range node.Rest {
		var next process
		if err == nil {
			next, err = c.operand(op.Right)
		}
		switch {
		case err != nil:
			return nil, err
		case op.On != nil:
			on := map[string]bool{}
			for _, name := range op.On {
				on[name.Text], c.named = true, append(c.named, name)
			}
			current, err = c.join(current, next, on, op.Right)
		default:
			parallel, err = c.join(parallel, current, shared(parallel, current), op.Right)
			if current = next; op.Interleaved && err == nil {
				interleaved, err = c.join(interleaved, parallel, nil, op.Right)
				parallel = nil
			}
		}
	}
	if err == nil {
		parallel, err = c.join(parallel, current, shared(parallel, current), node.First)
	}
	if err != nil {
		return nil, err
	}
	return c.join(interleaved, parallel, nil, node.First)
}

// shared returns the actions that both name.
func shared(a, b process) map[string]bool {
	if len(a) > len(b) {
		a, b = b, a
	}
	both := map[string]bool{}
	for action := range a {
		if _, named := b[action]; named && action != "" {
			both[action] = true
		}
	}
	return both
}

// join synchronises on the given actions and interleaves the others. It uses up
// a and b, and moves the smaller into the larger, which keeps a long system linear.
func (c *composer) join(a, b process, on map[string]bool, at *operandNode) (process, error) {
	if a == nil || len(a) < len(b) {
		a, b = b, a
	}
	for action := range on {
		left, inA := a[action]
		right, inB := b[action]
		var ways [][]int32
		for _, x := range left {
			for _, y := range right {
				if len(left) > 1 || len(right) > 1 {
					x, y, c.work = slices.Clip(x), slices.Clip(y), c.work+len(x)+len(y)
				}
				if c.work > maxRuleParts {
					return nil, c.top.file.LimitAt(at.Pos.Offset, fmt.Sprintf("the ways to synchronise this system are past the limit of %d parts", maxRuleParts))
				}
				ways = append(ways, merged(x, y))
			}
		}
		if delete(b, action); inA || inB {
			a[action] = ways
		}
	}
	for action, ways := range b {
		a[action] = merged(a[action], ways)
	}
	return a, nil
}

// merged appends the shorter list to the longer.
func merged[T int32 | []int32](a, b []T) []T {
	if len(a) < len(b) {
		a, b = b, a
	}
	return append(a, b...)
}

func (c *composer) operand(o *operandNode) (p process, err error) {
	at := c.top.at(o.Pos.Offset)
	switch {
	case o.Group != nil:
		p, err = c.process(o.Group)
	case o.Reference != "":
		s := c.systems[syntax.Unquote(o.Reference)]
		if s == nil || c.open[s] {
			return nil, at.error("the system " + o.Reference + " does not exist, or is used twice")
		}
		c.open[s] = true
		p, err = c.process(s.Body)
	default:
		var exists bool
		if p, exists = c.modules[o.Module]; !exists {
			return nil, at.error("there is no module " + o.Module + source.Suggest(o.Module, slices.Collect(maps.Keys(c.modules))))
		} else if p == nil {
			return nil, at.error("module " + o.Module + " appears twice in system ... endsystem")
		}
		c.modules[o.Module] = nil
	}
	for i := 0; err == nil && i < len(o.Changes); i++ {
		err = c.change(p, o.Changes[i])
	}
	return p, err
}

// change hides or renames actions, all at once. Hiding is renaming to the unlabelled step.
func (c *composer) change(p process, change *changeNode) error {
	renames := slices.Clone(change.Relabel)
	for _, name := range change.Hide {
		renames = append(renames, &relabelNode{From: *name})
	}
	moved, seen := process{}, map[string]bool{}
	for _, r := range renames {
		from, to := r.From.Text, r.To.Text
		if seen[from] {
			return c.top.at(r.From.Pos.Offset).error("the action " + from + " is in this list twice")
		}
		seen[from], c.actions[to], c.named = true, true, append(c.named, &r.From)
		if ways, named := p[from]; named {
			moved[to] = merged(moved[to], ways)
			delete(p, from)
		}
	}
	for action, ways := range moved {
		p[action] = merged(p[action], ways)
	}
	return nil
}
