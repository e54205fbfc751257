package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/big"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"categorizer/internal/testenv"
)

var (
	independentCases = flag.Int("independent.cases", 120, "random questions for the independent script")
	independentSeed  = flag.Uint64("independent.seed", 1, "their seed")
)

// dice draw small models and questions. Most moves are certain and most targets are round, so ties are common.
type dice struct{ *rand.Rand }

func (d dice) pick(options ...string) string { return options[d.IntN(len(options))] }

const diceStates = 4

// model returns a file's name and text, and the flags for its start. The variable is called state in both formats.
func (d dice) model(rewards []string) (name, text string, flags []string) {
	chain, episodes := d.IntN(6) == 0, d.IntN(3) == 0
	rows, commands, items := "state,action,next,probability,reward,done\n", "", ""
	for s := range diceStates {
		for a := range 2 + d.IntN(2) - min(s, 1) - s/(diceStates-1)*d.IntN(2) { // the last may be a deadlock
			var updates []string
			for p := range strings.FieldsSeq(d.pick("1", "1", "1/2 1/2", "0.2 0.8")) {
				to := max(d.IntN(diceStates), s*d.IntN(2))
				updates = append(updates, fmt.Sprintf("%s : (state'=%d)", p, to))
				rows += fmt.Sprintf("%d,%d,%d,%s,%s,%t\n", s, a, to, p, d.pick(rewards...), episodes && d.IntN(4) == 0)
			}
			commands += fmt.Sprintf("[a%d] state=%d -> %s;\n", a, s, strings.Join(updates, " + "))
			items += fmt.Sprintf("[a%d] state=%d : %s;\n", a, s, d.pick(rewards...))
		}
	}
	if d.IntN(2) == 0 {
		return "m.csv", rows, strings.Fields(d.pick("--initial 0", "--initial 0", "--initial-distribution uniform"))
	}
	text = fmt.Sprintf("%s\nmodule m\nstate : [0..%d];\n%sendmodule\nrewards\n%sstate=%d : %s;\nendrewards\n",
		map[bool]string{false: "mdp", true: "dtmc"}[chain], diceStates-1, commands, items, d.IntN(diceStates), d.pick(rewards...))
	return "m.nm", text, nil
}

// question returns a model, and flags between semicolons. The first of the objective's names its kind.
func (d dice) question() (name, text, objective string, flags []string) {
	payoff := d.pick("-d;2", "-d;3", "-d;0.8", "-d;0.9", "--horizon;4", "--horizon;5;-d;0.9", "-d;1", "-d;1;--until;state=3",
		"-d;1;--until;state>=2;--goal-reward;-2", "-d;1;--until;state=3;--if-missed;inf", "-d;1;--until;state=2;--if-missed;-inf",
		"-d;2;--until;state=3;--goal-reward;3")
	rewards := "-1 0 0 1 2 0.5"
	if strings.HasPrefix(payoff, "-d;1") {
		rewards = d.pick("0 0 0 1 2", "0 0 -1 -2", "0 0.5 1")
	}
	name, text, flags = d.model(strings.Fields(rewards))
	target, level := d.pick("0", "1", "2", "3", "-1", "1.5"), d.pick("0.1", "0.25", "0.5")
	relation, direction := d.pick(">=", ">", "<", "<="), d.pick("", "", ";--costs", ";--worst", ";--costs;--worst")
	objective = d.pick(
		"--threshold;"+d.pick(relation, relation, "=")+target+d.pick("", ";--min", ";--worst"),
		"--values;1,-2,3,0;--bins;(-inf,0) [0,2) {2} (2,inf)"+d.pick("", ";--min"),
		"--cuts;0,2",
		"--expectation"+d.pick(direction, ";--min"),
		"--points;"+d.pick("0:-3 1:0 3:1", "-1:0 0:0 2:2 3:2", "0:1 1:0 2:2")+d.pick("", ";--min"),
		"--utility;"+d.pick("1-exp(-x/4)", "min(x,1)+abs(x-2)/2", "x>0.7 ? 1 : x/10")+d.pick("", ";--min"),
		"--quantile;"+level+direction,
		"--cvar;"+level+direction,
		"--mean-weight;0.5;--cvar;"+level+d.pick("", ";--costs"),
		"--require;P(payoff"+relation+target+") "+d.pick(">= 0.7", "<= 0.4")+";--expectation"+d.pick("", ";--costs"),
		"--entropic;"+d.pick("0.5", "20")+direction,
		"--evar;"+level+d.pick("", ";--costs"),
	)
	if d.IntN(5) == 0 {
		objective += ";--subject-to;" + d.pick("G state!=1", "G F state=0", "F state=3", "F G state>=2", "G (state=1 => (F state=2))")
	}
	return name, text, objective, append(flags, strings.Split(payoff+";"+objective, ";")...)
}

// inEachExport runs the script in each directory, since loading stormpy takes longer than a check.
// Its grid is coarse. Every fourth question must use that, unless it is about a plain sum.
const inEachExport = `
import os, sys
sys.path.insert(0, sys.argv[1])
import question, verify
read = question.read_flags
question.read_flags = lambda: read() | {"work": "2e6"}
exact = verify.Exact.__init__
def refuse(*_): raise question.TooLargeError("this is a test of the grid")
for i, directory in enumerate(sys.argv[1:]):
    print("Question", flush=True)
    discounted = "if-missed" not in (text := open(directory + "/question.json").read()) and '"discount": "1"' not in text
    verify.Exact.__init__ = refuse if i % 4 == 3 and discounted else exact
    verify.__file__ = os.path.join(directory, "verify.py")
    verify.main()
`

type span struct{ Lower, Upper string }

// extended reads a number, with a huge one for infinity.
func extended(t *testing.T, text string) *big.Rat {
	x, ok := new(big.Rat).SetString(strings.Replace(text, "inf", "1e400", 1))
	if !ok {
		t.Fatalf("%q is no number", text)
	}
	return x
}

// claimed returns the bounds in the JSON of solve.
func claimed(t *testing.T, out []byte) (spans []span, infeasible bool) {
	var r struct {
		span
		Status       string
		Chance       json.RawMessage `json:"constraint_probability"`
		Distribution []struct {
			span
			Probability string
		}
	}
	if err := json.Unmarshal(out, &r); err != nil {
		t.Fatal(err, string(out))
	}
	if r.Status == "infeasible" {
		var chance span
		if json.Unmarshal(r.Chance, &chance.Lower) == nil {
			return []span{{chance.Lower, chance.Lower}}, true
		}
		_ = json.Unmarshal(r.Chance, &chance) // the bounds are then empty, which fails
		return []span{chance}, true
	} else if r.Lower != "" {
		return []span{r.span}, false
	}
	for _, bin := range r.Distribution {
		if bin.Lower == "" {
			bin.span = span{bin.Probability, bin.Probability}
		}
		spans = append(spans, bin.span)
	}
	return spans, false
}

func TestTheIndependentScriptAgreesOnRandomQuestions(t *testing.T) {
	python := testenv.Need(t, "stormpy")
	testenv.Need(t, "ltl2tgba")
	t.Parallel()
	type trial struct {
		about, kind string
		spans       []span
		infeasible  bool
	}
	var trials []trial
	d, root, args := dice{rand.New(rand.NewPCG(*independentSeed, 17))}, t.TempDir(), []string{"-B", "-c", inEachExport}
	for len(trials) < *independentCases {
		name, text, objective, flags := d.question()
		path, dir := filepath.Join(root, name), filepath.Join(root, fmt.Sprint(len(trials)))
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		about := fmt.Sprintf("%q on\n%s", flags, text)
		solve := exec.CommandContext(t.Context(), "prism2cat", append([]string{"solve", path, "--json", "--timeout", "3s"}, flags...)...)
		out, _ := solve.Output()
		if code := solve.ProcessState.ExitCode(); code == 2 || code == 3 { // refused, or with no settled answer
			continue
		}
		spans, infeasible := claimed(t, out)
		export := append([]string{"export", path, "--to", "script", "-o", dir, "--max-whole", "12000"}, flags...)
		if out, err := exec.CommandContext(t.Context(), "prism2cat", export...).CombinedOutput(); err != nil {
			t.Fatal(about, err, string(out))
		}
		kind, _, _ := strings.Cut(objective, ";")
		trials, args = append(trials, trial{about, kind, spans, infeasible}), append(args, dir)
	}

	out, err := exec.CommandContext(t.Context(), python, args...).CombinedOutput()
	said := strings.Split(string(out), "Question\n")[1:]
	if err != nil {
		t.Fatal(trials[max(0, len(said)-1)].about, string(out[max(0, len(out)-2000):]))
	}
	value := regexp.MustCompile(`(?m)^Value: (?:between (\S+) and )?(\S+)`)
	confirmed, unconfirmed, inexact := map[string]int{}, 0, 0
	for i, c := range trials {
		found, unsolved := value.FindAllStringSubmatch(said[i], -1), strings.Contains(said[i], "\nUnsolved")
		agrees := len(found) == len(c.spans) && c.infeasible == strings.Contains(said[i], "Infeasible")
		for k := 0; agrees && k < len(found); k++ {
			lower, upper, ours := found[k][1], found[k][2], c.spans[k]
			if lower == "" {
				lower = upper
			} else if ours.Lower == ours.Upper && !unsolved && i%4 != 3 {
				inexact++
				t.Logf("only a bracket for %s", c.about)
			}
			agrees = extended(t, lower).Cmp(extended(t, ours.Upper)) <= 0 && extended(t, ours.Lower).Cmp(extended(t, upper)) <= 0
		}
		switch {
		case unsolved && (agrees || found == nil || c.infeasible):
			unconfirmed++
			t.Logf("unconfirmed %v: %s%s", c.spans, c.about, said[i])
		case agrees:
			confirmed[c.kind]++
		default:
			t.Errorf("%swe have %v, and the script says\n%s", c.about, c.spans, said[i])
		}
	}
	t.Logf("confirmed %v; %d unconfirmed; %d exact answers got only a bracket", confirmed, unconfirmed, inexact)
	if len(confirmed) < 12 || unconfirmed > len(trials)/10 || inexact > len(trials)/10 {
		t.Error("the script confirms too little")
	}
}
