package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/internal/arena"
	"categorizer/internal/explore"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/rat"
	"categorizer/solver"
)

func infoCommand() *cli.Command {
	return &cli.Command{
		Name:      "info",
		Usage:     "build and check the whole model, and print its size and rewards",
		UsageText: "prism2cat info MODEL [flags]",
		Flags:     slices.Concat(modelFlags(), []cli.Flag{command.DiscountFlag(), csvFlag()}, command.OutputFlags(), command.LimitFlags()),
		Description: `
Give --discount to see the least and the greatest payoff, between which bins
are worth placing.

Examples:
  prism2cat info corpus:machine --const LIFE=6 -d 0.9
  prism2cat info corpus:ring --const N=10:10:40,TOP=5`,
		Action: command.Action(func(r *command.Run) error {
			return experiment(r, []string{"states", "choices", "transitions", "initial", "deadlocks"}, info)
		}),
	}
}

type infoJSON struct {
	Version int `json:"version"`
	Model   struct {
		Type        string `json:"type"`
		States      int    `json:"states"`
		Choices     int    `json:"choices"`
		Transitions int    `json:"transitions"`
		Initial     int    `json:"initial"`
		Deadlocks   int    `json:"deadlocks"`
	} `json:"model"`
	Rewards []string    `json:"rewards"`
	Labels  []string    `json:"labels"`
	Letters []rat.Rat   `json:"letters"`
	Payoff  *payoffJSON `json:"payoff,omitempty"`
	Query   queryJSON   `json:"query"`
}

func (infoJSON) isResult() {}

type payoffJSON struct {
	Min   rat.Rat `json:"min"`
	Max   rat.Rat `json:"max"`
	Exact bool    `json:"exact"` // or else they are bounds
}

func info(r *command.Run, in *input) (rep report, err error) {
	var discount rat.Rat
	if r.Flags.IsSet("discount") {
		if discount, err = r.Discount(); err != nil {
			return rep, err
		}
	}
	m := meter.New(r.Context, r.Limits)
	space, err := explore.BuildAll(m, in.model)
	if err != nil {
		return rep, err
	}
	warn(r, space.Warnings())
	j := infoJSON{
		Version: jsonVersion, Query: in.query(discount), Letters: space.Letters(),
		Rewards: append([]string{}, in.rewards...), Labels: append([]string{}, in.model.Header().Labels...),
	}
	size := &j.Model
	size.Type, size.States, size.Choices, size.Transitions = "mdp", int(space.States()), int(space.Choices()), space.Transitions()
	if size.Initial, size.Deadlocks = space.Initial, space.Deadlocks; in.model.Header().Chain {
		size.Type = "dtmc"
	}
	if discount.Sign() != 0 {
		payoffs, exact, err := solver.PayoffRange(r.Context, in.model, discount, r.Limits)
		if err != nil {
			return rep, err
		}
		j.Payoff = &payoffJSON{Min: payoffs.Lower, Max: payoffs.Upper, Exact: exact}
		if j.Payoff.Min.Equal(j.Payoff.Max) && in.earns {
			r.Warn(arena.SamePayoff(j.Payoff.Min))
		}
	}
	rep = report{text: j.text(in, discount), json: jsonLine(j), rows: [][]cell{{plain("ok")}}}
	for _, n := range []int{size.States, size.Choices, size.Transitions, size.Initial, size.Deadlocks} {
		rep.rows[0] = append(rep.rows[0], plain(strconv.Itoa(n)))
	}
	return rep, nil
}

func (j *infoJSON) text(in *input, discount rat.Rat) string {
	var f facts
	f.add("model", in.describe())
	f.add("type", j.Model.Type)
	states := humanize.Comma(int64(j.Model.States))
	if j.Model.Initial > 1 {
		states += ", " + humanize.Comma(int64(j.Model.Initial)) + " of them initial"
	}
	if j.Model.Deadlocks > 0 {
		states += ", with " + count(j.Model.Deadlocks, "deadlock")
	}
	f.add("states", states)
	f.add("choices", humanize.Comma(int64(j.Model.Choices)))
	f.add("transitions", humanize.Comma(int64(j.Model.Transitions)))
	f.add("rewards", source.Printable(source.List(j.Rewards)))
	f.add("labels", source.Printable(source.List(j.Labels)))
	if n := len(j.Letters); n > 12 {
		f.add("letters", fmt.Sprintf("%s from %s to %s", count(n, "reward"), number.Show(j.Letters[0]), number.Show(j.Letters[n-1])))
	} else {
		texts := make([]string, n)
		for i, x := range j.Letters {
			texts[i] = number.Short(x)
		}
		f.add("letters", strings.Join(texts, ", "))
	}
	if p := j.Payoff; p != nil {
		f.add("discount", showDiscount(discount))
		if p.Exact {
			f.add("payoff", "from "+number.Show(p.Min)+" to "+number.Show(p.Max))
		} else {
			f.add("payoff", "within "+number.Plain(p.Min)+" and "+number.Plain(p.Max))
		}
	}
	return f.String()
}
