package returned

import (
	"fmt"
	"math"
	"testing"

	"simstudy/sim"
)

// The rules themselves are tested through R and Python, by ../../testdata/returned.txt.

func TestPlainWayAgrees(t *testing.T) {
	numbers := [pair]float64{2, 0.1, 1, 0.5, 1 - 1.96/2, 1 + 1.96/2, 0.8}
	for subset := range 1 << pair {
		var parts []Value
		for s, x := range numbers {
			if subset&(1<<s) != 0 {
				parts = append(parts, Value{Name: slotNames[s], Number: x})
			}
		}
		var plain, general sim.Result
		r := Reader{Confidence: 0.9}
		r.Read("", parts, &plain)
		r.result = &general
		r.readAny("", parts)
		if got, want := fmt.Sprint(plain), fmt.Sprint(general); got != want {
			t.Errorf("%v:\n got %s\nwant %s", parts, got, want)
		}
	}
}

// With 1 and 2 degrees of freedom, the law of t has closed forms.
func TestReference(t *testing.T) {
	for _, x := range []float64{1e-6, 0.3, 2, 1e4} {
		for law, p := range map[reference]float64{
			1: 2 * math.Atan(1/x) / math.Pi, 2: 2 / (2 + x*x + x*math.Sqrt(2+x*x)), 0: 0.5 * 0.123,
		} {
			var a answer
			a.set(statistic, -x)
			a.set(pValue, p)
			a.set(standardError, 2)
			if got := a.reference(-2 * x); got != law {
				t.Errorf("t = %v, p = %v: got %v degrees of freedom, want %v", x, p, got, law)
			}
		}
	}
	if got, want := reference(1).quantile(0.9), math.Tan(0.45*math.Pi); !near(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}
