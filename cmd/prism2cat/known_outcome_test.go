package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// A knownOutcome is how the command of a known answer ended.
type knownOutcome struct {
	command        string
	code           int
	stdout, stderr string
}

var (
	knownExpectation = regexp.MustCompile(`(?:'[^']*'|[^' ])+`) // a word, as a shell reads it
	knownEpsilon     = regexp.MustCompile(`.*--epsilon (\S+)`)
	knownCrash       = regexp.MustCompile(`(?m)^goroutine \d+ \[`)
)

// meets returns an error for the first expectation that does not hold.
func (o knownOutcome) meets(expectations string) error {
	words := knownExpectation.FindAllString(expectations, -1)
	if len(words) == 0 {
		return errors.New("the case expects nothing")
	}
	if knownCrash.MatchString(o.stderr) {
		return errors.New("the command crashed")
	}
	if !slices.ContainsFunc(words, func(word string) bool { return strings.HasPrefix(word, "exit=") }) {
		words = append(words, "exit=0")
	}
	for _, word := range words {
		key, want, _ := strings.Cut(strings.ReplaceAll(word, "'", ""), "=")
		if !o.has(key, want) {
			return fmt.Errorf("exit %d; %s does not hold", o.code, word)
		}
	}
	return nil
}

func (o knownOutcome) has(key, want string) bool {
	switch key {
	case "exit":
		return slices.Contains(strings.Split(want, "|"), strconv.Itoa(o.code))
	case "says":
		return regexp.MustCompile("(?i)" + want).MatchString(o.stderr)
	case "prints":
		return strings.TrimSpace(o.stdout) == want
	case "near":
		return exceedsByAtMost(o.key("value"), want, "1e-40") && exceedsByAtMost(want, o.key("value"), "1e-40")
	case "width":
		return exceedsByAtMost(o.key("upper"), o.key("lower"), want)
	case "encloses":
		least, most, _ := strings.Cut(want, "..")
		lower, upper := o.key("lower"), o.key("upper")
		if epsilon := knownEpsilon.FindStringSubmatch(o.command); epsilon != nil && !o.has("width", epsilon[1]) {
			return false
		}
		atMost := func(x, y string) bool { return exceedsByAtMost(x, y, "0") }
		return atMost(lower, upper) && atMost(lower, most) && atMost(least, upper)
	}
	return o.key(key) == want
}

// exceedsByAtMost reports whether all three are numbers, and x - y <= slack.
func exceedsByAtMost(x, y, slack string) bool {
	var numbers [3]big.Rat
	for i, text := range []string{x, y, slack} {
		if _, ok := numbers[i].SetString(text); !ok {
			return false
		}
	}
	return new(big.Rat).Sub(&numbers[0], &numbers[1]).Cmp(&numbers[2]) <= 0
}

// key returns the value at a dotted path in the JSON output.
func (o knownOutcome) key(path string) string {
	return selectJSON(json.RawMessage(o.stdout), strings.Split(path, "."))
}

// selectJSON follows a path, through every item of a list. It returns a text that no case expects if that fails.
func selectJSON(value json.RawMessage, path []string) string {
	var list []json.RawMessage
	var object map[string]json.RawMessage
	var text string
	switch {
	case string(value) != "null" && json.Unmarshal(value, &list) == nil:
		var items []string
		for _, item := range list {
			items = append(items, selectJSON(item, path))
		}
		return strings.Join(items, ",")
	case len(path) > 0 && json.Unmarshal(value, &object) == nil:
		return selectJSON(object[path[0]], path[1:])
	case len(path) > 0 || value == nil:
		return "(missing)"
	case value[0] == '"' && json.Unmarshal(value, &text) == nil:
		return text
	}
	return string(value)
}

func TestKnownAnswersCanFail(t *testing.T) {
	const answer = `{"exact":false,"value":"1/2","lower":"1/2","upper":"3/5","bins":[{"n":1},{"n":2}]}`
	o := knownOutcome{command: "solve --epsilon 0.1", stdout: answer, stderr: "a Warning"}
	for expectations, holds := range map[string]bool{
		"exact=false value=1/2 bins.n=1,2 says='a w' exit='0|3'": true,
		"near=0.5 width=0.1 encloses=0.6..0.7":                   true,

		"": false, "exit=2": false, "says=error": false, "prints=1": false, "value=3/5": false, "absent=": false,
		"near=0.49": false, "near=0.51": false, "width=0.09": false,
		"encloses=0.61..1": false, "encloses=0..0.4": false,
	} {
		if err := o.meets(expectations); (err == nil) != holds {
			t.Errorf("%q: got %v", expectations, err)
		}
	}
	for _, failed := range []knownOutcome{
		{command: "solve --epsilon 0.09", stdout: answer},
		{stdout: answer, code: 3},
		{stdout: answer, stderr: "goroutine 1 [running]:"},
	} {
		if failed.meets("encloses=0..1") == nil {
			t.Errorf("%+v passes", failed)
		}
	}
}
