package basis

import (
	"errors"
	"math"
	"testing"

	"simstudy/stats/internal/dense"
)

func TestOrthogonalPolynomialsOnThreeYears(t *testing.T) {
	dst := dense.Columns(nil, 2, 3)
	if err := Orthogonal(dst, []float64{2019, 2020, 2021}); err != nil {
		t.Fatal(err)
	}
	a, b := 1/math.Sqrt(2), 1/math.Sqrt(6)
	for j, want := range [][]float64{{-a, 0, a}, {b, -2 * b, b}} {
		if dense.Axpy(want, -1, dst[j]); dense.Dot(want, want) > 1e-30 {
			t.Errorf("degree %d: %v", j+1, dst[j])
		}
	}
	if err := Orthogonal(dst, []float64{0.1, 0.1, 0.7}); !errors.Is(err, ErrFewValues) {
		t.Errorf("two values carry a quadratic: %v", err)
	}
}

func TestSplinesWithoutKnotsAreBernsteinPolynomials(t *testing.T) {
	x, dst := []float64{-0.5, 0, 0.3, 1, 2}, dense.Columns(nil, 4, 5)
	if err := (&Spline{Degree: 3, Upper: 1, Intercept: true}).Fill(dst, x); err != nil {
		t.Fatal(err)
	}
	for k, ways := range []float64{1, 3, 3, 1} {
		for i, u := range x {
			if want := ways * math.Pow(u, float64(k)) * math.Pow(1-u, float64(3-k)); math.Abs(dst[k][i]-want) > 1e-14 {
				t.Errorf("B%d(%v) = %v, want %v", k, u, dst[k][i], want)
			}
		}
	}
}

func TestNaturalSplinesAreStraightAtTheirEnds(t *testing.T) {
	s := Spline{Degree: 3, Knots: []float64{0.2, 0.7}, Upper: 1, Natural: true}
	dst := dense.Columns(nil, s.Width(), 6)
	if err := s.Fill(dst, []float64{-1e-3, 0, 1e-3, 1 - 1e-3, 1, 1 + 1e-3}); err != nil {
		t.Fatal(err)
	}
	for _, b := range dst {
		if left, right := b[0]-2*b[1]+b[2], b[3]-2*b[4]+b[5]; math.Abs(left)+math.Abs(right) > 1e-7 || b[3] == b[5] {
			t.Errorf("second differences %v and %v of %v", left, right, b)
		}
	}
}
