package catalogue

import (
	"math"

	"simstudy/internal/num/portable"
	"simstudy/sim/random"
	"simstudy/stats/dist"
)

// gammaParts returns a gamma draw with rate 1 as body·exp(−decay), since with a
// small shape the product may underflow. The method is Marsaglia and Tsang's,
// with G(a) = G(a+1)·U^(1/a) below shape 1.
func gammaParts(s *random.Stream, shape float64) (body, decay float64) {
	if shape < 1 {
		decay = s.Exponential() / shape
		shape++
	}
	d := shape - 1.0/3
	c := 1 / math.Sqrt(9*d)
	for {
		z := s.Normal()
		w := float64(c * z)
		if w <= -1 {
			continue
		}
		v, u, square := (1+w)*(1+w)*(1+w), s.Float64(), z*z
		// The last factor is 1 − v + log v, in a form that suits small w.
		if u < 1-0.0331*square*square || math.Log(u) < square/2+d*(3*(math.Log1p(w)-w)-w*w*(3+w)) {
			return d * v, decay
		}
	}
}

func drawGamma(s *random.Stream, d dist.Gamma) float64 {
	body, decay := gammaParts(s, d.Shape)
	if decay != 0 {
		body *= math.Exp(-decay)
	}
	return body / d.Rate
}

// drawBeta returns X/(X + Y) for gamma draws X and Y, from their parts, so that
// tiny shapes do not give 0/0.
func drawBeta(s *random.Stream, d dist.Beta) float64 {
	x, xDecay := gammaParts(s, d.Shape1)
	y, yDecay := gammaParts(s, d.Shape2)
	if xDecay > yDecay {
		x = float64(x * math.Exp(yDecay-xDecay))
	} else if yDecay > xDecay {
		y = float64(y * math.Exp(xDecay-yDecay))
	}
	if x > y {
		return 1 - y/(x+y) // rounds correctly next to 1
	}
	return x / (x + y)
}

// drawF returns the ratio of two gamma draws, each over its mean.
func drawF(s *random.Stream, d dist.F) float64 {
	x, xDecay := gammaParts(s, float64(d.DF1/2))
	y, yDecay := gammaParts(s, float64(d.DF2/2))
	return x / d.DF1 / (y / d.DF2) * portable.Exp(yDecay-xDecay)
}

func drawT(s *random.Stream, d dist.T) float64 {
	if d.DF > maxCount {
		return s.Normal()
	}
	body, decay := gammaParts(s, d.DF/2)
	t := s.Normal() / math.Sqrt(2*body/d.DF)
	if decay != 0 {
		t *= math.Exp(decay / 2)
	}
	return t
}
