package export

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"categorizer/internal/source"
)

const (
	maxPropositions = 32 // Storm's limit
	forStorm        = "; `autfilt -D -C -S --generalized-rabin` makes an automaton that Storm takes"
)

var (
	hoaToken    = regexp.MustCompile(`"(?s:[^"\\]|\\.)*"|/\*(?s:.*?)\*/|[@\w-]+:?|\S`)
	letterAlias = regexp.MustCompile(`^@rm?\d+(_\d+)?$`)
)

type token struct {
	text string
	at   int
}

func (t token) unquoted() string {
	return strings.NewReplacer(`\\`, `\`, `\"`, `"`, `"`, "").Replace(t.text)
}

// A hoaFile is as much of a user's automaton as it takes to hand it to Storm:
// the header, and what the start state reads. Storm checks the rest.
type hoaFile struct {
	*source.File
	items         [][]token // of the header, each with its name first
	body          []token
	propositions  []token
	states, start int
	firstReads    map[int]bool // the propositions on the edges of the start state
}

func scanHOA(f *source.File) (*hoaFile, error) {
	a := &hoaFile{File: f, firstReads: map[int]bool{}}
	for _, span := range hoaToken.FindAllStringIndex(f.Text, -1) {
		switch t := (token{f.Text[span[0]:span[1]], span[0]}); {
		case strings.HasPrefix(t.text, "/*"):
		case a.items == nil && t.text != "HOA:":
			return nil, f.At(t.at, "this is no HOA file: it must start with HOA: v1")
		case a.body != nil || t.text == "--BODY--":
			a.body = append(a.body, t)
		case strings.HasSuffix(t.text, ":"):
			a.items = append(a.items, []token{t})
		default:
			a.items[len(a.items)-1] = append(a.items[len(a.items)-1], t)
		}
	}
	switch end := slices.IndexFunc(a.body, func(t token) bool { return t.text == "--END--" }); {
	case end < 0:
		return nil, f.At(len(f.Text), "the automaton ends before its --END--")
	case end+1 < len(a.body):
		return nil, f.At(a.body[end+1].at, "there is room for one automaton")
	}
	var err error
	if a.states, err = a.number("States:"); err != nil {
		return nil, err
	} else if a.start, err = a.number("Start:"); err != nil {
		return nil, err
	} else if len(a.item("Acceptance:")) < 3 {
		return nil, f.At(0, "the header has no Acceptance:")
	}
	if item := a.item("AP:"); len(item) > 2+maxPropositions {
		return nil, f.At(item[0].at, fmt.Sprintf("Storm takes %d propositions at most", maxPropositions))
	} else if len(item) > 2 {
		a.propositions = item[2:]
	}
	return a, a.scanBody()
}

// item returns the header's item of that name, and any repetitions, or nil.
func (a *hoaFile) item(name string) (tokens []token) {
	for _, item := range a.items {
		if item[0].text == name && tokens == nil {
			tokens = item
		} else if item[0].text == name {
			tokens = slices.Concat(tokens, item)
		}
	}
	return tokens
}

func (a *hoaFile) number(name string) (int, error) {
	item := a.item(name)
	if item == nil {
		return 0, a.At(0, "the header has no "+name+forStorm)
	}
	n, err := strconv.ParseInt(item[len(item)-1].text, 10, 32)
	if err != nil || n < 0 || len(item) != 2 {
		return 0, a.At(item[0].at, name+" must be one number"+forStorm)
	}
	return int(n), nil
}

// scanBody finds what the start state reads, and refuses marks on edges.
func (a *hoaFile) scanBody() error {
	aliases := map[string][]token{}
	for _, item := range a.items {
		if item[0].text == "Alias:" && len(item) > 2 {
			aliases[item[1].text] = item[2:]
		}
	}
	var read func(t token)
	read = func(t token) {
		if p, err := strconv.Atoi(t.text); err == nil {
			a.firstReads[p] = true
		}
		definition := aliases[t.text]
		delete(aliases, t.text) // once is enough, and ends a cycle
		for _, part := range definition {
			read(part)
		}
	}
	var inStart, inLabel, inMarks, pastState bool
	for i, t := range a.body {
		switch {
		case t.text == "State:" && a.body[i+1].text == "[":
			return a.At(t.at, "Storm takes labels on edges only"+forStorm)
		case t.text == "State:":
			inStart, pastState = a.body[i+1].text == strconv.Itoa(a.start), false
		case t.text == "[" || t.text == "]":
			inLabel, pastState = t.text == "[", true
		case t.text == "{" && pastState && a.body[i+1].text != "}":
			return a.At(t.at, "Storm takes acceptance marks on states only"+forStorm)
		case t.text == "{" || t.text == "}":
			inMarks = t.text == "{"
		case inLabel && inStart:
			read(t)
		case !inLabel && !inMarks && !pastState && i > 0 && a.body[i-1].text != "State:" && strings.Trim(t.text, "0123456789") == "":
			return a.At(t.at, "this edge has no label"+forStorm)
		}
	}
	return nil
}

// replace changes a token of the header.
func (a *hoaFile) replace(old token, text string) {
	for _, item := range a.items {
		if i := slices.Index(item, old); i >= 0 {
			item[i].text = text
		}
	}
}

// rewrite returns the automaton as Storm takes it: with its acceptance in disjunctive
// form, and no escapes in strings. It may get a new start, or accept the complement.
func (a *hoaFile) rewrite(skipFirst, complement bool) (string, error) {
	acceptance := a.item("Acceptance:")
	condition, err := disjunctive(acceptance[2:], complement)
	if err != nil {
		return "", a.At(acceptance[0].at, err.Error()+forStorm)
	}
	states, start, added := a.states, a.start, ""
	if skipFirst {
		states, start, added = a.states+1, a.states, fmt.Sprintf("State: %d \"skip\"\n[t] %d\n", a.states, a.start)
	}
	var b strings.Builder
	fmt.Fprintf(&b, "HOA: v1\nStates: %d\nStart: %d\nAcceptance: %s %s\n", states, start, acceptance[1].text, condition)
	for _, item := range a.items {
		if name := item[0].text; name == "AP:" || name == "Alias:" {
			for _, t := range item {
				b.WriteString(t.text + " ")
			}
			b.WriteString("\n")
		}
	}
	from := a.body[0].at
	for _, t := range a.body {
		if t.text[0] == '"' && strings.Contains(t.text, `\`) {
			b.WriteString(a.Text[from:t.at])
			from = t.at + len(t.text)
		}
	}
	return b.String() + a.Text[from:a.body[len(a.body)-1].at] + added + "--END--\n", nil
}
