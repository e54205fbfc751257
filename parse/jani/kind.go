package jani

import (
	"fmt"
	"regexp"
	"strings"

	"categorizer/internal/source"
)

// otherTexts are files that may be taken for a JANI model, each with a sign of it.
var otherTexts = []struct {
	sign *regexp.Regexp
	what string
}{
	{regexp.MustCompile(`(?m)\bendmodule\b|^\s*(mdp|dtmc|module\s+\w+)\s*$`), "PRISM source"},
	{regexp.MustCompile(`(?m)^@type:`), "a DRN file"},
	{regexp.MustCompile(`^HOA:`), "an automaton in the HOA format"},
	{regexp.MustCompile(`=\s*\?\s*\[`), "a file of properties"},
}

// refuseOtherText names a text that does not start as a JSON object does.
func refuseOtherText(f *source.File) error {
	rest := strings.TrimLeft(f.Text, " \t\n")
	at := len(f.Text) - len(rest)
	switch {
	case rest == "":
		return f.At(0, "this is an empty file; a JANI model is a JSON object")
	case rest[0] == '{':
		return nil
	}
	for _, other := range otherTexts {
		if other.sign.MatchString(rest[:min(len(rest), 1<<16)]) {
			return f.At(at, "this is "+other.what+", not a JANI model")
		}
	}
	return f.At(at, "this is not a JANI model, which is a JSON object and starts with {")
}

var otherModelTypes = map[string]string{
	"lts":   "a labelled transition system",
	"ctmc":  "a continuous-time Markov chain",
	"ctmdp": "a continuous-time Markov decision process",
	"ma":    "a Markov automaton",
	"ta":    "a timed automaton",
	"pta":   "a probabilistic timed automaton",
	"sta":   "a stochastic timed automaton",
	"ha":    "a hybrid automaton",
	"pha":   "a probabilistic hybrid automaton",
	"sha":   "a stochastic hybrid automaton",
}

// checkKind checks that the JSON is a JANI model, of a version and a type that can be read.
// Its "features" are not looked at: one that is not supported is refused where it is used.
func (r *reader) checkKind() error {
	version := r.root.get("jani-version")
	if version.absent() {
		r.root.fail(r.otherJSON())
		return nil
	}
	if version.is(numberStarts, "the number 1") && r.number(version).Text != "1" {
		version.fail("only version 1 of JANI can be read")
	}
	r.root.object("jani-version", "name", "metadata", "type", "features", "actions", "constants", "variables",
		"restrict-initial", "properties", "automata", "system", "functions", "datatypes")
	modelType := r.root.need("type")
	switch name := modelType.text(); {
	case name == "mdp", name == "dtmc":
		r.builder.Chain = name == "dtmc"
	case otherModelTypes[name] != "":
		modelType.fail(fmt.Sprintf("this is %s (%s); only mdp and dtmc models are supported",
			otherModelTypes[name], name))
	default:
		modelType.fail(fmt.Sprintf("the model type %.40q is not supported; only mdp and dtmc are", name))
	}
	return nil
}

// otherJSON says what a file with no "jani-version" is.
func (r *reader) otherJSON() string {
	format := r.root.get("format")
	switch {
	case format.first() == '"' && strings.Contains(format.text(), "policy"):
		return "this is a policy file, not a JANI model"
	case format.first() == '"' && format.text() == "categorizer":
		return "this is a .cat file, not a JANI model"
	}
	return `this JSON is not a JANI model: it lacks the key "jani-version"`
}

// unsupported words the refusal of one of JANI's extensions.
func unsupported(feature string) string {
	return fmt.Sprintf("this uses JANI's feature %q, which is not supported", feature)
}
