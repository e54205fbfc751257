package explicit_test

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/internal/explore"
	"categorizer/internal/listing"
	"categorizer/internal/meter"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/explicit"
	"categorizer/parse/prism"
	"categorizer/rat"
	"categorizer/solver"
)

// files are the contents of some files, by their names.
type files map[string]string

func (all files) read(name string, opt explicit.Options) (*explicit.Model, error) {
	opt.Open = func(path string) (io.Reader, error) {
		if text, ok := all[path]; ok {
			return strings.NewReader(text), nil
		}
		return nil, fs.ErrNotExist
	}
	read := explicit.ReadTRA
	if strings.Contains(name, ".drn") {
		read = explicit.ReadDRN
	} else if strings.Contains(name, ".umb") {
		read = explicit.ReadUMB
	}
	return read(name, strings.NewReader(all[name]), opt)
}

func (all files) mustRead(t *testing.T, name string, opt explicit.Options) *explicit.Model {
	t.Helper()
	m, err := all.read(name, opt)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func samples(t testing.TB) files {
	entries, err := os.ReadDir("testdata")
	all := files{}
	for _, entry := range entries {
		if !entry.IsDir() && err == nil {
			var data []byte
			data, err = os.ReadFile("testdata/" + entry.Name())
			all[entry.Name()] = string(data)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return all
}

// dump builds a model, and returns a line for each transition: "from action to probability reward".
// It also checks that measuring the model in place agrees with building it.
func dump(t *testing.T, m *explicit.Model) string {
	t.Helper()
	limits := meter.New(t.Context(), limit.Options{Threads: 1})
	space, err := explore.BuildAll(limits, m)
	if err != nil {
		t.Fatal(err)
	}
	size, err := listing.SizeOf(limits, m)
	if diff := cmp.Diff(listing.SizeOfSpace(space), size); diff != "" || err != nil {
		t.Fatal(diff, err)
	}
	var b strings.Builder
	for s := range space.States() {
		actions, _ := m.NewExpander().Actions(space.State(s))
		for i, a := range actions {
			c := space.First[s] + int32(i)
			for k := space.Start[c]; k < space.Start[c+1]; k++ {
				o := space.Outcome(k)
				fmt.Fprintf(&b, "%s [%s] %s %v %v\n",
					space.Describe(s), a.Name, space.Describe(space.To[k]), o.Probability, space.Reward(o))
			}
		}
	}
	return b.String()
}

// value is the best expected payoff until a condition holds.
func value(t *testing.T, m mdp.Model, until string) rat.Rat {
	t.Helper()
	goal, err := m.Condition("until", until)
	if err != nil {
		t.Fatal(err)
	}
	question := solver.Question{Discount: rat.New(10, 9), Objective: solver.Expectation()}
	result, err := solver.Solve(t.Context(), mdp.Until(m, mdp.Goal{Reached: goal}), question, limit.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return result.Value
}

func TestExportsHaveTheValuesOfTheirSource(t *testing.T) {
	all := samples(t)
	for _, c := range []struct {
		file, source, initial, until string
		rewards                      []string
		exact                        bool // or else the tool has rounded thirds and sevenths
	}{
		{"mixed_exact.drn", "mixed.nm", "", "b & x=1", []string{"Fuel", "2", "time"}, true},
		{"mixed_storm.drn.xz", "mixed.nm", "", `"Top" | b & x=1`, []string{"Fuel", "2", "time"}, false},
		{"mixed_prism.drn", "mixed.nm", "", `"deadlock"`, []string{"Fuel", "2", "time"}, false},
		{"mixed_exact.umb", "mixed.nm", "", "b & x=-1", []string{"time", "2", "Fuel"}, true},
		{"mixed_prism.umb", "mixed.nm", "", `"Top" | "never"`, []string{"time", "Fuel"}, true},
		{"mixed_storm.umb", "mixed.nm", "", "b & x=-1", []string{"Fuel", "time"}, true},
		{"mixed.tra", "mixed.nm", "", `"Top" & b`, []string{"time", "2", "Fuel"}, false},
		{"mixed_all.pexp", "mixed.nm", "", `"Top" & b`, []string{"time", "2", "Fuel"}, true},
		{"chain_exact.drn", "chain.pm", "x=0", `"end"`, []string{"r"}, true},
		{"chain_prism.umb", "chain.pm", "x=0", `"end"`, []string{"r"}, true},
		{"chain.tra", "chain.pm", "x=0", "x=3", []string{"r"}, false},
	} {
		for _, reward := range c.rewards {
			options := prism.Options{Reward: reward, Initial: c.initial}
			source, err := prism.Read(c.source, strings.NewReader(all[c.source]), options)
			if err != nil {
				t.Fatal(err)
			}
			m := all.mustRead(t, c.file, explicit.Options{Reward: reward, Initial: c.initial})
			got, want := value(t, m, c.until), value(t, source, c.until)
			off := got.Sub(want).Float64()
			if c.exact && !got.Equal(want) || max(off, -off) > 1e-8 {
				t.Errorf("%s, reward %s: got %v, want %v", c.file, reward, got, want)
			}
			if dump(t, m) == "" {
				t.Errorf("%s has no transitions", c.file)
			}
		}
	}
}

func TestRowFormIsTheSameModel(t *testing.T) {
	all := samples(t)
	lines := dump(t, files{"m.tra": all["mixed.tra"]}.mustRead(t, "m.tra", explicit.Options{Initial: "2"}))
	if diff := cmp.Diff(lines, dump(t, all.mustRead(t, "mixed_rows.tra", explicit.Options{Initial: "2"}))); diff != "" {
		t.Error(diff)
	}
}

func TestStormsOneMinusADecimalIsADecimal(t *testing.T) {
	got := dump(t, samples(t).mustRead(t, "invest_storm.umb", explicit.Options{}))
	want := "s=0 [bond] s=0 1 1\ns=0 [stock] s=1 11/20 0\ns=0 [stock] s=2 9/20 0\ns=1 [gain] s=0 1 6\ns=2 [loss] s=0 1 -2\n"
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestRoundedProbabilities(t *testing.T) {
	for given, want := range map[string]string{
		"0.3333333333333333 0.6666666666666666":  "1/3 2/3",
		"0.1666666667 0.1666666667 0.6666666667": "1/6 1/6 2/3",
		"0.123456789 0.8765432109999999":         "123456789/1000000000 876543211/1000000000",
		"0.3333333333 0.6666666667":              "3333333333/10000000000 6666666667/10000000000",
		"0.5 0.499999":                           "500000/999999 499999/999999 warned",
		"1e-17 1":                                "1/100000000000000001 100000000000000000/100000000000000001",
	} {
		var rows []string
		for i, p := range strings.Fields(given) {
			rows = append(rows, fmt.Sprintf("0 %d %s\n%[1]d %[1]d 1\n", i+1, p))
		}
		text := fmt.Sprintf("%d %d\n%s", len(rows)+1, 2*len(rows), strings.Join(rows, ""))
		m := files{"m.tra": text}.mustRead(t, "m.tra", explicit.Options{})
		var got []string
		for _, line := range strings.Split(dump(t, m), "\n")[:len(rows)] {
			got = append(got, strings.Fields(line)[3])
		}
		if len(m.Warnings()) > 0 {
			got = append(got, "warned")
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %s, want %s", given, got, want)
		}
	}
}

func TestFormsOfText(t *testing.T) {
	for name, c := range map[string]struct {
		files
		want, warning string
	}{
		"old.drn": {files{"old.drn": "// old\r\n@type: DTMC\r\n@parameters\r\n@nr_states\r\n2\r\n@model\r\n" +
			"state 0 [2] init \"two words\"\r\n\t\t1 : 1\r\n\t\t0 : 0\r\nstate 1 [3]\r\n"},
			"state=0 [] state=1 1 2\nstate=1 [(deadlock)] state=1 1 3\n", "state 1 has no transition"},
		"placeholders.drn": {files{"placeholders.drn": "@type: MDP\n@value_type: parametric\n@parameters\n\n" +
			"@placeholders\n$0 : (1)/(4)\n$1 : 3/4\n@reward_models\n \n@nr_states\n2\n@nr_choices\n3\n@model\n" +
			"state 0 [$0] init\n action 0 [1]\n 0 : $0\n 1 : $1\n action 1 [0]\n 1 : 1\nstate 1 [0]\n action 0 [0]\n 1 : 1"},
			"state=0 [] state=0 1/4 5/4\nstate=0 [] state=1 3/4 5/4\nstate=0 [] state=1 1 1/4\nstate=1 [] state=1 1 0\n", ""},
		"twins.drn": {files{"twins.drn": "@type: DTMC\n@nr_states\n2\n@model\n" +
			"state 0 init\n//[on\t& r=1/2\t& state=7]\naction go\n1 : 1\nstate 1\n//[on\t& r=2\t& state=7]\naction go\n0 : 1"},
			"on=true, state=7, _state=0 [go] on=true, state=7, _state=1 1 0\n" +
				"on=true, state=7, _state=1 [go] on=true, state=7, _state=0 1 0\n", "these are left out: r"},
		"some.drn": {files{"some.drn": "@type: DTMC\n@nr_states\n2\n@model\nstate 0 init\n//[x=1]\n1 : 1\nstate 1\n0 : 1"},
			"state=0 [] state=1 1 0\nstate=1 [] state=0 1 0\n", "some.drn:6:1: these comments"},
		"old.tra": {files{
			"old.tra": "2 2 3\n1 0 1 1 \n0 0 1 .5 a\n0 0 0 5e-1 a\n", "old.lab": "0=\"init\" 1=\"deadlock\"\n0: 0\n",
			"old.trew": "2 2 1\n0 0 1 4\n", "old.srew": "# Reward structure: \"r\"\n2 1\n1 -1\n",
		}, "state=0 [a] state=0 1/2 0\nstate=0 [a] state=1 1/2 4\nstate=1 [] state=1 1 -1\n", ""},
		"twice.tra": {files{"twice.tra": "2 2\n- 1 -\n1 1 1/4 a\n1 1 3/4 b\n", "twice1.trew": "2 2\n1 1 5\n1 1 6\n"},
			"state=1 [] state=1 1/4 5\nstate=1 [] state=1 3/4 6\n", "state 0 has no transition"},
		"m.tra": {files{"m.tra": "1 1\n0 0 1\n", "m1.tra": "1 1\n0 0 1\n", "m1.srew": "1 1\n0 9\n"},
			"state=0 [] state=0 1 0\n", ""},
	} {
		m := c.mustRead(t, name, explicit.Options{})
		if diff := cmp.Diff(c.want, dump(t, m)); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
		if got := strings.Join(m.Warnings(), "\n"); !strings.Contains(got, c.warning) || c.warning == "" && got != "" {
			t.Errorf("%s: got the warnings %q, want %q", name, got, c.warning)
		}
	}
}

func TestDigestSeesNumbersAndNotTheirSpelling(t *testing.T) {
	var digests []string
	for _, pair := range []string{"0.25 0.75", "1/4 75e-2", "0.75 0.25"} {
		p, q, _ := strings.Cut(pair, " ")
		m := files{"m.tra": "2 2\n0 0 " + p + "\n0 1 " + q}.mustRead(t, "m.tra", explicit.Options{})
		digests = append(digests, m.Digest())
	}
	if digests[0] != digests[1] || digests[0] == digests[2] {
		t.Error(digests)
	}
}

// fuzz checks that whatever is accepted keeps the promises of mdp.Model, and that an error names a file.
func fuzz(f *testing.F, name string, seeds ...string) {
	all := samples(f)
	for _, seed := range seeds {
		f.Add(unpacked(f, all[seed]))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := files{name: string(data)}.read(name, explicit.Options{})
		if err != nil {
			if !strings.Contains(err.Error(), name) {
				t.Fatal("the error names no file:", err)
			}
			return
		}
		if dump(t, m) == "" || m.Digest() == "" {
			t.Fatal("the model is empty")
		}
		if slices.ContainsFunc(m.Warnings(), func(w string) bool { return strings.ContainsRune(w, '\x1b') }) {
			t.Fatal("a warning has a control character")
		}
	})
}

func FuzzDRN(f *testing.F) { fuzz(f, "m.drn", "mixed_exact.drn", "chain_exact.drn", "mixed_prism.drn") }
func FuzzTRA(f *testing.F) { fuzz(f, "m.tra", "mixed_all.pexp", "chain.tra", "mixed_rows.tra") }
func FuzzUMB(f *testing.F) {
	fuzz(f, "m.umb", "mixed_exact.umb", "chain_prism.umb", "invest_storm.umb")
}
