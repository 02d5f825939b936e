package quadform

import (
	"math"
	"math/cmplx"

	"simstudy/internal/num/root"
)

// With M(s) = Π (1 − 2λ_j s)^(−1/2), the integral
//
//	1/(2πi) ∫ M(s) e^(−sx) / s ds
//
// along an upward contour that crosses the real axis at c is P(Q > x) for
// 0 < c < 1/(2 max λ), and −P(Q ≤ x) for c < 0. The contour is the hyperbola
//
//	s(u) = c + w (sin(tilt + iu) − sin tilt).
//
// The integrand decays along it for every tilt from 0 to π/4, whatever the
// weights, so with the tilt midway the trapezoidal rule in u has a relative
// error of the order of exp(−2π·tilt/step).
const (
	tilt = math.Pi / 8
	step = 0.1
	// reach is w in units of the width of the integrand's peak. It keeps the
	// nearest singularity outside the strip that the error bound needs.
	reach = 1.75
)

// contour holds (s − c)/w and its derivative at the nodes u > 0.
var contour = func() (nodes [400]struct{ offset, slope complex128 }) {
	for k := range nodes {
		angle := complex(tilt, step*float64(k+1))
		nodes[k].offset = cmplx.Sin(angle) - complex(math.Sin(tilt), 0)
		nodes[k].slope = 1i * cmplx.Cos(angle)
	}
	return nodes
}()

// evaluate returns both tails and the density of the form, without its shift, at x.
func (f *form) evaluate(x float64) (lower, upper, density float64) {
	switch {
	case x < 0 || f.largest > 0 && x <= 1e-300*f.largest:
		return 0, 1, 0
	case f.largest == 0 || x/4 > f.mean+800*f.largest: // Chernoff's bound underflows
		return 1, 0, 0
	}
	c, width := f.saddle(x)
	tail, density := f.integrate(x, c, reach*width)
	if c < 0 {
		return -tail, 1 + tail, density / x
	}
	return 1 - tail, tail, density / x
}

// saddle returns a point c near the minimum of log |M(s) e^(−sx) / s| on the
// side of 0 that gives the smaller tail, and the width of the peak there. Here
// and in integrate, s is measured in units of 1/x.
func (f *form) saddle(x float64) (c, width float64) {
	lo, hi := 0.0, x/(2*f.largest)
	c = hi / 2
	if x < f.mean {
		lo, hi = -(float64(len(f.weights))+f.restDF)/2-1, -1
		c = max(-2, (lo+hi)/2)
	}
	c = root.Newton(c, lo, hi, func(c float64) (excess, next float64, done bool) {
		r := f.restScale / (x - 2*f.restScale*c)
		slope, curvature := f.restDF*r-1-1/c, 2*f.restDF*r*r+1/(c*c)
		for _, w := range f.weights {
			r := w / (x - 2*w*c)
			slope += r
			curvature += 2 * r * r
		}
		width = 1 / math.Sqrt(curvature)
		if math.Abs(slope)*width < 0.05 {
			return slope, c, true
		}
		return slope, c - slope/curvature, false
	})
	return c, width
}

// integrate returns the contour integral, and the same without the factor 1/s,
// which is the density.
func (f *form) integrate(x, c, w float64) (tail, density float64) {
	// Each factor of M(s)/M(c) is (1 − rate·(s − c))^(−1/2).
	rate := func(weight float64) float64 { return 2 * weight / (x - 2*weight*c) }
	logPeak := -c - f.restDF/2*math.Log1p(-2*f.restScale*c/x)
	product := 1.0
	for _, weight := range f.weights {
		if product > 1e5 || product < 1e-5 {
			logPeak, product = logPeak-math.Log(product)/2, 1
		}
		product *= 1 - 2*weight/x*c
	}
	logPeak -= math.Log(product) / 2

	density = math.Cos(tilt) / 2
	tail = density / c
	for k := range contour {
		z := complex(w*real(contour[k].offset), w*imag(contour[k].offset))
		// Every factor turns the product clockwise by less than π, so its square
		// root changes sign whenever it comes up through the negative real axis.
		re, im, sign, exponent := 1.0, 0.0, 1.0, -z
		for _, weight := range f.weights {
			r := rate(weight)
			a, b := 1-r*real(z), -r*imag(z)
			below := im < 0
			re, im = re*a-im*b, re*b+im*a
			if below && im >= 0 {
				sign = -sign
			}
			if size := re*re + im*im; size > 1e200 || size < 1e-200 {
				size = math.Sqrt(size)
				re, im, exponent = re/size, im/size, exponent-complex(math.Log(size)/2, 0)
			}
		}
		if f.restDF > 0 {
			r := rate(f.restScale)
			a, b := -r*real(z), -r*imag(z)
			exponent -= complex(f.restDF/4*math.Log1p(a*(2+a)+b*b), f.restDF/2*math.Atan2(b, 1+a))
		}
		term := cmplx.Exp(exponent) * inverseRoot(re, im, sign) * contour[k].slope
		a, b := c+real(z), imag(z)
		density += imag(term)
		tail += (imag(term)*a - real(term)*b) / (a*a + b*b)
		if real(term)*real(term)+imag(term)*imag(term) < 1e-24*tail*tail*(a*a+b*b) {
			break
		}
	}
	scale := w * step / math.Pi
	return math.Copysign(math.Exp(logPeak+math.Log(math.Abs(tail)*scale)), c), math.Exp(logPeak) * density * scale
}

// inverseRoot returns sign/√(re + i·im), taking the negative real axis from above.
func inverseRoot(re, im, sign float64) complex128 {
	size := math.Sqrt(re*re + im*im)
	a := math.Sqrt((size + math.Abs(re)) / 2)
	b := math.Abs(im) / (2 * a)
	if re < 0 {
		a, b = b, a
	}
	if im < 0 {
		b = -b
	}
	sign /= size
	return complex(sign*a, -sign*b)
}
