package sequential_test

import (
	"fmt"
	"math"
	"testing"

	"simstudy/stats/sequential"
)

func ExampleDesign_Bounds() {
	design := sequential.Design{Information: []float64{100, 200, 300}}
	fmt.Printf("%.6f\n", design.Bounds(sequential.OBrienFleming, 0.025))
	// Output: [3.710303 2.511427 1.993047]
}

func equalLooks(k int) (information []float64) {
	for i := range k {
		information = append(information, float64(i+1))
	}
	return information
}

// A symmetric random walk stays below 0 for k steps with the chance C(2k, k)/4ᵏ. Two
// normals with the correlation ρ are both below 0 with the chance 1/4 + asin(ρ)/2π.
func TestCrossingAgainstClosedForms(t *testing.T) {
	stays := 1.0
	for k, got := range (sequential.Design{Information: equalLooks(30)}).Crossing(make([]float64, 30)) {
		want := stays / float64(2*k+2)
		if stays -= want; math.Abs(got-want) > 1e-10 {
			t.Errorf("look %d: got %v, want %v", k+1, got, want)
		}
	}
	for _, first := range []float64{1e-4, 0.3, 0.99, 0.99999} {
		want := 0.75 - math.Asin(math.Sqrt(first))/(2*math.Pi)
		// A look without a bound changes nothing.
		got := sequential.Design{Information: []float64{first, (first + 1) / 2, 1}}.Size([]float64{0, math.Inf(1), 0})
		if math.Abs(got-want) > 1e-10 {
			t.Errorf("first look at %v: got %v, want %v", first, got, want)
		}
	}
}

var designs = []sequential.Design{
	{Information: []float64{1}}, {Information: equalLooks(3)}, {Information: equalLooks(6), TwoSided: true},
	{Information: []float64{1, 20, 990, 1000}}, {Information: []float64{5, 6, 100}, TwoSided: true},
}

func TestBoundsSpendTheLevelAndGiveItBackAsP(t *testing.T) {
	for _, d := range designs {
		for _, spending := range []sequential.Spending{sequential.OBrienFleming, sequential.Pocock} {
			family, sides := d.Spend(spending), map[bool]float64{false: 1, true: 2}[d.TwoSided]
			for _, alpha := range []float64{1e-17, 1e-6, 0.003, 0.025, 0.17, 0.5} {
				bounds, spent := d.Bounds(spending, alpha), 0.0
				z := make([]float64, len(bounds))
				for k, p := range d.Crossing(bounds) {
					want := sides * spending(alpha/sides, d.Information[k]/d.Information[len(bounds)-1])
					if spent += p; math.Abs(spent-want) > 1e-8*want+1e-300 {
						t.Errorf("%v at %v: %v is spent by look %d, want %v", d, alpha, spent, k+1, want)
					}
					if z[k] = bounds[k]; z[k] < 25 && math.Abs(family.P(z[:k+1])/alpha-1) > 1e-4 {
						t.Errorf("%v: p is %v on the bound of look %d at %v", d, family.P(z[:k+1]), k+1, alpha)
					}
					z[k] = math.NaN()
				}
			}
		}
	}
}

func TestShiftedBoundsHaveTheirSizeAsP(t *testing.T) {
	for _, twoSided := range []bool{false, true} {
		d := sequential.Design{Information: equalLooks(3), TwoSided: twoSided}
		family := d.Shift([]float64{math.Inf(1), 3, 2})
		for _, shift := range []float64{-1.1, 0, 0.55, 4.3} {
			got, want := family.P([]float64{50, 3 + shift, 0}), d.Size([]float64{math.Inf(1), 3 + shift, 2 + shift})
			if math.Abs(got/want-1) > 1e-4 {
				t.Errorf("%v shifted by %v: got %v, want %v", d, shift, got, want)
			}
		}
		if none, sure := family.P([]float64{math.NaN(), d.Score(1)}), family.P([]float64{0, d.Score(0)}); none != 1 || sure != 0 {
			t.Errorf("%v: the extremes are %v and %v", d, none, sure)
		}
	}
}

func BenchmarkSpend(b *testing.B) {
	for _, k := range []int{3, 10, 50} {
		b.Run(fmt.Sprint(k), func(b *testing.B) {
			for b.Loop() {
				sequential.Design{Information: equalLooks(k)}.Spend(sequential.OBrienFleming)
			}
		})
	}
}
