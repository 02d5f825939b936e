package eigen

import (
	"math"
	"slices"
	"testing"
)

// randomWalk returns the eigenvalues of the matrix min(i, j).
func randomWalk(t testing.TB, s *Solver, n int) []float64 {
	matrix := s.Matrix(n)
	for i := range n {
		for j := range i + 1 {
			matrix[i*n+j] = float64(j + 1)
		}
	}
	values, err := s.Values()
	if err != nil {
		t.Fatal(err)
	}
	return values
}

func TestValuesMatchTheClosedForm(t *testing.T) {
	var s Solver
	for _, n := range []int{33, 0, 1, 2, 8} {
		for j, got := range randomWalk(t, &s, n) {
			want := 0.25 / math.Pow(math.Sin(float64(2*j+1)*math.Pi/float64(4*n+2)), 2)
			if math.Abs(got-want) > 1e-11*want {
				t.Errorf("n = %d: eigenvalue %d is %g, want %g", n, j, got, want)
			}
		}
	}
}

func TestBitsDoNotDependOnAlignment(t *testing.T) {
	for _, n := range []int{7, 32, 45} {
		want := randomWalk(t, new(Solver), n)
		for offset := range 8 {
			s := Solver{work: make([]float64, 4096)[offset:]}
			if !slices.Equal(randomWalk(t, &s, n), want) {
				t.Errorf("n = %d: the bits differ at offset %d", n, offset)
			}
		}
	}
}

func TestNaNIsAnError(t *testing.T) {
	var s Solver
	s.Matrix(3)[3] = math.NaN()
	if values, err := s.Values(); err == nil {
		t.Errorf("got %v", values)
	}
}

func BenchmarkValues(b *testing.B) {
	var s Solver
	b.ReportAllocs()
	for b.Loop() {
		randomWalk(b, &s, 32)
	}
}
