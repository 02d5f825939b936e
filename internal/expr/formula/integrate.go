package formula

import "simstudy/internal/num/quad"

// integrate returns ∫f from a to b, either of which may be infinite, or NaN.
func integrate(f func(float64) float64, a, b float64) float64 {
	x, _ := quad.Integrate(f, a, b, quad.Options{})
	return x
}
