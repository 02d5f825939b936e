package agreement

import "math"

// Difference is the difference between two sides' estimates of one value.
type Difference struct {
	Value float64
	// Rounding bounds the part of Value that may come from rounding.
	Rounding float64
	// Weight is at least 0, and must not depend on the noise in Value.
	Weight float64
	// SE holds the standard error of each side, and Groups numbers the data behind it.
	// Estimates from other groups are independent. Within a group, nothing is assumed.
	SE     [2]float64
	Groups [2]int
}

// Shift is a weighted mean of differences.
type Shift struct {
	Mean float64
	// SE and Rounding bound its standard error, and the part of it that may come from rounding.
	SE, Rounding float64
	// P is the two-sided p-value for an expected mean of 0.
	P float64
}

// SharedShift tests whether differences lean one way. The standard deviation of a sum is at
// most the sum of the standard deviations, whatever the correlations, so each side adds
//
//	Σ_groups (Σ_members weight·se)²
//
// to the variance of the weighted sum. The bound is reached when the estimates of a group
// are perfectly correlated. Rounding errors need not average out, so they are all taken to
// point the same way. All is NaN if the weights are 0.
func SharedShift(differences []Difference) Shift {
	var weight, sum, rounding, variance float64
	for _, d := range differences {
		weight += d.Weight
		sum += float64(d.Weight * d.Value)
		rounding += float64(d.Weight * d.Rounding)
	}
	for side := range 2 {
		var spreads []float64 // in order of appearance, so that the sum has the same bits each time
		index := map[int]int{}
		for _, d := range differences {
			i, seen := index[d.Groups[side]]
			if !seen {
				i, index[d.Groups[side]], spreads = len(spreads), len(spreads), append(spreads, 0)
			}
			spreads[i] += float64(d.Weight * d.SE[side])
		}
		for _, spread := range spreads {
			variance += float64(spread * spread)
		}
	}
	s := Shift{Mean: sum / weight, SE: math.Sqrt(variance) / weight, Rounding: rounding / weight}
	s.P = math.Erfc(max(0, math.Abs(s.Mean)-s.Rounding) / s.SE / math.Sqrt2)
	return s
}
