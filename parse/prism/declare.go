package prism

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"categorizer/internal/source"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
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
	switch ext := filepath.Ext(f.Name); {
	case items == 0:
		return f.At(0, "this is an empty file; a model needs at least one module")
	case ext == ".props" || ext == ".pctl" || ext == ".csl":
		return f.At(0, propertiesFile)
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
	for _, node := range nodes {
		mod, err := instantiate(top, node, byName)
		if err != nil {
			return err
		}
		d.modules = append(d.modules, mod)
		for _, v := range mod.body.Variables {
			name := mod.scope.rename(v.Name.Text)
			if _, renamed := mod.scope.renames[v.Name.Text]; node.Copy != nil && !renamed {
				return top.at(node.Name.Pos.Offset).error(fmt.Sprintf("module %s must rename the variable %s", node.Name.Text, name))
			}
			d.variables = append(d.variables, variable{name, v, mod, mod.scope})
		}
		if len(d.variables) > maxVariables {
			return top.file.LimitAt(node.Name.Pos.Offset, fmt.Sprintf("the model is past the limit of %d variables", maxVariables))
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
		case len(mod.body.Variables)+len(mod.body.Commands) > 0:
			return nil, at.error("a renamed module has no body of its own; endmodule must follow the ]")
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

func (d *declarations) bindConstants(top *scope, given map[string]string) error {
	var open, missing []string
	for _, c := range d.constants {
		if name := c.Name.Text; c.Value == nil {
			open = append(open, name)
			if _, ok := given[name]; !ok {
				missing = append(missing, name)
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		sym := top.symbols[name]
		switch {
		case sym == nil && len(open) == 0:
			return fmt.Errorf("--const %s: %s has no open constants", name, top.file.Name)
		case sym == nil:
			return fmt.Errorf("--const %s: %s has no such constant, only %s%s", name, top.file.Name, source.List(open), source.Suggest(name, open))
		case sym.what != "constant":
			return sym.place.error(fmt.Sprintf("%s is a %s, so --const cannot set it", name, sym.what))
		case sym.body != nil:
			return sym.place.error(name + " has its value here, so --const cannot set it; remove the value to leave it open")
		}
		if err := sym.bind(name, given[name]); err != nil {
			return err
		}
	}
	if len(missing) == 0 {
		return nil
	}
	cause := "constant " + missing[0] + " has no value; give it"
	if len(missing) > 1 {
		cause = "constants " + strings.Join(missing, ", ") + " have no values; give them"
	}
	return top.symbols[missing[0]].place.error(cause + " with --const " + strings.Join(missing, "=...,") + "=...")
}

func (sym *symbol) bind(name, text string) error {
	text = strings.TrimSpace(text)
	x, err := rat.Parse(text)
	switch isBool := text == "true" || text == "false"; {
	case isBool && sym.kind == boolKind:
		x = rat.Int(truth(text == "true"))
	case isBool, sym.kind == boolKind, err == nil && sym.kind == intKind && !x.IsInt():
		return sym.place.error(fmt.Sprintf("constant %s is %s, but --const gives it %.40q", name, sym.kind.withArticle(), text))
	case err != nil:
		return fmt.Errorf("--const %s: %w", name, err)
	}
	sym.term = constant(sym.kind, value{x: x})
	return nil
}

// compileLabels also checks the constants and formulas that nothing used.
func (m *Model) compileLabels(d *declarations, opt Options) error {
	c, top := m.checker, m.checker.top
	c.labels["init"] = m.start
	c.labels["deadlock"] = &term{op: deadlockOp, kind: boolKind, narrow: true, index: deadlockIndex, reads: readsMany, span: between(0, 1)}
	for _, l := range d.labels {
		name := syntax.Unquote(l.Name)
		if c.labels[name] != nil {
			return top.at(l.Pos.Offset).error(fmt.Sprintf("there is already a label %q; \"init\" and \"deadlock\" are built in", name))
		}
		t, err := top.expect(l.Value.Root(), boolKind, role("a label"))
		if err != nil {
			return err
		}
		c.labels[name] = c.share(t)
		m.header.Labels = append(m.header.Labels, name)
	}
	var defined []nameNode
	for _, k := range d.constants {
		defined = append(defined, k.Name)
	}
	for _, f := range d.formulas {
		defined = append(defined, f.Name)
	}
	for _, name := range defined {
		// PRISM checks a formula only where it is used, so a mistake in another is no error.
		if _, err := top.name(name.Text, top.at(name.Pos.Offset)); err != nil {
			mistake, ok := err.(*source.Error)
			if !ok || c.symbols[name.Text].what == "constant" || strings.Contains(mistake.Cause, "by itself") || mistake.Unwrap() != nil {
				return err
			}
			m.warn(top.at(name.Pos.Offset), "formula "+name.Text+" is not used, and has a mistake: "+mistake.Cause)
		}
	}
	return m.narrowStart(opt.Initial)
}
