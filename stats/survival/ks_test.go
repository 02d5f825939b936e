package survival

import (
	"errors"
	"math"
	"testing"
)

func TestAalenKSLooksAtBothSidesOfJumpsAndAtUpper(t *testing.T) {
	// β is 1/4 from time 1 and 3/4 from time 3, with variances 1/16 and 5/16.
	table := sampleOf([]float64{1, 2, 3, 9}, []uint8{1, 2, 1, 0}, nil, 0).Table()
	for _, c := range []struct {
		name              string
		rate, upper, want float64
	}{
		{"after a jump", 0.01, 4, 0.72 / math.Sqrt(5./16)},
		{"before a jump", 0.25, 4, 0.5 / math.Sqrt(5./16)},
		{"at upper", 0.25, 8, 1.25 / math.Sqrt(5./16)},
		{"later events are left out", 0.25, 2.5, 0.375 / 0.25},
		{"an event at upper counts", 0.01, 3, 0.72 / math.Sqrt(5./16)},
	} {
		got, err := AalenKS(table, 1, func(t float64) (float64, float64) { return c.rate * t, c.rate * t }, c.upper)
		if err != nil {
			t.Fatal(err)
		}
		near(t, c.name, got, c.want, 1e-15)
	}
	if _, err := AalenKS(table, 2, func(t float64) (float64, float64) { return t, t }, 1.5); !errors.Is(err, ErrNoEvents) {
		t.Errorf("with no events the error is %v", err)
	}
}

func TestBrownianSupremum(t *testing.T) {
	var law BrownianSupremum
	near(t, "upper points", []float64{law.Survival(1.95996395), law.Survival(2.24140273), law.Survival(2.80703377)},
		[]float64{0.1, 0.05, 0.01}, 2e-9)
	near(t, "where the series meet", law.Survival(math.Nextafter(1, 0)), law.Survival(1), 1e-15)
	near(t, "far tail over 4Φ(−9)", law.Survival(9)/(4*1.128588405953841e-19), 1, 1e-12)
	near(t, "ends", []float64{law.Survival(0), law.Survival(1e-200), law.Survival(math.Inf(1))}, []float64{1, 1, 0}, 0)
}
