package normality

import (
	"errors"
	"fmt"
	"log"
	"math"
	"testing"
)

// The weights of eleven men, in pounds, from Shapiro and Wilk (1965), who find
// W = 0.79, a little below the 1% point.
func ExampleShapiroWilk() {
	x := []float64{148, 154, 158, 160, 161, 162, 166, 170, 182, 195, 236}
	test, err := NewShapiroWilk(len(x))
	if err != nil {
		log.Fatal(err)
	}
	w, p, err := test.Test(x)
	fmt.Printf("W = %.2f, p = %.3f, %v\n", w, p, err)
	// Output: W = 0.79, p = 0.007, <nil>
}

// The exact coefficients are from Table 5 of Shapiro and Wilk (1965).
func TestCoefficientsAreNearTheExactOnes(t *testing.T) {
	for n, exact := range map[int][]float64{
		4: {0.6872, 0.1677}, 5: {0.6646, 0.2413}, 10: {0.5739, 0.3291, 0.2141, 0.1224, 0.0399},
	} {
		for i, a := range coefficients(n) {
			if !(math.Abs(a-exact[i]) < 0.002) {
				t.Errorf("n = %d: coefficient %d is %v, want %v", n, i, a, exact[i])
			}
		}
	}
}

// The residuals of three normal values point in a uniform direction of a plane,
// and W is the squared cosine of their angle, up to 30°, with (−1, 0, 1).
func TestThreeObservations(t *testing.T) {
	test, _ := NewShapiroWilk(3)
	for _, scale := range []float64{1, 1e-200, 1e200} {
		for degrees := 0.0; degrees <= 30; degrees += 5 {
			sin, cos := math.Sincos(degrees * math.Pi / 180)
			along, across := scale*cos/math.Sqrt2, scale*sin/math.Sqrt(6)
			w, p, err := test.Test([]float64{across - along, -2 * across, across + along})
			if err != nil || !(math.Abs(w-cos*cos) < 1e-12 && math.Abs(p-(1-degrees/30)) < 1e-7) {
				t.Errorf("%v°: W = %v, p = %v, %v", degrees, w, p, err)
			}
		}
	}
	if _, _, err := test.Test([]float64{2, 2, 2}); !errors.Is(err, ErrConstant) {
		t.Errorf("constant data: got %v", err)
	}
}

func TestSizes(t *testing.T) {
	for n, want := range map[int]error{2: ErrSize, 3: nil, 5000: nil, 5001: ErrSize} {
		if _, err := NewShapiroWilk(n); !errors.Is(err, want) {
			t.Errorf("n = %d: got %v, want %v", n, err, want)
		}
	}
}
