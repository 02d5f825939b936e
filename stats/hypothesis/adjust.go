package hypothesis

import (
	"cmp"
	"math"
	"slices"
)

// Correction is a way to adjust p-values for their number. The names are those
// of R's p.adjust.
type Correction string

// The corrections. The first three bound the chance of any false rejection, and
// the next two the expected share of false ones among the rejections.
const (
	Bonferroni         Correction = "bonferroni"
	Holm               Correction = "holm"
	Hochberg           Correction = "hochberg" // for independent or positively dependent tests
	BenjaminiHochberg  Correction = "BH"       // likewise
	BenjaminiYekutieli Correction = "BY"
	Unadjusted         Correction = "none"
)

// Corrections lists the names of the corrections.
func Corrections() []string { return []string{"bonferroni", "holm", "hochberg", "BH", "BY", "none"} }

// Adjuster adjusts p-values, and reuses its memory. It serves one goroutine.
type Adjuster struct {
	Correction Correction
	order      []int
}

// Adjust returns the adjusted p-values in the order of p. It reuses dst, which may be p.
//
// The i-th smallest of m is multiplied by m (Bonferroni), m − i + 1 (Holm,
// Hochberg), m/i (BH) or (1 + 1/2 + … + 1/m)·m/i (BY). Holm's are then raised,
// and the last three lowered, to keep their order. None exceeds 1.
//
// As in R, a NaN stays NaN and does not count in m. An unknown correction makes
// every value NaN.
func (a *Adjuster) Adjust(dst, p []float64) []float64 {
	dst, a.order = append(dst[:0], p...), a.order[:0]
	for i, x := range dst {
		if !math.IsNaN(x) {
			a.order = append(a.order, i)
		}
	}
	m := float64(len(a.order))
	if a.Correction != Bonferroni && a.Correction != Unadjusted {
		slices.SortFunc(a.order, func(i, j int) int { return cmp.Compare(dst[i], dst[j]) })
	}
	harmonic := 0.0
	for i := 1.0; a.Correction == BenjaminiYekutieli && i <= m; i++ {
		harmonic += 1 / i
	}
	for before, at := range a.order {
		factor, i := math.NaN(), float64(before+1)
		switch a.Correction {
		case Unadjusted:
			factor = 1
		case Bonferroni:
			factor = m
		case Holm, Hochberg:
			factor = m - i + 1
		case BenjaminiHochberg:
			factor = m / i
		case BenjaminiYekutieli:
			factor = harmonic * m / i
		}
		dst[at] = min(factor*dst[at], 1)
	}
	switch a.Correction {
	case Holm:
		for i := 1; i < len(a.order); i++ {
			dst[a.order[i]] = max(dst[a.order[i]], dst[a.order[i-1]])
		}
	case Hochberg, BenjaminiHochberg, BenjaminiYekutieli:
		for i := len(a.order) - 2; i >= 0; i-- {
			dst[a.order[i]] = min(dst[a.order[i]], dst[a.order[i+1]])
		}
	}
	return dst
}
