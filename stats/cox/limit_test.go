package cox

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func limit(t *testing.T, d Data) *Fit {
	t.Helper()
	m := new(Model)
	if _, err := m.Fit(d); !errors.Is(err, ErrDiverged) {
		t.Fatalf("got %v, want a fit that diverges", err)
	}
	return m.Limit()
}

// The four of one group die before the four of the other are censored. The
// likelihood rises from 1/(8·7·6·5) to 1/(4·3·2·1).
func TestLimitWorkedByHand(t *testing.T) {
	time, status := []float64{1, 2, 3, 4, 5, 6, 7, 8}, []uint8{1, 1, 1, 1, 0, 0, 0, 0}
	fit := limit(t, data(time, status, []float64{0, 0, 0, 0, 1, 1, 1, 1}))
	var score, information float64
	for _, share := range []float64{4. / 8, 4. / 7, 4. / 6, 4. / 5} {
		score, information = score+share, information+share*(1-share)
	}
	if math.Abs(fit.Score-score*score/information) > 1e-12 || math.Abs(fit.LikelihoodRatio-2*math.Log(70)) > 1e-9 ||
		!math.IsNaN(fit.Coefficients[0]) || !math.IsNaN(fit.Wald) {
		t.Errorf("%+v", fit)
	}
}

// A term that orders the deaths perfectly takes the likelihood to 1, however close two of its values are.
func TestLimitUnderCompleteSeparation(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for n := 3; n < 40; n++ {
		time, noise := make([]float64, n), make([]float64, n)
		for i := range time {
			time[i], noise[i] = rng.ExpFloat64(), rng.NormFloat64()
		}
		want, _ := math.Lgamma(float64(n + 1))
		for terms := 1; terms <= 2; terms++ {
			fit := limit(t, data(time, slices.Repeat([]uint8{1}, n), [][]float64{time, noise}[:terms]...))
			if math.Abs(fit.LikelihoodRatio/(2*want)-1) > 1e-6 || !math.IsNaN(fit.Coefficients[0]) {
				t.Errorf("n = %d, %d terms: %+v, want a likelihood ratio of %v", n, terms, fit, 2*want)
			}
		}
	}
}

// In the limit, subjects with a term of their own who never die, or who die before
// all others, leave the fit to the others as it would be without them.
func TestLimitKeepsTheFiniteCoefficients(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for trial := range 40 {
		d := draw(rng, 100, false)
		without, err := new(Model).Fit(d)
		if err != nil {
			t.Fatal(err)
		}
		time, status := slices.Max(d.Time), uint8(0)
		if trial%2 == 0 {
			time, status = slices.Min(d.Time)-1, 1
		}
		var terms [][]float64
		for _, term := range d.Terms {
			terms = append(terms, append(slices.Clip(term), term[0]))
		}
		terms = append(terms, append(make([]float64, 100), 1))
		fit := limit(t, data(append(d.Time, time), append(d.Status, status), terms...))
		for j, want := range without.Coefficients {
			if !(math.Abs(fit.Coefficients[j]-want) < 1e-7 && math.Abs(fit.SE[j]/without.SE[j]-1) < 1e-7) {
				t.Errorf("trial %d: got %+v, want %+v", trial, fit, without)
			}
		}
		if !math.IsNaN(fit.Coefficients[len(terms)-1]) {
			t.Errorf("trial %d: the last coefficient of %+v is finite", trial, fit)
		}
	}
}
