package entropic

import (
	"fmt"
	"math"
	"math/big"

	"categorizer/internal/meter"
	"categorizer/internal/query"
	"categorizer/limit"
)

// An induction is one pass backwards over the steps, for one aversion.
type induction struct {
	*solver
	aversions []float64 // by step
	weights   []float64 // by step, the powers of gamma

	// These bound errors in the value at the start: that of the floats, that of the best mean after the last step,
	// and what the risk after the last step can take off that mean.
	rounding, meanDoubt, riskDoubt float64
	stepRounding                   float64 // in one step's own money

	// chose, if set, is told the choice of each node, from the last step to the first.
	chose func(step int, node, choice int32)
}

// newInduction takes so many steps that what follows them is known to within the tolerance.
func (s *solver) newInduction(aversion, tolerance float64) (*induction, error) {
	a, in := s.Arena, &induction{solver: s}
	span, widest, meanWidth := s.high-s.low, 0, 0.0
	for c := range a.Choices() {
		widest = max(widest, len(a.Targets(c)))
	}
	for node, lower := range s.mean.Lower {
		meanWidth = max(meanWidth, s.mean.Upper[node]-lower)
	}
	// A step errs by a few bits for each of its terms, relative to the payoffs' size. Each operation of the step moves
	// its result by no more than an error in a reward would, so later steps' errors only shrink, by gamma.
	in.stepRounding = float64(widest+32) * 0x1p-50 * max(-s.low, s.high)
	in.rounding = up(float64(2 * in.stepRounding * a.EffectiveHorizon().Float64()))
	gamma := new(big.Float).SetPrec(128).SetRat(a.Gamma.Big())
	for power := big.NewFloat(1).SetPrec(128); a.Horizon == nil || len(in.aversions) < *a.Horizon; power.Mul(power, gamma) {
		weight, _ := power.Float64()
		own := float64(aversion * weight)
		if a.Horizon == nil { // by Hoeffding's lemma, the entropic value is within aversion × span²/8 of the mean
			in.riskDoubt = up(float64(weight * span * min(1, math.Abs(own)*span/8)))
			in.meanDoubt = up(float64(weight * meanWidth))
			if a.Fixed != nil {
				in.riskDoubt = up(float64(weight * span))
			}
			if in.riskDoubt+in.meanDoubt <= tolerance {
				break
			}
		}
		if len(in.aversions) == query.MaxHorizon {
			cause := fmt.Sprintf("this entropic value is past the limit of %d steps", query.MaxHorizon)
			return nil, &limit.Error{Cause: cause, Advice: "raise Question.Epsilon"}
		}
		in.aversions = append(in.aversions, own)
		in.weights = append(in.weights, weight)
	}
	return in, nil
}

// termWork is the cost of an exponential, in the meter's units.
const termWork = 40

// run returns the value at the start, given those after the last step, which it takes over.
// Each node takes its best choice.
func (in *induction) run(m *meter.Meter, later []float64) (float64, error) {
	a := in.Arena
	now, terms := make([]float64, len(later)), []float64(nil)
	for step := len(in.aversions) - 1; step >= 0; step-- {
		for node := range a.States() {
			favourite := in.favourite(node)
			best, choice := math.Inf(-1), favourite
			for c := a.First[node]; c < a.First[node+1]; c++ {
				terms = terms[:0]
				for t := a.Start[c]; t < a.Start[c+1]; t++ {
					terms = append(terms, in.Reward[a.Label[t]]+float64(in.Gamma*later[a.To[t]]))
				}
				worth := in.entropic(in.aversions[step], terms, a.Label[a.Start[c]:])
				if c == favourite { // so it wins a tie that rounding has blurred
					worth += float64(in.stepRounding / 4)
				}
				if worth > best {
					best, choice = worth, c
				}
			}
			now[node] = best
			if in.chose != nil {
				in.chose(step, node, choice)
			}
		}
		now, later = later, now
		m.Report(func() string { return fmt.Sprintf("solving: %d steps to go", step) })
		if err := m.Spend(termWork * int64(len(a.To))); err != nil {
			return 0, err
		}
	}
	return later[0], nil
}

// favourite returns a node's choice that is best for the mean, at the first step.
func (s *solver) favourite(node int32) int32 {
	return s.Arena.First[node] + s.Arena.Position(s.mean, node)
}

// entropic returns -ln Σ p exp(-aversion × term) / aversion. It measures the terms from the one that weighs most,
// so that no exponential overflows.
func (in *induction) entropic(aversion float64, terms []float64, labels []int32) float64 {
	pivot := terms[0]
	for _, term := range terms {
		if term < pivot == (aversion > 0) {
			pivot = term
		}
	}
	var sum float64
	if math.Abs(aversion)*(in.high-in.low) < 0x1p-60 { // the risk is then below the rounding
		for i, term := range terms {
			sum += float64(in.Probability[labels[i]] * (term - pivot))
		}
		return pivot + sum
	}
	// Near 1 the sum is precise only as its difference from 1, and near 0 only as itself.
	for i, term := range terms {
		if term != pivot {
			sum += float64(in.Probability[labels[i]] * math.Expm1(aversion*(pivot-term)))
		}
	}
	if sum == 0 {
		return pivot
	} else if sum > -0.5 {
		return pivot - math.Log1p(sum)/aversion
	}
	sum = 0
	for i, term := range terms {
		sum += float64(in.Probability[labels[i]] * math.Exp(aversion*(pivot-term)))
	}
	return pivot - math.Log(sum)/aversion
}
