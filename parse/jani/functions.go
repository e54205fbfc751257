package jani

import "categorizer/parse/internal/expr"

// readFunctions hands the functions to the scope, which checks a body at each call.
// Their bounds come last, since a bound may itself call a function.
func (r *reader) readFunctions() error {
	type function struct {
		*declaration
		parameters []*declaration
		compiled   *expr.Function
	}
	var all []function
	for _, space := range r.namespaces() {
		for _, d := range space.of("function") {
			inner := newNamespace(space)
			inner.add(d.node.object("name", "type", "parameters", "body").get("parameters"), "parameter")
			f := &expr.Function{Result: expr.Domain{Kind: kindOf(d.node.need("type"))}}
			for _, p := range inner.ordered {
				p.name = r.names.fresh(p.written())
				k := kindOf(p.node.object("name", "type").need("type"))
				f.Parameters = append(f.Parameters, expr.Parameter{Name: p.name, Domain: expr.Domain{Kind: k}})
			}
			f.Body = r.expression(d.node.need("body"), inner)
			r.scope.Functions[d.name] = f
			all = append(all, function{d, inner.ordered, f})
		}
	}
	for _, f := range all {
		r.readDomain(f.declaration)
		f.compiled.Result = f.domain
		for i, p := range f.parameters {
			r.readDomain(p)
			f.compiled.Parameters[i].Domain = p.domain
		}
	}
	return nil
}

// namespaces returns that of the model, and that of each automaton in the system.
func (r *reader) namespaces() []*namespace {
	all := []*namespace{r.globals}
	for _, in := range r.instances {
		all = append(all, in.locals)
	}
	return all
}
