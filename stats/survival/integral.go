package survival

import (
	"math"

	"simstudy/internal/num/scratch"
)

// Integrals holds Kaplan-Meier integrals and their jackknife covariance
// (Azarang, de Uña-Álvarez and Stute 2013). Events of any cause count.
type Integrals struct {
	Estimates []float64
	// Covariance is the matrix of the Estimates, row by row. It is not
	// multiplied by n.
	Covariance []float64

	event   []float64 // δ of the sorted rows
	weights []float64 // W of the sorted rows
	steps   []float64 // for the leave-one-out differences
	columns []float64 // one run of n for each integral, by sorted row
}

// Compute estimates, for each φ,
//
//	Σ W_i φ_i,    W_i = δ_i/(n−i+1) · Π_{j<i} ((n−j)/(n−j+1))^δ_j,
//
// where i counts the rows in the sample's order. Each element of phi holds φ for
// every row, as the rows were given; values at censored rows are not read. The
// weights sum to less than 1 if the largest time is censored.
//
// The covariance is (n−1)/n times the sums of products of the n leave-one-out
// integrals about their means. If modified is set and the last two δ are 0 and 1,
// the last is taken as 0 for the covariance (Theorem 1.3). The paper's closed
// form, Theorem 1.1, is wrong in just that case, and is not used.
//
// It takes O(n p²) time for p integrals. The error is [ErrOneRow] if n < 2,
// and then only the Estimates are set.
func (k *Integrals) Compute(s *Sample, phi [][]float64, modified bool) error {
	k.weigh(s, len(phi))
	for a, values := range phi {
		gather(k.column(a), s, values)
		k.Estimates[a] = dot(k.weights, k.column(a))
	}
	if len(s.time) < 2 {
		return ErrOneRow
	}
	k.jackknife(modified)
	return nil
}

// weigh sets the indicators and weights, and makes room for p integrals.
func (k *Integrals) weigh(s *Sample, p int) {
	n := len(s.time)
	k.event, k.weights, k.steps = scratch.Resize(k.event, n), scratch.Resize(k.weights, n), scratch.Resize(k.steps, n)
	k.Estimates, k.Covariance, k.columns = scratch.Resize(k.Estimates, p), scratch.Resize(k.Covariance, p*p), scratch.Resize(k.columns, p*n)
	survival := 1.0
	for i, row := range s.Order() {
		k.event[i] = float64(min(s.status[row], 1))
		hazard := k.event[i] / float64(n-i)
		k.weights[i] = survival * hazard
		survival *= 1 - hazard
	}
}

func (k *Integrals) column(a int) []float64 {
	n := len(k.event)
	return k.columns[a*n : (a+1)*n]
}

// gather copies values to dst in the sample's order, with 0 for censored rows.
func gather(dst []float64, s *Sample, values []float64) {
	for i, row := range s.Order() {
		// A mask in place of a branch that could not be predicted.
		dst[i] = math.Float64frombits(math.Float64bits(values[row]) & uint64(-int64(s.status[row])>>63))
	}
}

// jackknife sets the covariance of the integrals of the columns, which must be 0
// at censored rows, and overwrites them.
//
// Leaving out row i or row i+1 gives samples that differ in one place only, so
//
//	S⁽ⁱ⁺¹⁾ − S⁽ⁱ⁾ = C_i/(n−i) · [δ_i (φ_i − B_{i+2}) − δ_{i+1} (φ_{i+1} − B_{i+2})],
//
// where C_i = Π_{j<i} (1 − δ_j/(n−j)) and B_i is the integral over rows i to n
// alone. Summing these differences never subtracts two nearly equal integrals.
func (k *Integrals) jackknife(modified bool) {
	event, n, p := k.event, len(k.event), len(k.Estimates)
	if modified && event[n-2] == 0 {
		event[n-1] = 0
	}
	survival := 1.0
	for i := range n - 1 {
		inverse := 1 / float64(n-1-i)
		k.steps[i] = survival * inverse
		survival *= 1 - event[i]*inverse
	}
	for a := range p {
		column := k.column(a)
		next := event[n-1] * column[n-1]
		var tail, left, sum float64
		column[n-1] = 0
		for i := n - 2; i >= 0; i-- {
			this, gap := column[i], next-event[i+1]*tail
			left -= k.steps[i] * (this - event[i]*tail - gap)
			tail += gap * (1 / float64(n-1-i))
			column[i], next, sum = left, this, sum+left
		}
		mean := sum / float64(n)
		for i := range column {
			column[i] -= mean
		}
		for b := range a + 1 {
			c := dot(column, k.column(b)) * float64(n-1) / float64(n)
			k.Covariance[a*p+b], k.Covariance[b*p+a] = c, c
		}
	}
}

// dot sums in a fixed order, so that the result is the same bits on every run.
func dot(x, y []float64) (sum float64) {
	y = y[:len(x)]
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}
