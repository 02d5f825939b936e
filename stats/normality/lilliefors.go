package normality

import (
	"math"

	"simstudy/internal/num/portable"
)

// Lilliefors returns the Kolmogorov distance of a sorted sample from the normal
// law with its own mean and standard deviation. [LillieforsLaw] is its null law.
func Lilliefors(sorted []float64) (float64, error) {
	mean, sd, err := standardize(sorted)
	if err != nil {
		return 0, err
	}
	n := float64(len(sorted))
	sd *= math.Sqrt(n / (n - 1))
	var distance float64
	for i, v := range sorted {
		z := (v - mean) / sd
		below := portable.NormalTail(math.Abs(z))
		if z > 0 {
			below = 1 - below
		}
		distance = max(distance, math.Abs(below-(float64(i)+0.5)/n))
	}
	return distance + 0.5/n, nil
}

// LillieforsLaw is the law of Lilliefors' distance for N normal observations.
type LillieforsLaw struct{ N int }

// Survival returns P(D > d). Up to 0.1 it is the approximation of Dallal and
// Wilkinson (1986), which holds only there. Above, its logit is a cubic fitted to
// simulated samples of 5 to 1,000, which it meets within 0.015.
func (l LillieforsLaw) Survival(d float64) float64 {
	n, scaled := float64(l.N), max(d, 0)
	if n > 100 {
		n, scaled = 100, scaled*portable.Pow(n/100, 0.49)
	}
	k := scaled * math.Sqrt(n+2.78019)
	// The parabola falls from k = 0.21 on, long before it gives 0.1.
	tail := portable.Exp(portable.Horner(k, -0.122119+0.974598/math.Sqrt(n)+1.67997/n, 2.99587, -7.01256))
	if tail <= 0.1 {
		return tail
	}
	s := 1 / math.Sqrt(float64(l.N))
	logit := portable.Horner(portable.MulAdd(0.19, s, d/s-0.72),
		portable.Horner(s, -1.0551, 0.7109, -2.5392), portable.Horner(s, -9.578, 1.2722, -10.0855),
		portable.Horner(s, -2.5198, -3.1809, -17.3094), portable.Horner(s, -60.8948, -35.6279, -49.3844))
	return max(1/(1+portable.Exp(-logit)), math.Nextafter(0.1, 1))
}
