package survival

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestLogRankByHand(t *testing.T) {
	// Events at 1, 2 and 3, where the first group is 2 of 4, 1 of 3 and 1 of 2.
	s := sampleOf([]float64{3, 1, 2, 4.5}, []uint8{1, 1, 1, 0}, []int32{0, 0, 1, 1}, 2)
	for _, c := range []struct {
		test LogRank
		w    [3]float64
	}{
		{LogRank{}, [3]float64{1, 1, 1}},
		{LogRank{Weights: Gehan}, [3]float64{4, 3, 2}},
		{LogRank{Weights: TaroneWare}, [3]float64{2, math.Sqrt(3), math.Sqrt2}},
		{LogRank{Weights: Peto}, [3]float64{4. / 5, 3. / 5, 2. / 5}},
		{LogRank{Weights: FlemingHarrington, Gamma: 1}, [3]float64{0, 1. / 4, 1. / 2}},
		{LogRank{Weights: FlemingHarrington, Rho: 2, Gamma: 0.5}, [3]float64{0, 9. / 32, math.Sqrt2 / 8}},
	} {
		w := c.w
		score, variance := w[0]/2-w[1]/3+w[2]/2, w[0]*w[0]/4+w[1]*w[1]*2/9+w[2]*w[2]/4
		got, df, err := c.test.Test(s)
		if err != nil || df != 1 {
			t.Fatal(df, err)
		}
		near(t, fmt.Sprint("weights ", w), got, score*score/variance, 1e-14)
	}
}

// Peto's weights differ from Gehan's only under censoring or ties.
func TestPetoWeightsWithTiesAndCensoring(t *testing.T) {
	s := sampleOf([]float64{1, 1, 2, 3, 4}, []uint8{1, 1, 0, 1, 0}, []int32{0, 0, 1, 0, 1}, 2)
	const first, second = 4. / 6, 4. / 6 * 2 / 3
	const score, variance = first*(2-6./5) + second/2, first*first*2*3/4*6/25 + second*second/4
	got, _, _ := (&LogRank{Weights: Peto}).Test(s)
	near(t, "statistic", got, score*score/variance, 1e-14)
}

func TestLogRankMatchesTheMatrixFormula(t *testing.T) {
	r := seeded()
	const k = 5
	for _, law := range timeLaws {
		s := randomSample(r, law.draw, 90, 1, k)
		table := s.Table()
		u, v := mat.NewVecDense(k-1, nil), mat.NewDense(k-1, k-1, nil)
		for j, y := range table.AtRisk {
			atRisk, events := table.Group(j)
			d := table.Events[j]
			for g := range k - 1 {
				u.SetVec(g, u.AtVec(g)+events[g]-d*atRisk[g]/y)
				spread := d * (y - d) / max(y-1, 1) * atRisk[g] / y
				v.Set(g, g, v.At(g, g)+spread)
				for h := range k - 1 {
					v.Set(g, h, v.At(g, h)-spread*atRisk[h]/y)
				}
			}
		}
		var solved mat.VecDense
		if err := solved.SolveVec(v, u); err != nil {
			t.Fatal(err)
		}
		got, df, err := new(LogRank).Test(s)
		if err != nil || df != k-1 {
			t.Fatal(df, err)
		}
		near(t, law.name, got, mat.Dot(u, &solved), 1e-12)
	}
}

func TestTwoSamplePathMatchesTheGeneralOne(t *testing.T) {
	r := seeded()
	var test LogRank
	for _, law := range timeLaws {
		for n := range 300 {
			s := randomSample(r, law.draw, n, 2, 2)
			got, gotDF, gotErr := test.Test(s)
			want, wantDF, wantErr := test.general(s)
			if gotDF != wantDF || !errors.Is(gotErr, wantErr) || !(math.Abs(got-want) <= 1e-11) {
				t.Fatalf("%s times, n = %d: got %v, %d, %v; want %v, %d, %v", law.name, n, got, gotDF, gotErr, want, wantDF, wantErr)
			}
		}
	}
}

func TestLogRankOnDegenerateSamples(t *testing.T) {
	time := []float64{0.5, 1, 2, 3}
	for _, c := range []struct {
		name      string
		test      LogRank
		s         *Sample
		statistic float64
		df        int
		err       error
	}{
		{"no events", LogRank{}, sampleOf(time, []uint8{0, 0, 0, 0}, []int32{0, 1, 0, 1}, 2), 0, 0, ErrNoEvents},
		{"one event", LogRank{}, sampleOf(time, []uint8{1, 0, 0, 0}, []int32{0, 1, 1, 1}, 2), 3, 1, nil},
		{"one event of weight 0", LogRank{Weights: FlemingHarrington, Gamma: 1}, sampleOf(time, []uint8{1, 0, 0, 0}, []int32{0, 1, 1, 1}, 2), 0, 0, ErrNoComparison},
		{"one of two groups empty", LogRank{}, sampleOf(time, []uint8{1, 1, 1, 1}, []int32{1, 1, 1, 1}, 2), 0, 0, ErrNoComparison},
		{"first of three groups empty", LogRank{}, sampleOf(time, []uint8{1, 0, 0, 0}, []int32{1, 2, 2, 2}, 3), 3, 1, nil},
		{"a group censored first", LogRank{}, sampleOf(time, []uint8{0, 1, 0, 0}, []int32{2, 0, 1, 1}, 3), 2, 1, nil},
		{"all fail at once", LogRank{}, sampleOf([]float64{0, 0}, []uint8{1, 1}, []int32{0, 1}, 2), 0, 0, ErrNoComparison},
	} {
		statistic, df, err := c.test.Test(c.s)
		if df != c.df || !errors.Is(err, c.err) {
			t.Errorf("%s: df = %d, error %v", c.name, df, err)
		}
		near(t, c.name, statistic, c.statistic, 1e-14)
	}
}

func BenchmarkLogRank(b *testing.B) {
	for _, law := range timeLaws[:2] {
		for _, groups := range []int{2, 8, 20} {
			b.Run(fmt.Sprintf("%s/%d", law.name, groups), func(b *testing.B) {
				var test LogRank
				eachSample(b, law.draw, 100*groups, groups, func(s *Sample) {
					if _, _, err := test.Test(s); err != nil {
						b.Fatal(err)
					}
				})
			})
		}
	}
}
