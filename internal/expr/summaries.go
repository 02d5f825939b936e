package expr

import (
	"math"
	"slices"

	"simstudy/internal/num/empirical"
)

var nan = math.NaN()

func hasNaN(x []float64) bool { return slices.ContainsFunc(x, math.IsNaN) }

func size(x []float64) float64 { return float64(len(x)) }

func sum(x []float64) (total float64) {
	for _, v := range x {
		total += v
	}
	return total
}

func product(x []float64) float64 {
	total := 1.0
	for _, v := range x {
		total *= v
	}
	return total
}

// extreme makes the least or greatest of nothing NaN.
func extreme(f func([]float64) float64) func([]float64) float64 {
	return func(x []float64) float64 {
		if len(x) == 0 {
			return nan
		}
		return f(x)
	}
}

// minimum is slices.Min, but passes over larger values without waiting for the last comparison.
func minimum(x []float64) float64 {
	best := x[0]
	for _, v := range x {
		if !(v > best) {
			best = min(best, v)
		}
	}
	return best
}

// maximum is the same for slices.Max.
func maximum(x []float64) float64 {
	best := x[0]
	for _, v := range x {
		if !(v < best) {
			best = max(best, v)
		}
	}
	return best
}

func mean(x []float64) float64 { return sum(x) / size(x) }

// covariance divides by n − 1. It works from the first elements, so that a
// constant vector gives exactly 0.
func covariance(x, y []float64) float64 {
	if len(x) < 2 {
		return nan
	}
	var meanX, meanY, products float64
	for i := range x {
		meanX, meanY = meanX+(x[i]-x[0]), meanY+(y[i]-y[0])
	}
	meanX, meanY = meanX/size(x), meanY/size(x)
	for i := range x {
		products += (x[i] - x[0] - meanX) * (y[i] - y[0] - meanY)
	}
	return products / (size(x) - 1)
}

func variance(x []float64) float64 { return covariance(x, x) }

func deviation(x []float64) float64 { return math.Sqrt(variance(x)) }

func correlation(x, y []float64) float64 {
	return min(max(covariance(x, y)/math.Sqrt(variance(x))/math.Sqrt(variance(y)), -1), 1)
}

// centralMoments returns the second, third and fourth, with the divisor n. Like
// covariance, it works from the first element.
func centralMoments(x []float64) (m2, m3, m4 float64) {
	var centre float64
	for _, v := range x {
		centre += v - x[0]
	}
	centre /= size(x)
	for _, v := range x {
		d := v - x[0] - centre
		square := float64(d * d)
		m2, m3, m4 = m2+square, m3+float64(square*d), m4+float64(square*square)
	}
	return m2 / size(x), m3 / size(x), m4 / size(x)
}

func skewness(x []float64) float64 {
	m2, m3, _ := centralMoments(x)
	return m3 / m2 / math.Sqrt(m2)
}

func kurtosis(x []float64) float64 {
	m2, _, m4 := centralMoments(x)
	return m4 / m2 / m2
}

func innerProduct(x, y []float64) (total float64) {
	for i, v := range x {
		total += float64(v * y[i])
	}
	return total
}

// The functions below rearrange x, which must hold no NaN.

// quantile interpolates between the order statistics on either side of
// 1 + (n − 1)p: type 7 of Hyndman and Fan (1996).
func quantile(x []float64, p float64) float64 {
	if len(x) == 0 || !(p >= 0 && p <= 1) {
		return nan
	}
	whole, part := math.Modf(p * (size(x) - 1))
	k := int(whole)
	empirical.Partition(x, k)
	if part == 0 {
		return x[k]
	}
	next := x[k+1]
	for _, v := range x[k+2:] {
		next = min(next, v)
	}
	if next == x[k] {
		return next
	}
	return (1-part)*x[k] + part*next
}

func median(x []float64) float64 { return quantile(x, 0.5) }

func interquartile(x []float64) float64 { return quantile(x, 0.75) - quantile(x, 0.25) }

// mad is scaled, with R's constant, to estimate a normal standard deviation.
func mad(x []float64) float64 {
	centre := median(x)
	for i, v := range x {
		x[i] = math.Abs(v - centre)
	}
	if hasNaN(x) {
		return nan
	}
	return 1.4826 * median(x)
}

// trimmedMean drops ⌊n·trim⌋ elements from each end. At ½ it is the median.
func trimmedMean(x []float64, trim float64) float64 {
	switch {
	case len(x) == 0 || !(trim >= 0 && trim <= 0.5):
		return nan
	case trim == 0.5:
		return median(x)
	}
	dropped := int(size(x) * trim)
	empirical.Partition(x, dropped)
	x = x[dropped:]
	empirical.Partition(x, len(x)-dropped-1)
	return mean(x[:len(x)-dropped])
}
