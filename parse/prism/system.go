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

// maxRules bounds the ways to synchronise, which nested ||| and || multiply.
const maxRules = 1_000_000

// A process gives, for each action in its alphabet, the sets of groups that
// can perform it. An action that has none is blocked. "" is the unlabelled step.
type process map[string][][]int32

type composer struct {
	top     *scope
	modules map[string]process // nil once used
	systems map[string]*systemNode
	open    map[*systemNode]bool
	actions map[string]bool // all that the file names
	rules   int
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
	if all, err = c.process(main.Body.First, main.Body.Rest); err != nil {
		return nil, err
	}
	for _, mod := range d.modules {
		if c.modules[mod.name.Text] != nil {
			return nil, c.top.at(main.Pos.Offset).error("module " + mod.name.Text + " is missing from system ... endsystem")
		}
	}
	return all, nil
}

// process groups as PRISM does: |[a]| binds tightest, a run of || groups to the
// left, and ||| takes all that follows it as its right operand.
func (c *composer) process(first *operandNode, rest []*parallelNode) (process, error) {
	var left process // what || has joined so far
	right, err := c.operand(first)
	for i := 0; err == nil && i < len(rest); i++ {
		var next process
		switch op := rest[i]; {
		case op.On != nil:
			if next, err = c.operand(op.Right); err == nil {
				if err = c.known(op.On...); err == nil {
					right, err = c.parallel(right, next, op.Right, func(action string) bool {
						return slices.ContainsFunc(op.On, func(n *nameNode) bool { return n.Text == action })
					})
				}
			}
		case op.Interleaved:
			if right, err = c.full(left, right, first); err == nil {
				if next, err = c.process(op.Right, rest[i+1:]); err == nil {
					return c.parallel(right, next, op.Right, func(string) bool { return false })
				}
			}
		default:
			if left, err = c.full(left, right, first); err == nil {
				right, err = c.operand(op.Right)
			}
		}
	}
	if err != nil {
		return nil, err
	}
	return c.full(left, right, first)
}

// full synchronises on the actions that both name.
func (c *composer) full(a, b process, at *operandNode) (process, error) {
	return c.parallel(a, b, at, func(action string) bool {
		_, inA := a[action]
		_, inB := b[action]
		return action != "" && inA && inB
	})
}

func (c *composer) parallel(a, b process, at *operandNode, together func(action string) bool) (process, error) {
	both := process{}
	for _, side := range []process{a, b} {
		for action := range side {
			if _, done := both[action]; done {
				continue
			}
			if !together(action) {
				both[action] = slices.Concat(a[action], b[action])
				continue
			}
			if c.rules += len(a[action]) * len(b[action]); c.rules > maxRules {
				return nil, c.top.file.LimitAt(at.Pos.Offset, fmt.Sprintf("this system is past the limit of %d ways to synchronise", maxRules))
			}
			both[action] = nil
			for _, x := range a[action] {
				for _, y := range b[action] {
					both[action] = append(both[action], slices.Concat(x, y))
				}
			}
		}
	}
	return both, nil
}

func (c *composer) operand(o *operandNode) (p process, err error) {
	at := c.top.at(o.Pos.Offset)
	switch {
	case o.Group != nil:
		p, err = c.process(o.Group.First, o.Group.Rest)
	case o.Reference != "":
		s := c.systems[syntax.Unquote(o.Reference)]
		if s == nil || c.open[s] {
			return nil, at.error("the system " + o.Reference + " does not exist, or is used twice")
		}
		c.open[s] = true
		p, err = c.process(s.Body.First, s.Body.Rest)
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
		p, err = c.change(p, o.Changes[i])
	}
	return p, err
}

// change hides or renames actions. Hiding is renaming to the unlabelled step.
func (c *composer) change(p process, change *changeNode) (process, error) {
	to, from := map[string]string{}, slices.Clone(change.Hide)
	for _, name := range change.Hide {
		to[name.Text] = ""
	}
	for _, r := range change.Relabel {
		to[r.From.Text], c.actions[r.To.Text], from = r.To.Text, true, append(from, &r.From)
	}
	changed := process{}
	for _, action := range slices.Sorted(maps.Keys(p)) {
		name, ok := to[action]
		if !ok {
			name = action
		}
		changed[name] = append(changed[name], p[action]...)
	}
	return changed, c.known(from...)
}

func (c *composer) known(actions ...*nameNode) error {
	for _, a := range actions {
		if !c.actions[a.Text] {
			return c.top.at(a.Pos.Offset).error("no command has the action " + a.Text + source.Suggest(a.Text, slices.Collect(maps.Keys(c.actions))))
		}
	}
	return nil
}
