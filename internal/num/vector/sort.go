// Package vector holds operations on whole slices that use vector instructions
// where there are any. They give the same bits without them.
package vector

import (
	"math"
	"math/bits"
	"slices"
)

const (
	// Runs of fewest to most values are sorted by counting, which has no branch to mispredict.
	fewest, most = 6, 64
	// The counting takes this many values at a time.
	stride = 16
)

// Sort puts x in increasing order, NaNs first, as slices.Sort does. It is several
// times as fast on the samples of a simulation, whose order cannot be predicted.
func Sort(x []float64) {
	switch {
	case slices.IsSorted(x):
	case len(x) > most && slices.ContainsFunc(x, math.IsNaN):
		slices.Sort(x)
	default:
		quicksort(x, 2*bits.Len(uint(len(x))))
	}
}

// quicksort splits x into short runs. It gives up after depth splits, which bounds its time.
func quicksort(x []float64, depth int) {
	for ; len(x) > most && depth > 0; depth-- {
		a, b, c := x[len(x)/4], x[len(x)/2], x[len(x)/4*3]
		pivot := max(min(a, b), min(max(a, b), c))
		below := partition(x, pivot)
		if below == 0 { // The pivot is the least value, so its copies are in place once they are first.
			x = x[partition(x, math.Nextafter(pivot, math.Inf(1))):]
			continue
		}
		quicksort(x[:below], depth-1)
		x = x[below:]
	}
	if !vectorised || len(x) < fewest || len(x) > most || !sortByCounting(x) {
		slices.Sort(x)
	}
}

// partition moves the values under the pivot to the front, and returns their number.
func partition(x []float64, pivot float64) (below int) {
	for i, v := range x {
		x[i], x[below] = x[below], v
		step := 0
		if v < pivot {
			step = 1
		}
		below += step
	}
	return below
}

// sortByCounting places each value after as many as are less. It reports false, and
// leaves x alone, if that would lose a NaN or the sign of a zero.
func sortByCounting(x []float64) bool {
	var (
		values [most]float64
		places [most]int64
	)
	n := copy(values[:], x)
	countLess(places[:(n+stride-1)/stride*stride], &values, x)
	var taken uint64
	for _, place := range places[:n] {
		taken |= 1 << (place & (most - 1))
	}
	tied := bits.OnesCount64(taken) < n
	if tied && slices.ContainsFunc(x, func(v float64) bool { return math.IsNaN(v) || v == 0 && math.Signbit(v) }) {
		return false
	}
	for i, place := range places[:n] {
		x[place] = values[i]
	}
	for i := 1; tied && i < n; i++ {
		if taken>>i&1 == 0 {
			x[i] = x[i-1]
		}
	}
	return true
}

// Search returns the number of sorted values that precede v, as slices.BinarySearch
// does, but with no branch to mispredict.
func Search(sorted []float64, v float64) (below int) {
	if math.IsNaN(v) {
		return 0
	}
	for n := len(sorted); n > 0; n /= 2 {
		precedes := 1
		if sorted[below+(n-1)/2] >= v {
			precedes = 0
		}
		below += -precedes & ((n + 1) / 2)
	}
	return below
}
