package doubly

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"simstudy/stats/quadform"
)

func run(t testing.TB, c *CvM, e *Estimate) (Comparison, quadform.Law, float64) {
	t.Helper()
	result, err := c.Compare(e)
	if err != nil {
		t.Fatal(err)
	}
	law, err := c.NullLaw()
	if err != nil {
		t.Fatal(err)
	}
	return result, law, law.Survival(result.Statistic)
}

// truth returns an estimate that holds the model's true survival functions on a
// fine grid, with the counts that they give in a sample of size 1.
func (m model) truth() *Estimate {
	const nodes = 20_000
	e := &Estimate{events: 1}
	e.n = 1
	time := func(i float64) float64 { return -math.Log1p(-min(i/nodes, 1-1e-12)) }
	for i := range nodes {
		at, cdf := time(float64(i)+0.5), float64(i+1)/nodes
		y, z := m.windows(at)
		nextY, nextZ := m.windows(time(float64(i) + 1.5))
		c := counts{left: cdf * (z - nextZ), exact: (y - z) / nodes, right: (1 - cdf) * (y - nextY)}
		e.rows = append(e.rows, row{c, at})
		e.support = append(e.support, node{c, i, 1.0 / nodes, cdf, 1 - cdf})
	}
	return e
}

func TestTrueSurvivalFunctionsGiveTheReferenceValues(t *testing.T) {
	for _, m := range []model{uncensored, right, double} {
		e, c := m.truth(), m.test()
		c.Unsmoothed = true
		c.Grid = 200
		_, law, _ := run(t, c, e)
		t.Logf("%s: %.6f", m.name, law.Weights[:4])
		for j, want := range m.eigenvalues {
			near(t, fmt.Sprintf("%s: λ%d", m.name, j+1), law.Weights[j], want, 1e-5) // the last digit given
		}
		c.Grid = DefaultGrid
		_, law, _ = run(t, c, e)
		for j, p := range []float64{0.9, 0.95, 0.99} {
			near(t, m.name+": a critical value", law.Quantile(p), m.critical[j], 1e-3) // likewise
		}
		variance, _ := e.Variance(1)
		near(t, m.name+": γ(1, 1)", variance, m.varianceAtOne, 1e-4)
	}
}

func TestEstimatedEigenvaluesConverge(t *testing.T) {
	rng := newRand()
	for _, m := range []model{uncensored, right, double} {
		c, last := m.test(), math.Inf(1)
		for _, n := range []int{100, 1000, 10_000} {
			const samples = 10
			squares := 0.0
			for range samples {
				time, status := m.draw(rng, n, 1)
				_, law, _ := run(t, c, fit(t, time, status))
				for j, want := range m.eigenvalues {
					miss := law.Weights[j]/want - 1
					squares += miss * miss
				}
			}
			rms := math.Sqrt(squares / (4 * samples))
			t.Logf("%s, n = %d: relative error %.4f", m.name, n, rms)
			if rms > last/2 || rms > 2/math.Sqrt(float64(n)) {
				t.Errorf("%s: the relative error is %g at n = %d, after %g", m.name, rms, n, last)
			}
			last = rms
		}
	}
}

func TestDoublingTheGridHardlyMovesP(t *testing.T) {
	rng := newRand()
	worst := 0.0
	for _, m := range []model{uncensored, right, double, heavy} {
		c, finer := m.test(), m.test()
		finer.Grid = 2 * DefaultGrid
		for trial := range 200 {
			time, status := m.draw(rng, []int{50, 200, 200, 200, 2000}[trial%5], []float64{1, 1, 1.2}[trial%3])
			e := fit(t, time, status)
			_, _, p := run(t, c, e)
			_, _, q := run(t, finer, e)
			worst = max(worst, math.Abs(p-q))
		}
	}
	t.Logf("the largest change is %.5f", worst)
	if !(worst > 0 && worst < 0.002) {
		t.Errorf("the largest change is %g", worst)
	}
}

// Without censoring the statistic is 1/(12n) + Σ (F₀(X_(i)) − (2i−1)/(2n))².
func TestStatisticIsTheClassicalOneWithoutCensoring(t *testing.T) {
	time, status := uncensored.draw(newRand(), 37, 1.3)
	slices.Sort(time)
	want := 1.0 / (12 * 37)
	for i, x := range time {
		want += math.Pow(exponential(x)-float64(2*i+1)/(2*37), 2)
	}
	got, _, _ := run(t, uncensored.test(), fit(t, time, status))
	near(t, "the statistic", got.Statistic, want, 1e-13)
	if len(got.Warnings) > 0 {
		t.Errorf("warnings: %v", got.Warnings)
	}
}

// F̂ is 0, 1/2 and 2/3 on (0, 1), (1, 3) and (3, 4.5), and F₀ is uniform on (−1, 5).
func TestDistanceByHand(t *testing.T) {
	c := CvM{Null: func(x float64) float64 { return (x + 1) / 6 }, Upper: 4.5}
	got, _, _ := run(t, &c, fit(t, []float64{1, 2, 3, 4, 5}, []uint8{1, 0, 2, 2, 1}))
	want := (7.0/216 + 2.0/216 + 1.0/64) / 3
	near(t, "the distance", got.Distance, want, 1e-10)
	near(t, "the statistic", got.Statistic, 5*want, 1e-9)
}

func TestUnitOfTimeDoesNotMatter(t *testing.T) {
	rng := newRand()
	for range 20 {
		time, status := double.draw(rng, 150, 1.1)
		want, _, wantP := run(t, double.test(), fit(t, time, status))
		for _, unit := range []float64{1e-200, 1 / 365.25, 86_400, 1e200} {
			scaled := slices.Clone(time)
			for i := range scaled {
				scaled[i] *= unit
			}
			c := CvM{Null: func(x float64) float64 { return exponential(x / unit) }, Upper: 2 * unit}
			got, _, p := run(t, &c, fit(t, scaled, status))
			near(t, "p", p, wantP, 1e-10)
			near(t, "SE", got.SE, want.SE, 1e-12)
		}
	}
}

// For the rate 2, τ = ∫ (v − v²)² dv over v from exp(−T) to 1.
func TestDistanceIsNormalUnderAnAlternative(t *testing.T) {
	const samples = 1000
	v := math.Exp(-2)
	tau := 1.0/30 - (v*v*v/3 - v*v*v*v/2 + v*v*v*v*v/5)
	rng, c := newRand(), double.test()
	var sum, squares float64
	for range samples {
		time, status := double.draw(rng, 600, 2)
		got, err := c.Compare(fit(t, time, status))
		if err != nil {
			t.Fatal(err)
		}
		z := (got.Distance - tau) / got.SE
		sum, squares = sum+z, squares+z*z
	}
	near(t, "the mean of z", sum/samples, 0, 4/math.Sqrt(samples))
	near(t, "the mean of z²", squares/samples, 1, 4*math.Sqrt(2.0/samples))
}

func TestBrokenAssumptionsAreNamed(t *testing.T) {
	time := []float64{1, 2, 3, 4, 5, 6}
	for _, c := range []struct {
		status   []uint8
		upper    float64
		err      error
		warnings []error
	}{
		{[]uint8{1, 2, 1, 0, 1, 1}, 5.5, nil, nil},
		{[]uint8{0, 0, 0, 0, 0, 0}, 5.5, ErrAllCensored, nil},
		{[]uint8{2, 0, 2, 0, 2, 0}, 5.5, ErrAllCensored, nil},
		{[]uint8{0, 0, 0, 1, 1, 1}, 3.5, ErrNoVariation, nil},
		{[]uint8{0, 0, 0, 0, 0, 1}, 7, ErrNoVariation, nil},
		{[]uint8{1, 1, 1, 1, 2, 1}, 3.5, nil, []error{ErrLateLeftCensoring}},
		{[]uint8{1, 0, 2, 2, 2, 1}, 5.5, nil, []error{ErrVanishingWindow}},
		{[]uint8{2, 1, 1, 1, 1, 1}, 5.5, nil, []error{ErrVanishingWindow}},
		{[]uint8{1, 1, 1, 1, 1, 0}, 7, nil, []error{ErrShortFollowUp}},
		{[]uint8{1, 1, 0, 0, 0, 1}, 7, nil, []error{ErrShortFollowUp}},
		{[]uint8{1, 1, 1, 1, 1, 0}, 6, nil, nil},
	} {
		test := CvM{Null: func(x float64) float64 { return exponential(x / 4) }, Upper: c.upper}
		got, err := test.Compare(fit(t, time, c.status))
		if !errors.Is(err, c.err) || !slices.Equal(got.Warnings, c.warnings) {
			t.Errorf("%v up to %g: got %v and %v, want %v and %v", c.status, c.upper, err, got.Warnings, c.err, c.warnings)
		}
	}
}

// No window opens before 0.2, so the data say nothing on F before then, and a true
// null is rejected. An event at the first time leaves the estimate no gap.
func TestUncoveredStartIsNamed(t *testing.T) {
	m := model{late: 1, rate: 1.0 / 3, upper: 2}
	time, status := m.draw(newRand(), 2000, 1)
	got, _, _ := run(t, m.test(), fit(t, append(time, 0.2), append(status, Event)))
	if !slices.Equal(got.Warnings, []error{ErrVanishingWindow}) {
		t.Errorf("the warnings are %v", got.Warnings)
	}
}

// Reused memory must leave no trace, and no sample may give a NaN.
func TestAwkwardSamplesGiveAResultOrAnError(t *testing.T) {
	rng := newRand()
	var e Estimate
	reused, results := CvM{Null: exponential}, 0
	for trial := range 5000 {
		time, status := awkward(rng, []int{4, 15, 80}[trial%3])
		reused.Upper = []float64{0.5, 1, 3, math.Inf(1)}[trial%4]
		if err := e.Fit(time, status, nil); err != nil {
			t.Fatal(err)
		}
		got, err := reused.Compare(&e)
		if err != nil {
			continue
		}
		law, err := reused.NullLaw()
		if errors.Is(err, ErrNoVariation) {
			continue
		}
		results++
		want, _, p := run(t, &CvM{Null: exponential, Upper: reused.Upper}, fit(t, time, status))
		if !(p >= 0 && p <= 1 && law.Weights[0] > 0 && want.SE < 1) || p != law.Survival(got.Statistic) || got.SE != want.SE {
			t.Fatalf("%v %v: got %+v and p = %g, and with reused memory %+v", time, status, want, p, got)
		}
	}
	if results < 1000 {
		t.Errorf("only %d samples gave a result", results)
	}
}

func TestResamplesEqualFreshFits(t *testing.T) {
	rng := newRand()
	for trial := range 200 {
		time, status := heavy.draw(rng, 90, 1)
		for i := range time {
			time[i] = math.Ceil(time[i]*100) / 100
		}
		e, c, centered := fit(t, time, status), heavy.test(), trial%2 == 0
		run(t, c, e)
		r := &c.resampler
		r.prepare(c, centered)
		time, status = nil, nil
		err := r.draw(1+trial, func(n int) int {
			i := rng.IntN(n)
			time, status = append(time, e.rows[r.subjects[i].row].time), append(status, r.subjects[i].status)
			return i
		})
		if err != nil {
			t.Fatal(err)
		}
		fresh, want := fit(t, time, status), 0.0
		for step := range 150 { // Simpson's rule is exact between the possible times
			from, to := float64(step)/100, float64(step+1)/100
			a, b, x := exponential(from), exponential(to), (from+to)/2
			square := func(u float64) float64 {
				if centered {
					u = 1 - e.Survival(x)
				}
				return math.Pow(1-fresh.Survival(x)-u, 2)
			}
			want += (b - a) * (square(a) + 4*square((a+b)/2) + square(b)) / 6
		}
		near(t, "the distance of a resample", r.distance(c.null), want, 1e-12)
	}
}

func TestBootstrap(t *testing.T) {
	rng, c := newRand(), double.test()
	bootstrap := func(how Resampling) float64 {
		how.IntN = rng.IntN
		p, err := c.Bootstrap(t.Context(), how)
		if err != nil {
			t.Fatal(err)
		}
		return p
	}
	time, status := double.draw(rng, 400, 1)
	_, _, p := run(t, c, fit(t, time, status))
	near(t, "the centered bootstrap's p", bootstrap(Resampling{M: 400, Resamples: 1999, Centered: true}), p, 0.045)

	time, status = double.draw(rng, 400, 2)
	run(t, c, fit(t, time, status))
	near(t, "p for a false null", bootstrap(Resampling{Resamples: 199}), 1.0/200, 0)
	near(t, "p with m = n", bootstrap(Resampling{M: 400, Resamples: 199}), 0.5, 0.15)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := c.Bootstrap(ctx, Resampling{Resamples: 1, IntN: rng.IntN}); !errors.Is(err, context.Canceled) {
		t.Errorf("an ended context gave %v", err)
	}
}

// BenchmarkFIE times a whole test, from the sort to the p-value, on samples in turn.
func BenchmarkFIE(b *testing.B) {
	for _, m := range []model{right, double} {
		for _, n := range []int{200, 100_000} {
			b.Run(fmt.Sprintf("%s/n=%d", m.name, n), func(b *testing.B) {
				rng, samples := newRand(), 100_000/n
				time, status := m.draw(rng, n*samples, 1)
				e, c := new(Estimate), m.test()
				b.ReportAllocs()
				for i := 0; b.Loop(); i = (i + 1) % samples {
					if samples == 1 { // so that B/op bounds the memory of one test
						e, c = new(Estimate), m.test()
					}
					if err := e.Fit(time[i*n:][:n], status[i*n:][:n], nil); err != nil {
						b.Fatal(err)
					}
					run(b, c, e)
				}
			})
		}
	}
}

func BenchmarkResample(b *testing.B) {
	for _, m := range []model{right, double} {
		for _, size := range []int{15, 200} {
			b.Run(fmt.Sprintf("%s/m=%d", m.name, size), func(b *testing.B) {
				rng, c := newRand(), m.test()
				time, status := m.draw(rng, 200, 1)
				run(b, c, fit(b, time, status))
				b.ResetTimer()
				if _, err := c.Bootstrap(b.Context(), Resampling{M: size, Resamples: b.N, IntN: rng.IntN}); err != nil {
					b.Fatal(err)
				}
			})
		}
	}
}
