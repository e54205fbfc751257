package solver

import (
	"categorizer/automaton"
	"categorizer/internal/envelope"
	"categorizer/internal/number"
	"categorizer/internal/product"
	"categorizer/rat"
)

// atomPairs is how much of a product is searched for an atom.
const atomPairs = 20_000

// hitAtom tries to raise the policy's side of stalled bounds, with the first part
// of a product that may be infinite. A play that leaves that part counts as the worst
// that it can still be, so a policy that soon hits an atom gets its full value.
// u is the utility, which an objective with bins can do without.
func (w *work) hitAtom(r *Result, u *envelope.Pieces, epsilon rat.Rat, pairs int32) (*Result, error) {
	bins, values, stepped := w.Objective.Bins()
	for i, v := range values {
		values[i] = w.signed(v)
	}
	if !stepped {
		steps, err := u.Steps(w.meter, epsilon.Quo(rat.Int(4)))
		if err != nil {
			return w.orBounds(r)(nil, err)
		}
		bins, values = steps.Bins, steps.Lower
	}
	t, err := product.NewTracker(w.arena, automaton.Spec{Bins: bins})
	if err != nil {
		return nil, err
	}
	t.MaxPairs, t.Cut = pairs, func(first, last int) int {
		worst := first
		for bin := first; bin <= last; bin++ {
			if values[bin].Cmp(values[worst]) < 0 {
				worst = bin
			}
		}
		return worst
	}
	p, s, err := w.solveProduct(w.meter, t, values, false)
	if err != nil {
		return w.orBounds(r)(nil, err)
	}
	better := w.productResult(p, s)
	achieved, bound := number.Min(w.signed(r.Lower), w.signed(r.Upper)), number.Max(w.signed(r.Lower), w.signed(r.Upper))
	if better.Lower.Cmp(achieved) <= 0 {
		return r, nil
	}
	if better.set(tidy(w.signed(better.Lower), w.signed(bound), epsilon)); better.Upper.Sub(better.Lower).Cmp(epsilon) > 0 {
		better.Status, better.Reason = r.Status, r.Reason
	}
	return better, nil
}
