package prism

import (
	"fmt"
	"maps"
	"slices"

	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/syntax"
)

// maxRuleParts bounds the groups in all the ways to synchronise, which nested ||| and || multiply.
const maxRuleParts = 10_000_000

// A process gives, for each action in its alphabet, the sets of groups that
// can perform it. An action that has none is blocked. "" is the unlabelled step.
type process map[string][][]int32

// A composer works out the process of a system. Its mistakes are kept by the scope.
type composer struct {
	top     *expr.Scope
	modules map[string]process // nil once used
	systems map[string]*systemNode
	open    map[*systemNode]bool
	actions map[string]bool // all that the file names
	named   []*nameNode     // the actions that a system mentions, which must exist
	depth   int
	work    int
}

// compose turns the system into rules, each of which lets some groups move together.
func (c *compiler) compose() error {
	k := &composer{top: c.scope, modules: map[string]process{}, actions: map[string]bool{}}
	for _, mod := range c.modules {
		k.modules[mod.name.Text] = process{}
	}
	for i, g := range c.groups {
		k.modules[g.module.name.Text][g.action] = [][]int32{{int32(i)}}
		k.actions[g.action] = true
	}
	all := k.whole(c)
	for _, a := range k.named {
		if !k.actions[a.Text] {
			return k.top.File.At(a.Pos.Offset, "no command has the action "+suggesting(a.Text, maps.Keys(k.actions)))
		}
	}
	k.actions[""] = true
	c.builder.Actions = slices.Sorted(maps.Keys(k.actions))
	for i, action := range c.builder.Actions {
		for _, groups := range all[action] {
			slices.Sort(groups)
			c.builder.AddRule(i, groups)
		}
	}
	return nil
}

// whole returns the process of the model. Without a system, modules synchronise on the actions that they share.
func (c *composer) whole(file *compiler) process {
	if len(file.systems) == 0 {
		all := process{}
		for _, mod := range file.modules {
			for action, ways := range c.modules[mod.name.Text] {
				if action == "" || all[action] == nil {
					all[action] = append(all[action], ways...)
				} else {
					all[action][0] = append(all[action][0], ways[0]...)
				}
			}
		}
		return all
	}
	c.systems, c.open = map[string]*systemNode{}, map[*systemNode]bool{}
	for _, s := range file.systems {
		name := syntax.Unquote(s.Name)
		if c.systems[name] != nil {
			c.top.Fail(s.Pos.Offset, "each further system ... endsystem needs a name of its own")
		}
		c.systems[name] = s
	}
	// The system without a name is the model's, or else the first.
	main := c.systems[""]
	if main == nil {
		main = file.systems[0]
	}
	c.open[main] = true
	all := c.process(main.Body)
	for _, mod := range file.modules {
		if c.modules[mod.name.Text] != nil {
			c.top.Fail(main.Pos.Offset, "module "+mod.name.Text+" is missing from system ... endsystem")
		}
	}
	return all
}

// process binds |[a]| tightest, then ||, then |||. That is how PRISM groups
// all the mixtures that it accepts without brackets.
func (c *composer) process(node *processNode) process {
	c.depth++
	defer func() { c.depth-- }()
	if c.depth > syntax.MaxSystemNesting+1 {
		c.top.Exceed(node.First.Pos.Offset, syntax.TooDeep(syntax.MaxSystemNesting))
	}
	var interleaved, parallel process // what ||| and || have joined so far
	current := c.operand(node.First)
	for _, op := range node.Rest {
		next := c.operand(op.Right)
		if op.On != nil {
			on := map[string]bool{}
			for _, name := range op.On {
				on[name.Text] = true
			}
			c.named = append(c.named, op.On...)
			current = c.join(current, next, on, op.Right)
			continue
		}
		parallel = c.join(parallel, current, shared(parallel, current), op.Right)
		current = next
		if op.Interleaved {
			interleaved = c.join(interleaved, parallel, nil, op.Right)
			parallel = nil
		}
	}
	parallel = c.join(parallel, current, shared(parallel, current), node.First)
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
func (c *composer) join(a, b process, on map[string]bool, at *operandNode) process {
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
					x, y = slices.Clip(x), slices.Clip(y)
					c.work += len(x) + len(y)
				}
				if c.work > maxRuleParts {
					c.top.Exceed(at.Pos.Offset, fmt.Sprintf(
						"the ways to synchronise this system are past the limit of %d parts", maxRuleParts))
					return process{}
				}
				ways = append(ways, merged(x, y))
			}
		}
		delete(b, action)
		if inA || inB {
			a[action] = ways
		}
	}
	for action, ways := range b {
		a[action] = merged(a[action], ways)
	}
	return a
}

// merged appends the shorter list to the longer.
func merged[T int32 | []int32](a, b []T) []T {
	if len(a) < len(b) {
		a, b = b, a
	}
	return append(a, b...)
}

// operand returns the process of a module, a system or a bracket. After a mistake it returns an empty one.
func (c *composer) operand(o *operandNode) process {
	p := process{}
	module, isModule := c.modules[o.Module]
	switch system := c.systems[syntax.Unquote(o.Reference)]; {
	case c.top.Failed():
	case o.Group != nil:
		p = c.process(o.Group)
	case o.Reference != "" && (system == nil || c.open[system]):
		c.top.Fail(o.Pos.Offset, "the system "+o.Reference+" does not exist, or is used twice")
	case o.Reference != "":
		c.open[system] = true
		p = c.process(system.Body)
	case !isModule:
		c.top.Fail(o.Pos.Offset, "there is no module "+suggesting(o.Module, maps.Keys(c.modules)))
	case module == nil:
		c.top.Fail(o.Pos.Offset, "module "+o.Module+" appears twice in system ... endsystem")
	default:
		p = module
		c.modules[o.Module] = nil
	}
	for _, change := range o.Changes {
		c.change(p, change)
	}
	return p
}

// change hides or renames actions, all at once. Hiding is renaming to the unlabelled step.
func (c *composer) change(p process, change *changeNode) {
	renames := slices.Clone(change.Relabel)
	for _, name := range change.Hide {
		renames = append(renames, &relabelNode{From: *name})
	}
	moved, seen := process{}, map[string]bool{}
	for _, r := range renames {
		from, to := r.From.Text, r.To.Text
		if seen[from] {
			c.top.Fail(r.From.Pos.Offset, "the action "+from+" is in this list twice")
		}
		seen[from], c.actions[to] = true, true
		c.named = append(c.named, &r.From)
		if ways, named := p[from]; named {
			moved[to] = merged(moved[to], ways)
			delete(p, from)
		}
	}
	for action, ways := range moved {
		p[action] = merged(p[action], ways)
	}
}
