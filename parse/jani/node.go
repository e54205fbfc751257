package jani

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"categorizer/internal/source"
	"categorizer/parse/internal/expr"
)

// A node is a value of a document. The zero node stands for one that is absent.
//
// A method that meets a value of the wrong shape records the mistake in the document's scope, and returns
// something empty. An absent node is empty in every way, and records nothing.
type node struct {
	*document
	position int32
}

func (n node) absent() bool { return n.document == nil }

func (n node) value() *value { return &n.values[n.position] }

func (n node) offset() int { return int(n.value().text.start) }

func (n node) place() expr.Place { return expr.Place{File: n.file, Offset: n.offset()} }

// size returns the number of values that n consists of.
func (n node) size() int { return int(n.value().next - n.position) }

// first returns the first byte of the value, which tells its type, or 0 if it is absent.
func (n node) first() byte {
	if n.absent() {
		return 0
	}
	return n.file.Text[n.offset()]
}

// literal returns a number, true, false or null as it is written.
func (n node) literal() string { return n.file.Text[n.value().text.start:n.value().text.end] }

// key returns the key under which n is in its object, if it is in one.
func (n node) key() string {
	if n.value().key.end == 0 {
		return ""
	}
	return n.unquoted(n.value().key)
}

func (n node) fail(cause string) {
	if !n.absent() {
		n.scope.Fail(n.offset(), cause)
	}
}

// is reports whether the value starts with one of some bytes. If it does not, it is not what is wanted.
func (n node) is(starts, wanted string) bool {
	ok := strings.IndexByte(starts, n.first()) >= 0
	if !ok && !n.absent() && !n.scope.Failed() {
		n.fail("expected " + wanted + ", but found " + n.describe())
	}
	return ok
}

func (n node) describe() string {
	switch n.first() {
	case '{':
		return "an object"
	case '[':
		return "an array"
	case '"':
		return fmt.Sprintf("the string %.40q", n.text())
	}
	return fmt.Sprintf("%.40s", n.literal())
}

// children yields the values directly within n, with their positions from 0.
func (n node) children() iter.Seq2[int, node] {
	return func(yield func(int, node) bool) {
		if n.absent() {
			return
		}
		for i, at := 0, n.position+1; at < n.value().next; i, at = i+1, n.values[at].next {
			if !yield(i, node{n.document, at}) {
				return
			}
		}
	}
}

// list returns the elements of an array. It returns none once there is a mistake, which cuts a phase short.
func (n node) list() (elements []node) {
	if !n.is("[", "an array") || n.scope.Failed() {
		return nil
	}
	for _, child := range n.children() {
		elements = append(elements, child)
	}
	return elements
}

// nonEmptyList is list for an array that needs an element.
func (n node) nonEmptyList() []node {
	if n.first() == '[' && n.size() == 1 {
		n.fail(fmt.Sprintf("%q may not be empty", n.key()))
	}
	return n.list()
}

// get returns the value of a key, which is absent unless n is an object that has it.
func (n node) get(key string) node {
	if n.first() != '{' {
		return node{}
	}
	for at, end := n.position+1, n.value().next; at < end; at = n.values[at].next {
		if n.unquoted(n.values[at].key) == key {
			return node{n.document, at}
		}
	}
	return node{}
}

// need is get for a key that must be there.
func (n node) need(key string) node {
	found := n.get(key)
	if found.absent() && n.is("{", "an object") && !n.scope.Failed() {
		n.fail(fmt.Sprintf("this object lacks the key %q", key))
	}
	return found
}

// object checks that n is an object with no other keys than these, a comment, and extensions that start with x-.
func (n node) object(keys ...string) node {
	if !n.is("{", "an object") {
		return node{}
	}
	for _, child := range n.children() {
		if key := child.key(); !slices.Contains(keys, key) && key != "comment" && !strings.HasPrefix(key, "x-") {
			n.unknownKey(child, keys)
		}
	}
	return n
}

// unknownKey is a mistake if the key looks like a known one that n lacks, since to ignore a misspelt guard
// would change the model. Any other key gets a warning, where it first occurs.
func (n node) unknownKey(child node, known []string) {
	key := child.key()
	if n.ignored[key] || len(n.ignored) == maxMistakes || n.scope.Failed() {
		return
	}
	lacking := slices.DeleteFunc(slices.Clone(known), func(k string) bool { return !n.get(k).absent() })
	cause := fmt.Sprintf("JANI has no key %.40q here", key)
	if advice := source.Suggest(key, lacking); advice != "" {
		child.fail(cause + advice)
	} else {
		n.ignored[key] = true
		n.builder.Warn(child.place(), cause+", so it is ignored")
	}
}

// text returns a string.
func (n node) text() string {
	if !n.is(`"`, "a string") {
		return ""
	}
	return n.unquoted(n.value().text)
}

// flag returns true or false. An absent flag is false.
func (n node) flag() bool { return n.is("tf", "true or false") && n.first() == 't' }

// wrapped returns the expression in an object such as a guard, {"exp": ...}.
func (n node) wrapped() node {
	if n.first() != '{' || !n.get("op").absent() {
		n.fail(`this expression must stand in an object, as in {"exp": ...}`)
	}
	return n.object("exp").need("exp")
}
