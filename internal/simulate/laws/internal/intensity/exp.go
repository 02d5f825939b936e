package intensity

import "math"

// Nearly every rate holds an exponential, and with math.Exp it is most of the work.

const expSteps = 128

// powers[j] is 2^(j/expSteps).
var powers = func() (powers [expSteps]float64) {
	for j := range powers {
		powers[j] = math.Exp2(float64(j) / expSteps)
	}
	return powers
}()

// exponentiate replaces each x by eˣ, with a relative error below 1e-15·(1 + |x|).
func exponentiate(xs *samples) {
	const rounder = 0x1.8p52 // a sum with it has the nearest whole number in its last bits
	for i, x := range xs {
		if !(x > -700 && x < 700) {
			xs[i] = math.Exp(x)
			continue
		}
		rounded := x*(expSteps*math.Log2E) + rounder
		k := math.Float64bits(rounded)
		r := x - (rounded-rounder)*(math.Ln2/expSteps)
		scale := math.Float64frombits(math.Float64bits(powers[k%expSteps]) + k/expSteps<<52)
		square := r * r
		xs[i] = scale + scale*(r+square*(1./2+r*(1./6)+square*(1./24+r*(1./120))))
	}
}
