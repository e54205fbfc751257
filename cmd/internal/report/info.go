package report

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"categorizer/corpus"
	"categorizer/internal/listing"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/rat"
)

// InfoColumns are the columns of Info in a Table.
var InfoColumns = []string{"states", "choices", "transitions", "initial", "deadlocks"}

type infoJSON struct {
	Version int       `json:"version"`
	Model   sizeJSON  `json:"model"`
	Rewards []string  `json:"rewards"`
	Labels  []string  `json:"labels"`
	Letters []rat.Rat `json:"letters"`
	Payoff  *Payoffs  `json:"payoff,omitempty"`
	Query   queryJSON `json:"query"`
}

type sizeJSON struct {
	Type        string `json:"type"`
	States      int    `json:"states"`
	Choices     int    `json:"choices"`
	Transitions int    `json:"transitions"`
	Initial     int    `json:"initial"`
	Deadlocks   int    `json:"deadlocks"`
}

// Payoffs are the least and the greatest payoff of any play.
type Payoffs struct {
	Min   Extended `json:"min"`
	Max   Extended `json:"max"`
	Exact bool     `json:"exact"` // or else they are bounds
}

// Info reports on a whole model, with the names of its reward structures and labels.
// Without a discount, payoffs is nil.
func Info(s Setting, size listing.Size, rewards, labels []string, payoffs *Payoffs) Report {
	m := sizeJSON{"mdp", size.States, size.Choices, size.Transitions, size.Initial, size.Deadlocks}
	if s.Chain {
		m.Type = "dtmc"
	}
	j := infoJSON{
		Version: jsonVersion, Model: m, Letters: size.Letters, Payoff: payoffs, Query: s.query("", false),
		Rewards: append([]string{}, rewards...), Labels: append([]string{}, labels...),
	}
	row := []string{"ok"}
	for _, n := range []int{m.States, m.Choices, m.Transitions, m.Initial, m.Deadlocks} {
		row = append(row, strconv.Itoa(n))
	}
	return Report{Text: j.text(s), JSON: jsonLine(j), rows: [][]cell{plain(row...)}}
}

func (j infoJSON) text(s Setting) string {
	f := facts{{"model", s.Describe()}, {"type", j.Model.Type}}
	states := humanize.Comma(int64(j.Model.States))
	if j.Model.Initial > 1 {
		states += ", " + humanize.Comma(int64(j.Model.Initial)) + " of them initial"
	}
	if j.Model.Deadlocks > 0 {
		states += ", with " + Count(j.Model.Deadlocks, "deadlock")
	}
	f.add("states", states)
	f.add("choices", humanize.Comma(int64(j.Model.Choices)))
	f.add("transitions", humanize.Comma(int64(j.Model.Transitions)))
	f.add("rewards", source.Printable(source.List(j.Rewards)))
	f.add("labels", source.Printable(source.List(j.Labels)))
	f.add("letters", showLetters(j.Letters))
	if s.Discount.Sign() != 0 {
		f = append(f, s.payoff()...)
	}
	if p := j.Payoff; p != nil {
		if p.Exact {
			f.add("payoff", "from "+p.Min.String()+" to "+p.Max.String())
		} else {
			f.add("payoff", "within "+p.Min.format(number.Plain)+" and "+p.Max.format(number.Plain))
		}
	}
	return f.String()
}

func showLetters(letters []rat.Rat) string {
	if n := len(letters); n > 12 {
		return fmt.Sprintf("%s from %s to %s", Count(n, "reward"), number.Show(letters[0]), number.Show(letters[n-1]))
	}
	var texts []string
	for _, x := range letters {
		texts = append(texts, number.Short(x))
	}
	return strings.Join(texts, ", ")
}

// Example shows the source of a built-in model.
func Example(e corpus.Example) Report { return Report{Text: e.Source, JSON: jsonLine(e)} }

// Examples lists the built-in models.
func Examples() (rep Report) {
	var list facts
	for _, example := range corpus.All() {
		list.add(example.Name, example.Summary)
		rep.JSON += jsonLine(example)
	}
	rep.Text = list.String() + "\nprism2cat corpus NAME prints one, with questions to ask of it.\n"
	return rep
}
