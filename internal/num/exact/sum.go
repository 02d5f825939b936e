// Package exact adds up floating-point numbers and their products without
// rounding, so that a total does not depend on the order or grouping of its
// terms, and a variance is right however large the mean.
package exact

import (
	"math"
	"math/big"
	"math/bits"

	"simstudy/internal/num/wire"
)

const (
	limbBits = 32
	limbMask = 1<<limbBits - 1
	// bias is the position of the units bit: the product of two subnormals has
	// its last bit at 0.
	bias = 2 * 1074
	// maxLimbs suffices for the products of four doubles that a highSum holds.
	maxLimbs = (2*bias+4*1024+128)/limbBits + 1
	// A limb gains under 2^33 from each term, so this many fit before carrying.
	maxTerms = 1 << 28
)

// Sum is a fixed-point accumulator as wide as the range of a product of two
// doubles (Kulisch and Miranker 1986), of which it holds just the part in use.
// The zero value is 0. Terms must be finite.
type Sum struct {
	limbs []int64
	low   int // the number of limbs below limbs[0]
	terms int // since the last carry
}

// split returns m and e such that |x| = m 2^(e-1074).
func split(x float64) (m uint64, e int) {
	b := math.Float64bits(x)
	m, e = b&(1<<52-1), int(b>>52&0x7ff)
	if e == 0 {
		return m, 0
	}
	return m | 1<<52, e - 1
}

func sign(x float64) int64 { return int64(math.Float64bits(x))>>63 | 1 }

// Add adds x.
func (s *Sum) Add(x float64) {
	m, e := split(x)
	s.add(0, m, e+1074, sign(x))
}

// AddProduct adds x times y.
func (s *Sum) AddProduct(x, y float64) {
	mx, ex := split(x)
	my, ey := split(y)
	hi, lo := bits.Mul64(mx, my)
	s.add(hi, lo, ex+ey, sign(x)*sign(y))
}

// add adds sign times (hi, lo), which is under 2^106, at a bit position.
func (s *Sum) add(hi, lo uint64, position int, sign int64) {
	if hi|lo == 0 {
		return
	}
	first, shift := position/limbBits, uint(position)%limbBits
	if first < s.low || first+5 > s.low+len(s.limbs) {
		s.cover(first, first+5)
	}
	top, middle, bottom := hi>>(64-shift), hi<<shift|lo>>(64-shift), lo<<shift
	l := (*[5]int64)(s.limbs[first-s.low:])
	l[0] += sign * int64(bottom&limbMask)
	l[1] += sign * int64(bottom>>limbBits)
	l[2] += sign * int64(middle&limbMask)
	l[3] += sign * int64(middle>>limbBits)
	l[4] += sign * int64(top)
	if s.terms++; s.terms >= maxTerms {
		s.carry()
	}
}

// cover widens the limbs in use to include those from low up to high.
func (s *Sum) cover(low, high int) {
	if len(s.limbs) == 0 {
		s.low = low
	}
	low, high = min(low, s.low), max(high, s.low+len(s.limbs))
	if high-low > len(s.limbs) {
		limbs := make([]int64, high-low)
		copy(limbs[s.low-low:], s.limbs)
		s.limbs, s.low = limbs, low
	}
}

// carry brings every limb within ±2^31.
func (s *Sum) carry() {
	var c int64
	for i := 0; i < len(s.limbs) || c != 0; i++ {
		if i == len(s.limbs) {
			s.limbs = append(s.limbs, 0)
		}
		total := s.limbs[i] + c
		s.limbs[i] = int64(int32(total))
		c = (total - s.limbs[i]) >> limbBits
	}
	s.terms = 0
}

// Merge adds another sum.
func (s *Sum) Merge(other *Sum) {
	if len(other.limbs) == 0 {
		return
	}
	s.cover(other.low, other.low+len(other.limbs))
	for i, limb := range other.limbs {
		s.limbs[other.low-s.low+i] += limb
	}
	s.carry()
}

// precision holds any product of two sums exactly. It costs nothing unless it is used.
const precision = 2 * (maxLimbs + 4) * limbBits

func wide() *big.Float { return new(big.Float).SetPrec(precision) }

func (s *Sum) value() *big.Float {
	total, limb := new(big.Int).SetBits(make([]big.Word, 0, len(s.limbs)+4)), new(big.Int)
	for i := len(s.limbs) - 1; i >= 0; i-- {
		total.Add(total.Lsh(total, limbBits), limb.SetInt64(s.limbs[i]))
	}
	x := wide().SetInt(total)
	return x.SetMantExp(x, s.low*limbBits-bias)
}

// Append appends the stored form of s.
func (s *Sum) Append(b []byte) []byte {
	s.carry()
	return wire.Int(wire.Int(b, s.low, len(s.limbs)), s.limbs...)
}

// Read sets s from its stored form.
func (s *Sum) Read(r *wire.Reader) {
	low, n := r.Count(), r.Len()
	if r.Require(low <= maxLimbs && int(low)+n <= maxLimbs); r.Err() != nil {
		return
	}
	*s = Sum{low: int(low), limbs: make([]int64, n)}
	for i := range s.limbs {
		s.limbs[i] = int64(int32(r.Int()))
	}
}
