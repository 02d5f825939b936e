package random

import (
	"math"

	"simstudy/internal/portable"
)

const layers = 256

// ziggurat covers a decreasing density with layers of equal area (Marsaglia
// and Tsang 2000). Layer i spans [0, edge[i]] between height[i] and
// height[i+1]; layer 0 is the base with the tail. The low byte of a word picks
// the layer and the high bits the abscissa, so that they are independent.
type ziggurat struct{ edge, height [layers + 1]float64 }

// Where the tails begin: the values for which the top layer ends at the mode.
const (
	exponentialTail = 7.69711747013104971
	normalTail      = 3.65415288536100877
)

var (
	exponential = newZiggurat(exponentialTail, portable.Exp(-exponentialTail), exponentialDensity,
		func(y float64) float64 { return -portable.Log(y) })
	normal = newZiggurat(normalTail, math.Sqrt2*math.SqrtPi*portable.NormalTail(normalTail), normalDensity,
		func(y float64) float64 { return math.Sqrt(-2 * portable.Log(y)) })
)

func exponentialDensity(x float64) float64 { return portable.Exp(-x) }

func normalDensity(x float64) float64 { return portable.Exp(-x * x / 2) }

func newZiggurat(tail, tailArea float64, density, inverse func(float64) float64) (z ziggurat) {
	z.edge[1], z.height[1] = tail, density(tail)
	area := portable.MulAdd(tail, z.height[1], float64(tailArea))
	z.edge[0], z.height[layers] = area/z.height[1], 1
	for i := 2; i < layers; i++ {
		z.height[i] = z.height[i-1] + area/z.edge[i-1]
		z.edge[i] = inverse(z.height[i])
	}
	return z
}

// point scales u to the word's layer, and reports whether the whole layer lies
// under the density there, as it does 98 times in 100.
func (z *ziggurat) point(word uint64, u float64) (x float64, inside bool) {
	x = float64(u * z.edge[word%layers])
	return x, math.Abs(x) < z.edge[word%layers+1]
}

// under draws a height in the word's layer and reports whether it is below density.
func (z *ziggurat) under(s *Stream, word uint64, density float64) bool {
	i := word % layers
	return portable.MulAdd(s.Float64(), z.height[i+1]-z.height[i], z.height[i]) < density
}

// signedUnit maps a word to an odd multiple of 2⁻⁵³ in (−1, 1).
func signedUnit(word uint64) float64 { return float64(int64(word)>>10|1) * 0x1p-53 }

// Exponential returns a draw with rate 1. It is never 0.
func (s *Stream) Exponential() float64 {
	for shift := 0.0; ; {
		word := s.Uint64()
		x, inside := exponential.point(word, unit(word))
		switch {
		case inside:
			return shift + x
		case word%layers == 0:
			shift += exponentialTail // the tail is the same law, shifted
		case exponential.under(s, word, exponentialDensity(x)):
			return shift + x
		}
	}
}

// Normal returns a standard normal draw.
func (s *Stream) Normal() float64 {
	for {
		word := s.Uint64()
		x, inside := normal.point(word, signedUnit(word))
		switch {
		case inside:
			return x
		case word%layers == 0:
			return math.Copysign(s.normalBeyondTail(), x)
		case normal.under(s, word, normalDensity(x)):
			return x
		}
	}
}

// normalBeyondTail draws Z given Z > normalTail, by rejection from an exponential.
func (s *Stream) normalBeyondTail() float64 {
	for {
		if x := s.Exponential() / normalTail; x*x < 2*s.Exponential() {
			return normalTail + x
		}
	}
}

// Exponentials fills dst with draws with rate 1.
func (s *Stream) Exponentials(dst []float64) {
	for len(dst) > 0 {
		words, n := s.unused(len(dst)), 0
		for ; n < len(words); n++ {
			x := unit(words[n]) * exponential.edge[words[n]%layers]
			if x >= exponential.edge[words[n]%layers+1] {
				break
			}
			dst[n] = x
		}
		s.next += uint(n)
		if n < len(words) {
			dst[n] = s.Exponential()
			n++
		}
		dst = dst[n:]
	}
}

// Normals fills dst with standard normal draws.
func (s *Stream) Normals(dst []float64) {
	for len(dst) > 0 {
		words, n := s.unused(len(dst)), 0
		for _, word := range words {
			x, inside := normal.point(word, signedUnit(word))
			if !inside {
				break
			}
			dst[n] = x
			n++
		}
		s.next += uint(n)
		if n < len(words) {
			dst[n] = s.Normal()
			n++
		}
		dst = dst[n:]
	}
}
