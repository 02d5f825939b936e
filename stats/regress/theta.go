package regress

import (
	"math"
	"slices"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/root"
)

// This file estimates the negative binomial's θ.

// fitTheta starts from the Poisson fit, and maximises over θ and the coefficients in turn.
func (m *GLM) fitTheta() error {
	// The excess is twice the derivative of the log likelihood in 1/θ, at 0.
	var excess, squares float64
	for i, y := range m.data.Y {
		w, mu := weightAt(m.data.Weights, i), m.mu[i]
		excess, squares = excess+float64(w*(float64((y-mu)*(y-mu))-y)), squares+float64(w*mu*mu)
	}
	if excess <= 1e-7*squares/(1+slices.Max(m.mu)) {
		return nil
	}
	const least = 1e-10
	most := 1e9 * (1 + slices.Max(m.mu))
	for theta, round := max(squares/excess, 2*least), 0; round < maxIterations; round++ {
		theta = root.Newton(theta, least, most, m.thetaStep)
		// Near the Poisson limit θ is poorly determined, but then it hardly changes the variances.
		change := math.Abs(1/theta - 1/m.Theta)
		if m.Theta = theta; !m.assess() {
			break
		}
		if err := m.iterate(); err != nil || change <= 1e-9/theta+1e-3/most {
			return err
		}
	}
	return ErrNoConvergence
}

// thetaStep is one of Newton's for θ, given the means. It works on θ² times the score, as a
// function of 1/θ, which is close to linear.
func (m *GLM) thetaStep(theta float64) (excess, next float64, done bool) {
	var score, slope float64
	base, baseSlope := digammaRest(theta)
	for i, y := range m.data.Y {
		w, rest, restSlope := weightAt(m.data.Weights, i), base, baseSlope
		if y > 0 {
			rest, restSlope = digammaRest(y + theta)
		}
		x := (y - m.mu[i]) / (m.mu[i] + theta)
		logarithm := portable.Log1p(x)
		if x < -0.5 {
			logarithm = portable.Log((y + theta) / (m.mu[i] + theta))
		}
		score += float64(w * (rest - base + (logarithm - x)))
		slope += float64(w * (restSlope - baseSlope + x*x/(y+theta)))
	}
	relative := score / (float64(theta*slope) + float64(2*score))
	return -score, theta / (1 + relative), math.Abs(relative) < 1e-7
}

// digammaRest returns ψ(x) − ln x and its derivative.
func digammaRest(x float64) (rest, slope float64) {
	if from := x; x < 12 {
		for ; x < 12; x++ {
			inverse := 1 / x
			rest, slope = rest-inverse, slope+float64(inverse*inverse)
		}
		rest, slope = rest+portable.Log(x/from), slope+1/x-1/from
	}
	z := 1 / (x * x)
	rest -= 0.5/x + float64(z*portable.Horner(z, 1./12, -1./120, 1./252, -1./240, 1./132, -691./32760))
	slope += float64(z * (0.5 + portable.Horner(z, 1./6, -1./30, 1./42, -1./30, 5./66, -691./2730)/x))
	return rest, slope
}

// stirlingRest returns what Stirling's formula lacks of ln Γ(x).
func stirlingRest(x float64) (rest float64) {
	for ; x < 12; x++ {
		rest += float64((x+0.5)*portable.Log1p(1/x)) - 1
	}
	return rest + portable.Horner(1/(x*x), 1./12, -1./360, 1./1260, -1./1680, 1./1188)/x
}

// thetaCost returns twice the log likelihood by which a perfect negative binomial fit falls
// short of a perfect Poisson one. With it, deviances at different θ can be compared.
func (m *GLM) thetaCost() (sum float64) {
	if m.Family != NegativeBinomial || math.IsInf(m.Theta, 1) {
		return 0
	}
	base := stirlingRest(m.Theta)
	for i, y := range m.data.Y {
		cost := portable.Log1p(y/m.Theta) - float64(2*(stirlingRest(y+m.Theta)-base))
		sum += float64(weightAt(m.data.Weights, i) * cost)
	}
	return sum
}
