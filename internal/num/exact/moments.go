package exact

import (
	"math"
	"math/big"

	"simstudy/internal/num/wire"
)

// Moments holds the count, sum and sum of squares of some numbers. Its
// statistics are rounded only at the end. The zero value is empty.
type Moments struct {
	N            int64
	infinite     int64 // of the N, those that are not finite
	sum, squares Sum
}

// Add adds x. Once an infinity has been added the mean is +Inf, and the spread NaN.
func (m *Moments) Add(x float64) {
	m.N++
	if !finite(x) {
		m.infinite++
		return
	}
	m.sum.Add(x)
	m.squares.AddProduct(x, x)
}

// Merge adds the numbers of other.
func (m *Moments) Merge(other *Moments) {
	m.N, m.infinite = m.N+other.N, m.infinite+other.infinite
	m.sum.Merge(&other.sum)
	m.squares.Merge(&other.squares)
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func count(n int64) *big.Float { return wide().SetInt64(n) }

func divide(a, b *big.Float) *big.Float { return new(big.Float).SetPrec(128).Quo(a, b) }

func round(x *big.Float) float64 {
	f, _ := x.Float64()
	return f
}

// Mean returns the mean less a finite centre, or NaN if there are no numbers.
func (m *Moments) Mean(centre float64) float64 {
	switch {
	case m.N == 0 || math.IsNaN(centre) || math.IsInf(centre, 0):
		return math.NaN()
	case m.infinite > 0:
		return math.Inf(1)
	}
	n := count(m.N)
	return round(divide(wide().Sub(m.sum.value(), wide().Mul(n, big.NewFloat(centre))), n))
}

// scatter returns n Σxy − Σx Σy.
func scatter(n int64, x, y, xy *Sum) *big.Float {
	return wide().Sub(wide().Mul(count(n), xy.value()), wide().Mul(x.value(), y.value()))
}

func (m *Moments) scatter() *big.Float {
	sum := m.sum.value()
	return wide().Sub(times(count(m.N), m.squares.value()), times(sum, sum))
}

// SD returns the standard deviation with divisor N − 1, or NaN for fewer than two numbers.
func (m *Moments) SD() float64 {
	if m.N < 2 || m.infinite > 0 {
		return math.NaN()
	}
	s := m.scatter()
	if s.Sign() < 0 {
		return math.NaN()
	}
	// The variance may be out of the range of a double where its root is not.
	variance := divide(s, wide().Mul(count(m.N), count(m.N-1)))
	half := variance.MantExp(nil) / 2
	return math.Ldexp(math.Sqrt(round(variance.SetMantExp(variance, -2*half))), half)
}

// SE returns the standard error of the mean.
func (m *Moments) SE() float64 { return m.SD() / math.Sqrt(float64(m.N)) }

// Append appends the stored form of m.
func (m *Moments) Append(b []byte) []byte {
	if b = wire.Int(b, m.N); m.N == 0 {
		return b
	}
	return m.squares.Append(m.sum.Append(wire.Int(b, m.infinite)))
}

// Read sets m from its stored form.
func (m *Moments) Read(r *wire.Reader) {
	if *m = (Moments{N: r.Count()}); m.N > 0 {
		m.infinite = r.Count()
		m.sum.Read(r)
		m.squares.Read(r)
	}
}
