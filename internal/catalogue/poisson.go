package catalogue

import (
	"math"

	"simstudy/sim/random"
	"simstudy/stats/dist"
)

// drawPoisson counts the arrivals of a Poisson process for a small mean, and
// otherwise uses Hörmann's transformed rejection with a squeeze (PTRS).
func drawPoisson(s *random.Stream, d dist.Poisson) float64 {
	if d.Lambda < 10 {
		k := 0.0
		for t := s.Exponential(); t < d.Lambda; t += s.Exponential() {
			k++
		}
		return k
	}
	b := 0.931 + 2.53*math.Sqrt(d.Lambda)
	a := -0.059 + 0.02483*b
	height, squeeze := 1.1239+1.1328/(b-3.4), 0.9277-3.6224/(b-2)
	for {
		u, v := s.Float64()-0.5, s.Float64()
		edge := 0.5 - math.Abs(u)
		k := math.Floor((2*a/edge+b)*u + d.Lambda + 0.43)
		if edge >= 0.07 && v <= squeeze || !(v*height/(a/(edge*edge)+b) > d.Mass(k)) {
			return k
		}
	}
}

func drawGeometric(s *random.Stream, d dist.NegativeBinomial) float64 {
	return math.Floor(s.Exponential() / math.Log1p(1/d.Mu))
}

// drawNegativeBinomial draws a Poisson count whose mean is a gamma draw.
func drawNegativeBinomial(s *random.Stream, d dist.NegativeBinomial) float64 {
	return drawPoisson(s, dist.Poisson{Lambda: drawGamma(s, dist.Gamma{Shape: d.Size, Rate: d.Size / d.Mu})})
}
