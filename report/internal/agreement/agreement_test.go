package agreement

import (
	"math"
	"math/big"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func TestFisherMatchesReference(t *testing.T) {
	// From fisher.test of R 4.2.2.
	for _, c := range []struct {
		x1, n1, x2, n2 int64
		want           float64
	}{
		{679, 10000, 640, 10000, 0.278972492477317},
		{0, 10000, 12, 10000, 0.000486671653565144},
		{9998, 10000, 9480, 10000, 2.0540416379825e-155},
		{50, 1000, 61234, 1000000, 0.146528832869305},
		{10000, 10000, 1997, 2000, 0.00462384339662885},
	} {
		if got := Fisher(c.x1, c.n1, c.x2, c.n2); !(math.Abs(got/c.want-1) < 1e-9) {
			t.Errorf("%v: got %.15g", c, got)
		}
	}
}

func TestFisherMatchesDefinition(t *testing.T) {
	ways := func(x1, n1, x2, n2 int64) int64 {
		if x2 < 0 {
			return 0
		}
		return new(big.Int).Binomial(n1, x1).Int64() * new(big.Int).Binomial(n2, x2).Int64()
	}
	for n1 := range int64(10) {
		for n2 := range int64(10) {
			for x1 := range n1 + 1 {
				for x2 := range n2 + 1 {
					var tail, total int64
					for x := range n1 + 1 {
						w := ways(x, n1, x1+x2-x, n2)
						if total += w; w <= ways(x1, n1, x2, n2) {
							tail += w
						}
					}
					if got, want := Fisher(x1, n1, x2, n2), float64(tail)/float64(total); !(math.Abs(got-want) < 1e-14) {
						t.Fatalf("%d/%d against %d/%d: got %v, want %v", x1, n1, x2, n2, got, want)
					}
				}
			}
		}
	}
}

func TestFisherAtHugeCounts(t *testing.T) {
	const n = 1_000_000_000_000
	z := 600_000 / math.Sqrt(2*n*0.05*0.95)
	if got, want := Fisher(n/20, n, n/20+600_000, n), math.Erfc(z/math.Sqrt2); !(math.Abs(got-want) < 1e-5) {
		t.Errorf("got %v, want the normal limit %v", got, want)
	}
	if got := Fisher(0, 10_000, n, n); got != 0 {
		t.Errorf("rates of 0 and 1 give %v", got)
	}
}

func TestHolm(t *testing.T) {
	got := Holm([]float64{0.01, 0.04, 0.03, 0.005, 0.6, 0.6})
	if diff := cmp.Diff([]float64{0.05, 0.12, 0.12, 0.03, 1, 1}, got, cmpopts.EquateApprox(1e-15, 0)); diff != "" {
		t.Error(diff)
	}
}

func TestBinomialMatchesReference(t *testing.T) {
	// From binom.test of R 4.2.2.
	got := []float64{Binomial(68, 1000, 0.05), Binomial(3, 100, 0.001), Binomial(9990, 10000, 0.9999), Binomial(0, 5, 0), Binomial(4, 5, 1)}
	if diff := cmp.Diff([]float64{0.0133283212622148, 0.000150376365854212, 1.11020550848402e-07, 1, 0}, got, cmpopts.EquateApprox(1e-9, 0)); diff != "" {
		t.Error(diff)
	}
}

func TestSharedShiftByHand(t *testing.T) {
	got := SharedShift([]Difference{
		{Value: 4, Rounding: 1, Weight: 1, SE: [2]float64{1, 2}, Groups: [2]int{0, 0}},
		{Value: 8, Rounding: 1, Weight: 1, SE: [2]float64{2, 2}, Groups: [2]int{0, 0}},
		{Value: 10, Rounding: 1, Weight: 2, SE: [2]float64{2, 4}, Groups: [2]int{1, 0}},
	})
	// The variance of the sum is (1 + 2)² + 4² on one side and (2 + 2 + 8)² on the other: 13².
	want := Shift{Mean: 8, SE: 13.0 / 4, Rounding: 1, P: math.Erfc(28.0 / 13 / math.Sqrt2)}
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-14, 0)); diff != "" {
		t.Error(diff)
	}
}
