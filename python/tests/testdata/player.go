// This program plays policies with the Go player, which is the reference for the one in Python.
// It reads a list of plays as JSON, and prints the name of each action that is taken.
package main

import (
	"encoding/json"
	"log"
	"math/rand/v2"
	"os"

	"categorizer/policy"
	"categorizer/rat"
)

type play struct {
	Policy string // the path of a file
	Draws  draws
	Steps  []struct {
		State  []int64
		Reward rat.Rat
	}
}

// draws is a source of random numbers that repeats those that the other player drew.
type draws []float64

func (d *draws) Uint64() uint64 {
	next := (*d)[0]
	*d = (*d)[1:]
	return uint64(next * (1 << 53))
}

func main() {
	var plays []play
	check(json.NewDecoder(os.Stdin).Decode(&plays))
	indexes := map[string]*policy.Index{}
	taken := make([][]*string, len(plays))
	for i, p := range plays {
		if indexes[p.Policy] == nil {
			indexes[p.Policy] = load(p.Policy)
		}
		player := indexes[p.Policy].PlayWith(rand.New(&p.Draws))
		for _, step := range p.Steps {
			action, err := player.Choose(step.State)
			check(err)
			var name *string
			if action != nil {
				name = &action.Name
			}
			taken[i] = append(taken[i], name)
			check(player.Observe(step.Reward))
		}
	}
	check(json.NewEncoder(os.Stdout).Encode(taken))
}

func load(path string) *policy.Index {
	f, err := os.Open(path)
	check(err)
	defer f.Close()
	p, err := policy.Read(path, f)
	check(err)
	index, err := p.Index()
	check(err)
	return index
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
