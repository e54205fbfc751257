package graph

import (
	"os"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"categorizer/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	os.Exit(m.Run())
}

// forRandomGraphs checks small graphs, whose sets of states fit the bits of a uint.
func forRandomGraphs(t *testing.T, check func(t *rapid.T, g *Reverse, allowed []bool)) {
	rapid.Check(t, func(t *rapid.T) {
		for range 10 {
			g, n := New(), rapid.Int32Range(1, 7).Draw(t, "states")
			var allowed []bool
			for range n {
				for range rapid.IntRange(0, 3).Draw(t, "choices") {
					g.To = append(g.To, rapid.SliceOfN(rapid.Int32Range(0, n-1), 1, 3).Draw(t, "targets")...)
					g.EndChoice()
					allowed = append(allowed, rapid.IntRange(0, 5).Draw(t, "allowed") < 5)
				}
				g.EndState()
			}
			check(t, g.Reversed(), allowed)
		}
	})
}

func has(set uint, s int32) bool { return set>>s&1 != 0 }

func stays(g *Reverse, c int32, set uint) bool {
	return has(set, g.Owner[c]) && !slices.ContainsFunc(g.Targets(c), func(to int32) bool { return !has(set, to) })
}

// closure gives the states that each can reach in one step or more, by the chosen choices.
func closure(g *Reverse, chosen func(c int32) bool) []uint {
	reach := make([]uint, g.States())
	for range g.States() {
		for c, s := range g.Owner {
			for _, to := range g.Targets(int32(c)) {
				if chosen(int32(c)) {
					reach[s] |= 1<<to | reach[to]
				}
			}
		}
	}
	return reach
}

func TestStrong(t *testing.T) {
	forRandomGraphs(t, func(t *rapid.T, g *Reverse, _ []bool) {
		found, reach := Strong(g.States(), g.Successors), closure(g, func(int32) bool { return true })
		for a := range g.States() {
			for b := range g.States() {
				together := a == b || has(reach[a], b) && has(reach[b], a)
				if together != (found.Of[a] == found.Of[b]) || together != slices.Contains(found.At(found.Of[a]), b) || has(reach[a], b) && found.Of[b] > found.Of[a] {
					t.Fatalf("states %d and %d in %v", a, b, found.Of)
				}
			}
		}
	})
}

func TestEndComponents(t *testing.T) {
	forRandomGraphs(t, func(t *rapid.T, g *Reverse, allowed []bool) {
		want := make([]uint, g.States()) // the union of all end components with the state
		for set := range uint(1) << g.States() {
			reach, connected := closure(g, func(c int32) bool { return allowed[c] && stays(g, c, set) }), true
			for s := range g.States() {
				connected = connected && (!has(set, s) || reach[s] == set)
			}
			for s := range g.States() {
				if connected && has(set, s) {
					want[s] |= set
				}
			}
		}
		found, got := g.EndComponents(slices.Clone(allowed)), make([]uint, g.States())
		for a := range g.States() {
			for b := range g.States() {
				if found.Of[a] != None && found.Of[a] == found.Of[b] {
					got[a] |= 1 << b
				}
			}
		}
		if diff := cmp.Diff(want, got); diff != "" || found.Count != slices.Max(found.Of)+1 {
			t.Fatal(found.Count, diff)
		}
		for c, s := range g.Owner {
			if found.Inside[c] != (allowed[c] && stays(g, int32(c), want[s])) {
				t.Fatalf("choice %d in %v", c, found.Inside)
			}
		}
	})
}

func TestAlmostSure(t *testing.T) {
	forRandomGraphs(t, func(t *rapid.T, g *Reverse, allowed []bool) {
		goals := rapid.UintRange(0, 1<<g.States()-1).Draw(t, "goals")
		// A set wins if its members can reach a goal by choices that stay in it.
		wins := func(set uint, chosen func(c int32) bool) bool {
			for s, reach := range closure(g, func(c int32) bool { return chosen(c) && stays(g, c, set) }) {
				if has(set, int32(s)) && (reach|1<<s)&goals == 0 {
					return false
				}
			}
			return true
		}
		var want, got uint
		for set := range uint(1) << g.States() {
			if wins(set, func(c int32) bool { return allowed[c] }) {
				want |= set
			}
		}
		left := slices.Clone(allowed)
		reaches, choice := g.AlmostSure(func(s int32) bool { return has(goals, s) }, left)
		for s, r := range reaches {
			if r {
				got |= 1 << s
			}
		}
		if got != want || !wins(want, func(c int32) bool { return allowed[c] && choice[g.Owner[c]] == c }) {
			t.Fatalf("got %b by %v, want %b", got, choice, want)
		}
		for c, s := range g.Owner {
			if has(want, s) && left[c] != (allowed[c] && stays(g, int32(c), want)) {
				t.Fatalf("choice %d in %v", c, left)
			}
		}
	})
}
