package hoa

import (
	"fmt"
	"maps"
	"slices"

	"categorizer/internal/source"
)

// usedAliases returns the aliases that the body needs, directly or through other aliases.
// Each of the items stands at the start of a header item, and body at --BODY--.
func usedAliases(items []scanner, body scanner) map[string]bool {
	used := map[string]bool{}
	if !slices.ContainsFunc(items, func(item scanner) bool { return item.next.text == "Alias:" }) {
		return used
	}
	note := func(t token) {
		if t.kind == aliasName {
			used[t.text] = true
		}
	}
	for body.next.kind != endOfFile {
		note(body.advance())
	}
	// An alias refers only to those above it, so one pass upwards finds them all.
	for _, item := range slices.Backward(items) {
		if item.advance().text != "Alias:" || !used[item.advance().text] {
			continue
		}
		for !item.atItemEnd() {
			note(item.advance())
		}
	}
	return used
}

// defineAlias reads the rest of an item Alias:. One that is not in use is only checked,
// so that the model need not have its propositions, and they count towards no limit.
func (p *parser) defineAlias(used map[string]bool) {
	if p.next.kind != aliasName {
		p.expected("a name such as @a")
	}
	name := p.advance()
	if _, taken := p.aliases[name.text]; taken {
		p.fail(name.offset, fmt.Sprintf("there is already an alias %.40s", name.text))
	}
	p.onlyChecking = !used[name.text]
	p.aliases[name.text] = p.labelOr()
	p.onlyChecking = false
}

// alias reads the name of an alias in a label.
func (p *parser) alias() node {
	name := p.advance()
	n, ok := p.aliases[name.text]
	if !ok {
		advice := source.Suggest(name.text, slices.Collect(maps.Keys(p.aliases)))
		p.fail(name.offset, fmt.Sprintf("no alias %.40s is defined above%s", name.text, advice))
	}
	if p.onlyChecking {
		return never
	}
	return n
}
