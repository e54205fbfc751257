package linear

import "math/big"

// reconstruct guesses a fraction congruent to x, or returns nil. It runs
// Euclid's algorithm until a quotient has more than evidence bits, which by
// chance is very rare (Monagan, "Maximal quotient rational reconstruction", 2004).
// The numerator's sign is dropped.
func reconstruct(x, modulus *big.Int, evidence int) (num, den *big.Int) {
	// r = ±t x modulo the modulus, for both pairs.
	r0, r1 := new(big.Int).Set(modulus), new(big.Int).Set(x)
	t0, t1 := new(big.Int), big.NewInt(1)
	var q, u, v, w big.Int
	transform := func(x, y *big.Int, m [4]int64) {
		u.Mul(x, q.SetInt64(m[0]))
		v.Mul(x, q.SetInt64(m[2]))
		x.Add(&u, w.Mul(y, q.SetInt64(m[1])))
		y.Add(&v, w.Mul(y, q.SetInt64(m[3])))
	}
	for r0.BitLen()-r1.BitLen() <= evidence {
		if r1.Sign() == 0 {
			return nil, nil
		}
		shift := uint(max(0, r0.BitLen()-61))
		if m := leadingSteps(u.Rsh(r0, shift).Int64(), v.Rsh(r1, shift).Int64()); m[1] != 0 {
			transform(r0, r1, m)
			transform(t0, t1, m)
			continue
		}
		q.QuoRem(r0, r1, &u)
		r0, r1 = r1, r0.Set(&u)
		t0, t1 = t1, t0.Sub(t0, w.Mul(&q, t1))
	}
	return r1, t1.Abs(t1)
}

// leadingSteps returns, as a matrix, the steps of Euclid's algorithm that the
// leading bits of two numbers determine (Lehmer, 1938).
func leadingSteps(x, y int64) [4]int64 {
	a, b, c, d := int64(1), int64(0), int64(0), int64(1)
	for y+c > 0 && y+d > 0 {
		q := (x + a) / (y + c)
		if q != (x+b)/(y+d) {
			break
		}
		a, b, c, d = c, d, a-q*c, b-q*d
		x, y = y, x-q*y
	}
	return [4]int64{a, b, c, d}
}
