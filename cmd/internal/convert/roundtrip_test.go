package convert

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"categorizer/internal/listing"
	"categorizer/internal/testenv"
	"categorizer/mdp"
	"categorizer/parse/explicit"
	"categorizer/parse/prism"
	"categorizer/parse/table"
	"categorizer/rat"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	os.Exit(m.Run())
}

// A toy is a model in its plainest form: for each state its choices, and for each choice its branches.
type toy struct {
	chain   bool
	choices [][][]branch
	pays    []rat.Rat // each state
	goal    []bool
}

type branch struct {
	to                  uint64
	probability, reward rat.Rat
}

// oddNames would each break some format, if they were written as they are.
var oddNames = []string{
	"go", "", "two words", "a\nstate 9", `q"uote`, "[1]", "=cmd()", "init", "module", "é", "0", "__NOLABEL__", "s", "@x", "a,b",
}

func drawToy(t *rapid.T) toy {
	n := rapid.IntRange(1, 5).Draw(t, "states")
	amounts := rapid.SampledFrom([]rat.Rat{{}, {}, rat.Int(1), rat.New(-5, 3), rat.Int(2).Pow(70).Neg(), rat.New(1, 8)})
	m := toy{chain: rapid.Bool().Draw(t, "chain"), choices: make([][][]branch, n)}
	for s := range n {
		m.pays = append(m.pays, amounts.Draw(t, "pays"))
		m.goal = append(m.goal, s == n-1 || rapid.Bool().Draw(t, "goal"))
		for range rapid.IntRange(0, map[bool]int{true: 1, false: 3}[m.chain]).Draw(t, "choices") {
			var branches []branch
			left := rat.Int(1)
			for i := rapid.IntRange(0, 2).Draw(t, "more"); i >= 0; i-- {
				p := left
				if i > 0 {
					p = left.Mul(rat.New(rapid.Int64Range(0, 2).Draw(t, "thirds"), 3))
				}
				left = left.Sub(p)
				branches = append(branches, branch{uint64(rapid.IntRange(0, n-1).Draw(t, "to")), p, amounts.Draw(t, "reward")})
			}
			m.choices[s] = append(m.choices[s], branches)
		}
	}
	return m
}

func (m toy) listed(t *rapid.T) *listing.Model {
	name := rapid.SampledFrom(oddNames)
	other := name.Filter(func(name string) bool { return name != "" })
	l := listing.On(listing.New().Graph, m.chain)
	r := &listing.Reward{Name: other.Draw(t, "structure")}
	l.Rewards = []*listing.Reward{r, {Name: "nothing"}}
	l.Valuations.Variables = []mdp.Variable{{Name: other.Draw(t, "variable"), Bool: true}, {Name: "x"}}
	for s, choices := range m.choices {
		r.State.Set(int32(s), m.pays[s])
		l.Valuations.Add([]int64{rapid.Int64Range(0, 1).Draw(t, "bit"), int64(2*s - 3)})
		for _, branches := range choices {
			l.Actions.Set(l.Choices(), name.Draw(t, "action"))
			for _, b := range branches {
				r.Transition.Set(int32(len(l.To)), b.reward)
				l.Add(int32(b.to), l.Intern(b.probability))
			}
			l.EndChoice()
		}
		l.EndState()
	}
	l.AddLabel(other.Draw(t, "label"), func(int32) bool { return true })
	l.AddLabel("goal", func(s int32) bool { return m.goal[s] })
	return l
}

// unfold spells all that can happen in some steps, with the probability of each next situation. If the rewards
// are not to be kept apart, it gives the mean of each choice. Bisimilar states get the same text.
func unfold(s uint64, steps int, apart bool, name func(uint64) string, choices func(uint64) [][]branch) string {
	if steps == 0 {
		return name(s)
	}
	var texts []string
	for _, branches := range choices(s) {
		var mean rat.Rat
		chances := map[string]rat.Rat{}
		for _, b := range branches {
			mean = mean.Add(b.probability.Mul(b.reward))
			next := unfold(b.to, steps-1, apart, name, choices)
			if apart {
				next = b.reward.String() + " " + next
			}
			if b.probability.Sign() > 0 {
				chances[next] = chances[next].Add(b.probability)
			}
		}
		texts = append(texts, fmt.Sprint(mean, chances))
	}
	slices.Sort(texts)
	return name(s) + fmt.Sprint(texts)
}

func (m toy) unfolded(apart, labelled bool) string {
	name := func(s uint64) string {
		if !labelled {
			return ""
		}
		return fmt.Sprint(m.goal[s], s > 1)
	}
	return unfold(0, 3, apart, name, func(s uint64) (all [][]branch) {
		for _, branches := range m.choices[s] {
			var some []branch
			for _, b := range branches {
				some = append(some, branch{b.to, b.probability, b.reward.Add(m.pays[s])})
			}
			all = append(all, some)
		}
		if all == nil {
			all = [][]branch{{{s, rat.Int(1), m.pays[s]}}}
		}
		return all
	})
}

func unfoldModel(t *rapid.T, m mdp.Model, apart, labelled bool) string {
	holds := func(text string, s uint64) bool {
		condition, err := m.Condition("test", text)
		if err != nil {
			t.Fatal(err)
		}
		yes, _ := condition(mdp.State{s})
		return yes
	}
	name := func(s uint64) string {
		if !labelled {
			return ""
		}
		return fmt.Sprint(holds(`"goal"`, s), holds("x>0", s))
	}
	var start uint64
	if err := m.Initial(t.Context(), func(s mdp.State) error { start = s[0]; return nil }); err != nil {
		t.Fatal(err)
	}
	return unfold(start, 3, apart, name, func(s uint64) (all [][]branch) {
		var moves mdp.Moves
		if err := m.NewExpander().Expand(mdp.State{s}, &moves); err != nil {
			t.Fatal(err)
		}
		first := 0
		for _, end := range moves.Ends {
			var some []branch
			for ; first < end; first++ {
				o := moves.Outcomes[first]
				some = append(some, branch{moves.Targets[first], o.Probability, o.Reward})
			}
			all = append(all, some)
		}
		return all
	})
}

func readBack(t *rapid.T, name string, result *Result) (mdp.Model, error) {
	written := func(write func(io.Writer) error) io.Reader {
		var b bytes.Buffer
		if err := write(&b); err != nil {
			t.Fatal(err)
		}
		return &b
	}
	opt := explicit.Options{Open: func(path string) (io.Reader, error) {
		if i := slices.IndexFunc(result.Beside, func(f File) bool { return "m"+f.Ending == path }); i >= 0 {
			return written(result.Beside[i].Write), nil
		}
		return nil, fs.ErrNotExist
	}}
	switch r := written(result.Write); name {
	case "m.drn":
		return explicit.ReadDRN(name, r, opt)
	case "m.umb":
		return explicit.ReadUMB(name, r, opt)
	case "m.tra":
		return explicit.ReadTRA(name, r, opt)
	case "m.csv":
		return table.Read(name, r, table.Options{Initial: "0"})
	default:
		return prism.Read(name, r, prism.Options{})
	}
}

// What is read back has the same plays, with the same rewards unless a warning says that they are means.
func TestRoundTrip(t *testing.T) {
	for name, format := range map[string]Format{"m.drn": DRN, "m.umb": UMB, "m.tra": TRA, "m.csv": CSV, "m.nm": PRISM} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			m := drawToy(t)
			result, err := format(m.listed(t), Options{})
			if err != nil {
				t.Fatal(err)
			}
			back, err := readBack(t, name, result)
			if err != nil {
				t.Fatal(err)
			}
			apart, labelled := !strings.Contains(strings.Join(result.Warnings, ""), "their means"), name != "m.csv"
			if !apart && (name == "m.umb" || name == "m.csv") {
				t.Fatal(result.Warnings)
			}
			if diff := cmp.Diff(m.unfolded(apart, labelled), unfoldModel(t, back, apart, labelled)); diff != "" {
				t.Fatal(diff)
			}
			if back.Header().Chain != m.chain {
				t.Fatal("the kind of model has changed")
			}
		}))
	}
}
