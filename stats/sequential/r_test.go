//go:build r

package sequential_test

import (
	"fmt"
	"testing"

	"simstudy/internal/testkit/rtest"
	"simstudy/stats/sequential"
)

// It is known to pass with rpact 3.3.4.
func TestRBounds(t *testing.T) {
	var c rtest.Comparison
	c.Do("suppressMessages(library(rpact))")
	for name, spending := range map[string]sequential.Spending{"asOF": sequential.OBrienFleming, "asP": sequential.Pocock} {
		for _, information := range [][]float64{{1, 2, 3}, {40, 55, 90, 100}} {
			for sides := 1; sides <= 2; sides++ {
				for _, alpha := range []float64{0.025, 0.1} {
					c.Set("information", information)
					c.Expect(fmt.Sprintf("getDesignGroupSequential(informationRates = information / max(information), "+
						"typeOfDesign = %q, sided = %d, alpha = %v, tolerance = 1e-10)$criticalValues", name, sides, alpha),
						sequential.Design{Information: information, TwoSided: sides == 2}.Bounds(spending, alpha)...)
				}
			}
		}
	}
	c.Check(t, 0, 1e-5)
}
