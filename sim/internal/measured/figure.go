package measured

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"simstudy/internal/num/exact"
)

// Figure is a measure with its Monte Carlo standard error. What is unknown is NaN.
type Figure struct {
	Value, MCSE float64
	N           int64  // the replicates that had all that it needs
	Remark      string // a sentence on why it is missing or in doubt
}

// Of evaluates the formula on the replicates that have all of its columns. The truth
// serves if the columns have none.
func (f *Formula) Of(all *Columns, truth, alpha float64) Figure {
	columns, n := f.complete(all, truth)
	figure := Figure{Value: math.NaN(), MCSE: math.NaN(), N: int64(n)}
	if n == 0 {
		return figure
	}
	if f.alpha.SetNumber(alpha); f.truth != nil {
		f.truth.SetNumber(truth)
	}
	value, err := f.at(&columns)
	switch {
	case err != nil:
		figure.Remark = fmt.Sprintf("The formula has no value: %v.", err)
	case math.IsNaN(value):
		figure.Remark = "The formula has no value, as when its condition holds in no replicate."
	case math.IsInf(value, 0):
		figure.Value = value
	case f.extreme:
		figure.Value = value
		figure.Remark = "The least or greatest of all replicates has no Monte Carlo error that they could tell; use a quantile."
	case f.terms != nil:
		terms, _ := f.terms.Values() // the whole has had a value
		var moments exact.Moments
		for _, x := range terms {
			moments.Add(x)
		}
		figure.Value, figure.MCSE = moments.Mean(0), moments.SE()
		if len(terms) < min(n, fewest) {
			figure.Remark = fmt.Sprintf("The condition holds in under %d replicates, too few to trust the Monte Carlo error.", fewest)
		}
	default:
		if figure.Value = value; n > 1 {
			figure.MCSE, figure.Remark = f.bootstrap(&columns, n)
		}
	}
	return figure
}

// fewest is the number of replicates that a conditional mean, or a tail, should rest on.
const fewest = 10

func (f *Formula) at(columns *Columns) (float64, error) {
	for _, j := range f.used {
		f.columns[j].Set(columns[j])
	}
	return f.whole.Number()
}

// complete returns the formula's columns without the replicates that lack any of them.
func (f *Formula) complete(all *Columns, truth float64) (kept Columns, n int) {
	var lacking []bool
	for _, j := range f.used {
		if kept[j] = all[j]; j == Truth && all[j] == nil { // it comes last, so the length is known
			kept[j] = slices.Repeat([]float64{truth}, len(lacking))
		}
		if lacking == nil {
			lacking = make([]bool, len(kept[j]))
		}
		for i, x := range kept[j] {
			lacking[i] = lacking[i] || math.IsNaN(x)
		}
	}
	if !slices.Contains(lacking, true) {
		return kept, len(lacking)
	}
	for _, j := range f.used {
		present := make([]float64, 0, len(lacking))
		for i, x := range kept[j] {
			if !lacking[i] {
				present = append(present, x)
			}
		}
		kept[j], n = present, len(present)
	}
	return kept, n
}

// bootstrap returns the standard deviation of the formula over resamples of the replicates.
// The resamples depend on nothing but n. With 200 of them the result is good to about 5%.
// Above a million replicates there are fewer, down to 50, to bound the time.
func (f *Formula) bootstrap(columns *Columns, n int) (mcse float64, remark string) {
	resamples := min(max(200_000_000/n, 50), 200)
	source, picks := rand.NewPCG(0x6d65617375726573, uint64(n)), make([]uint32, n)
	var (
		resample Columns
		values   exact.Moments
	)
	for _, j := range f.used {
		resample[j] = make([]float64, n)
	}
	for range resamples {
		for i := range picks {
			pick, _ := bits.Mul64(source.Uint64(), uint64(n))
			picks[i] = uint32(pick)
		}
		for _, j := range f.used {
			from, to := columns[j], resample[j]
			for i, pick := range picks {
				to[i] = from[pick]
			}
		}
		if x, err := f.at(&resample); err == nil && x-x == 0 {
			values.Add(x)
		}
	}
	if values.N < int64(resamples) {
		remark = "The formula has no value in some resamples of the replicates, so its Monte Carlo error cannot be trusted."
	}
	return values.SE() * math.Sqrt(float64(values.N)), remark
}

// Quantile returns the quantile of type 7 of values that are sorted. Its error is read off
// the order statistics that bound its 95% interval, which needs no estimate of the density.
func Quantile(sorted []float64, p float64) Figure {
	const z = 1.96
	n := float64(len(sorted))
	figure := Figure{Value: math.NaN(), MCSE: math.NaN(), N: int64(len(sorted))}
	if n == 0 {
		return figure
	}
	at := func(p float64) float64 {
		whole, part := math.Modf(float64(p * (n - 1)))
		k := int(whole)
		if part == 0 || sorted[k] == sorted[k+1] {
			return sorted[k]
		}
		return float64((1-part)*sorted[k]) + float64(part*sorted[k+1])
	}
	se := math.Sqrt(p * (1 - p) / n)
	low, high := max(p-float64(z*se), 0), min(p+float64(z*se), 1)
	if figure.Value = at(p); n > 1 {
		figure.MCSE = (at(high) - at(low)) / (high - low) * se
	}
	if beyond := n * min(p, 1-p) * (1 + 1e-12); beyond < fewest && p != 0.5 {
		figure.Remark = fmt.Sprintf("Under %d replicates lie beyond this quantile, too few to trust it or its Monte Carlo error.", fewest)
		if beyond < 1 {
			figure.Value, figure.MCSE = math.NaN(), math.NaN()
		}
	}
	return figure
}
