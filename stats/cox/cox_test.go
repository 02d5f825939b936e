package cox

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"simstudy/stats/survival"
)

func data(time []float64, status []uint8, terms ...[]float64) Data {
	var s survival.Sample
	s.Set(time, status, nil, 1)
	return Data{Time: time, Status: status, Order: s.Order(), Terms: terms}
}

func check(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

// With r = exp(β) the likelihood is r/((r + 2)(r + 1)), which is largest at r = √2.
func ExampleModel_Fit() {
	var model Model
	fit, err := model.Fit(Data{
		Time: []float64{1, 2, 3}, Status: []uint8{1, 1, 0}, Order: []int32{0, 1, 2},
		Terms: [][]float64{{0, 1, 0}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("hazard ratio %.6f\n", math.Exp(fit.Coefficients[0]))
	// Output: hazard ratio 1.414214
}

// Breslow's likelihood for these data is r²/((3r + 3)(r + 3)²), and Efron's has
// (r + 5)/2 for one of the factors r + 3.
func TestTiesByHand(t *testing.T) {
	d := data([]float64{9, 1, 1, 6, 6, 8}, []uint8{1, 1, 0, 1, 1, 0}, []float64{0, 1, 1, 1, 0, 0})
	for ties, c := range map[Ties]float64{Breslow: 3, Efron: 5} {
		fit, err := (&Model{Ties: ties}).Fit(d)
		if err != nil {
			t.Fatal(err)
		}
		value := func(r float64) float64 { return math.Log(r * r / ((r + 1) * (r + 3) * (r + c))) }
		score := func(r float64) float64 { return 2 - r/(r+1) - r/(r+3) - r/(r+c) }
		information := func(r float64) float64 { return r/(r+1)/(r+1) + 3*r/(r+3)/(r+3) + c*r/(r+c)/(r+c) }
		beta := fit.Coefficients[0]
		r := math.Exp(beta)
		check(t, "score at the maximum", score(r), 0, 1e-13)
		check(t, "se", fit.SE[0], 1/math.Sqrt(information(r)), 1e-7)
		check(t, "likelihood ratio", fit.LikelihoodRatio, 2*(value(r)-value(1)), 1e-12)
		check(t, "Wald", fit.Wald, beta*beta*information(r), 1e-7)
		check(t, "score test", fit.Score, score(1)*score(1)/information(1), 1e-12)
	}
}

// draw returns lifetimes that depend on a binary, a normal and an ill-scaled term.
func draw(r *rand.Rand, n int, tied bool) Data {
	time, status := make([]float64, n), make([]uint8, n)
	terms := [][]float64{make([]float64, n), make([]float64, n), make([]float64, n)}
	for i := range n {
		terms[0][i], terms[1][i], terms[2][i] = float64(i%2), r.NormFloat64(), 2000+100*r.Float64()
		if time[i] = r.ExpFloat64() * math.Exp(terms[0][i]/2-terms[1][i]); tied {
			time[i] = math.Ceil(3 * time[i])
		}
		status[i] = uint8(min(r.IntN(4), 1))
	}
	return data(time, status, terms...)
}

// definition is the log partial likelihood, in O(n²).
func definition(d Data, ties Ties, beta []float64) (value float64) {
	eta := make([]float64, len(d.Time))
	for j, term := range d.Terms {
		for i, x := range term {
			eta[i] += beta[j] * (x - term[0])
		}
	}
	for i, at := range d.Time {
		if d.Status[i] == 0 {
			continue
		}
		var atRisk, tied, events, earlier float64
		for j, time := range d.Time {
			if time >= at {
				atRisk += math.Exp(eta[j] - eta[i])
			}
			if time == at && d.Status[j] != 0 {
				tied, events = tied+math.Exp(eta[j]-eta[i]), events+1
				if j < i && ties == Efron {
					earlier++
				}
			}
		}
		value -= math.Log(atRisk - earlier/events*tied)
	}
	return value
}

func checkMaximum(t *testing.T, m *Model, d Data) {
	t.Helper()
	fit, err := m.Fit(d)
	if err != nil {
		t.Fatal(err)
	}
	top := definition(d, m.Ties, fit.Coefficients)
	check(t, "likelihood ratio", fit.LikelihoodRatio, 2*(top-definition(d, m.Ties, make([]float64, len(d.Terms)))), 1e-8)
	for j, se := range fit.SE {
		for _, step := range []float64{-1e-4 * se, 1e-4 * se} {
			beta := slices.Clone(fit.Coefficients)
			if beta[j] += step; !(definition(d, m.Ties, beta) < top) {
				t.Errorf("coefficient %d is not at the maximum", j)
			}
		}
	}
}

func TestFitMaximisesTheDefinition(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var m Model
	for i := range 40 {
		d := draw(r, 30+r.IntN(30), i%2 == 0)
		for _, m.Ties = range []Ties{Efron, Breslow} {
			checkMaximum(t, &m, d)
		}
	}
}

// One pair out of order keeps the maximum finite, though exp(β′x) overflows there.
func TestNearlySeparatedDataConverge(t *testing.T) {
	const n = 300
	time, x := make([]float64, n), make([]float64, n)
	for i := range n {
		time[i], x[i] = float64(i), float64(-i)
	}
	x[10], x[11] = x[11], x[10]
	checkMaximum(t, new(Model), data(time, slices.Repeat([]uint8{1}, n), x))
}

// With one binary term and no ties, the maximum is finite just when each group
// has an event while a member of the other is at risk.
func TestDivergenceIsFoundExactly(t *testing.T) {
	const n = 6
	time, status, x := []float64{1, 2, 3, 4, 5, 6}, make([]uint8, n), make([]float64, n)
	var m Model
	for pattern := range 1 << (2 * n) {
		for i := range n {
			status[i], x[i] = uint8(pattern>>i&1), float64(pattern>>(n+i)&1)
		}
		var bounded [2]bool
		for i := range n {
			if status[i] == 1 && slices.Contains(x[i:], 1-x[i]) {
				bounded[int(x[i])] = true
			}
		}
		var want error
		switch {
		case !slices.Contains(status, 1):
			want = ErrNoEvents
		case !bounded[0] && !bounded[1]:
			want = ErrSingular
		case bounded[0] != bounded[1]:
			want = ErrDiverged
		}
		if _, err := m.Fit(data(time, status, x)); !errors.Is(err, want) {
			t.Fatalf("status %v, x %v: got %v, want %v", status, x, err, want)
		}
	}
}

func TestFaultsAmongSeveralTerms(t *testing.T) {
	d := draw(rand.New(rand.NewPCG(2, 2)), 50, false)
	sum, separating := make([]float64, 50), make([]float64, 50)
	for i := range sum {
		sum[i] = d.Terms[0][i] + 0.3*d.Terms[1][i]
		separating[i] = sum[i] + float64(d.Status[i]) // only a combination separates
	}
	for want, term := range map[error][]float64{ErrSingular: sum, ErrDiverged: separating} {
		if _, err := new(Model).Fit(data(d.Time, d.Status, d.Terms[0], d.Terms[1], term)); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func BenchmarkFit(b *testing.B) {
	d := draw(rand.New(rand.NewPCG(3, 3)), 200, false)
	d.Terms = d.Terms[:1]
	var m Model
	for b.Loop() {
		if _, err := m.Fit(d); err != nil {
			b.Fatal(err)
		}
	}
}
