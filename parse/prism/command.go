package prism

import (
	"fmt"
	"maps"

	"categorizer/mdp"
	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/guarded"
)

// A group is the commands of one module with one action. They are numbered together.
type group struct {
	module *module
	action string
}

func (c *compiler) compileCommands() error {
	for _, mod := range c.modules {
		c.builder.AddModule(len(mod.body.Commands))
		byAction, order := map[string][]int{}, []string(nil)
		for position, node := range mod.body.Commands {
			action := mod.scope.Rename(node.Action)
			if byAction[action] == nil {
				order = append(order, action)
			}
			byAction[action] = append(byAction[action], position)
		}
		for _, action := range order {
			c.builder.AddGroup()
			c.groups = append(c.groups, group{mod, action})
			for _, position := range byAction[action] {
				c.builder.AddCommand(c.checkCommand(mod, position))
			}
		}
	}
	return nil
}

// checkCommand checks the command at a position in its module.
func (c *compiler) checkCommand(mod *module, position int) guarded.Command {
	node := mod.body.Commands[position]
	command := guarded.Command{
		Origin: mdp.Command{Module: mod.name.Text, Index: position + 1, Line: node.Pos.Line},
		Place:  mod.scope.At(node.Pos.Offset),
		Guard:  mod.scope.Expect(node.Guard, expr.Bool, "a guard"),
	}
	for _, update := range node.Updates.list() {
		checked := guarded.Update{Place: command.Place}
		if update.Probability != nil {
			checked.Probability = mod.scope.Expect(update.Probability, expr.Double, "a probability")
			checked.Place.Offset = update.Probability.Start()
		}
		checked.Assignments = c.checkAssignments(mod, node.Action, update)
		command.Updates = append(command.Updates, checked)
	}
	return command
}

func (c *compiler) checkAssignments(mod *module, action string, update updateNode) []guarded.Assignment {
	all := make([]guarded.Assignment, 0, len(update.Assignments))
	for _, a := range update.Assignments {
		name := mod.scope.Rename(a.Variable)
		if c.scope.Failed() {
			return nil
		} else if cause := c.refuseWrite(mod, action, name); cause != "" {
			c.scope.Fail(a.Offset, cause)
			return nil
		}
		sym := c.scope.Symbols[name]
		value := mod.scope.Expect(a.Value, sym.Term.Kind, "the new value of ", name)
		all = append(all, guarded.Assignment{Variable: sym.Index, Value: value, Place: c.scope.At(a.Offset)})
	}
	return all
}

// refuseWrite says why a command of the module, with the action, may not update a name. It returns "" if it may.
func (c *compiler) refuseWrite(mod *module, action, name string) string {
	sym := mod.scope.Symbols[name]
	if sym == nil {
		return "there is no variable " + suggesting(name, maps.Keys(mod.scope.Symbols))
	}
	if sym.What != "variable" {
		return fmt.Sprintf("%s is a %s; only a variable can be updated", name, sym.What)
	}
	switch owner := c.variables[sym.Index].owner; {
	case owner == nil && action != "":
		return fmt.Sprintf("a command with the action [%s] may not write the global variable %s; "+
			"remove the action, or move %[2]s into the module", action, name)
	case owner != nil && owner != mod:
		return fmt.Sprintf("module %s may not write %s, which belongs to module %s; "+
			"synchronise on an action, or make it global", mod.name.Text, name, owner.name.Text)
	}
	return ""
}
