package survival

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"simstudy/stats/hypothesis"
)

var allWeights = []LogRank{
	{}, {Weights: Gehan}, {Weights: TaroneWare}, {Weights: Peto}, {Weights: Modest, TStar: 1},
	{Weights: FlemingHarrington, Rho: 0.3, Gamma: 2},
}

var fourExponents = [][2]float64{{0, 0}, {0, 1}, {1, 0}, {1, 1}}

func randomStrata(r *rand.Rand, n, count int) []int32 {
	stratum := make([]int32, n)
	for i := range stratum {
		stratum[i] = int32(r.IntN(count))
	}
	return stratum
}

func TestModestWeightsByHand(t *testing.T) {
	// Before the events at 1, 2 and 3 the survival is 1, 3/4 and 1/2.
	s := sampleOf([]float64{3, 1, 2, 4.5}, []uint8{1, 1, 1, 0}, []int32{0, 0, 1, 1}, 2)
	for tStar, w := range map[float64][3]float64{0.5: {1, 1, 1}, 1: {1, 4. / 3, 4. / 3}, 2: {1, 4. / 3, 2}, 9: {1, 4. / 3, 2}} {
		got, err := (&LogRank{Weights: Modest, TStar: tStar}).Z(s)
		if err != nil {
			t.Fatal(err)
		}
		want := (-w[0]/2 + w[1]/3 - w[2]/2) / math.Sqrt(w[0]*w[0]/4+w[1]*w[1]*2/9+w[2]*w[2]/4)
		near(t, fmt.Sprint("t* = ", tStar), got, want, 1e-14)
	}
}

func TestStratifiedScoresAreSumsOverStrata(t *testing.T) {
	r := seeded()
	var stratified Sample
	for _, law := range timeLaws {
		for _, count := range []int{1, 3, 60} {
			s, stratum := randomSample(r, law.draw, 120, 2, 2), randomStrata(r, 120, count)
			stratified.Stratify(s, stratum, count)
			for _, test := range allWeights {
				var score, variance float64
				for i := range int32(count) {
					var own Sample
					for row, in := range stratum {
						if in == i {
							own.time, own.status = append(own.time, s.time[row]), append(own.status, s.status[row])
							own.group = append(own.group, s.group[row])
						}
					}
					u, v, _ := test.second(sampleOf(own.time, own.status, own.group, 2))
					score, variance = score+u, variance+v
				}
				z, err := test.Z(&stratified)
				if variance == 0 && errors.Is(err, ErrNoComparison) {
					continue
				}
				general, _, _ := test.general(&stratified)
				near(t, law.name, []float64{z, general}, []float64{score / math.Sqrt(variance), score * score / variance}, 1e-11)
			}
		}
	}
}

// The weights are tiny while the groups can be compared, and large once only one is left.
func TestGroupThatOutlastsTheOthersAddsNoRounding(t *testing.T) {
	const n = 5000
	time, status, group := make([]float64, n), make([]uint8, n), make([]int32, n)
	for i := range n {
		time[i], status[i], group[i] = float64(i)+0.5, 1, int32(min(i/2, 1))
	}
	test := LogRank{Weights: FlemingHarrington, Gamma: 3}
	z, _ := test.Z(sampleOf(time, status, group, 2))
	got, _, _ := test.Test(sampleOf(time, status, group, 3))
	near(t, "statistic", got, z*z, 1e-11)
}

func TestMaxComboOfOneStatisticIsThatTest(t *testing.T) {
	s := randomSample(seeded(), timeLaws[2].draw, 80, 1, 2)
	z, _ := (&LogRank{Weights: FlemingHarrington, Rho: 1, Gamma: 0.5}).Z(s)
	below := math.Erfc(-z/math.Sqrt2) / 2
	for alternative, want := range map[hypothesis.Alternative][]float64{
		hypothesis.Less: {z, below}, hypothesis.Greater: {z, 1 - below}, hypothesis.TwoSided: {math.Abs(z), 2 * min(below, 1-below)},
	} {
		statistic, p, _, _ := (&MaxCombo{Exponents: [][2]float64{{1, 0.5}}, Alternative: alternative}).Test(s)
		near(t, fmt.Sprint("alternative ", alternative), []float64{statistic, p}, want, 1e-12)
	}
}

func TestMaxComboOnDegenerateSamples(t *testing.T) {
	time, group := []float64{0.5, 1, 2, 3}, []int32{0, 1, 1, 1}
	test := MaxCombo{Exponents: fourExponents}
	if _, _, _, err := test.Test(sampleOf(time, []uint8{0, 0, 0, 0}, group, 2)); !errors.Is(err, ErrNoEvents) {
		t.Error("no events:", err)
	}
	if _, _, _, err := test.Test(sampleOf(time, []uint8{0, 1, 1, 0}, group, 2)); !errors.Is(err, ErrNoComparison) {
		t.Error("one group at risk:", err)
	}
	// The only event has a weight of 0 in two statistics, and the other two are equal.
	statistic, p, used, _ := test.Test(sampleOf(time, []uint8{1, 0, 0, 0}, group, 2))
	near(t, "one event", []float64{statistic, p, float64(used)}, []float64{math.Sqrt(3), math.Erfc(math.Sqrt(1.5)), 2}, 1e-6)
}

func TestCurveByHand(t *testing.T) {
	// The survival is 2/3 from 1, and 4/9 from 3 to the end at 6.
	c := &sampleOf([]float64{3, 1, 6, 1, 1, 3}, []uint8{0, 1, 0, 0, 1, 1}, nil, 0).Curves()[0]
	const first, second = 2. / (6 * 4), 1. / (3 * 2)
	near(t, "survival", []Point{c.At(0.5), c.At(1), c.At(9)}, []Point{{1, 0}, {2. / 3, first * 4 / 9}, {4. / 9, (first + second) * 16 / 81}}, 1e-15)
	near(t, "mean to 0.5", c.RestrictedMean(0.5), Point{0.5, 0}, 1e-15)
	near(t, "mean to 5", c.RestrictedMean(5), Point{1 + 20./9, first*400/81 + second*64/81}, 1e-15)
	near(t, "quantiles", []float64{c.Quantile(0.2), c.Quantile(1. / 3), c.Quantile(0.5), c.Quantile(5. / 9)}, []float64{1, 2, 3, 4.5}, 0)
	if q := c.Quantile(0.6); !math.IsNaN(q) {
		t.Errorf("a quantile out of reach is %v", q)
	}
	// One standard error each way gives 0.47 to 0.86 from 1, and 0.22 to 0.67 from 3.
	for p, want := range map[float64][]float64{0.1: {1, 1}, 0.3: {1, 3}, 0.6: {3, math.Inf(1)}, 0.9: {6, math.Inf(1)}} {
		lower, upper := c.QuantileInterval(p, 1, Plain)
		near(t, fmt.Sprint("interval at ", p), []float64{lower, upper}, want, 0)
	}
}

func TestCurvesMatchKaplanMeierOfEachGroup(t *testing.T) {
	r := seeded()
	var s Sample
	for _, law := range timeLaws {
		drawn := randomSample(r, law.draw, 70, 1, 3)
		s.Set(drawn.time, drawn.status, drawn.group, 4)
		for g, c := range s.Curves() {
			var time []float64
			var status []uint8
			for row, in := range s.group {
				if int(in) == g {
					time, status = append(time, s.time[row]), append(status, s.status[row])
				}
			}
			at := s.Table().Time
			for i, want := range KaplanMeier(nil, sampleOf(time, status, nil, 0).Table(), at, 1, Greenwood) {
				near(t, law.name, c.At(at[i]), want, 1e-14)
			}
			near(t, "size", c.Size, len(time), 0)
		}
	}
}

// Without censoring the restricted mean is a plain one, with the variance that divides by n.
func TestRestrictedMeanWithoutCensoring(t *testing.T) {
	s := randomSample(seeded(), timeLaws[2].draw, 50, 1, 1)
	var sum, squares float64
	for i, time := range s.time {
		s.status[i], sum, squares = 1, sum+min(time, 3), squares+min(time*time, 9)
	}
	near(t, "mean", s.Curves()[0].RestrictedMean(3), Point{sum / 50, (squares - sum*sum/50) / 2500}, 1e-13)
}

func BenchmarkMaxCombo(b *testing.B) {
	for name, alternative := range map[string]hypothesis.Alternative{"one-sided": hypothesis.Less, "two-sided": hypothesis.TwoSided} {
		b.Run(name, func(b *testing.B) {
			test := MaxCombo{Exponents: fourExponents, Alternative: alternative}
			eachSample(b, timeLaws[0].draw, 300, 2, func(s *Sample) {
				if _, _, _, err := test.Test(s); err != nil {
					b.Fatal(err)
				}
			})
		})
	}
}
