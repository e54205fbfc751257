package jani

// maxMistakes bounds the mistakes that reading goes on after. Placing one takes a pass over the file.
const maxMistakes = 100

// readConstants gives each constant its expression, which is checked on first use, or its value from the options.
func (r *reader) readConstants() error {
	for _, d := range r.globals.of("constant") {
		sym := r.scope.Symbols[d.name]
		sym.Kind = kindOf(d.node.object("name", "type", "value").need("type"))
		if value := d.node.get("value"); value.absent() {
			r.open = append(r.open, d.name)
		} else {
			sym.Body = r.expression(value, r.globals)
		}
	}
	given := map[string]string{}
	for name, value := range r.options.Constants {
		if d := r.globals.values[name]; d != nil {
			name = d.name
		}
		given[name] = value
	}
	if r.scope.Failed() {
		return nil
	}
	return r.scope.Bind(r.open, given)
}

// checkConstants checks the bounds of all constants, and the values of those that nothing has used.
// It passes over one that needs an open constant with no value, since the model does not depend on it.
func (r *reader) checkConstants() error {
	lacking := 0
	for _, d := range r.globals.of("constant") {
		r.readDomain(d)
		if t := r.scope.Name(d.name, d.node.offset()); t.Span.Bounded {
			d.checkWithin(t, d.node, "is")
		}
		err := r.scope.TakeError()
		if r.scope.LackedValue && lacking < maxMistakes {
			r.scope.LackedValue = false
			lacking++
		} else if err != nil {
			return err
		}
	}
	return nil
}
