// Package bootstrap gives confidence intervals from the values that an estimate
// takes on resamples. They agree with boot.ci of R's package boot.
//
// The values must be finite, and at least two. The functions rearrange them.
package bootstrap

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mathext"

	"simstudy/internal/num/empirical"
	"simstudy/internal/num/portable"
)

// Interval is a two-sided confidence interval.
type Interval struct {
	Lower, Upper float64
	// Extreme says that an end is the least or greatest of the values, so that
	// more resamples would widen the interval.
	Extreme bool
}

// Moments returns the mean of the values and their standard deviation, which is
// the bootstrap's standard error.
func Moments(values []float64) (mean, sd float64) {
	var shift, squares float64
	for _, x := range values {
		shift += x - values[0]
	}
	n := float64(len(values))
	mean = values[0] + shift/n
	for _, x := range values {
		squares += float64((x - mean) * (x - mean))
	}
	return mean, math.Sqrt(squares / (n - 1))
}

// Normal is the estimate less its bias, plus or minus a normal quantile times the standard error.
func Normal(estimate float64, values []float64, confidence float64) Interval {
	mean, sd := Moments(values)
	centre, half := estimate-(mean-estimate), float64(sd*mathext.NormalQuantile((1+confidence)/2))
	return Interval{Lower: centre - half, Upper: centre + half}
}

// Percentile runs between two quantiles of the values.
func Percentile(values []float64, confidence float64) Interval {
	return between(values, (1-confidence)/2, (1+confidence)/2)
}

// Basic is the percentile interval reflected about the estimate.
func Basic(estimate float64, values []float64, confidence float64) Interval {
	q := Percentile(values, confidence)
	return Interval{estimate - (q.Upper - estimate), estimate - (q.Lower - estimate), q.Extreme}
}

// Studentized is the bootstrap t interval. A pivot is a resample's estimate less
// the data's, over the resample's own standard error.
func Studentized(estimate, se float64, pivots []float64, confidence float64) Interval {
	q := Percentile(pivots, confidence)
	return Interval{estimate - float64(se*q.Upper), estimate - float64(se*q.Lower), q.Extreme}
}

// The reasons for which there is no BCa interval.
var (
	ErrOneSided     = errors.New("the resamples all lie on one side of the estimate, so bca cannot correct the bias")
	ErrAcceleration = errors.New("the jackknife gives bca no usable acceleration")
)

// BCa is the percentile interval with each level Φ(z) moved to
//
//	Φ(w + (w + z)/(1 − a(w + z))),
//
// where Φ(w) is the share of the values below the estimate, and the acceleration
// is a = Σ l³ / 6(Σ l²)^(3/2) for the influences l of the observations.
func BCa(estimate float64, values, influences []float64, confidence float64) (Interval, error) {
	below := 0
	for _, x := range values {
		if x < estimate {
			below++
		}
	}
	if below == 0 || below == len(values) {
		return Interval{}, ErrOneSided
	}
	var largest, squares, cubes float64
	for _, l := range influences {
		largest = max(largest, math.Abs(l))
	}
	for _, l := range influences {
		l /= largest
		squares, cubes = squares+float64(l*l), cubes+float64(l*l*l)
	}
	a := cubes / (6 * squares * math.Sqrt(squares))
	w, z := mathext.NormalQuantile(float64(below)/float64(len(values))), mathext.NormalQuantile((1+confidence)/2)
	var levels [2]float64
	for i, shifted := range [...]float64{w - z, w + z} {
		scale := 1 - float64(a*shifted)
		if !(scale > 0) {
			return Interval{}, ErrAcceleration
		}
		levels[i] = portable.NormalTail(-w - shifted/scale)
	}
	return between(values, levels[0], levels[1]), nil
}

func between(values []float64, low, high float64) Interval {
	n := float64(len(values))
	return Interval{quantile(values, low), quantile(values, high), (n+1)*low < 1+1e-9 || (n+1)*high > n-1e-9}
}

// quantile returns the value of rank (B + 1)p among the B values. Between two
// ranks it interpolates on the scale of normal quantiles.
func quantile(values []float64, p float64) float64 {
	places := float64(len(values) + 1)
	k := int(places * p)
	if k < 1 || k >= len(values) {
		return ranked(values, min(k, len(values)-1))
	}
	above := ranked(values, k)
	below := ranked(values[:k], k-1)
	from, to := mathext.NormalQuantile(float64(k)/places), mathext.NormalQuantile(float64(k+1)/places)
	share := (mathext.NormalQuantile(p) - from) / (to - from)
	if share < 1e-10 { // the rank is whole but for rounding
		return below
	} else if share > 1-1e-10 {
		return above
	}
	return below + float64(share*(above-below))
}

// ranked returns the value that sorting would put at x[k], and leaves none greater before it.
func ranked(x []float64, k int) float64 {
	empirical.Partition(x, k)
	return x[k]
}
