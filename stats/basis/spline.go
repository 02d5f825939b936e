package basis

import (
	"errors"
	"math"

	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
)

// ErrKnots means that a spline's knots are not in order.
var ErrKnots = errors.New("the boundary knots must differ, and enclose the other knots")

// Spline is a basis of B-splines, with the scratch space to evaluate it.
type Spline struct {
	Degree       int
	Knots        []float64 // the inner ones, in order
	Lower, Upper float64   // the boundary knots
	// Intercept keeps the first B-spline, so that the basis spans the constants.
	Intercept bool
	// Natural makes a cubic spline linear beyond the boundary knots. Otherwise the
	// outermost polynomials go on there.
	Natural bool

	knots, piece, row, slope []float64
	mirrors                  [2][]float64
}

// Width returns the number of columns.
func (s *Spline) Width() int {
	width := len(s.Knots) + s.Degree + 1 - s.skipped()
	if s.Natural {
		width -= 2
	}
	return width
}

func (s *Spline) skipped() int {
	if s.Intercept {
		return 0
	}
	return 1
}

// QuantileKnots overwrites dst with knots that cut sorted values into equal shares.
func QuantileKnots(dst, sorted []float64, count int) []float64 {
	dst = scratch.Resize(dst, count)
	for k := range dst {
		place := float64((len(sorted)-1)*(k+1)) / float64(count+1)
		below := int(place)
		above := min(below+1, len(sorted)-1)
		dst[k] = sorted[below] + float64((place-float64(below))*(sorted[above]-sorted[below]))
	}
	return dst
}

// Fill evaluates the basis at x.
func (s *Spline) Fill(dst [][]float64, x []float64) error {
	if k := len(s.Knots); !(s.Lower < s.Upper) || k > 0 && (s.Knots[0] < s.Lower || s.Knots[k-1] > s.Upper) {
		return ErrKnots
	}
	s.knots = s.knots[:0]
	for range s.Degree + 1 {
		s.knots = append(s.knots, s.Lower)
	}
	s.knots = append(s.knots, s.Knots...)
	for range s.Degree + 1 {
		s.knots = append(s.knots, s.Upper)
	}
	if s.Natural {
		s.findMirrors()
	}
	for i, value := range x {
		var row []float64
		if s.Natural {
			row = s.natural(value)
		} else {
			row = s.evaluate(&s.row, value, 0)
		}
		for j, b := range row {
			dst[j][i] = b
		}
	}
	return nil
}

// evaluate returns a derivative of the B-splines at x, by the recurrence of Cox and de Boor.
func (s *Spline) evaluate(buffer *[]float64, x float64, derivative int) []float64 {
	t, degree := s.knots, s.Degree
	at := degree // x lies between t[at] and t[at+1], which differ, or beyond the outermost such pair
	for t[at+1] < s.Upper && (t[at+1] <= x || t[at+1] == s.Lower) {
		at++
	}
	s.piece = scratch.Resize(s.piece, degree+1)
	b := s.piece
	b[0] = 1
	for d := 1; d <= degree; d++ {
		var carried float64
		for r := range d {
			left, right := t[at+1+r-d], t[at+1+r]
			share, falling, rising := b[r]/(right-left), right-x, x-left
			if d > degree-derivative {
				falling, rising = -float64(d), float64(d)
			}
			b[r], carried = carried+float64(falling*share), float64(rising*share)
		}
		b[d] = carried
	}
	*buffer = scratch.Zeroed(*buffer, len(t)-degree-1)
	copy((*buffer)[at-degree:], b)
	return (*buffer)[s.skipped():]
}

// findMirrors finds two Householder reflections that turn the second derivatives at
// the boundary knots into the first two coordinates. The others are the natural basis.
func (s *Spline) findMirrors() {
	for k, end := range [2]float64{s.Lower, s.Upper} {
		v := s.evaluate(&s.row, end, 2)
		if k == 1 {
			reflect(v, s.mirrors[0])
		}
		v = append(s.mirrors[k][:0], v[k:]...)
		length := math.Sqrt(dense.Dot(v, v))
		if v[0] < 0 {
			length = -length
		}
		if length != 0 {
			dense.Scale(v, 1/length, v)
		}
		v[0]++
		s.mirrors[k] = v
	}
}

func reflect(x, mirror []float64) { dense.Axpy(x, -dense.Dot(x, mirror)/mirror[0], mirror) }

func (s *Spline) natural(x float64) []float64 {
	inside := min(max(x, s.Lower), s.Upper)
	row := s.evaluate(&s.row, inside, 0)
	if x != inside {
		dense.Axpy(row, x-inside, s.evaluate(&s.slope, inside, 1))
	}
	reflect(row, s.mirrors[0])
	reflect(row[1:], s.mirrors[1])
	return row[2:]
}
