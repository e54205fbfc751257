package rows

import (
	"math"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"categorizer/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	os.Exit(m.Run())
}

func drawRow(t *rapid.T, length int) []float64 {
	value := rapid.OneOf(rapid.Float64Range(-4, 4), rapid.SampledFrom([]float64{0, 1}))
	return rapid.SliceOfN(value, length, length).Draw(t, "row")
}

// at is the polyline through the values.
func at(values []float64, x float64) float64 {
	i := min(int(x), len(values)-2)
	return values[i] + (x-float64(i))*(values[i+1]-values[i])
}

const rounding = 1e-14

func TestAShiftedRowStaysBelow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v, part := drawRow(t, rapid.IntRange(3, 50).Draw(t, "nodes")), rapid.Float64Range(0, 1).Draw(t, "part")
		left, right, shifted := make([]float64, len(v)), make([]float64, len(v)), make([]float64, len(v)-1)
		Prepare(v, left, right)
		Mix(shifted, []Term{{left, 1 - part}, {right, part}}, 0, false)
		for i := range shifted {
			kink := float64(i)
			if shifted[i] > at(v, kink+part)+rounding || i > 0 && at(shifted, kink-part) > v[i]+rounding {
				t.Fatalf("%v is above the row near node %d", shifted, i)
			}
			if shifted[i] < min(v[i], v[i+1])-rounding {
				t.Fatalf("node %d of %v is worse than a step function's", i, shifted)
			}
		}
	})
}

func TestAStraightRowLosesNothing(t *testing.T) {
	v, left, right := slices.Clone(Ramp[:41]), make([]float64, 40), make([]float64, 40)
	if size, slope := Prepare(v, left, right); size != 40 || slope != 1 || !slices.Equal(left, v[:40]) || !slices.Equal(right, v[1:]) {
		t.Errorf("size %g, slope %g, %v, %v", size, slope, left, right)
	}
	for i, x := range Halve(v) {
		if math.Abs(x-2*float64(i)) > 1e-12 {
			t.Errorf("node %d is %g after halving", i, x)
		}
	}
}

func TestAHalvedRowStaysBelow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := drawRow(t, 2*rapid.IntRange(1, 20).Draw(t, "cells")+1)
		halved := Halve(slices.Clone(v))
		for i := range v {
			if at(halved, float64(i)/2) > v[i]+rounding {
				t.Fatalf("%v is above the row at node %d", halved, i)
			}
		}
	})
}

func TestEachCellIsBelowItsWinner(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		nodes := rapid.IntRange(2, 40).Draw(t, "nodes")
		entries := [][]float64{drawRow(t, nodes), drawRow(t, nodes), drawRow(t, nodes)}
		var contest Contest
		for _, row := range entries {
			copy(contest.Enter(nodes), row)
		}
		got, winners := slices.Repeat([]float64{9}, nodes), make([]int, nodes-1)
		contest.Finish(got, func(cell, row int) {
			for ; cell < len(winners); cell++ {
				winners[cell] = row
			}
		})
		for i, k := range winners {
			if got[i] > entries[k][i] || got[i+1] > entries[k][i+1] {
				t.Fatalf("cell %d of %v is above row %d", i, got, k)
			}
		}
	})
}

func TestOnlyACrossingCostsAnything(t *testing.T) {
	var contest Contest
	copy(contest.Enter(12), Ramp)
	copy(contest.Enter(12), slices.Repeat([]float64{8.25}, 12))
	got := slices.Repeat([]float64{99}, 12)
	var runs []int
	contest.Finish(got, func(cell, row int) { runs = append(runs, cell, row) })
	want := append(slices.Repeat([]float64{8.25}, 8), 8, 9, 10, 11)
	if !slices.Equal(got, want) || !slices.Equal(runs, []int{0, 1, 8, 0}) {
		t.Errorf("got %v, with the runs %v", got, runs)
	}
}
