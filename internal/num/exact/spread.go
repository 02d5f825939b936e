package exact

import (
	"math"
	"math/big"

	"simstudy/internal/num/wire"
)

// Spread adds to [Moments] what tells how precise their standard deviation is:
// the sums of third and fourth powers, and the extremes. The zero value is empty.
type Spread struct {
	Moments
	// Partial says that some of the numbers came as Moments alone, so that the
	// higher sums lack them.
	Partial         bool
	cubes, fourths  highSum
	least, greatest float64
}

// Add adds x.
func (s *Spread) Add(x float64) {
	if s.N == 0 || x < s.least {
		s.least = x
	}
	if s.N == 0 || x > s.greatest {
		s.greatest = x
	}
	if s.Moments.Add(x); finite(x) {
		first, second := powers(x)
		s.cubes.addProduct(second, first)
		s.fourths.addProduct(second, second)
	}
}

// Merge adds the numbers of other.
func (s *Spread) Merge(other *Spread) {
	if other.N == 0 {
		return
	}
	if s.N == 0 {
		s.least, s.greatest = other.least, other.greatest
	}
	s.least, s.greatest = min(s.least, other.least), max(s.greatest, other.greatest)
	s.Partial = s.Partial || other.Partial
	s.Moments.Merge(&other.Moments)
	s.cubes.Merge(&other.cubes.Sum)
	s.fourths.Merge(&other.fourths.Sum)
}

// Shape describes the tails of some numbers, whatever their mean and scale.
type Shape struct {
	// Kurtosis is m₄/m₂², for the central moments with divisor N: about 3 for normal numbers.
	Kurtosis float64
	// Farthest is the greatest distance of a number from the mean, in units of √m₂,
	// and Share is the part of m₄ that comes from that number.
	Farthest, Share float64
}

// central holds a mean, and the sums of the second and fourth powers of the
// distances from it. The mean is rounded to 128 bits, and nothing else is.
type central struct{ mean, squares, fourths *big.Float }

// central is not ok if the numbers are partial, constant or not all finite.
func (s *Spread) central() (c central, ok bool) {
	if s.N < 2 || s.Partial || s.infinite > 0 {
		return c, false
	}
	sum := s.sum.value()
	c = central{divide(sum, count(s.N)), s.squares.value(), s.fourths.value()}
	recentre(c.mean, count(s.N), sum, c.squares, s.cubes.value(), c.fourths)
	return c, c.squares.Sign() > 0 && c.fourths.Sign() > 0
}

// Shape returns the shape, which is NaN if the numbers are partial, constant or not all finite.
func (s *Spread) Shape() Shape {
	c, ok := s.central()
	if !ok || !finite(s.least) || !finite(s.greatest) {
		return Shape{math.NaN(), math.NaN(), math.NaN()}
	}
	n := count(s.N)
	var farthest float64 // squared
	for _, end := range [...]float64{s.least, s.greatest} {
		distance := wide().Sub(big.NewFloat(end), c.mean)
		farthest = max(farthest, round(divide(times(n, times(distance, distance)), c.squares)))
	}
	kurtosis := round(divide(times(n, c.fourths), times(c.squares, c.squares)))
	return Shape{kurtosis, math.Sqrt(farthest), farthest * farthest / (kurtosis * float64(s.N))}
}

// Append appends the stored form of s.
func (s *Spread) Append(b []byte) []byte {
	switch b = s.Moments.Append(b); {
	case s.N == 0:
		return b
	case s.Partial:
		return wire.Int(b, 0)
	}
	return wire.Float(wire.Float(s.fourths.Append(s.cubes.Append(wire.Int(b, 1))), s.least), s.greatest)
}

// Read sets s from its stored form.
func (s *Spread) Read(r *wire.Reader) {
	if s.ReadPartial(r); s.N > 0 && r.Count() != 0 {
		s.cubes.Read(r)
		s.fourths.Read(r)
		s.Partial, s.least, s.greatest = false, r.Float(), r.Float()
	}
}

// ReadPartial sets s from the stored form of [Moments].
func (s *Spread) ReadPartial(r *wire.Reader) {
	*s = Spread{}
	s.Moments.Read(r)
	s.Partial = s.N > 0
}
