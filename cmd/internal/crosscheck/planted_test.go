package crosscheck_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"categorizer/internal/testenv"
)

// A plantedBug replaces the one place in a file that has the right text. A question then gets a wrong answer.
type plantedBug struct {
	name, file, right, wrong string
	question                 string // between semicolons
	caughtBy                 string // is in the method of a check that disagrees
}

const (
	bySource = "reads the original file"
	bySpot   = "the script builds those"
)

var plantedBugs = []plantedBug{
	{
		"reward items overwrite each other", "parse/internal/guarded/rewards.go", "\treturn a.Add(b)\n", "\treturn b\n",
		"corpus:invest;--reward-item;[bond] true : 1;--reward-item;[bond] s=0 : 2;-d;2;--threshold;>=5;--with;storm", bySource,
	},
	{
		"the categorizer gives up a gap that can just be earned", "automaton/categorizer.go",
		"s.Gap.Cmp(hi) > 0:", "s.Gap.Cmp(hi) >= 0:", "top.csv;--initial;a;-d;2;--threshold;>=2;--with;storm", bySource,
	},
	{
		"the same, for Spot alone", "automaton/categorizer.go",
		"s.Gap.Cmp(hi) > 0:", "s.Gap.Cmp(hi) >= 0:", "corpus:tie;-d;2;--threshold;>=1;--with;spot", bySpot,
	},
	{
		"a play cannot stay in a tie", "solver/internal/exact/steps.go",
		"if p.Terminal(i) || class < q.Count && (", "if p.Terminal(i) || class < q.Count && p.Choices() < 0 && (",
		"stay.csv;--initial;a;-d;2;--threshold;>=2;--with;storm", bySource,
	},
	{
		"the exact solver stops short of the last improvement", "solver/internal/optimum/iterate.go",
		"advantage.Fraction > 0 && advantage.Exceeds(best)", "advantage.Exponent > -60 && advantage.Fraction > 0 && advantage.Exceeds(best)",
		"close.csv;--initial;start;-d;2;--expectation;--with;storm", bySource,
	},
	{
		"a lower bound is rounded up", "solver/internal/engine/bounds.go",
		"Bounds{number.RoundDown(b.Lower, unit), number.RoundUp(b.Upper, unit)}",
		"Bounds{number.RoundUp(b.Lower, unit.Mul(rat.Int(1000))), number.RoundUp(b.Upper, unit.Mul(rat.Int(1000)))}",
		"corpus:invest;-d;0.9;--threshold;>=12;--epsilon;0.01;--with;storm", bySource,
	},
	{
		"a layer of budgets takes its first choice for the best", "solver/internal/budgets/layers.go",
		"if best == nil || v != best && l.pool.Above(v, best) {", "if best == nil {",
		"corpus:radio;--until;\"sent\";-d;1;--costs;--quantile;0.01;--worst;--with;storm", bySource,
	},
	{
		"a CVaR's shortfall is not divided by the level", "internal/query/risk.go",
		"{at(f.Level.Neg()), target.Sub(f.Steepness())}", "{at(number.One.Neg()), target.Sub(f.Steepness())}",
		"corpus:machine;--const;LIFE=6;--horizon;6;--cvar;0.25;--with;storm", bySource,
	},
	{
		"a policy's file has its actions in reverse", "policy/write.go",
		`list(b, "actions", p.Actions)`,
		`list(b, "actions", func() []mdp.Action { a := slices.Clone(p.Actions); slices.Reverse(a); return a }())`,
		"close.csv;--initial;b;-d;2;--expectation;--with;storm", "our policy's file",
	},
	{
		"a policy's file has its register start elsewhere", "policy/write.go",
		`field(b, "register", *p.Register)`, `field(b, "register", Register{Kind: p.Register.Kind})`,
		"corpus:invest;-d;0.9;--threshold;>=12;--with;storm", "our policy's file",
	},
}

var plantedModels = map[string]string{
	// Staying for ever earns exactly 2.
	"stay.csv": "state,action,next,p,r\na,stay,a,1,1\na,bet,b,1/2,3\na,bet,b,1/2,0\nb,stay,b,1,0\n",
	// With probability 1/2, every step earns the greatest reward.
	"top.csv": "state,next,p,r\na,b,1/2,1\na,c,1/2,1\nb,b,1,1\nc,c,1,0\n",
	// In a and e, floats cannot tell the actions apart. In b and c, the same two actions are best by turns.
	"close.csv": "state,action,next,p,r\nstart,x,a,1/2,0\nstart,x,e,1/2,0\n" +
		"a,x,a,1,1\na,y,d,1,0\nd,x,a,1,3.000000000000000000000000000001\n" +
		"e,x,e,1,1\ne,y,f,1,0\nf,x,e,1,2.999999999999999999999999999999\n" +
		"b,x,c,1,1\nb,y,c,1,0\nc,x,b,1,0\nc,y,b,1,1\n",
}

// TestPlantedBugsAreCaught shows that crosscheck can fail. It confirms each question, and then with a bug it exits 1.
func TestPlantedBugsAreCaught(t *testing.T) {
	testenv.Need(t, "stormpy")
	testenv.Need(t, "autfilt")
	t.Parallel()
	dir, sound := t.TempDir(), filepath.Join(testenv.Commands(t), "prism2cat")
	for name, text := range plantedModels {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for _, bug := range plantedBugs {
		t.Run(bug.name, func(t *testing.T) {
			crosscheck := func(program string) (code int, out []byte) {
				args := append([]string{"crosscheck", "--json", "--keep", t.TempDir()}, strings.Split(bug.question, ";")...)
				cmd := exec.CommandContext(t.Context(), program, args...)
				cmd.Dir = dir
				out, _ = cmd.CombinedOutput()
				return cmd.ProcessState.ExitCode(), out
			}
			if code, out := crosscheck(sound); code != 0 {
				t.Fatalf("with no bug, the exit code is %d: %s", code, out)
			}
			code, out := crosscheck(bug.build(t))
			var report struct {
				Checks []struct{ Method, Status string }
			}
			_ = json.Unmarshal(out[max(0, strings.IndexByte(string(out), '{')):], &report) // no report catches nothing
			for _, c := range report.Checks {
				if code == 1 && c.Status == "disagrees" && strings.Contains(c.Method, bug.caughtBy) {
					return
				}
			}
			t.Errorf("the bug is not caught; the exit code is %d: %s", code, out)
		})
	}
}

// build returns a program that has the bug.
func (bug plantedBug) build(t *testing.T) string {
	must := func(err error) {
		if t.Helper(); err != nil {
			t.Fatal(err)
		}
	}
	path := filepath.Join(testenv.Root(t), bug.file)
	text, err := os.ReadFile(path)
	must(err)
	if n := strings.Count(string(text), bug.right); n != 1 {
		t.Fatalf("the bug no longer applies: %s has %q %d times", bug.file, bug.right, n)
	}
	dir := t.TempDir()
	changed, overlay, program := filepath.Join(dir, "bug.go"), filepath.Join(dir, "overlay.json"), filepath.Join(dir, "prism2cat")
	list, err := json.Marshal(map[string]map[string]string{"Replace": {path: changed}})
	must(err)
	must(os.WriteFile(overlay, list, 0o666))
	must(os.WriteFile(changed, []byte(strings.Replace(string(text), bug.right, bug.wrong, 1)), 0o666))
	build := exec.CommandContext(t.Context(), "go", "build", "-overlay", overlay, "-o", program, "categorizer/cmd/prism2cat")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatal(err, string(out))
	}
	return program
}
