package envelope_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"categorizer/automaton"
	"categorizer/internal/envelope"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/rat"
)

// A sample is a payoff, measured from an outline's origin, and the function's exact value there.
type sample struct{ x, y rat.Rat }

// checkLines draws a span of the samples. It fails if a line that the outline puts under the function on that span
// passes above a sample, or if it stays further below them all than the slack.
func checkLines(t *rapid.T, o *envelope.Outline, samples []sample, slack float64) {
	first := rapid.IntRange(0, len(samples)-1).Draw(t, "first")
	last := rapid.IntRange(first, len(samples)-1).Draw(t, "last")
	near := samples[max(0, first-1):min(last+2, len(samples))] // a line heeds both sides of a jump at the span's end
	samples = samples[first : last+1]
	var span envelope.Interval
	span.From, _ = number.Enclose(samples[0].x)
	_, span.To = number.Enclose(samples[len(samples)-1].x)
	sign := rapid.SampledFrom([]float64{1, -1}).Draw(t, "sign")
	at := span.From + (span.To-span.From)*float64(rapid.IntRange(0, 8).Draw(t, "eighths"))/8
	// clearance returns the least height of some samples above a line.
	clearance := func(l envelope.Line, samples []sample) rat.Rat {
		var heights []rat.Rat
		for _, s := range samples {
			line := number.FromFloat(l.Value).Add(number.FromFloat(l.Slope).Mul(s.x.Sub(number.FromFloat(at))))
			heights = append(heights, s.y.Sub(o.Level).Mul(number.FromFloat(sign)).Sub(line))
		}
		return slices.MinFunc(heights, rat.Rat.Cmp)
	}
	checkUnder := func(name string, l envelope.Line) {
		if height := clearance(l, samples); height.Sign() < 0 {
			t.Fatalf("the line %v from %s passes %g above the function", l, name, -height.Float64())
		}
	}
	lowest := o.Lowest(sign, span, at, rapid.SampledFrom([]float64{0, 1, -0.3, 7}).Draw(t, "slope"))
	checkUnder("Lowest", lowest)
	if gap := clearance(lowest, near).Float64(); gap > slack {
		t.Fatalf("the line %v could be higher by %g", lowest, gap)
	}
	if span.From < at && at < span.To {
		under := o.Under(sign, span, at, 1e-6)
		checkUnder("Under", under)
		if under.Value < lowest.Value-2e-6 {
			t.Fatalf("the line %v from Under is lower than %v", under, lowest)
		}
	}
	if own, ok := o.Straight(sign, span, at); ok {
		checkUnder("Straight", own)
	}
}

// checkShape fails if the function is not at its greatest past a summit, within the tolerance.
func checkShape(t rapid.TB, o *envelope.Outline, samples []sample, tolerance float64) {
	top := slices.MaxFunc(samples, func(a, b sample) int { return a.y.Cmp(b.y) }).y
	for _, s := range samples {
		if x := s.x.Float64(); (x > o.Above || x < o.Below) && top.Sub(s.y).Float64() > tolerance {
			t.Fatalf("the function is %s at %s, past a summit, and %s elsewhere", s.y, s.x, top)
		}
	}
}

func TestLinesLieUnderAFunctionWithJumpsAndKinks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		origin := rapid.SampledFrom([]rat.Rat{{}, rat.New(1e17+1, 3)}).Draw(t, "origin")
		thirds := rapid.SliceOfNDistinct(rapid.Int64Range(-9, 9), 1, 6, rapid.ID).Draw(t, "thirds")
		slices.Sort(thirds)
		var points []rat.Rat
		for _, n := range thirds {
			points = append(points, origin.Add(rat.New(n, 3)))
		}
		bins, err := automaton.Points(points)
		if err != nil {
			t.Fatal(err)
		}
		sevenths := rapid.Map(rapid.Int64Range(-2, 2), func(n int64) rat.Rat { return rat.New(n, 7) })
		numbers := rapid.SliceOfN(sevenths, bins.Len(), bins.Len())
		offsets, slopes := numbers.Draw(t, "offsets"), numbers.Draw(t, "slopes")
		at := func(bin int, x rat.Rat) rat.Rat { return offsets[bin].Add(slopes[bin].Mul(x.Sub(origin))) }
		o, err := envelope.OutlineLines(bins, at, origin, origin.Add(sevenths.Draw(t, "focus")))
		if err != nil {
			t.Fatal(err)
		}
		var samples []sample // on each endpoint, and just beside it
		for n := int64(-12); n <= 12; n++ {
			for side := int64(-1); side <= 1; side++ {
				x := rat.New(n, 3).Add(rat.New(side, 1e12))
				samples = append(samples, sample{x, at(bins.Of(origin.Add(x)), origin.Add(x))})
			}
		}
		checkLines(t, o, samples, 1e-9)
	})
}

func TestLinesLieUnderACurve(t *testing.T) {
	const tolerance = 1e-3
	one, origin := rat.Int(1), rat.New(1, 7)
	for text, at := range map[string]func(x rat.Rat) rat.Rat{
		"x*x*x/9-x": func(x rat.Rat) rat.Rat { return x.Pow(3).Quo(rat.Int(9)).Sub(x) },
		"1/(1+x^2)": func(x rat.Rat) rat.Rat { return one.Add(x.Mul(x)).Inv() },
		"1-min(x,0)^2": func(x rat.Rat) rat.Rat {
			return one.Sub(number.Min(x, rat.Rat{}).Pow(2))
		},
		"x=1 ? -3 : abs(x)": func(x rat.Rat) rat.Rat {
			if x.Equal(one) {
				return rat.Int(-3)
			}
			return number.Abs(x)
		},
	} {
		_, p, err := prepare(t, text)
		if err != nil {
			t.Fatal(err)
		}
		o, err := p.Outline(meter.New(t.Context(), limit.Options{}), tolerance, origin, one)
		if err != nil {
			t.Fatal(err)
		}
		var samples []sample
		for n := int64(-120); n <= 180; n++ {
			samples = append(samples, sample{rat.New(n, 60).Sub(origin), at(rat.New(n, 60))})
		}
		checkShape(t, o, samples, 2*tolerance)
		t.Run(text, rapid.MakeCheck(func(t *rapid.T) {
			slack := 2 * tolerance
			if p.Jumps { // the function may be least just beside a sample
				slack = 0.2
			}
			checkLines(t, o, samples, slack)
		}))
	}
}
