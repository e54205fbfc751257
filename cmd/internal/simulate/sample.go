package simulate

import "math"

// Confidence is the level of every interval, and z its quantile of the normal distribution.
const (
	Confidence = 0.95
	z          = 1.959963984540054
)

// A Sample sums up some numbers.
type Sample struct {
	N       int
	Mean    float64
	squares float64 // of the distances from Mean
	slack   float64 // the mean of the numbers' own errors
}

// merge adds another sample (Chan, Golub and LeVeque, 1979).
func (s *Sample) merge(t Sample) {
	if t.N == 0 {
		return
	}
	share, delta := float64(t.N)/float64(s.N+t.N), t.Mean-s.Mean
	s.squares += t.squares + delta*delta*float64(s.N)*share
	s.Mean += delta * share
	s.slack += (t.slack - s.slack) * share
	s.N += t.N
}

// Weighted returns the sample that has each value that many times.
func Weighted(values []float64, counts []int) (s Sample) {
	for i, v := range values {
		s.merge(Sample{N: counts[i], Mean: v})
	}
	return s
}

// Deviation returns the standard deviation of a sample of two or more.
func (s Sample) Deviation() float64 { return math.Sqrt(s.squares / float64(s.N-1)) }

// Interval returns the normal confidence interval for the mean of a sample of
// two or more, widened by what the numbers left out.
func (s Sample) Interval() (lower, upper float64) {
	half := z*s.Deviation()/math.Sqrt(float64(s.N)) + s.slack
	return s.Mean - half, s.Mean + half
}

// Wilson returns the score interval for a probability (Wilson, 1927).
func Wilson(count, runs int) (lower, upper float64) {
	below := func(k float64) float64 {
		n := float64(runs)
		// This form of the root does not cancel, and is 0 for a count of 0.
		return k * k / n / (k + z*z/2 + z*math.Sqrt(k*(n-k)/n+z*z/4))
	}
	return below(float64(count)), 1 - below(float64(runs-count))
}
