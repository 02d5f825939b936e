package multinomial

import (
	"crypto/sha256"
	"math"
	"sync"

	"simstudy/internal/num/portable"
	"simstudy/stats/gof"
)

// Null is a null hypothesis prepared for tables of n observations. It computes
// what package gof does without visiting empty cells, by
//
//	S₁ = Σ o(o − 1)/e − n + k,    S₂ = Σ w o/e − k.
//
// It is safe for concurrent use.
type Null struct {
	// Parts has all but S1 and S2.
	Parts gof.Parts
	// Inverse is Σ 1/e and InverseSquare is Σ 1/e².
	Inverse, InverseSquare float64
	// Kurtosis is the first term in conditions (2.3) and (2.13) of Chang, Li
	// and Qi (2021), which is about the excess kurtosis of S₂.
	Kurtosis float64

	n          float64
	p, weights Profile
	// spans is nil if there would be so many that visiting the occupied cells is quicker.
	spans []span
	// longest is the slope of the longest span.
	longest float64
	// cached returns the terms of every cell, or nil for a huge table.
	cached func() []terms
}

type terms struct {
	e, inverse float64
	slope      float64 // w/e
}

// span is a stretch of cells with the same terms.
type span struct {
	lo, hi int
	terms
}

const (
	maxSpans  = 16
	maxCached = 1 << 20
)

// NewNull prepares the positive probabilities p, and weights that sum to k.
func NewNull(n int, p, weights Profile) *Null {
	h := &Null{n: float64(n), p: p, weights: weights}
	h.findMoments()
	if p.exponent == 0 && len(p.runs)+len(weights.runs) <= maxSpans {
		h.findSpans()
	}
	h.cached = sync.OnceValue(func() []terms {
		if p.Len() > maxCached {
			return nil
		}
		all := make([]terms, p.Len())
		for cell := range all {
			all[cell] = h.termsAt(cell)
		}
		return all
	})
	return h
}

func (h *Null) findMoments() {
	k := float64(h.p.Len())
	var variance, fourth float64
	lo := 0
	for _, run := range h.weights.runs {
		for cells, p := range h.p.nodes(lo, run.End) {
			e, tilt := h.n*p, portable.MulAdd(-k, p, run.Value)
			if math.Abs(tilt) > 1e-14*run.Value { // and not the rounding of k × 1/k
				variance += cells * tilt * tilt / e
			}
			slope := run.Value / e
			fourth += float64(cells * e * slope * slope * slope * slope)
			h.Inverse += cells / e
			h.InverseSquare += cells / (e * e)
		}
		lo = run.End
	}
	h.Parts = gof.Parts{Cells: h.p.Len(), SD1: math.Sqrt(2 * (k - 1) * (h.n - 1) / h.n), SD2: math.Sqrt(variance)}
	if variance > 0 {
		h.Kurtosis = (fourth - k*k*k*k/(h.n*h.n*h.n)) / (variance * variance)
	}
}

func (h *Null) findSpans() {
	for lo, most := 0, 0; lo < h.p.Len(); {
		s := span{lo, min(h.p.from(lo)[0].End, h.weights.from(lo)[0].End), h.termsAt(lo)}
		if s.hi-s.lo > most {
			most, h.longest = s.hi-s.lo, s.slope
		}
		h.spans, lo = append(h.spans, s), s.hi
	}
}

func (h *Null) termsAt(cell int) terms {
	e := float64(h.n * h.p.at(cell))
	return terms{e, 1 / e, h.weights.at(cell) / e}
}

// Bytes estimates the memory that the hypothesis takes once it is used.
func (h *Null) Bytes() int64 {
	if h.spans != nil || h.p.Len() > maxCached {
		return 0
	}
	return 24 * int64(h.p.Len())
}

// Key determines the probabilities and the weights.
func (h *Null) Key() string {
	digest := sha256.Sum256(h.weights.appendKey(h.p.appendKey(nil)))
	return string(digest[:])
}

// visit calls f for each occupied cell, in order.
func (h *Null) visit(t *Table, f func(o float64, at terms)) {
	spans := h.spans
	var cached []terms
	if spans == nil {
		cached = h.cached()
	}
	for cell, count := range t.occupied() {
		var at terms
		switch {
		case cached != nil:
			at = cached[cell]
		case spans == nil:
			at = h.termsAt(cell)
		default:
			for cell >= spans[0].hi {
				spans = spans[1:]
			}
			at = spans[0].terms
		}
		f(float64(count), at)
	}
}

// Sums returns S₁ and S₂.
func (h *Null) Sums(t *Table) (s1, s2 float64) {
	if h.spans == nil {
		return h.sumsByCell(t)
	}
	var pairs, linear float64
	for i := range h.spans {
		s := &h.spans[i]
		sum, squares := t.moments(s.lo, s.hi)
		pairs, linear = portable.MulAdd(float64(squares-sum), s.inverse, pairs), portable.MulAdd(float64(sum), s.slope, linear)
	}
	return h.centre(pairs, linear)
}

func (h *Null) sumsByCell(t *Table) (s1, s2 float64) {
	var pairs, linear float64
	h.visit(t, func(o float64, at terms) {
		pairs, linear = portable.MulAdd(o*(o-1), at.inverse, pairs), portable.MulAdd(o, at.slope, linear)
	})
	return h.centre(pairs, linear)
}

func (h *Null) centre(pairs, linear float64) (s1, s2 float64) {
	k := float64(h.Parts.Cells)
	if h.Parts.SD2 > 0 {
		s2 = linear - k
	}
	return pairs - h.n + k, s2
}

// S2 returns S₂ alone. It skips the longest span, whose total follows from the others.
func (h *Null) S2(t *Table) float64 {
	if h.spans == nil {
		_, s2 := h.sumsByCell(t)
		return s2
	}
	linear := float64(h.n * h.longest)
	for i := range h.spans {
		if s := &h.spans[i]; s.slope != h.longest {
			sum, _ := t.moments(s.lo, s.hi)
			linear = portable.MulAdd(float64(sum), s.slope-h.longest, linear)
		}
	}
	_, s2 := h.centre(0, linear)
	return s2
}

// NewDivergence returns a function for one goroutine that computes [gof.PowerDivergence].
func (h *Null) NewDivergence(lambda float64) func(*Table) float64 {
	// Cells in a run repeat a few small counts, so the last part for each is kept.
	var known [64]struct{ o, e, part float64 }
	return func(t *Table) float64 {
		sum, unseen, empty := 0.0, h.n, t.Len()
		h.visit(t, func(o float64, at terms) {
			last := &known[int(o)%len(known)]
			if last.o != o || last.e != at.e {
				last.o, last.e, last.part = o, at.e, gof.CellDivergence(o, at.e, lambda)
			}
			sum, unseen, empty = sum+last.part, unseen-at.e, empty-1
		})
		if empty > 0 {
			sum += gof.CellDivergence(0, max(0, unseen), lambda)
		}
		return sum
	}
}
