package regress

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mathext"

	"simstudy/internal/num/portable"
)

// Family is the law of the response, given its mean μ.
type Family uint8

// The families, with the variance of a row of weight 1.
const (
	Gaussian         Family = iota // φ
	Binomial                       // μ(1 − μ); the response is a share, and the weight counts the trials
	Poisson                        // μ
	NegativeBinomial               // μ + μ²/θ
	Gamma                          // φμ²
)

// HasDispersion reports whether the variance has a factor φ that must be estimated.
func (f Family) HasDispersion() bool { return f == Gaussian || f == Gamma }

var (
	errNotShare    = errors.New("a binomial response must be from 0 to 1; give counts as cbind(successes, failures)")
	errNegative    = errors.New("a count is below 0")
	errNotPositive = errors.New("a gamma response must be above 0")
)

func (f Family) check(responses []float64) error {
	least, most := math.Inf(1), math.Inf(-1)
	for _, y := range responses {
		least, most = min(least, y), max(most, y)
	}
	switch {
	case f == Binomial && (least < 0 || most > 1):
		return errNotShare
	case f == Gamma && least <= 0:
		return errNotPositive
	case f != Gaussian && least < 0:
		return errNegative
	}
	return nil
}

// variance returns the variance at a mean, apart from φ. It is not above 0 if the mean is impossible.
func (f Family) variance(m mean, theta float64) float64 {
	switch {
	case f == Gaussian:
		return 1
	case !(m.mu > 0):
		return 0
	case f == Binomial:
		return m.mu * m.rest
	case f == Gamma:
		return m.mu * m.mu
	case f == Poisson:
		return m.mu
	}
	return m.mu + m.mu*m.mu/theta
}

// varianceSlope returns the derivative of the variance in the mean.
func (f Family) varianceSlope(m mean, theta float64) float64 {
	switch f {
	case Gaussian:
		return 0
	case Binomial:
		return m.rest - m.mu
	case Poisson:
		return 1
	case Gamma:
		return 2 * m.mu
	default:
		return 1 + 2*m.mu/theta
	}
}

// deviance returns twice the log likelihood that a row of weight 1 would gain if μ were y.
func (f Family) deviance(y float64, m mean, theta float64) float64 {
	switch {
	case f == Gaussian:
		return (y - m.mu) * (y - m.mu)
	case f == Binomial:
		return 2 * (timesLogRatio(y, m.mu) + timesLogRatio(1-y, m.rest))
	case f == Gamma:
		return 2 * ((y-m.mu)/m.mu - portable.Log(y/m.mu))
	case f == Poisson || math.IsInf(theta, 1):
		return 2 * (timesLogRatio(y, m.mu) - (y - m.mu))
	}
	return 2 * (timesLogRatio(y, m.mu) - float64((y+theta)*portable.Log1p((y-m.mu)/(m.mu+theta))))
}

// timesLogRatio returns y·ln(y/μ), which is 0 at y = 0.
func timesLogRatio(y, mu float64) float64 {
	switch {
	case y == 0:
		return 0
	case y > mu/2 && y < 2*mu:
		return float64(y * portable.Log1p((y-mu)/mu))
	}
	return float64(y * portable.Log(y/mu))
}

// Link is the function of the mean that the model takes to be linear: η = g(μ).
type Link uint8

// The links. Those from Logit on are for the binomial family.
const (
	Identity Link = iota
	Inverse
	Sqrt
	Log
	Logit
	Probit
	CLogLog
	Cauchit
)

// isUnitless reports whether a change of 1 in η means the same for any data.
func (l Link) isUnitless() bool { return l >= Log }

// mean is μ, with 1 − μ to full precision, and dμ/dη.
type mean struct{ mu, rest, slope float64 }

// residual returns y − μ.
func (m mean) residual(y float64) float64 {
	if y == 1 {
		return m.rest
	}
	return y - m.mu
}

// invert returns the mean at η. Far out it holds η back, so that no variance becomes 0.
func (l Link) invert(eta float64) mean {
	plain := func(mu, slope float64) mean { return mean{float64(mu), 1 - float64(mu), slope} }
	symmetric := func(tail, slope float64) mean {
		if eta > 0 {
			return mean{1 - tail, tail, slope}
		}
		return mean{tail, 1 - tail, slope}
	}
	switch l {
	case Identity:
		return plain(eta, 1)
	case Inverse:
		return plain(1/eta, -1/(eta*eta))
	case Sqrt:
		return plain(eta*math.Abs(eta), 2*eta)
	case Log:
		mu := portable.Exp(min(max(eta, -300), 300))
		return plain(mu, mu)
	case Logit:
		tail := 1 / (1 + portable.Exp(min(math.Abs(eta), 690)))
		return symmetric(tail, tail*(1-tail))
	case Probit:
		z := min(math.Abs(eta), 35)
		return symmetric(portable.NormalTail(z), portable.Exp(-z*z/2)/(math.Sqrt2*math.SqrtPi))
	case CLogLog:
		rate := portable.Exp(min(max(eta, -690), 6.5))
		rest := portable.Exp(-rate)
		return mean{-portable.Expm1(-rate), rest, rate * rest}
	}
	return symmetric(math.Atan(1/math.Abs(eta))/math.Pi, 1/(math.Pi*(1+float64(eta*eta))))
}

// apply returns η at a mean.
func (l Link) apply(mu float64) float64 {
	switch l {
	case Identity:
		return mu
	case Inverse:
		return 1 / mu
	case Sqrt:
		return math.Sqrt(mu)
	case Log:
		return portable.Log(mu)
	case Logit:
		return portable.Log(mu / (1 - mu))
	case Probit:
		return mathext.NormalQuantile(mu)
	case CLogLog:
		return portable.Log(-portable.Log1p(-mu))
	}
	return math.Tan(math.Pi * (mu - 0.5))
}

// bend returns the second derivative of μ in η, over the first.
func (l Link) bend(eta, mu float64) float64 {
	switch l {
	case Identity:
		return 0
	case Inverse:
		return -2 / eta
	case Sqrt:
		return 1 / eta
	case Log:
		return 1
	case Logit:
		return 1 - float64(2*mu)
	case Probit:
		return -eta
	case CLogLog:
		return 1 - portable.Exp(min(eta, 6.5))
	}
	return -2 * eta / (1 + float64(eta*eta))
}
