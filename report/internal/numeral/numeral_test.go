package numeral

import (
	"math"
	"testing"
)

func TestRounding(t *testing.T) {
	for _, c := range []struct {
		x        float64
		decimals int
		want     string
	}{
		{-0.0004, 3, "0.000"}, {-0.0006, 3, "-0.001"}, {111.74123, SixDigits, "111.741"}, {1.23456e-12, FourDigits, "1.235e-12"},
		{3e200, 2, "3e+200"}, {math.Inf(1), 2, "Inf"}, {math.Inf(-1), 2, "-Inf"}, {math.NaN(), 2, "NA"}, {math.Copysign(0, -1), SixDigits, "0"},
	} {
		if got := Rounded(c.x, c.decimals); got != c.want {
			t.Errorf("rounded(%v, %d) = %s, want %s", c.x, c.decimals, got, c.want)
		}
	}
}
