package survival

import (
	"math"
	"testing"
)

// At 0: 1 event among 7. At 2: one of each cause among 4, one censored. At 3: the last fails.
func tiedSample() *Sample {
	return sampleOf([]float64{2, 0, 2, 0, 1, 2, 3}, []uint8{0, 0, 2, 1, 0, 1, 1}, nil, 0)
}

func TestEstimatorsByHand(t *testing.T) {
	s, at := tiedSample(), []float64{0, 1.5, 2, 9}
	table := s.Table()
	near(t, "Nelson-Aalen", NelsonAalen(nil, table, at, 1, Aalen), []Point{
		{1. / 7, 1. / 49}, {1. / 7, 1. / 49}, {11. / 28, 1./49 + 1./16}, {39. / 28, 1./49 + 1./16 + 1},
	}, 1e-15)
	near(t, "Nelson-Aalen, Greenwood", NelsonAalen(nil, table, at[3:], 1, Greenwood), []Point{{39. / 28, 6./343 + 3./64}}, 1e-15)
	const p = 9. / 14
	for variance, want := range []float64{
		Greenwood: p * p * (1./42 + 1./12),
		Aalen:     p * p * (1./49 + 1./16),
		Recursive: 1./49/2 + 36./49/16,
	} {
		near(t, "Kaplan-Meier", KaplanMeier(nil, table, at[2:3], 1, Variance(variance)), []Point{{p, want}}, 1e-15)
	}
	near(t, "Kaplan-Meier, exhausted", KaplanMeier(nil, table, at[3:], 1, Greenwood), []Point{{0, 0}}, 0)
	// P = 1/7 + 6/7 · 1/4, with p_A = 6/7 at 0 and 3/7 at 2.
	near(t, "incidence", PartialTransition(nil, table, at[2:3], 1, nil, Aalen),
		[]Point{{5. / 14, (6./7-3./14)*(6./7-3./14)/49 + 9./49/16}}, 1e-15)
	// The exposure to time 2 is 9, with two events of cause 1 and one of cause 2.
	near(t, "occurrence/exposure", OccurrenceExposure(nil, s, at[2:3], 1, nil)[0].Estimate, 2./3*(1-math.Exp(-2./3)), 1e-15)
	if got := OccurrenceExposure(nil, s, at[:1], 1, nil)[0]; !math.IsNaN(got.Estimate) {
		t.Errorf("an event with no exposure gave %v", got)
	}
}

func TestNoEventsAndNoRows(t *testing.T) {
	for _, s := range []*Sample{sampleOf([]float64{1, 2}, []uint8{0, 0}, nil, 0), {}} {
		at := []float64{1}
		near(t, "Nelson-Aalen", NelsonAalen(nil, s.Table(), at, 1, Aalen), []Point{{}}, 0)
		near(t, "Kaplan-Meier", KaplanMeier(nil, s.Table(), at, 1, Greenwood), []Point{{1, 0}}, 0)
		near(t, "incidence", PartialTransition(nil, s.Table(), at, 1, nil, Aalen), []Point{{}}, 0)
		near(t, "occurrence/exposure", OccurrenceExposure(nil, s, at, 1, nil), []Point{{}}, 0)
	}
}

func TestIncidenceDoesNotDependOnTheGrid(t *testing.T) {
	table := sampleOf([]float64{1, 2, 3, 4, 5, 6}, []uint8{0, 1, 1, 2, 2, 0}, nil, 0).Table()
	for _, at := range [][]float64{{6}, {0.5, 6}, {1, 2, 3, 4, 5, 6}, {4.5, 4.5, 6}} {
		near(t, "cause 2 at 6", PartialTransition(nil, table, at, 2, nil, Aalen)[len(at)-1].Estimate, 0.4, 1e-15)
	}
}

func TestOneCauseAloneIsKaplanMeier(t *testing.T) {
	r := seeded()
	for _, law := range timeLaws {
		table := randomSample(r, law.draw, 60, 3, 1).Table()
		for _, variance := range []Variance{Aalen, Greenwood} {
			want := KaplanMeier(nil, table, table.Time, 2, variance)
			for i := range want {
				want[i].Estimate = 1 - want[i].Estimate
			}
			near(t, law.name, PartialTransition(nil, table, table.Time, 2, []uint8{2}, variance), want, 1e-14)
		}
	}
}

func TestPartialTransitionVarianceMatchesTheDoubleSum(t *testing.T) {
	r := seeded()
	for _, law := range timeLaws {
		table := randomSample(r, law.draw, 60, 3, 1).Table()
		got := PartialTransition(nil, table, table.Time, 1, []uint8{1, 3}, Aalen)
		other := PartialTransition(nil, table, table.Time, 3, []uint8{1, 3}, Aalen)
		for j, point := range got {
			var want float64
			for s := range j + 1 {
				p, gain := 1-got[s].Estimate-other[s].Estimate, point.Estimate-got[s].Estimate
				want += (table.Cause(s, 1)*(p-gain)*(p-gain) + table.Cause(s, 3)*gain*gain) / (table.AtRisk[s] * table.AtRisk[s])
			}
			near(t, law.name, point.Variance, want, 1e-14)
		}
	}
}

// Without censoring the estimate is a share, and two of the variances are binomial.
func TestRecursiveVarianceWithoutCensoring(t *testing.T) {
	table := sampleOf([]float64{1, 1, 1, 2, 3, 3, 4}, []uint8{1, 1, 1, 1, 1, 1, 1}, nil, 0).Table()
	for _, point := range KaplanMeier(nil, table, table.Time, 1, Greenwood) {
		near(t, "Greenwood", point.Variance, point.Estimate*(1-point.Estimate)/7, 1e-15)
	}
	for _, point := range KaplanMeier(nil, table, table.Time, 1, Recursive) {
		near(t, "recursive", point.Variance, point.Estimate*(1-point.Estimate)/6, 1e-15)
	}
}

func TestOccurrenceExposureVarianceIsTheDeltaMethod(t *testing.T) {
	s := randomSample(seeded(), timeLaws[0].draw, 80, 3, 1)
	const at, h = 0.9, 1e-6
	var exposure float64
	var events [4]float64
	for row, time := range s.time {
		exposure += min(time, at)
		if time <= at {
			events[s.status[row]]++
		}
	}
	f := func(a, b float64) float64 { return a / (a + b) * (1 - math.Exp(-(a+b)*at)) }
	a, b := events[2]/exposure, events[3]/exposure
	da, db := (f(a+h, b)-f(a-h, b))/(2*h), (f(a, b+h)-f(a, b-h))/(2*h)
	near(t, "point", OccurrenceExposure(nil, s, []float64{at}, 2, []uint8{2, 3}),
		[]Point{{f(a, b), (da*da*a + db*db*b) / exposure}}, 1e-10)
}
