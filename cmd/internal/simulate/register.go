package simulate

import (
	"math"
	"sort"

	"categorizer/internal/induced"
	"categorizer/internal/number"
	"categorizer/policy"
	"categorizer/rat"
)

const (
	ulp  = 0x1p-51 // four times the relative error of one rounding
	tiny = 1e-300  // more than is lost by underflow
)

// A register holds the value of a policy's register: a float, and an exact value that lags behind
// until the float cannot tell which rule applies.
type register struct {
	*policy.Register
	discount rat.Rat
	d        float64
	escape   float64 // a remaining target of this size only grows, and is past every rule's end

	value, err, weight float64
	step               int

	exact   rat.Rat
	pending []rat.Rat // the rewards since
}

func newRegister(p *policy.Policy, largestReward rat.Rat) register {
	if p.Register == nil {
		return register{}
	}
	r := register{Register: p.Register, discount: p.Discount, d: p.Discount.Float64(), weight: 1}
	r.escape = escapeOf(p, largestReward)
	r.set(p.Register.Start)
	return r
}

// escapeOf is infinite with no discount, since rewards can then bring any register back.
func escapeOf(p *policy.Policy, largestReward rat.Rat) float64 {
	if p.Discount.Equal(number.One) {
		return math.Inf(1)
	}
	escape := largestReward.Mul(p.Discount).Quo(p.Discount.Sub(number.One))
	for _, r := range p.Rules {
		if r.UpTo != nil {
			escape = number.Max(escape, number.Abs(*r.UpTo))
		}
	}
	return 2*escape.Float64() + 1
}

func (r *register) set(x rat.Rat) {
	r.exact, r.pending, r.value = x, r.pending[:0], x.Float64()
	r.err = math.Abs(r.value)*ulp + tiny
}

func (r *register) escaped() bool {
	return r.Kind == policy.Remaining && math.Abs(r.value)-r.err > r.escape
}

func (r *register) observe(e *induced.Edge) {
	if r.Register == nil || r.escaped() {
		return
	}
	if r.Kind == policy.Remaining {
		size := (math.Abs(r.value) + math.Abs(e.Gain)) * r.d
		r.value, r.err = (r.value-e.Gain)*r.d, (r.err*r.d+2*size*ulp)*(1+2*ulp)+tiny
	} else {
		gain := e.Gain * r.weight
		r.value += gain
		r.err += (math.Abs(gain)*float64(r.step+2)+math.Abs(r.value))*ulp + tiny*(1+math.Abs(e.Gain))
		r.weight /= r.d
	}
	r.step++
	r.pending = append(r.pending, e.Reward)
}

// read returns the exact value, unless the register has escaped.
func (r *register) read() rat.Rat {
	x := r.exact
	for i, reward := range r.pending {
		if r.Kind == policy.Remaining {
			x = r.After(x, reward, rat.Rat{}, r.discount)
		} else if reward.Sign() != 0 {
			x = r.After(x, reward, r.discount.Pow(len(r.pending)-i-r.step), r.discount)
		}
	}
	r.set(x)
	return x
}

// choose returns the choice that the register selects in an expanded node.
func (r *register) choose(w *induced.Walker, n *induced.Node) int {
	last := len(n.Choices) - 1
	if last == 0 {
		return 0
	}
	i := sort.Search(last, func(i int) bool { return r.value < n.Choices[i].UpTo })
	apart := func(c *induced.Choice) bool { return math.Abs(r.value-c.UpTo) > r.err+math.Abs(c.UpTo)*ulp }
	if r.escaped() || (i == 0 || apart(&n.Choices[i-1])) && (i == last || apart(&n.Choices[i])) {
		return i
	}
	return w.Covering(n, r.read())
}
