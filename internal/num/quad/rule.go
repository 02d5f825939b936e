package quad

import "math"

// The rule is Clenshaw and Curtis's: it integrates the polynomial through the
// Chebyshev points. The polynomial's last few coefficients bound its error.
const (
	degree  = 24
	nodes   = degree + 1
	watched = 4
)

var rule = func() (r struct {
	share, weight [nodes]float64 // on [0, 1]
	sign          [nodes]float64 // the weights of barycentric interpolation
	last          [watched][nodes]float64
},
) {
	for k := range nodes {
		ends := 1.0
		if k == 0 || k == degree {
			ends = 0.5
		}
		w := 1 - cosine(k*degree)/(degree*degree-1)
		for j := 1; j < degree/2; j++ {
			w -= 2 * cosine(2*j*k) / float64(4*j*j-1)
		}
		r.share[k], r.weight[k], r.sign[k] = (1-cosine(k))/2, ends*w/degree, ends*cosine(k*degree)
		for j := range r.last {
			r.last[j][k] = 2 * ends * cosine((degree-j)*k) / degree
		}
	}
	return r
}()

// cosine returns cos(πk/degree), from a series, as the last bit of math.Cos
// depends on the processor.
func cosine(k int) float64 {
	k %= 2 * degree
	k = min(k, 2*degree-k)
	if k > degree/2 {
		return -cosine(degree - k)
	}
	x, sum := math.Pi*float64(k)/degree, 1.0
	for j := 24.0; j > 0; j -= 2 {
		sum = 1 - sum*x*x/(j*(j-1))
	}
	return sum
}

// apply sets a panel's integrals and error from its values.
func (p *panel) apply() {
	// The weights are symmetric, and the coefficients in turn even and odd.
	const centre = degree / 2
	y := p.y[centre]
	value, size := float64(rule.weight[centre]*y), float64(rule.weight[centre]*math.Abs(y))
	c := [watched]float64{0: float64(rule.last[0][centre] * y), 2: float64(rule.last[2][centre] * y)}
	for k := range centre {
		left, right := p.y[k], p.y[degree-k]
		even, odd := left+right, left-right
		value += float64(rule.weight[k] * even)
		size += float64(rule.weight[k] * (math.Abs(left) + math.Abs(right)))
		c[0] += float64(rule.last[0][k] * even)
		c[1] += float64(rule.last[1][k] * odd)
		c[2] += float64(rule.last[2][k] * even)
		c[3] += float64(rule.last[3][k] * odd)
	}
	width := p.to - p.from
	margins := float64((p.from-p.a)*p.y[0]) + float64((p.b-p.to)*p.y[degree])
	p.value, p.size = float64(width*value)+margins, float64(width*size)
	p.err = float64(width * (math.Abs(c[0]) + math.Abs(c[1]) + math.Abs(c[2]) + math.Abs(c[3])) / 2)
}

// predict returns what the panel takes the integrand to be at u.
func (p *panel) predict(u float64) float64 {
	if p.pole.height != 0 {
		return p.pole.at(u)
	}
	share := (u - p.from) / (p.to - p.from)
	var sum, total float64
	for k, y := range &p.y {
		gap := share - rule.share[k]
		if math.Abs(gap) < 1e-18 {
			return y
		}
		w := rule.sign[k] / gap
		sum, total = sum+float64(w*y), total+w
	}
	return sum / total
}
