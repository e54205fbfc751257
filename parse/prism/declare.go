package prism

import (
	"fmt"
	"maps"
	"slices"

	"categorizer/internal/source"
	"categorizer/parse/internal/syntax"
)

// declarations are a file's items sorted by kind, since anything may be used
// before it is declared.
type declarations struct {
	constants []*constantNode
	formulas  []*formulaNode
	labels    []*labelNode
	rewards   []*rewardsNode
	systems   []*systemNode
	init      *syntax.Expr
	modules   []*module
	variables []variable // globals first, as in PRISM
}

// A module is a body, read under a renaming if it is a copy.
type module struct {
	name  nameNode
	body  *moduleNode
	scope *scope
}

type variable struct {
	name  string
	node  *variableNode
	owner *module // nil for a global
	scope *scope
}

func (c *constantNode) kind() kind {
	switch {
	case c.Old, c.Type == "double":
		return doubleKind
	case c.Type == "bool":
		return boolKind
	}
	return intKind
}

func (m *Model) declare(tree *fileNode, given map[string]string) (*declarations, error) {
	d, top := &declarations{}, m.checker.top
	var modules []*moduleNode
	typed := false
	for _, item := range tree.Items {
		var err error
		switch at := top.at(item.Pos.Offset); {
		case item.Constant != nil:
			d.constants = append(d.constants, item.Constant)
			err = top.define("constant", item.Constant.Name, item.Constant.kind(), item.Constant.Value)
		case item.Formula != nil:
			d.formulas = append(d.formulas, item.Formula)
			err = top.define("formula", item.Formula.Name, 0, item.Formula.Value)
		case item.Label != nil:
			d.labels = append(d.labels, item.Label)
		case item.Global != nil:
			d.variables = append(d.variables, variable{item.Global.Name.Text, item.Global, nil, top})
		case item.Module != nil:
			modules = append(modules, item.Module)
		case item.Rewards != nil:
			d.rewards = append(d.rewards, item.Rewards)
		case item.System != nil:
			d.systems = append(d.systems, item.System)
		case item.Init != nil && d.init != nil:
			err = at.error("a model has one init ... endinit; join them with & or |")
		case item.Init != nil:
			d.init = item.Init.Root()
		case typed:
			err = at.error("the model's type is given twice")
		default:
			typed, m.header.Chain = true, item.Type == "dtmc" || item.Type == "probabilistic"
		}
		if err != nil {
			return nil, err
		}
	}
	if len(modules) == 0 {
		return nil, noModule(top.file, len(tree.Items))
	}
	if err := d.addModules(top, modules); err != nil {
		return nil, err
	}
	return d, d.bindConstants(top, given)
}

func noModule(f *source.File, items int) error {
	switch {
	case hasProperties(f):
		return f.At(0, propertiesFile)
	case items == 0:
		return f.At(0, "this is an empty file; a model needs at least one module")
	}
	return f.At(0, "a model needs at least one module ... endmodule")
}

func (s *scope) define(what string, name nameNode, k kind, body syntax.Tree) error {
	sym := &symbol{what: what, place: s.at(name.Pos.Offset), kind: k}
	if body != nil {
		sym.body = body.Root()
	}
	return s.declare(name.Text, sym)
}

// maxVariables bounds the width of a state.
const maxVariables = 100_000

func (d *declarations) addModules(top *scope, nodes []*moduleNode) error {
	byName := map[string]*moduleNode{}
	for _, node := range nodes {
		if byName[node.Name.Text] != nil {
			return top.at(node.Name.Pos.Offset).error("there is already a module " + node.Name.Text)
		}
		byName[node.Name.Text] = node
	}
	tokens := 0
	for _, node := range nodes {
		mod, err := instantiate(top, node, byName)
		if err != nil {
			return err
		}
		if tokens += mod.body.tokens + len(mod.scope.renames); tokens > maxTokens {
			return top.file.LimitAt(node.Name.Pos.Offset, fmt.Sprintf("with its renamed modules written out, the model is past the limit of %d tokens", maxTokens))
		}
		d.modules = append(d.modules, mod)
		for _, v := range mod.body.Variables {
			name := mod.scope.rename(v.Name.Text)
			if _, renamed := mod.scope.renames[v.Name.Text]; node.Copy != nil && !renamed {
				return top.at(node.Name.Pos.Offset).error(fmt.Sprintf("module %s must rename the variable %s, as in [%[2]s=%[2]s2]", node.Name.Text, name))
			}
			d.variables = append(d.variables, variable{name, v, mod, mod.scope})
		}
		if len(d.variables) > maxVariables {
			return top.file.LimitAt(d.variables[maxVariables].node.Name.Pos.Offset, fmt.Sprintf("the model is past the limit of %d variables", maxVariables))
		}
	}
	for _, v := range d.variables {
		at := v.node.Name.Pos.Offset
		if v.scope != top {
			at = v.owner.name.Pos.Offset
		}
		if err := top.declare(v.name, &symbol{what: "variable", place: top.at(at)}); err != nil {
			return err
		}
	}
	return nil
}

// instantiate follows a copy back to a module with a body, and composes the renamings.
func instantiate(top *scope, node *moduleNode, byName map[string]*moduleNode) (*module, error) {
	const maxCopies = 100
	mod := &module{node.Name, node, top}
	for depth := 0; mod.body.Copy != nil; depth++ {
		link, outer := mod.body.Copy, mod.scope
		at := top.at(link.Base.Pos.Offset)
		switch base := byName[link.Base.Text]; {
		case base == nil:
			return nil, at.error("there is no module " + link.Base.Text + source.Suggest(link.Base.Text, slices.Collect(maps.Keys(byName))))
		case depth == maxCopies:
			return nil, at.error(fmt.Sprintf("module %s is a copy of itself, or ends a chain of over %d copies", node.Name.Text, maxCopies))
		default:
			mod.body = base
		}
		renames, seen := maps.Collect(maps.All(outer.renames)), map[string]bool{}
		for _, r := range link.Renames {
			from := r.From.Text
			if sym := top.symbols[from]; sym != nil && sym.what == "formula" {
				return nil, top.at(r.From.Pos.Offset).error("formulas are expanded before renaming; rename the variables in " + from + " instead")
			}
			if seen[from] {
				return nil, top.at(r.From.Pos.Offset).error(from + " is renamed twice")
			}
			seen[from], renames[from] = true, outer.rename(r.To.Text)
		}
		mod.scope = &scope{checker: top.checker, file: top.file, renames: renames, formulas: map[*symbol]*term{}}
	}
	return mod, nil
}
