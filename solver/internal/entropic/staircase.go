package entropic

import "math"

// A staircase is a function of the register that is constant between its edges. It is a bound from below,
// so any of its values may be lowered. The first stair has no beginning.
type staircase []stair

// A stair is a value from the end of the stair before it, up to its own.
type stair struct{ upTo, value float64 }

// coarsened joins neighbours whose values are within the slack, at the lowest of them. It overwrites s.
func (s staircase) coarsened(slack float64) staircase {
	joined, highest := s[:0], 0.0
	for _, next := range s {
		last := len(joined) - 1
		if last >= 0 && max(highest, next.value)-min(joined[last].value, next.value) <= slack {
			joined[last] = stair{next.upTo, min(joined[last].value, next.value)}
			highest = max(highest, next.value)
			continue
		}
		joined = append(joined, next)
		highest = next.value
	}
	return joined
}

// blurred appends to an empty staircase the least value of s within the blur of each register.
// The last stair of the result has no end.
func (s staircase) blurred(blur float64, out staircase) staircase {
	from := math.Inf(-1) // where the next stair begins, once it is widened
	for _, next := range s {
		// Past that point, the stairs so far only rise. Those above the next one give way to it.
		for last := len(out) - 1; last >= 0 && out[last].value >= next.value; last-- {
			if last == 0 || out[last-1].upTo < from {
				out[last].upTo = from
				break
			}
			out = out[:last]
		}
		out = append(out, stair{next.upTo + blur, next.value})
		from = next.upTo - blur
	}
	if len(out) > 0 {
		out[len(out)-1].upTo = math.Inf(1)
	}
	return out
}
