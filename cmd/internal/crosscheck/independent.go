package crosscheck

import (
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"categorizer/cmd/internal/export"
	"categorizer/internal/explore"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/internal/tool"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/rat"
)

// The scripts in the directory independent share no code with the solver. verify.py says how they work.
//
//go:embed independent/*.py
var scripts embed.FS

// The scripts that are run. The others are their modules.
const (
	VerifyScript      = "verify.py"
	propertiesScript  = "properties.py"
	comparatorsScript = "comparators.py"
)

func scriptFile(name string) export.File {
	text, _ := scripts.ReadFile("independent/" + name) // a test reads each name
	return export.Text(name, string(text))
}

// A Posed question is what the script is told: the flags as they were typed, and the files that they name.
// It never has our answer.
type Posed struct {
	Flags  map[string]string
	Files  []export.File
	Trusts []string // what in it is our reading, and not the user's own text
}

// The script is slower than Storm, and so gets this share of Whole.
const scriptShare = 4

// Bundle returns the question and the script.
func (p *Posed) Bundle(whole int) *export.Bundle {
	flags := maps.Clone(p.Flags)
	flags["max-whole"] = strconv.Itoa(whole / scriptShare)
	question := export.File{Name: "question.json", Write: func(w io.Writer) error {
		out := json.NewEncoder(w)
		out.SetEscapeHTML(false)
		out.SetIndent("", " ")
		return out.Encode(flags)
	}}
	b := &export.Bundle{Method: "answers the question from the model's own file", Files: append(slices.Clip(p.Files), question)}
	names := "verify question reading table game requirement exact grid measures graph expression"
	if _, isProperty := flags["prop"]; isProperty {
		names = "properties question reading table graph expression"
	}
	for name := range strings.FieldsSeq(names) {
		b.Files = append(b.Files, scriptFile(name+".py"))
	}
	return b
}

// fromSource has the script answer the question from the user's file.
func (r *run) fromSource(claim *Claim) error {
	python, err := r.findStormpy()
	if err != nil {
		return err
	}
	r.Subject, r.Trusts, r.Method = Value, claim.Posed.Trusts, "reads the original file"
	script, most := VerifyScript, claim.Whole/scriptShare
	if claim.Property {
		script, most = propertiesScript, claim.Whole
	}
	space, err := claim.list(claim.Asked.Plain, most)
	if err != nil {
		return r.unread(err)
	}
	if err := r.ask(python, script, claim.Posed, claim); err != nil {
		return err
	}
	// Where Storm is known to read the model otherwise, even the same value confirms nothing.
	if r.Verdict == Agrees && (claim.Property || r.census == census(space)) {
		return nil
	}
	difference := r.readsOtherwise(claim, space)
	switch {
	case difference == "":
		return nil
	case r.Verdict == Agrees:
		r.Note = "it has our value, on other states or rewards"
	}
	return r.unread(&outcome{Skipped, r.Note + ", but that proves nothing here: we follow PRISM, and Storm " + difference})
}

// census describes a model as the script does.
func census(space *explore.Space) string {
	var earned rat.Rat
	for t := range int32(len(space.To)) {
		earned = earned.Add(space.Outcome(t).Probability.Mul(space.Reward(space.Outcome(t))))
	}
	return fmt.Sprintf("%d states, whose choices earn %s", space.States(), earned)
}

// fromStates has the script answer on our own states, where it could not take the user's file.
func (r *run) fromStates(claim *Claim) error {
	r.Subject, r.Method = Value, "reads our states"
	return r.askOn(claim.Asked.Model, claim)
}

// askOn hands the script a model of ours as a table.
func (r *run) askOn(model mdp.Model, claim *Claim) error {
	python, err := r.findStormpy()
	if err != nil {
		return err
	}
	r.Trusts = append(r.Trusts, "state space")
	space, err := claim.list(model, claim.Whole/scriptShare)
	if err != nil {
		return err
	}
	posed, err := claim.Posed.asTable(claim.Meter, space)
	if err != nil {
		return err
	}
	return r.ask(python, VerifyScript, posed, claim)
}

// findStormpy returns a Python that has stormpy.
func (r *run) findStormpy() (string, error) {
	s, err := r.findStorm()
	if err == nil && len(s) == 1 {
		err = &outcome{Skipped, "the script needs stormpy, and not the storm program; run `pip install stormpy numpy`"}
	}
	if err != nil {
		return "", err
	}
	return s[0], nil
}

// list builds a model, if it has so many states at most.
func (c *Claim) list(model mdp.Model, most int) (*explore.Space, error) {
	space, err := explore.BuildAll(c.Meter.Within(max(most, 1)), model)
	if errors.Is(err, meter.ErrBudget) {
		return nil, fmt.Errorf("the model is %w", export.ErrTooLarge)
	} else if _, ok := errors.AsType[*source.Error](err); ok { // where the question never leads
		cause, _, _ := strings.Cut(err.Error(), "\n")
		return nil, &outcome{Skipped, "the whole model cannot be built: " + complaint(cause)}
	}
	return space, err
}

// unread notes that the user's file was of no use, and returns the reason.
func (r *run) unread(why error) error {
	r.unreadable = true
	return why
}

// These are the lines that the scripts print.
var (
	scriptModel      = regexp.MustCompile(`(?m)^Model: (.*)`)
	scriptMethod     = regexp.MustCompile(`(?m)^Method: (.*)`)
	scriptValue      = regexp.MustCompile(`(?m)^Value: (?:between (\S+) and )?(\S+)`)
	scriptInfeasible = regexp.MustCompile(`(?m)^Infeasible:`)
	scriptUnread     = regexp.MustCompile(`(?m)^Unread: (.*)`)
	scriptUnsolved   = regexp.MustCompile(`(?m)^Unsolved: (.*)`)
)

// ask runs a script, and compares what it finds with the claim.
func (r *run) ask(python, script string, posed *Posed, claim *Claim) error {
	if err := r.write(posed.Bundle(claim.Whole).Files...); err != nil {
		return err
	}
	for _, program := range []string{"ltl2tgba", "autfilt"} {
		path, _ := r.opt.Paths.Find(program) // the script says so if it needs one that is missing
		r.env = append(r.env, strings.ToUpper(program)+"="+path)
	}
	out, err := r.call(python, "-B", script)
	if _, late := errors.AsType[*limit.Error](err); late && !claim.Property {
		return &outcome{Skipped, err.Error()}
	} else if _, failed := errors.AsType[*tool.FailedError](err); failed && strings.Contains(err.Error(), "'numpy'") {
		return &outcome{Skipped, "the script needs NumPy; run `pip install numpy`"}
	} else if err != nil {
		return err
	}
	if why := first(scriptUnread, out); why != "" {
		return r.unread(&outcome{Skipped, fmt.Sprintf("it cannot read this as it is written: %.200s", source.Printable(why))})
	}
	r.census = first(scriptModel, out)
	if method := first(scriptMethod, out); method != "" {
		r.Method += ", and solves " + method
	}
	var found Answer
	for _, match := range scriptValue.FindAllStringSubmatch(out, -1) {
		span, err := parseSpan(match[1], match[2])
		if err != nil {
			return err
		}
		found.Spans = append(found.Spans, span)
	}
	found.Infeasible = scriptInfeasible.MatchString(out)
	unsolved := first(scriptUnsolved, out)
	if found.Spans == nil && unsolved == "" {
		return fmt.Errorf("%w: %.200s", errNoResult, complaint(out))
	} else if found.Spans != nil {
		r.judge(found, claim.Answer)
	}
	if !found.Exact() {
		r.Method += "; its bracket is " + found.Width().spelled(roughly) + " wide"
	}
	if unsolved != "" && (r.Verdict != Disagrees || claim.Answer.Infeasible) { // even a wide bracket can refute
		return &outcome{Skipped, unsolved}
	}
	return nil
}

func roughly(x rat.Rat) string { return strconv.FormatFloat(x.Float64(), 'g', 2, 64) }

// asTable returns the same question on a built model, whose states at the goal have the highest numbers.
func (p *Posed) asTable(m *meter.Meter, space *explore.Space) (*Posed, error) {
	flags := maps.Clone(p.Flags)
	for name := range strings.FieldsSeq("const reward reward-item initial until goal-reward subject-to subject-to-hoa") {
		delete(flags, name)
	}
	flags["model"], flags["input-format"], flags["initial-distribution"] = "model.csv", "table", "start.csv"
	stopped := make([]bool, space.States())
	if space.Model.Header().Stopped != nil {
		var err error
		if stopped, err = space.Stopped(m); err != nil {
			return nil, err
		}
		flags["until"] = fmt.Sprintf("state>=%d", len(stopped))
	}
	name := func(state int32) int {
		if stopped[state] {
			return len(stopped) + int(state)
		}
		return int(state)
	}
	model := export.File{Name: flags["model"], Write: func(w io.Writer) error {
		fmt.Fprintln(w, "state,action,next,probability,reward")
		for s := range space.States() {
			for c := space.First[s]; c < space.First[s+1]; c++ {
				for t := space.Start[c]; t < space.Start[c+1]; t++ {
					o := space.Outcome(t)
					fmt.Fprintf(w, "%d,%d,%d,%s,%s\n", name(s), c, name(space.To[t]), o.Probability, space.Reward(o))
				}
			}
		}
		return nil
	}}
	start := "state,probability\n"
	chances := space.Model.Header().StartProbabilities
	for s := range int32(space.Initial) {
		chance := number.One
		if chances != nil {
			chance = chances[s]
		}
		start += fmt.Sprintf("%d,%s\n", name(s), chance)
	}
	return &Posed{Flags: flags, Files: []export.File{model, export.Text(flags["initial-distribution"], start)}}, nil
}
