package exact

import (
	"math/big"
	"math/bits"
)

// factor is a double, or the product of two, as sign × (hi, lo) × 2^(e − bias).
type factor struct {
	hi, lo uint64
	e      int
	sign   int64
}

// powers returns x and its square.
func powers(x float64) (first, second factor) {
	m, e := split(x)
	hi, lo := bits.Mul64(m, m)
	return factor{0, m, e + bias/2, sign(x)}, factor{hi, lo, 2 * e, 1}
}

// highSum is a [Sum] of products of three or four doubles. Its units bit is at
// twice the bias.
type highSum struct{ Sum }

// addProduct adds a times b.
func (s *highSum) addProduct(a, b factor) {
	// The high words have at most 42 bits, so the two middle products add up within 128.
	w1, w0 := bits.Mul64(a.lo, b.lo)
	w3, w2 := bits.Mul64(a.hi, b.hi)
	p1, p0 := bits.Mul64(a.hi, b.lo)
	q1, q0 := bits.Mul64(a.lo, b.hi)
	p0, carry := bits.Add64(p0, q0, 0)
	p1, _ = bits.Add64(p1, q1, carry)
	w1, carry = bits.Add64(w1, p0, 0)
	w2, carry = bits.Add64(w2, p1, carry)
	w3, _ = bits.Add64(w3, 0, carry)
	if w0|w1|w2|w3 == 0 {
		return
	}
	position := uint(a.e + b.e)
	first, shift := int(position/limbBits), position%limbBits
	if first < s.low || first+8 > s.low+len(s.limbs) {
		s.cover(first, first+8)
	}
	// Multiplying by a power of two gives both parts of a shifted word at once.
	scale := uint64(1) << shift
	c0, w0 := bits.Mul64(w0, scale)
	c1, w1 := bits.Mul64(w1, scale)
	c2, w2 := bits.Mul64(w2, scale)
	w1, w2, w3 = w1|c0, w2|c1, w3*scale|c2
	l, sign := (*[8]int64)(s.limbs[first-s.low:]), a.sign*b.sign
	l[0] += sign * int64(w0&limbMask)
	l[1] += sign * int64(w0>>limbBits)
	l[2] += sign * int64(w1&limbMask)
	l[3] += sign * int64(w1>>limbBits)
	l[4] += sign * int64(w2&limbMask)
	l[5] += sign * int64(w2>>limbBits)
	l[6] += sign * int64(w3&limbMask)
	l[7] += sign * int64(w3>>limbBits)
	if s.terms++; s.terms >= maxTerms {
		s.carry()
	}
}

func (s *highSum) value() *big.Float {
	x := s.Sum.value()
	return x.SetMantExp(x, -bias)
}

// recentre turns the sums of x⁰, x¹, … into those of (x − c)⁰, (x − c)¹, …, in
// place. It serves also if each term has a weight.
func recentre(c *big.Float, sums ...*big.Float) {
	term := wide()
	for k := 1; k < len(sums); k++ {
		for j := len(sums) - 1; j >= k; j-- {
			sums[j].Sub(sums[j], term.Mul(c, sums[j-1]))
		}
	}
}

func times(a, b *big.Float) *big.Float { return wide().Mul(a, b) }
