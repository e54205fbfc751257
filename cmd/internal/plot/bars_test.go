package plot

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"categorizer/cmd/internal/density"
	"categorizer/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	m.Run()
}

func TestSplitAtoms(t *testing.T) {
	var d density.Distribution
	for i := range 513 {
		d = append(d, density.Mass{At: float64(i), Probability: 1.0 / 1024})
	}
	d[100].Probability = 0.5
	stems, rest := splitAtoms(pieces(d, []density.Band{{From: 0, To: 0.25}}), 8)
	want := []column{{from: 100, to: 100, probability: 0.5, shaded: 0.25 - 100.0/1024}}
	if diff := cmp.Diff(want, stems, cmp.AllowUnexported(column{})); diff != "" || len(rest) != 512 {
		t.Error(len(rest), diff)
	}
}

// Whatever atoms there are, the picture shades the stated probability, and draws all the rest where payoffs are.
func TestColumnsHoldTheDistribution(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		places := rapid.SliceOfNDistinct(rapid.IntRange(-3000, 3000), 1, 300, rapid.ID).Draw(t, "places")
		slices.Sort(places)
		var d density.Distribution
		for _, place := range places {
			weight := rapid.SampledFrom([]float64{1, 1, 1, 1, 2, 10}).Draw(t, "weight")
			d = append(d, density.Mass{At: float64(place) / 7, Probability: weight})
		}
		total := d.Total()
		for i := range d {
			d[i].Probability /= total
		}
		level := float64(rapid.IntRange(1, 100).Draw(t, "percent")) / 100
		band := rapid.SampledFrom([]density.Band{{From: 0, To: level}, {From: 1 - level, To: 1}}).Draw(t, "band")
		marks := []Mark{{At: []float64{d.Quantile(level)}}}
		l := Histogram{Distribution: d, Shaded: []density.Band{band}, Marks: marks}.layOut()

		var drawn, shaded float64
		for _, c := range slices.Concat(l.bars, l.stems) {
			drawn += c.probability
			shaded += c.shaded
			if c.from < d[0].At-1e-9 || c.to > d[len(d)-1].At+1e-9 {
				t.Errorf("%+v is beyond the payoffs from %g to %g", c, d[0].At, d[len(d)-1].At)
			}
		}
		if math.Abs(drawn-1) > 1e-6 || math.Abs(shaded-level) > 1e-6 {
			t.Errorf("%g is drawn, and %g is shaded for a tail of %g", drawn, shaded, level)
		}
	})
}
