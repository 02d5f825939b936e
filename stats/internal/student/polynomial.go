package student

import "math"

const terms = 8

// polynomial holds the coefficients of 1, x, x² and so on, for x from −1 to 1.
type polynomial [terms]float64

var ends = [...]float64{-1, 1}

// nodes are Chebyshev's points.
var nodes = func() (x [terms]float64) {
	for i := range x {
		x[i] = math.Cos(math.Pi * (float64(i) + 0.5) / terms)
	}
	return x
}()

// at uses Estrin's scheme, whose products need not wait for one another.
func (p *polynomial) at(x float64) float64 {
	square := x * x
	return p[0] + p[1]*x + (p[2]+p[3]*x)*square + (p[4]+p[5]*x+(p[6]+p[7]*x)*square)*(square*square)
}

// interpolate returns the polynomial with the given value at each node, by Newton's divided differences.
func interpolate(value func(node int) float64) (p polynomial) {
	for i := range p {
		p[i] = value(i)
	}
	for order := 1; order < terms; order++ {
		for i := terms - 1; i >= order; i-- {
			p[i] = (p[i] - p[i-1]) / (nodes[i] - nodes[i-order])
		}
	}
	for k := terms - 2; k >= 0; k-- {
		for i := k; i < terms-1; i++ {
			p[i] -= nodes[k] * p[i+1]
		}
	}
	return p
}
