package aft

import (
	"math"

	"simstudy/internal/num/portable"
	"simstudy/stats/internal/dense"
)

// Family is the law of a lifetime.
type Family uint8

// The families, with the laws of their errors.
const (
	Weibull     Family = iota // the smallest extreme value, with survival function exp(−eᶻ)
	Exponential               // the same, with σ fixed at 1
	Lognormal                 // the standard normal
	LogLogistic               // the standard logistic
)

// Proportional reports whether the family's hazards are proportional.
func (f Family) Proportional() bool { return f == Weibull || f == Exponential }

// terms takes the errors z, and event, which is 1 for an event and 0 for a censored time.
// It sets value to each row's log density or log survival function, up to a constant,
// and slope and bend to minus its first and second derivatives.
func (f Family) terms(value, slope, bend, z, event []float64) {
	switch f {
	case Weibull, Exponential:
		dense.Exp(bend, z)
		for i, hazard := range bend {
			value[i], slope[i] = float64(event[i]*z[i])-hazard, hazard-event[i]
		}
	case Lognormal:
		for i, z := range z {
			if event[i] != 0 {
				value[i], slope[i], bend[i] = -z*z/2, z, 1
			} else {
				value[i], slope[i], bend[i] = normalTail(z)
			}
		}
	case LogLogistic:
		for i, z := range z {
			value[i] = -math.Abs(z)
		}
		dense.Exp(bend, value)
		for i, small := range bend {
			// The density is eᶻ S², with S = 1/(1 + eᶻ).
			power, large := 1+event[i], 1/(1+small)
			failed := large
			if z[i] < 0 {
				failed = small * large
			}
			value[i] = float64(event[i]*z[i]) - float64(power*(max(z[i], 0)+portable.Log1p(small)))
			slope[i], bend[i] = float64(power*failed)-event[i], power*small*large*large
		}
	}
}

// normalTail returns the log of the normal survival function, the hazard, and the hazard's derivative.
func normalTail(z float64) (logTail, hazard, slope float64) {
	const logRoot2Pi = 0.9189385332046727417803297
	logDensity := float64(-z*z/2) - logRoot2Pi
	if z > 8 {
		// The continued fraction of the hazard is z + 1/(z + 2/(z + 3/(z + ...))).
		var excess float64
		for k := 24.0; k > 0; k-- {
			excess = k / (z + excess)
		}
		return logDensity - portable.Log(z+excess), z + excess, (z + excess) * excess
	}
	tail := portable.NormalTail(math.Abs(z))
	if z < 0 {
		logTail, tail = portable.Log1p(-tail), 1-tail
	} else {
		logTail = portable.Log(tail)
	}
	hazard = portable.Exp(logDensity) / tail
	return logTail, hazard, hazard * (hazard - z)
}
