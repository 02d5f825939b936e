package vector

import "slices"

// AllFinite reports whether no x is NaN or infinite. A finite sum settles it without a branch for each.
func AllFinite(xs []float64) bool {
	var sum float64
	rest := xs
	for ; len(rest) >= 8; rest = rest[8:] {
		sum += ((rest[0] + rest[1]) + (rest[2] + rest[3])) + ((rest[4] + rest[5]) + (rest[6] + rest[7]))
	}
	if sum-sum != 0 { // only then may one of its terms be at fault
		rest = xs
	}
	return !slices.ContainsFunc(rest, func(x float64) bool { return x-x != 0 })
}
