package jani

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"categorizer/internal/source"
	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/guarded"
	"categorizer/parse/internal/syntax"
)

// A declaration is a constant, a variable, a function or a parameter.
type declaration struct {
	node   node
	what   string
	name   string // unique in the model, and one that PRISM's notation can spell
	quoted string // as a label or a reward structure
	domain expr.Domain

	// Of a variable.
	transient bool
	index     int        // in the layout, where a real has two places; or among the transient variables
	initial   *expr.Term // of a transient variable
	inStates  bool       // it is transient, and some location gives it a value
	onEdges   bool       // it is transient, and some edge assigns it
}

// A namespace has the names that are declared at one level: in the model, an automaton or a function.
type namespace struct {
	outer     *namespace
	values    map[string]*declaration // by their names in the file
	functions map[string]*declaration
	ordered   []*declaration
}

func newNamespace(outer *namespace) *namespace {
	return &namespace{outer: outer, values: map[string]*declaration{}, functions: map[string]*declaration{}}
}

func (s *namespace) table(function bool) map[string]*declaration {
	if function {
		return s.functions
	}
	return s.values
}

// add declares the constants, variables, functions or parameters in a list.
func (s *namespace) add(list node, what string) {
	table := s.table(what == "function")
	for _, n := range list.list() {
		name := n.need("name")
		if first := table[name.text()]; first != nil {
			name.fail(fmt.Sprintf("%.40q is already declared, as a %s on line %d",
				name.text(), first.what, first.node.value().line))
			return
		}
		d := &declaration{node: n, what: what, transient: n.get("transient").flag()}
		table[name.text()], s.ordered = d, append(s.ordered, d)
	}
}

func (d *declaration) written() string { return d.node.get("name").text() }

// of returns the declarations of one kind, in the order of the file.
func (s *namespace) of(what string) []*declaration {
	return slices.DeleteFunc(slices.Clone(s.ordered), func(d *declaration) bool { return d.what != what })
}

// lookUp returns what a name refers to, or nil if nothing declares it.
func (s *namespace) lookUp(name string, function bool) *declaration {
	for level := s; level != nil; level = level.outer {
		if d := level.table(function)[name]; d != nil {
			return d
		}
	}
	return nil
}

// find returns what a name refers to, or nil after a mistake.
func (s *namespace) find(name node, function bool) *declaration {
	text := name.text()
	if d := s.lookUp(text, function); d != nil {
		return d
	}
	if name.absent() || name.scope.Failed() {
		return nil
	}
	what, known := "variable or constant", []string(nil)
	if function {
		what = "function"
	}
	for level := s; level != nil; level = level.outer {
		known = slices.AppendSeq(known, maps.Keys(level.table(function)))
	}
	name.fail(noSuch(what, text, known))
	return nil
}

// noSuch words the use of a name that is not among the known ones.
func noSuch(what, name string, known []string) string {
	return fmt.Sprintf("there is no %s %.60q%s", what, name, source.Printable(source.Suggest(name, known)))
}

// names hands out names that PRISM's notation can spell, each once.
type names struct {
	taken map[string]bool
	tried map[string]int // the last number that was put after a name
}

func newNames() *names {
	return &names{taken: map[string]bool{"deadlock": true}, tried: map[string]int{}}
}

// spellable reports whether an expression in PRISM's notation reads the name as one.
func spellable(name string) bool {
	e, err := syntax.ParseFile(&source.File{Text: name}, false)
	return err == nil && e.Op == syntax.Name && e.Text == name
}

// asIdentifier puts _ for each character that a name cannot have, and before a first digit.
func asIdentifier(name string) string {
	name = strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' {
			return r
		}
		return '_'
	}, name)
	if name == "" || name[0] <= '9' {
		return "_" + name
	}
	return name
}

// fresh returns a name that is as near to the wanted one as it can be.
func (n *names) fresh(wanted string) string {
	wanted = asIdentifier(wanted)
	if !spellable(wanted) { // a keyword
		wanted += "_"
	}
	name := wanted
	for n.taken[name] {
		n.tried[wanted]++
		name = wanted + "_" + strconv.Itoa(n.tried[wanted]+1)
	}
	n.taken[name] = true
	return name
}

// propertyWords mean something in a property or before a bracket, so no function has such a name,
// and properties use another for a variable or a constant that has.
var propertyWords = strings.Fields(`A C E F G I LRA P R S T U W X Pmin Pmax Rmin Rmax Smin Smax Tmin Tmax
	Cdiscount HOA filter multi quantile func min max floor ceil round pow mod log abs sgn trc`)

// declare gives every constant, variable and function its name. The global ones that can keep theirs go first.
// A local one is named for its automaton too, unless no other declaration has its name.
func (r *reader) declare() error {
	r.names, r.globals = newNames(), newNamespace(nil)
	r.globals.add(r.root.get("constants"), "constant")
	r.globals.add(r.root.get("variables"), "variable")
	r.globals.add(r.root.get("functions"), "function")
	uses, count := map[string]int{}, 0
	for _, in := range r.instances {
		in.locals = newNamespace(r.globals)
		in.locals.add(in.automaton.get("variables"), "variable")
		in.locals.add(in.automaton.get("functions"), "function")
		for _, d := range in.locals.ordered {
			uses[d.written()]++
		}
		count += len(in.locals.values) + 1
	}
	if count+len(r.globals.of("variable")) > guarded.MaxVariables {
		r.scope.Exceed(0, fmt.Sprintf("the model is past the limit of %d variables", guarded.MaxVariables))
	}
	if r.scope.Failed() {
		return nil
	}
	for _, d := range r.globals.ordered {
		if d.what != "function" && spellable(d.written()) && !r.names.taken[d.written()] {
			r.name(d, d.written())
		}
	}
	for _, d := range r.globals.ordered {
		if d.name == "" {
			r.name(d, d.written())
		}
		if quotable(d.written()) {
			d.quoted = d.written()
		}
	}
	for _, in := range r.instances {
		for _, d := range in.locals.ordered {
			if written := d.written(); uses[written] == 1 && !r.names.taken[written] {
				r.name(d, written)
			} else {
				r.name(d, in.name+"_"+written)
			}
		}
	}
	return nil
}

// name gives a declaration a name near the wanted one, and makes that known to the scope.
func (r *reader) name(d *declaration, wanted string) {
	if d.what == "function" && slices.Contains(propertyWords, wanted) {
		wanted += "_"
	}
	d.name = r.names.fresh(wanted)
	d.quoted = d.name
	if d.what != "function" {
		r.scope.Declare(d.name, &expr.Symbol{What: d.what, Place: d.node.place()})
	}
}

// quotable reports whether a name can stand in quotes, as that of a label or a reward structure.
func quotable(name string) bool {
	return name != "" && name == syntax.Unquote(source.Printable(name)) && !strings.Contains(name, `"`) &&
		name != "init" && name != "deadlock"
}
