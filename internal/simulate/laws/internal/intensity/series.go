package intensity

import (
	"math"

	"simstudy/internal/num/root"
)

// A function is known on a panel by its values at the Chebyshev points of this
// degree, which include both ends, so that no jump is missed.
const (
	degree = 16
	points = degree + 1
)

// inset is the share of its time by which each end is moved inwards. A panel may then
// end on a jump, or start at 0 where the rate has no value.
const inset = 1e-13

// samples are values at the points of a panel, in order of time.
type samples = [points]float64

// transform[k][j] is the weight of sample j in the coefficient of T_k on [−1, 1]; shares
// are the places of the points from 0 to 1; and weights give a mean over the panel.
var transform, shares, weights = func() (transform [points]samples, shares, weights samples) {
	halved := func(i int) float64 {
		if i%degree == 0 {
			return 0.5
		}
		return 1
	}
	for j := range points {
		shares[j] = (1 - math.Cos(math.Pi*float64(j)/degree)) / 2
		for k := range points {
			transform[k][j] = 2 * halved(j) * halved(k) * math.Cos(math.Pi*float64(k*(degree-j))/degree) / degree
			if k%2 == 0 {
				weights[j] += transform[k][j] / float64(1-k*k)
			}
		}
	}
	return transform, shares, weights
}()

// place fills in the times of a panel's points.
func place(times *samples, start, end float64) {
	for j, share := range &shares {
		times[j] = start + share*(end-start)
	}
	times[0], times[degree] = start*(1+inset), end*(1-inset)
	if start == 0 {
		times[0] = end * inset
	}
}

// assess returns the mean of the polynomial through some samples, and the size of
// its last two coefficients, which is about its greatest error.
func assess(f *samples) (mean, misfit float64) {
	var odd, even float64
	for j, x := range f {
		mean, odd, even = mean+weights[j]*x, odd+transform[degree-1][j]*x, even+transform[degree][j]*x
	}
	return mean, math.Abs(odd) + math.Abs(even)
}

// series holds the Chebyshev coefficients of a polynomial, with room for its integral's.
type series [points + 2]float64

func (c *series) fit(f *samples) {
	const half = degree / 2
	var sums, differences [half]float64
	for j := range half {
		sums[j], differences[j] = f[j]+f[degree-j], f[j]-f[degree-j]
	}
	for k := range points {
		folded, row := &sums, &transform[k]
		if k%2 == 1 {
			folded = &differences
		}
		c[k] = (row[0]*folded[0] + row[1]*folded[1] + row[2]*folded[2] + row[3]*folded[3]) +
			(row[4]*folded[4] + row[5]*folded[5] + row[6]*folded[6] + row[7]*folded[7]) + row[half]*f[half]
	}
}

// at returns the polynomial at the share s of the panel, by Clenshaw's recurrence.
func (c *series) at(s float64) float64 {
	var b, next float64
	twice := 4*s - 2
	for k := points; k > 0; k-- {
		b, next = c[k]-next+twice*b, b
	}
	return c[0] - next + twice/2*b
}

// invert returns the share of the panel over which the polynomial through the rates
// has some integral, on the scale on which the whole panel's is their mean.
func invert(rates *samples, integral, mean float64) float64 {
	var rate, sum series
	rate.fit(rates)
	sum[1] = (2*rate[0] - rate[2]) / 4
	sum[0] = sum[1]
	for k, sign := 2, -1.0; k <= points; k, sign = k+1, -sign {
		sum[k] = (rate[k-1] - rate[k+1]) * quarters[k]
		sum[0] += sign * sum[k]
	}
	// The first guess takes the rate for linear.
	initial := max(rates[0], 1e-9*mean)
	s := min(2*integral/(initial+math.Sqrt(math.Abs(initial*initial+4*(mean-initial)*integral))), 1)
	return root.Newton(s, 0, 1, func(s float64) (excess, next float64, done bool) {
		excess = sum.at(s) - integral
		step := excess / rate.at(s)
		return excess, s - step, math.Abs(step) <= 1e-6*(s-step)
	})
}

// quarters[k] is 1/4k.
var quarters = func() (q series) {
	for k := 1; k < len(q); k++ {
		q[k] = 0.25 / float64(k)
	}
	return q
}()
