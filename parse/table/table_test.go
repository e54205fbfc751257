package table

import (
	"errors"
	"fmt"
	"math/big"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"categorizer/internal/source"
	"categorizer/internal/testenv"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/rat"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	os.Exit(m.Run())
}

func read(text string) (*Model, error) { return Read("t.csv", strings.NewReader(text), Options{}) }

// transitions lists a model through its interface, each as "from action to probability reward".
func transitions(m *Model) (list []string) {
	v, x := m.Header().Variables[0], m.NewExpander()
	name := func(s uint64) string {
		values := m.Values(mdp.State{s})
		if slices.Contains(values[1:], 1) {
			return v.Format(values[0]) + " (ended)"
		}
		return v.Format(values[0])
	}
	for s := range uint64(len(m.states.texts)) {
		var out mdp.Moves
		_ = x.Expand(mdp.State{s}, &out)
		actions, _ := x.Actions(mdp.State{s})
		for t, o := range out.Outcomes {
			c, _ := slices.BinarySearch(out.Ends, t+1)
			list = append(list, fmt.Sprint(name(s), " ", actions[c].Name, " ", name(out.Targets[t]), " ", o.Probability, " ", o.Reward))
		}
	}
	return list
}

const tidy = "state,action,next state,probability,reward\n1,go,1,0.25,-1250.5\n1,go,20,0.75,0\n20,stay,20,1,3\n"

var spellings = map[string]string{
	"tidy":        tidy,
	"semicolons":  "\ufeffState;Action;Next_State;Prob;Reward\r\n1;go;1;0,25;-1250,5\r\n1;go;20;0,75;0\r\n20;stay;20;1,000;3,000\r\n;;;;\r\n",
	"tabs":        "\tp\tTO\tfrom\tr\tidaction\n7\t1\t20\t20\t3\tstay\n8\t3/4\t20\t1\t0\tgo\n9\t2.5e-1\t1\t1\t−1250.5\tgo",
	"title":       "Plan \"B\", from state to state\n\n,,\n" + tidy + "\nTotal,,,2,\nSource: our own logs\n",
	"sep":         "sep=:\n" + strings.ReplaceAll(tidy, ",", ":"),
	"spaces":      "from action to p r\n1   go   1   0.25 -1250.5\n1   go   20  0.75 0\n20  stay 20  1    3\n",
	"formatted":   "state,action,next,probability,Reward ($)\n-,-,-,share,USD\n1,go,1,25%,\"($1,250.50)\"\n1, \"go\",20 ,75 %,$0\n20,stay,20,100%,+3\n",
	"continental": "state;action;next;\"Probability\n(%)\";r\n1;go;1;25;-1.250,50 €\n1;go;20;75;0\n20;stay;20;100;3\n",
	"floats":      "from,action,to,p,r\n1.0,go,1.0,0.25,-1 250.5\n1.0,go,20.0,0.75,0\n# a comment with a \"\n20,stay,20.0,1,3\n",
	"forbidden": tidy + "1,jump,1,0.5,-inf\n1,jump,20,0.1,5\n" +
		"20,go,1,0,-Infinity\n20,stay,1,0,-inf\n20,jump,1,1,−∞\n",
	"duplicates": tidy[:strings.Index(tidy, "20,stay")] + "state,action,next state,probability,reward\n20,stay,20,0.5,3\n20,stay,1,0,\n20,stay,20,0.5,3\n20,no,1,0,0\n",
}

func TestSpellings(t *testing.T) {
	want := []string{"1 go 1 1/4 -2501/2", "1 go 20 3/4 0", "20 stay 20 1 3"}
	reference, _ := read(tidy)
	for name, text := range spellings {
		m, err := read(text)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if diff := cmp.Diff(want, transitions(m)); diff != "" || m.Digest() != reference.Digest() {
			t.Errorf("%s: digest %s, want %s\n%s", name, m.Digest(), reference.Digest(), diff)
		}
	}
	if other, _ := read(strings.Replace(tidy, ",3\n", ",4\n", 1)); other.Digest() == reference.Digest() {
		t.Error("the digest ignores a reward")
	}
}

func TestMeanings(t *testing.T) {
	for _, c := range []struct{ text, want, warning string }{
		{"from,to,p,r\na,a,0.5,1\na,a,0.5,2", "a  a 1/2 1;a  a 1/2 2", ""},
		{"from,to,p,r\na,b,1,5", "a  b 1 5;b  b 1 0", `absorbing, with reward 0: "b"`},
		{"from,to,p,r\n0,0,0.333333,0\n0,0,0.666666,1", "0  0 1/3 0;0  0 2/3 1", "t.csv:2:1: the probabilities of state 0 sum to 0.999999"},
		{"from,to,p,r\n0,0,0.3333333333333333,0\n0,0,0.6666666666666666,1", "0  0 1/3 0;0  0 2/3 1", ""},
		{"from,to,p,r\n0,00,1,0\n00,0,1,1", "0  00 1 0;00  0 1 1", ""},
		{"from;to;p;r\n1,0;1,1;1;0\n1,1;1,0;1;1", "1,0  1,1 1 0;1,1  1,0 1 1", ""},
		{"from,to,p,r\n-5,007,1,0\n007,-5,1,1", "-5  7 1 0;7  -5 1 1", ""},
		{"from,to,p,r\n#1,#1,1,1.234", "#1  #1 1 617/500", ""},
		{"from;to;p;r\n0;0;0,5;1.234\n0;0;0,5;1,234", "0  0 1/2 617/500;0  0 1/2 1234", `"1.234" is read as 1234`},
		{"from;to;p;r\n0;0;1,000;1,234", "0  0 1 617/500", ""},
		{"from,to,p,r\n0,0,1,\"1,234,567\"", "0  0 1 1234567", "is read as 1234567"},
		{"from,to,p,payoff\n0,0,1,5", "0  0 1 0", `no action or reward column, and "payoff" is not read`},
		{"from,to,p,r\nworn,Worn,1,0\nWorn,worn,1,0", "Worn  worn 1 0;worn  Worn 1 0", "two different names"},
		{"from,to,p,r\n1,1.0E+00,1,0\n1.0E+00,1,1,0", "1  1.0E+00 1 0;1.0E+00  1 1 0", "two different names"},
	} {
		m, err := read(c.text)
		if err != nil {
			t.Errorf("%q: %v", c.text, err)
			continue
		}
		got, warnings := strings.Join(transitions(m), ";"), strings.Join(m.Warnings(), "\n")
		if got != c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" || !m.Header().Chain {
			t.Errorf("%q gives %q and warns %q; want %q and %q", c.text, got, warnings, c.want, c.warning)
		}
	}
}

func TestWarnings(t *testing.T) {
	for _, c := range [][2]string{
		{",from,action,to,p,r,,\n0,0,a,0,1,0,,", ""},
		{"Unnamed: 0,index,from,action,to,p,r,Row #\n0,7,0,a,0,1,0,1.0", ""},
		{"from,action,to,p,r,note\n0,a,0,1,0,fine", `t.csv:1:20: "note" is not read`},
		{"from,action,to,p,r,idoutcome,note\n0,a,0,1,0,7", `t.csv:1:20: "idoutcome", "note" are not read`},
		{"id,from,action,to,p,r\nnorth,0,a,0,1,0", `t.csv:1:1: "id" is not read`},
		{"from,action,to,p,r,\n0,a,0,1,0,5", `t.csv:1:20: column 6 is not read`},
		{"from,action,to,p,r,absorbs\n0,a,0,1,0,True",
			`t.csv:1:20: "absorbs" is not read; a column that ends episodes needs the heading "terminated"`},
		{"from,action,to,p,r,done,truncated\n0,a,0,1,0,1,0", `t.csv:1:25: "truncated" is not read`},
		{"from,to,p,done\n0,1,1,1", ""},
		{"from,to,p,done\n0,1,0.5,1\n0,1,0.5,0",
			"t.csv: a state with no rows of its own is absorbing, with reward 0: 1"},
		{"from,action,to,p,r\n0,a,0,1,-INF\n0,b,0,1,2",
			`t.csv:2:9: a reward of -inf forbids state 0, action "a", so it is left out`},
		{"from,action,to,p,cost\n0,a,0,1,+Inf\n0,b,0,1,2\n0,c,0,0,inf",
			`t.csv:2:9: a cost of inf forbids state 0, action "a", so it is left out; ` +
				`2 actions are left out in this way`},
	} {
		m, err := read(c[0])
		if err != nil {
			t.Errorf("%q: %v", c[0], err)
		} else if got := strings.Join(m.Warnings(), "\n"); got != c[1] {
			t.Errorf("%q warns %q, want %q", c[0], got, c[1])
		}
	}
}

func TestColumnsThatExplainASum(t *testing.T) {
	const head = ",from,action,to,p,note,model,outcome\n"
	for _, c := range [][2]string{
		{head + "0,0,a,0,1,x,0,0\n1,0,a,0,0.5,y,0,1\n2,0,a,1,0.5,z,0,1", `; "outcome" is not read, and the rows that`},
		{head + "0,0,a,0,1,,0,0\n1,0,a,0,1,,0,1\n2,0,a,1,1,,1,1", `; "note", "model", "outcome" are not read, and`},
		{head + "0,0,a,0,1,x,0,0\n1,0,a,1,1,x,0,0", "sum to 2, not 1 (lines 2, 3)\n"},
		{head + "0,0,a,0,0.5,x,0,0\n1,0,a,1,0.4,y,0,1", "sum to 0.9, not 1 (lines 2, 3)\n"},
		{"from,move,to,p\n0,a,0,1\n0,b,0,1",
			`"move" is not read, and the rows that agree there do sum to 1; a column of`},
	} {
		if _, err := read(c[0]); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%q: got %v, want %s", c[0], err, c[1])
		}
	}
}

func TestFaults(t *testing.T) {
	const head = "from,action,to,p,r\n"
	for _, c := range [][2]string{
		{"", "1:1: found no header"},
		{"1,1,1,1,0\n", "1:1: found no header"},
		{head, "1:1: there are no transitions"},
		{"Title\nstate,action,next,reward\n", `2:1: the header has no column "probability"`},
		{"from,to,p,reward,cost\n", `1:18: the columns "reward" and "cost" both`},
		{head + "1,a,1,0.5,0\n\n1,a,2,0.4,0\n", `2:7: in the column "p", the probabilities of state 1, action "a" sum to 0.9, not 1 (lines 2, 4)`},
		{head + "1,a,1,0.99998,0\n", "2:7: in the column"},
		{"from,to,p\n1,1,1\n1,2,1\n", `2:5: in the column "p", the probabilities of state 1 sum to 2, not 1 (lines 2, 3); without a column "action"`},
		{head + "1,a,1,-0.5,0\n", `2:7: in the column "p", -0.5 is negative`},
		{head + "1,a,1,50,0\n", `2:7: in the column "p", 50 is above 1`},
		{head + "é,a,é,1,NaN\n", `2:9: in the column "r", "NaN" is not a number`},
		{head + "1,a,1,1,inf\n", `2:9: in the column "r", a reward of inf is an infinite gain`},
		{"from,to,p,cost\n1,1,1,-inf\n", `2:7: in the column "cost", a cost of -inf is an infinite gain`},
		{head + "1,a,1,1,-inf\n1,b,1,0,0\n",
			`2:9: in the column "r", a reward of -inf forbids state 1, action "a", and the state has no action left`},
		{head + "1,a,1,inf,0\n", `2:7: in the column "p", "inf" is not a number`},
		{"from,to,p,done\n1,1,1,2\n", `2:7: in the column "done", "2" is not True, False, 1 or 0`},
		{"from,to,p,done,terminated\n", `1:16: the columns "done" and "terminated" both give the end of an episode`},
		{head + "1,a,1,1,--1\n", `2:9: in the column "r", "--1" is not a number`},
		{head + "1,a,1,1,\"1,23,4\"\n", `2:9: in the column "r", "1,23,4" is not a number`},
		{head + "1,a,1,1,1e999999999\n", `2:9: in the column "r", "1e999999999" is past the limit`},
		{head + "1,a,1,1,\n", `2:9: in the column "r", the cell is empty`},
		{head + "1,a,1,1,0\n2\n", `3:1: in the column "to", the cell is empty`},
		{head + "1,a,#REF!,1,0\n", `2:5: in the column "to", #REF! is a spreadsheet's error`},
		{head + "1,a,1,1,2,5\n", "2:11: this row has 6 cells"},
		{head + "1,\"a,1,1,0\n1,b,1,1,0\n", "2:1: a quotation mark is not closed"},
		{head + "1,a,1,1,\"1,234\"\n", `2:9: in the column "r", "1,234" may be 1234 or 1.234`},
		{"from;to;p;r\n1;1;1;1.234\n", `2:7: in the column "r", "1.234" may be 1.234 or 1234`},
		{"from;to;p;r\n1;1;0.5;1.234\n1;1;0,5;0\n", `2:9: in the column "r", "1.234" may be`},
	} {
		if _, err := read(c[0]); err == nil || !strings.HasPrefix(err.Error(), "t.csv:"+c[1]) {
			t.Errorf("%q: got %v, want %s", c[0], err, c[1])
		}
	}
}

func TestConditions(t *testing.T) {
	const numbered, named = "from,to,p\n-3,7,1\n7,999999999999999999,1\n", "from,to,p\n\"a, b\",init,1\ninit,deadlock,1\ndeadlock,z,1\n"
	for _, c := range []struct{ table, start, condition, want string }{
		{numbered, "7", "state<0", "-3"},
		{numbered, "7", `"7" | mod(state,10)=9`, "7;999999999999999999"},
		{numbered, "7", `"init"`, "7"},
		{numbered, "7", `"deadlock"`, "999999999999999999"},
		{numbered, "7", `true & "8"`, `c:1:8: the table has no state "8"; the states are numbers from -3`},
		{numbered, "7", "  _stuck", "c:1:3: there is no variable _stuck"},
		{numbered, "7", `"7" & state+1`, "c:1:7: "},
		{numbered, "8", "true", `Options.Initial: t.csv has no state "8"`},
		{named, "z", `"a, b" | "z"`, "a, b;z"},
		{named, "z", `"init" | "deadlock"`, "deadlock;init"},
		{named, "z", `state=1`, "c:1:1: this table's states have names"},
	} {
		var holds mdp.Condition
		m, err := Read("t.csv", strings.NewReader(c.table), Options{Initial: c.start})
		if err == nil {
			holds, err = m.Condition("c", c.condition)
		}
		if err != nil {
			if !strings.Contains(c.want, ": ") || !strings.HasPrefix(err.Error(), c.want) {
				t.Errorf("%s: %v, want %s", c.condition, err, c.want)
			}
			continue
		}
		var got []string
		for s, name := range m.states.texts {
			if ok, _ := holds(mdp.State{uint64(s)}); ok {
				got = append(got, name)
			}
		}
		if strings.Join(got, ";") != c.want {
			t.Errorf("%s holds in %q, want %s", c.condition, got, c.want)
		}
	}
}

// TestRandomTables shuffles rows of a tenth each, and counts them by brute force.
func TestRandomTables(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		states, style := rapid.IntRange(1, 4).Draw(t, "states"), rapid.SampledFrom([]string{",.", ";,", "\t,", "\t."}).Draw(t, "style")
		tenths, rows := map[[4]int]int64{}, []string(nil)
		for choice := range 2 * states {
			for range 10 {
				key := [4]int{choice / 2, choice % 2, rapid.IntRange(0, states-1).Draw(t, "to"), rapid.IntRange(-1, 1).Draw(t, "reward") * 1234}
				tenths[key]++
				rows = append(rows, fmt.Sprintf("%d,%d,%d,0.1,%s", key[0], key[1], key[2], big.NewRat(int64(key[3]), 1000).FloatString(3)))
			}
		}
		text := "from,action,to,p,r\n" + strings.Join(rapid.Permutation(rows).Draw(t, "rows"), "\n")
		m, err := read(strings.NewReplacer(",", style[:1], ".", style[1:]).Replace(text))
		if err != nil {
			t.Fatal(err)
		}
		var want []string
		for key, n := range tenths {
			want = append(want, fmt.Sprint(key[0], key[1], key[2], rat.New(n, 10), rat.New(int64(key[3]), 1000)))
		}
		slices.Sort(want)
		if diff := cmp.Diff(want, slices.Sorted(slices.Values(transitions(m)))); diff != "" {
			t.Fatal(diff)
		}
	})
}

func FuzzRead(f *testing.F) {
	for _, text := range spellings {
		f.Add(text, `"1" | state>3`)
	}
	f.Add(",from,to,p,r,done,note\n0,1,2,1,5,True,x\n", `"deadlock"`)
	f.Fuzz(func(t *testing.T, text, condition string) {
		m, err := read(text)
		if err != nil {
			_, placed := errors.AsType[*source.Error](err)
			if _, limited := errors.AsType[*limit.Error](err); !placed && !limited {
				t.Fatalf("no place in: %v", err)
			}
			return
		}
		holds, err := m.Condition("c", condition)
		for s := range uint64(len(m.states.texts)) {
			if err == nil {
				_, _ = holds(mdp.State{s})
			}
			var out mdp.Moves
			_ = m.NewExpander().Expand(mdp.State{s}, &out)
			var sum rat.Rat
			for i, o := range out.Outcomes {
				sum = sum.Add(o.Probability)
				c, ends := slices.BinarySearch(out.Ends, i+1)
				if h := m.Header(); o.Probability.Sign() <= 0 || ends && !sum.Equal(rat.Int(int64(c+1))) || o.Reward.Cmp(h.MinReward) < 0 || o.Reward.Cmp(h.MaxReward) > 0 {
					t.Fatalf("state %d has %v", s, out)
				}
			}
		}
	})
}

func BenchmarkMillionRows(b *testing.B) {
	text := []byte("from,action,to,p,r\n")
	for i := range 1_000_000 {
		text = fmt.Appendf(text, "%d,%d,%d,0.2,%.4f\n", i/20, i/5%4, i*7919%50_000, float64(i*31%100_000)/999)
	}
	for b.Loop() {
		if _, err := read(string(text)); err != nil {
			b.Fatal(err)
		}
	}
}
