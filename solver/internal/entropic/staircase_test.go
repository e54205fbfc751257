package entropic

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func (s staircase) at(register float64) float64 {
	return s[slices.IndexFunc(s, func(own stair) bool { return own.upTo >= register })].value
}

// drawStaircase has whole numbers for edges, and some stairs of no width.
func drawStaircase(t *rapid.T) (s staircase) {
	edge := 0
	for _, value := range rapid.SliceOfN(rapid.IntRange(0, 9), 1, 12).Draw(t, "values") {
		edge += rapid.IntRange(0, 4).Draw(t, "width")
		s = append(s, stair{float64(edge), float64(value)})
	}
	s[len(s)-1].upTo = math.Inf(1)
	return s
}

func TestACoarseStaircaseIsBelowByTheSlackAtMost(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		fine, slack := drawStaircase(t), float64(rapid.IntRange(0, 5).Draw(t, "slack"))
		coarse := slices.Clone(fine).coarsened(slack)
		for x := -0.5; x < 50; x++ {
			if loss := fine.at(x) - coarse.at(x); loss < 0 || loss > slack {
				t.Fatalf("at %v, %v is %v below %v", x, coarse, loss, fine)
			}
		}
	})
}

func TestABlurredStaircaseHasTheLeastValueNearby(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sharp, blur := drawStaircase(t), float64(rapid.IntRange(1, 3).Draw(t, "blur"))
		blurred := sharp.blurred(blur, nil)
		for x := -5.5; x < 55; x++ {
			least := math.Inf(1)
			for i, own := range sharp {
				if x-blur <= own.upTo && (i == 0 || sharp[i-1].upTo <= x+blur) {
					least = min(least, own.value)
				}
			}
			if blurred.at(x) != least {
				t.Fatalf("at %v, %v blurs to %v", x, sharp, blurred)
			}
		}
	})
}
