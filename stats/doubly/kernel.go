package doubly

import "math"

// kernel smooths the estimated law of a censoring time with Epanechnikov's
// kernel (Ren 1995, eqs. 2.16 and 2.17). It reflects at the first and the last
// time, so that no mass is lost and none reaches times where censoring does not
// occur.
type kernel struct {
	points []point // increasing
	count  float64 // of the observations behind them

	first, last, halfWidth float64
	mirrored               []point
	// The points from lo to hi are within halfWidth of the last time asked for.
	// Moments holds their mass times powers of (time − anchor)/halfWidth.
	lo, hi        int
	anchor, below float64
	moments       [4]float64
}

type point struct{ time, mass float64 }

func (k *kernel) reset() { k.points, k.count = k.points[:0], 0 }

func (k *kernel) add(time, mass, count float64) {
	if mass > 0 {
		k.points, k.count = append(k.points, point{time, mass}), k.count+count
	}
}

// prepare sets the half-width to adjust times the normal reference rule,
// 2.34·sd·count^(−1/5), and at most the range. It reports whether there is
// anything to smooth.
func (k *kernel) prepare(adjust float64) bool {
	if len(k.points) < 2 {
		return false
	}
	k.first, k.last = k.points[0].time, k.points[len(k.points)-1].time
	span := k.last - k.first
	var total, mean, squares float64
	for _, p := range k.points {
		x := (p.time - k.first) / span
		total, mean, squares = total+p.mass, mean+p.mass*x, squares+p.mass*x*x
	}
	mean /= total
	sd := math.Sqrt(max(squares/total-mean*mean, 0))
	k.halfWidth = span * min(adjust*2.34*sd*math.Pow(k.count, -0.2), 1)

	k.mirrored = k.mirrored[:0]
	for i := len(k.points) - 1; i >= 0; i-- {
		if p := k.points[i]; p.time-k.first < k.halfWidth {
			k.mirrored = append(k.mirrored, point{k.first - (p.time - k.first), p.mass})
		}
	}
	k.mirrored = append(k.mirrored, k.points...)
	for i := len(k.points) - 1; i >= 0; i-- {
		if p := k.points[i]; k.last-p.time < k.halfWidth {
			k.mirrored = append(k.mirrored, point{k.last + (k.last - p.time), p.mass})
		}
	}
	k.lo, k.hi, k.anchor, k.below, k.moments = 0, 0, k.first, 0, [4]float64{}
	return k.halfWidth > 1e-12*k.last
}

// cdf returns the smoothed mass up to t, plus a constant. The times asked for
// must not decrease; all calls together then cost O(n).
func (k *kernel) cdf(t float64) float64 {
	t = min(max(t, k.first), k.last)
	if t-k.anchor > 2*k.halfWidth { // moments about a distant anchor would cancel
		k.anchor, k.hi, k.moments = t, k.lo, [4]float64{}
	}
	for ; k.lo < len(k.mirrored) && k.mirrored[k.lo].time <= t-k.halfWidth; k.lo++ {
		if k.below += k.mirrored[k.lo].mass; k.lo < k.hi {
			k.include(k.mirrored[k.lo], -1)
		}
	}
	for k.hi = max(k.hi, k.lo); k.hi < len(k.mirrored) && k.mirrored[k.hi].time < t+k.halfWidth; k.hi++ {
		k.include(k.mirrored[k.hi], 1)
	}
	// A point at distance u contributes 1/2 + 3u/4 − u³/4 of its mass.
	x, m := (t-k.anchor)/k.halfWidth, &k.moments
	return k.below + m[0]/2 + 0.75*(x*m[0]-m[1]) - (((x*m[0]-3*m[1])*x+3*m[2])*x-m[3])/4
}

func (k *kernel) include(p point, sign float64) {
	x, term := (p.time-k.anchor)/k.halfWidth, sign*p.mass
	for power := range k.moments {
		k.moments[power] += term
		term *= x
	}
}
