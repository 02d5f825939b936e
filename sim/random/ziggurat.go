package random

import (
	"math"

	"simstudy/internal/num/portable"
)

const (
	layers  = 1 << 10
	signBit = layers
)

// ziggurat covers a decreasing density with layers of equal area (Marsaglia
// and Tsang 2000). Layer i spans [0, edge[i]] between height[i] and
// height[i+1]; layer 0 is the base with the tail. The low ten bits of a word pick
// the layer, the next the sign and the top 52 the abscissa, so that they are independent.
type ziggurat struct{ edge, height [layers + 1]float64 }

// Where the tails begin: the values for which the top layer ends at the mode.
const (
	exponentialTail = 9.25616454426554369
	normalTail      = 4.03884984610950452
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

// point returns the word's abscissa, and reports whether the whole layer lies
// under the density there, as it does over 99 times in 100.
func (z *ziggurat) point(word uint64) (x float64, inside bool) {
	x = float64(unit(word) * z.edge[word%layers])
	return x, x < z.edge[word%layers+1]
}

// signed negates x if the word has the bit that mask selects: signBit or none.
func signed(x float64, word, mask uint64) float64 {
	return math.Float64frombits(math.Float64bits(x) | word&mask<<53)
}

// under draws a height in the word's layer and reports whether it is below density.
func (z *ziggurat) under(s *Stream, word uint64, density float64) bool {
	i := word % layers
	return portable.MulAdd(s.Float64(), z.height[i+1]-z.height[i], z.height[i]) < density
}

// Exponential returns a draw with rate 1. It is never 0.
func (s *Stream) Exponential() float64 {
	for shift := 0.0; ; {
		word := s.Uint64()
		x, inside := exponential.point(word)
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
		x, inside := normal.point(word)
		switch {
		case inside:
			return signed(x, word, signBit)
		case word%layers == 0:
			return signed(s.normalBeyondTail(), word, signBit)
		case normal.under(s, word, normalDensity(x)):
			return signed(x, word, signBit)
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
func (s *Stream) Exponentials(dst []float64) { exponential.fill(s, dst, 0, (*Stream).Exponential) }

// Normals fills dst with standard normal draws.
func (s *Stream) Normals(dst []float64) { normal.fill(s, dst, signBit, (*Stream).Normal) }

// fill converts the buffered words one for one while their points are inside,
// and calls draw at each that is not.
func (z *ziggurat) fill(s *Stream, dst []float64, sign uint64, draw func(*Stream) float64) {
	for len(dst) > 0 {
		words, n := s.unused(len(dst)), 0
		if useAVX2 {
			n = insideAVX2(dst, words, &z.edge, sign)
		}
		n += z.inside(dst[n:], words[n:], sign)
		s.next += uint(n)
		if n < len(words) {
			dst[n] = draw(s)
			n++
		}
		dst = dst[n:]
	}
}

// inside converts words up to the first whose point is not inside, and returns how many.
func (z *ziggurat) inside(dst []float64, words []uint64, sign uint64) int {
	dst = dst[:len(words)]
	for i, word := range words {
		x, inside := z.point(word)
		if !inside {
			return i
		}
		dst[i] = signed(x, word, sign)
	}
	return len(words)
}
