package mle

import "simstudy/internal/num/portable"

// LogSum adds up logarithms by multiplying their arguments, and takes a log only before
// the product would overflow. Each argument must lie between 1e-150 and 1e150.
type LogSum struct{ product, logged float64 }

// NewLogSum returns an empty sum.
func NewLogSum() LogSum { return LogSum{product: 1} }

// Add adds log x.
func (s *LogSum) Add(x float64) {
	if s.product *= x; s.product > 1e150 || s.product < 1e-150 {
		s.product, s.logged = 1, s.Value()
	}
}

// AddTimes adds weight·log x.
func (s *LogSum) AddTimes(weight, x float64) {
	if weight == 1 {
		s.Add(x)
	} else {
		s.logged += float64(weight * portable.Log(x))
	}
}

// Value returns the sum.
func (s *LogSum) Value() float64 { return s.logged + portable.Log(s.product) }
