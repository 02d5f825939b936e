package edf

import (
	"math"
	"math/cmplx"
)

// CramerVonMises returns, for the sorted x and the null law's F,
//
//	ω² = n ∫ (Fₙ − F)² dF = 1/(12n) + Σ (F(xᵢ) − (2i − 1)/(2n))².
func CramerVonMises(x []float64, null Law) float64 {
	n := float64(len(x))
	sum := 1 / (12 * n)
	for i, v := range x {
		d := null.CDF(v) - (float64(i)+0.5)/n
		sum += d * d
	}
	return sum
}

// CramerVonMisesLaw is the null law of [CramerVonMises] for N observations, to
// the first order in 1/N (Csörgő and Faraway 1996).
type CramerVonMisesLaw struct{ N int }

// Survival returns P(ω² > x). Far out the correction outweighs the limit, and
// the value is 0.
//
// It inverts the Laplace transform by the midpoint rule on Talbot's contour,
// with the constants of Trefethen, Weideman and Schmelzer (2006). The contour
// is moved left to the first singularity, so that small tails keep their digits.
func (l CramerVonMisesLaw) Survival(x float64) float64 {
	n := float64(l.N)
	switch {
	case x <= max(1/(12*n), 0.002): // the limit has under 10⁻²⁶ below 0.002
		return 1
	case x >= n/3:
		return 0
	}
	const nodes = 32
	var sum float64
	for theta := math.Pi / nodes; theta < math.Pi; theta += 2 * math.Pi / nodes {
		sin, cos := math.Sincos(0.6407 * theta)
		z := nodes * complex(0.5017*theta*cos/sin-0.6122, 0.2645*theta)
		dz := complex(0.5017*(cos-0.6407*theta/sin)/sin, 0.2645)
		lambda := z/complex(x, 0) - math.Pi*math.Pi/2
		sum += imag(cmplx.Exp(z) * dz * (1 - cvmTransform(lambda, n)) / lambda)
	}
	return min(max(2*sum/x*math.Exp(-math.Pi*math.Pi/2*x), 0), 1)
}

// cvmTransform returns E exp(−λω²). With s² = 2λ and v² = s/sinh s, it is
//
//	v (1 + (1/12 − s²/144 − v²/36 − v⁴/32 − 7 s coth(s)/288)/n).
func cvmTransform(lambda complex128, n float64) complex128 {
	s := cmplx.Sqrt(2 * lambda)
	q := cmplx.Exp(-2 * s)
	// In this form each root stays on its principal branch.
	v := cmplx.Sqrt(2*s) * cmplx.Exp(-s/2) / cmplx.Sqrt(1-q)
	v2 := v * v
	return v * (1 + (1.0/12-s*s/144-v2/36-v2*v2/32-7*s*(1+q)/(1-q)/288)/complex(n, 0))
}
