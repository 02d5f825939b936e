package dist

import "math"

// Within normalReach of 0, the normal tail is a Taylor series about the nearest
// of normalSteps points a unit. That has no branch to mispredict, as math.Erfc has,
// and is as accurate: the first term left out is at most 10⁻¹⁵ of the tail.
const normalReach, normalSteps = 4, 32

var normalSeries = func() (series [2*normalReach*normalSteps + 1][8]float64) {
	for i := range series {
		z := float64(i)/normalSteps - normalReach
		series[i][0] = math.Erfc(z/math.Sqrt2) / 2
		// Each derivative is the density times a Hermite polynomial.
		factor, hermite, before := math.Exp(-z*z/2)/(math.Sqrt2*math.SqrtPi), 1.0, 0.0
		for k := 1; k < len(series[i]); k++ {
			factor /= -float64(k)
			series[i][k] = factor * hermite
			hermite, before = z*hermite-float64(k-1)*before, hermite
		}
	}
	return series
}()

// normalTail returns P(Z > z) for a standard normal Z.
func normalTail(z float64) float64 {
	if !(math.Abs(z) <= normalReach) {
		return math.Erfc(z/math.Sqrt2) / 2
	}
	// Adding this rounds z to the nearest point, and leaves that point's index in the last bits.
	const shift = 0x1.8p52/normalSteps + normalReach
	rounded := z + shift
	c, h := &normalSeries[uint16(math.Float64bits(rounded))], z-(rounded-shift)
	square := h * h
	return c[0] + (c[1]*h + (c[2]+c[3]*h)*square + (c[4]+c[5]*h+(c[6]+c[7]*h)*square)*(square*square))
}
