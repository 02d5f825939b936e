package measures

import (
	"math"

	"simstudy/internal/num/exact"
)

// This file has the measures that rest on a sample variance s². Their MCSEs come
// from the variance of its logarithm, which for n estimates of kurtosis k is about
//
//	(k − 1)/n + 2/(n(n − 1)).
//
// The first term is the delta method's. The second makes the sum exactly
// Var(s²)/σ⁴, which is 2/(n − 1) for normal estimates, and is all that is left for
// estimates that take two values equally often.

const (
	heavyTails = "The estimates have tails too heavy for this Monte Carlo error to be trusted: " +
		"one replicate gives over a quarter of their fourth moment."
	earlierFormat = "This Monte Carlo error takes the estimates to be normal, as an earlier release stored " +
		"no fourth moments; run the study to bring it up to date."
)

// tailRemark warns when a fourth moment hangs on one replicate, as it goes on doing
// at any number of replicates if the true moment is infinite. Among a few normal
// estimates one often has so large a share, so it must also lie 5 SD from the mean.
func tailRemark(shapes ...exact.Shape) string {
	for _, shape := range shapes {
		if shape.Share > 0.25 && shape.Farthest > 5 {
			return heavyTails
		}
	}
	return ""
}

func (s *subject) shape() exact.Shape {
	if s.knownShape == nil {
		s.knownShape = new(s.estimates.Shape())
	}
	return *s.knownShape
}

// assumesNormal reports whether an MCSE must do without the fourth moments of x.
// The remark says why, unless the user asked for that.
func (s *subject) assumesNormal(x *exact.Spread) (normal bool, remark string) {
	if x.Partial && !s.NormalMCSE {
		return true, earlierFormat
	}
	return s.NormalMCSE, ""
}

func empiricalSE(s *subject) figure {
	f := figure{value: s.sd, n: s.estimates.N}
	n := float64(f.n)
	normal, remark := s.assumesNormal(s.estimates)
	if normal || f.value == 0 {
		f.mcse = f.value / math.Sqrt(2*(n-1))
	} else {
		f.mcse = f.value / 2 * math.Sqrt((s.shape().Kurtosis-1+2/(n-1))/n)
	}
	return f.with(remark + tailRemark(s.shape()))
}

// seError allows for the covariance of the standard errors with the squared
// errors, which is 0 in normal theory and is large for skewed data.
func seError(s *subject) figure {
	model, empirical := modelSE(s), empiricalSE(s)
	ratio, a, b := model.value/empirical.value, model.mcse/model.value, empirical.mcse/empirical.value
	variance := float64(a*a) + float64(b*b)
	if normal, _ := s.assumesNormal(s.estimates); !normal && s.target.paired != nil {
		variance = max(variance-float64(s.target.paired.Covariance(s.estimates, s.variances)/2), 0)
	}
	return figure{value: 100 * (ratio - 1), mcse: 100 * ratio * math.Sqrt(variance), n: model.n, remark: empirical.remark}
}

func relativePrecision(s *subject) figure {
	joint := s.pair.joint()
	n, ratio := float64(joint.X.N), joint.Y.SD()/joint.X.SD()
	gain := float64(ratio * ratio)
	f := figure{value: 100 * (gain - 1), n: joint.X.N}
	normal, remark := s.assumesNormal(&joint.X)
	switch unexplained := joint.Unexplained(); {
	case unexplained == 0: // as when a method is compared with itself, which leaves no doubt
		return f
	case normal:
		f.mcse = 200 * gain * math.Sqrt(unexplained/(n-1))
	default:
		f.mcse = 100 * gain * math.Sqrt((joint.SquareGap()+4*unexplained/(n-1))/n)
	}
	return f.with(remark + tailRemark(joint.X.Shape(), joint.Y.Shape()))
}
