package prism

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"categorizer/internal/source"
	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/guarded"
	"categorizer/parse/internal/syntax"
)

// A compiler takes a file's tree through the phases of Read.
type compiler struct {
	tree    *fileNode
	options Options
	scope   *expr.Scope
	builder *guarded.Builder

	// The file's items, sorted by kind, since anything may be used before it is declared.
	constants []*constantNode
	formulas  []*formulaNode
	labels    []*labelNode
	rewards   []*rewardsNode
	systems   []*systemNode
	init      *syntax.Expr
	modules   []*module
	variables []variable // globals first, as in PRISM

	start       *expr.Term // the initial condition, from init or from the variables
	startPlace  expr.Place // of init ... endinit, if there is one
	groups      []group
	rewardNames []string
	reward      string // the name of the structure in use
}

// A module is a body, read under a renaming if it is a copy.
type module struct {
	name  nameNode
	body  *moduleNode
	scope *expr.Scope
}

func (c *constantNode) kind() expr.Kind {
	switch {
	case c.Old, c.Type == "double":
		return expr.Double
	case c.Type == "bool":
		return expr.Bool
	}
	return expr.Int
}

func (c *compiler) declare() error {
	top := c.scope
	typed := false
	for _, item := range c.tree.Items {
		switch k, f := item.Constant, item.Formula; {
		case k != nil:
			c.constants = append(c.constants, k)
			at := top.At(k.Name.Pos.Offset)
			top.Declare(k.Name.Text, &expr.Symbol{What: "constant", Place: at, Body: k.Value, Kind: k.kind()})
		case f != nil:
			c.formulas = append(c.formulas, f)
			top.Declare(f.Name.Text, &expr.Symbol{What: "formula", Place: top.At(f.Name.Pos.Offset), Body: f.Value})
		case item.Label != nil:
			c.labels = append(c.labels, item.Label)
		case item.Global != nil:
			c.variables = append(c.variables, variable{item.Global.Name.Text, item.Global, nil, top})
		case item.Module != nil:
			c.modules = append(c.modules, &module{item.Module.Name, item.Module, top})
		case item.Rewards != nil:
			c.rewards = append(c.rewards, item.Rewards)
		case item.System != nil:
			c.systems = append(c.systems, item.System)
		case item.Init != nil && c.init != nil:
			top.Fail(item.Pos.Offset, "a model has one init ... endinit; join them with & or |")
		case item.Init != nil:
			c.init = item.Init.Root()
		case typed:
			top.Fail(item.Pos.Offset, "the model's type is given twice")
		default:
			typed = true
			c.builder.Chain = item.Type == "dtmc" || item.Type == "probabilistic"
		}
	}
	switch {
	case len(c.modules) > 0:
		return nil
	case hasProperties(top.File):
		return top.File.At(0, propertiesFile)
	case len(c.tree.Items) == 0:
		return top.File.At(0, "this is an empty file; a model needs at least one module")
	}
	return top.File.At(0, "a model needs at least one module ... endmodule")
}

// bindConstants gives the open constants their values, and reports all that have none at once.
func (c *compiler) bindConstants() error {
	var open []string
	for _, constant := range c.constants {
		if constant.Value == nil {
			open = append(open, constant.Name.Text)
		}
	}
	if err := c.scope.Bind(open, c.options.Constants); err != nil {
		return err
	}
	return c.scope.RequireValues(open)
}

// addModules gives each copy of a module its body, and declares all variables.
func (c *compiler) addModules() error {
	top, byName := c.scope, map[string]*moduleNode{}
	for _, mod := range c.modules {
		if byName[mod.name.Text] != nil {
			return top.File.At(mod.name.Pos.Offset, "there is already a module "+mod.name.Text)
		}
		byName[mod.name.Text] = mod.body
	}
	tokens := 0
	for _, mod := range c.modules {
		if err := mod.instantiate(byName); err != nil {
			return err
		}
		tokens += mod.body.tokens + len(mod.scope.Renames)
		if tokens > maxTokens {
			return top.File.LimitAt(mod.name.Pos.Offset, fmt.Sprintf(
				"with its renamed modules written out, the model is past the limit of %d tokens", maxTokens))
		}
		for _, v := range mod.body.Variables {
			name := mod.scope.Rename(v.Name.Text)
			if _, renamed := mod.scope.Renames[v.Name.Text]; mod.scope != top && !renamed {
				return top.File.At(mod.name.Pos.Offset, fmt.Sprintf(
					"module %s must rename the variable %s, as in [%[2]s=%[2]s2]", mod.name.Text, name))
			}
			c.variables = append(c.variables, variable{name, v, mod, mod.scope})
		}
		if len(c.variables) > guarded.MaxVariables {
			return top.File.LimitAt(c.variables[guarded.MaxVariables].node.Name.Pos.Offset,
				fmt.Sprintf("the model is past the limit of %d variables", guarded.MaxVariables))
		}
	}
	for _, v := range c.variables {
		at := v.node.Name.Pos.Offset
		if v.scope != top {
			at = v.owner.name.Pos.Offset
		}
		top.Declare(v.name, &expr.Symbol{What: "variable", Place: top.At(at)})
	}
	return nil
}

// instantiate follows a copy back to a module with a body, and composes the renamings.
func (mod *module) instantiate(byName map[string]*moduleNode) error {
	const maxCopies = 100
	for depth := 0; mod.body.Copy != nil; depth++ {
		link, outer, file := mod.body.Copy, mod.scope, mod.scope.File
		mod.body = byName[link.Base.Text]
		if mod.body == nil {
			return file.At(link.Base.Pos.Offset, "there is no module "+suggesting(link.Base.Text, maps.Keys(byName)))
		} else if depth == maxCopies {
			return file.At(link.Base.Pos.Offset, fmt.Sprintf(
				"module %s is a copy of itself, or ends a chain of over %d copies", mod.name.Text, maxCopies))
		}
		renames, seen := maps.Collect(maps.All(outer.Renames)), map[string]bool{}
		for _, r := range link.Renames {
			from, at := r.From.Text, r.From.Pos.Offset
			if sym := outer.Symbols[from]; sym != nil && sym.What == "formula" {
				return file.At(at, "formulas are expanded before renaming; rename the variables in "+from+" instead")
			} else if seen[from] {
				return file.At(at, from+" is renamed twice")
			}
			seen[from] = true
			renames[from] = outer.Rename(r.To.Text)
		}
		mod.scope = outer.Renamed(renames)
	}
	return nil
}

// suggesting returns a name that is not known, followed by a known one that is near it.
func suggesting(name string, known iter.Seq[string]) string {
	return name + source.Suggest(name, slices.Collect(known))
}

// checkUnused checks the constants and formulas that nothing has used. PRISM
// lets an unused formula name what does not exist, so that is only a warning.
func (c *compiler) checkUnused() error {
	for _, k := range c.constants {
		c.scope.Name(k.Name.Text, k.Name.Pos.Offset)
	}
	if err := c.scope.TakeError(); err != nil {
		return err
	}
	warnings := 0
	for _, f := range c.formulas {
		c.scope.Name(f.Name.Text, f.Name.Pos.Offset)
		err := c.scope.TakeError()
		if mistake, ok := errors.AsType[*source.Error](err); ok && strings.HasPrefix(mistake.Cause, "there is no ") {
			c.builder.Warn(c.scope.At(f.Name.Pos.Offset),
				"formula "+f.Name.Text+" is not used, and has a mistake: "+mistake.Cause)
			warnings++
			if warnings > guarded.MaxWarnings { // each costs a pass over the file
				break
			}
		} else if err != nil {
			return err
		}
	}
	return nil
}
