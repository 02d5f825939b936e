package exact

import (
	"math"
	"math/big"

	"simstudy/internal/num/wire"
)

// Joint holds pairs of numbers, for the ratio of their two variances. The zero
// value is empty.
type Joint struct {
	X, Y           Spread
	xy             Sum
	xxy, xyy, xxyy highSum
}

// Add adds a pair.
func (j *Joint) Add(x, y float64) {
	j.X.Add(x)
	j.Y.Add(y)
	if finite(x) && finite(y) {
		x1, x2 := powers(x)
		y1, y2 := powers(y)
		j.xy.AddProduct(x, y)
		j.xxy.addProduct(x2, y1)
		j.xyy.addProduct(y2, x1)
		j.xxyy.addProduct(x2, y2)
	}
}

// MergeEqual adds a pair (x, x) for each number of s.
func (j *Joint) MergeEqual(s *Spread) {
	j.Merge(&Joint{X: *s, Y: *s, xy: s.squares, xxy: s.cubes, xyy: s.cubes, xxyy: s.fourths})
}

func (j *Joint) products() [4]*Sum { return [...]*Sum{&j.xy, &j.xxy.Sum, &j.xyy.Sum, &j.xxyy.Sum} }

// Merge adds the pairs of other.
func (j *Joint) Merge(other *Joint) {
	j.X.Merge(&other.X)
	j.Y.Merge(&other.Y)
	for i, sum := range j.products() {
		sum.Merge(other.products()[i])
	}
}

// Unexplained returns 1 − ρ² for the correlation ρ. It is NaN if x or y is constant.
func (j *Joint) Unexplained() float64 {
	product := times(j.X.scatter(), j.Y.scatter())
	if product.Sign() <= 0 || j.X.infinite+j.Y.infinite > 0 {
		return math.NaN()
	}
	cross := scatter(j.X.N, &j.X.sum, &j.Y.sum, &j.xy)
	return max(round(divide(wide().Sub(product, times(cross, cross)), product)), 0)
}

// SquareGap returns the mean of (u² − v²)², where u and v are x and y less their
// means and scaled to a mean square of 1. For normal pairs it is about
// 4(1 − ρ²). It is NaN where the [Shape] of x or y is.
func (j *Joint) SquareGap() float64 {
	x, okX := j.X.central()
	y, okY := j.Y.central()
	if !okX || !okY {
		return math.NaN()
	}
	// sums[a][b] is the sum of xᵃyᵇ, and then that of the same powers about the means.
	sums := [3][3]*big.Float{
		{count(j.X.N), j.Y.sum.value(), j.Y.squares.value()},
		{j.X.sum.value(), j.xy.value(), j.xyy.value()},
		{j.X.squares.value(), j.xxy.value(), j.xxyy.value()},
	}
	for a := range sums {
		recentre(y.mean, sums[a][:]...)
	}
	recentre(x.mean, sums[0][2], sums[1][2], sums[2][2])
	cross := divide(sums[2][2], times(x.squares, y.squares))
	gap := wide().Sub(divide(x.fourths, times(x.squares, x.squares)), cross)
	gap.Add(gap, wide().Sub(divide(y.fourths, times(y.squares, y.squares)), cross))
	return max(round(times(gap, count(j.X.N))), 0)
}

// Append appends the stored form of j.
func (j *Joint) Append(b []byte) []byte {
	if b = j.Y.Append(j.X.Append(b)); j.X.N > 0 {
		for _, sum := range j.products() {
			b = sum.Append(b)
		}
	}
	return b
}

// Read sets j from its stored form.
func (j *Joint) Read(r *wire.Reader) {
	*j = Joint{}
	j.X.Read(r)
	if j.Y.Read(r); j.X.N > 0 {
		for _, sum := range j.products() {
			sum.Read(r)
		}
	}
}

// ReadPartial sets j from the stored forms of the [Moments] of x and of y, and
// the [Sum] of their products.
func (j *Joint) ReadPartial(r *wire.Reader) {
	*j = Joint{}
	j.X.ReadPartial(r)
	j.Y.ReadPartial(r)
	j.xy.Read(r)
}

// Mixed holds pairs of numbers, for the ratio of the mean of y to the variance
// of x. It is quicker than [Joint]. The zero value is empty.
type Mixed struct {
	X   Spread
	Y   Moments
	xy  Sum
	xxy highSum
}

// Add adds a pair.
func (m *Mixed) Add(x, y float64) {
	m.X.Add(x)
	m.Y.Add(y)
	if finite(x) && finite(y) {
		_, x2 := powers(x)
		y1, _ := powers(y)
		m.xy.AddProduct(x, y)
		m.xxy.addProduct(x2, y1)
	}
}

// Merge adds the pairs of other.
func (m *Mixed) Merge(other *Mixed) {
	m.X.Merge(&other.X)
	m.Y.Merge(&other.Y)
	m.xy.Merge(&other.xy)
	m.xxy.Merge(&other.xxy.Sum)
}

// Covariance estimates the covariance of the logarithms of the variance of x and
// of the mean of y. These hold the pairs of m, and may hold unpaired numbers too.
// It is the sum over the pairs of
//
//	((x − x̄)²/m₂ − 1) (y/ȳ − 1),
//
// divided by the counts of both x and y. It is NaN if m₂ or ȳ is 0.
func (m *Mixed) Covariance(x *Spread, y *Moments) float64 {
	c, ok := x.central()
	total := y.sum.value()
	if !ok || y.N == 0 || y.infinite > 0 || total.Sign() == 0 {
		return math.NaN()
	}
	// These become the sums of (x − x̄)ᵃ and of (x − x̄)ᵃ(y − ȳ).
	plain := [3]*big.Float{count(m.X.N), m.X.sum.value(), m.X.squares.value()}
	weighted := [3]*big.Float{m.Y.sum.value(), m.xy.value(), m.xxy.value()}
	meanY := divide(total, count(y.N))
	for a := range plain {
		recentre(meanY, plain[a], weighted[a])
	}
	recentre(c.mean, weighted[:]...)
	sum := wide().Sub(divide(weighted[2], c.squares), divide(weighted[0], count(x.N)))
	return round(divide(sum, total))
}

// Append appends the stored form of m.
func (m *Mixed) Append(b []byte) []byte { return m.xxy.Append(m.xy.Append(m.Y.Append(m.X.Append(b)))) }

// Read sets m from its stored form.
func (m *Mixed) Read(r *wire.Reader) {
	m.X.Read(r)
	m.Y.Read(r)
	m.xy.Read(r)
	m.xxy.Read(r)
}
