package returned

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/mathext"
)

// exact is the share by which two results of the same arithmetic may differ.
const exact = 1e-9

// usualLevel is the level of an interval for which none was asked.
const usualLevel = 0.95

// reference is the law that a Wald statistic is referred to: Student's t with
// so many degrees of freedom, or the normal law. It is 0 if it is not known.
type reference float64

var normal = reference(math.Inf(1))

// tails returns P(|T| > |t|).
func (law reference) tails(t float64) float64 {
	switch df := float64(law); {
	case law == normal || math.IsNaN(t):
		return math.Erfc(math.Abs(t) / math.Sqrt2)
	case t*t < min(df, 1): // the other form would round the argument to 1
		return 1 - mathext.RegIncBeta(0.5, df/2, t*t/(df+t*t))
	default:
		return mathext.RegIncBeta(df/2, 0.5, df/(df+t*t))
	}
}

// quantile returns the t for which P(|T| ≤ t) is the level.
func (law reference) quantile(level float64) float64 {
	if law == normal {
		return -mathext.NormalQuantile((1 - level) / 2)
	}
	x := mathext.InvRegIncBeta(0.5, float64(law)/2, level)
	return math.Sqrt(float64(law) * x / (1 - x))
}

// reference returns the law by which the p-value follows from the statistic, if
// that is centre/se. It tries the given degrees of freedom, the normal law, and
// all whole degrees of freedom. An adjusted or one-sided p-value fits none.
func (a *answer) reference(centre float64) reference {
	const most = 1 << 20
	t, p := a.numbers[statistic], a.numbers[pValue]
	if !a.given[statistic] || !a.given[pValue] || !near(t, centre/a.numbers[standardError], exact) || !(p > 1e-300 && p < 1) {
		return 0
	}
	fits := func(law reference) bool {
		tails := law.tails(t)
		return near(tails, p, 1e-8) && near(1-tails, 1-p, 1e-6)
	}
	if a.df > 0 && fits(reference(a.df)) {
		return reference(a.df)
	}
	if fits(normal) {
		return normal
	}
	// The tails shrink as the degrees of freedom grow.
	df := sort.Search(most, func(i int) bool { return reference(i+1).tails(t) <= p }) + 1
	for _, law := range []reference{reference(df), reference(df - 1)} {
		if law > 0 && fits(law) {
			return law
		}
	}
	return 0
}

// settleInterval brings an answer's interval and standard error to the scale of
// its estimate and to the study's confidence, or warns that it cannot. The law
// shared serves if the answer's own numbers do not tell one.
func (r *Reader) settleInterval(a *answer, shared reference) {
	x, given := &a.numbers, &a.given
	if a.ends > 0 && !given[level] {
		if a.set(level, a.ends); math.Abs(a.ends-r.Confidence) < endsRounding {
			x[level] = r.Confidence
		}
	}
	if x[level] > 1 {
		x[level] /= 100
	}
	if given[level] && math.Abs(x[level]-r.Confidence) > exact {
		r.warn("ignored an interval at level %.4g, as the confidence is %v; "+
			"give the function an argument `confidence` and use it", x[level], r.Confidence)
		given[lower], given[upper], given[level] = false, false, false
	}
	checked := given[level]
	if given[estimate] && given[lower] {
		r.matchScale(a)
	}
	if given[estimate] && x[standardError] > 0 {
		logarithmic := a.isRatio()
		if !checked && (given[lower] || a.isTable || logarithmic) {
			checked = r.waldInterval(a, logarithmic, shared)
		}
		if logarithmic {
			x[standardError] *= x[estimate]
			r.warn("the estimate is a ratio but se was that of its logarithm, so se is multiplied by the estimate")
		}
	}
	if given[lower] && !checked && r.Untold {
		r.warn("the interval is taken to be at the confidence %v, which the script never mentions; "+
			"give the function an argument `confidence` and use it", r.Confidence)
	}
}

func centred(point, low, high float64) bool { return low < high && near(point-low, high-point, exact) }

// matchScale deals with an interval for the logarithm or the exponential of the
// estimate, and warns of any other that does not hold the estimate.
func (r *Reader) matchScale(a *answer) {
	x := &a.numbers
	holds := func(point float64) bool { return x[lower] <= point && point <= x[upper] }
	switch b, low, high := x[estimate], x[lower], x[upper]; {
	case centred(b, low, high):
	case centred(b, math.Log(low), math.Log(high)):
		x[lower], x[upper] = math.Log(low), math.Log(high)
		r.warn("the interval was for the exponential of the estimate, so its logarithm is taken")
	case b > 0 && centred(math.Log(b), low, high) && !holds(b):
		x[lower], x[upper] = math.Exp(low), math.Exp(high)
		r.warn("the interval was for the logarithm of the estimate, so its exponential is taken")
	case !holds(b) && (low > 0 && holds(math.Exp(b)) || holds(math.Log(b))):
		r.warn("the interval holds the estimate's logarithm or exponential, but not the estimate; check its scale")
	case low <= high && (b < low || b > high) && !near(b, low, exact) && !near(b, high, exact):
		r.warn("the interval does not hold the estimate; check that both are for the same target, with the same sign")
	}
}

// isRatio reports whether the standard error is that of the estimate's
// logarithm, as the statistic, the p-value or the interval shows.
func (a *answer) isRatio() bool {
	x, given := &a.numbers, &a.given
	if !(x[estimate] > 0) {
		return false
	}
	z := math.Log(x[estimate]) / x[standardError]
	switch {
	case z == 0:
		return false
	case given[statistic]:
		return near(x[statistic], z, exact)
	case given[lower] && x[lower] > 0:
		return isUsualWidth(math.Log(x[upper]/x[estimate])/x[standardError]) &&
			isUsualWidth(math.Log(x[estimate]/x[lower])/x[standardError])
	}
	return given[pValue] && x[pValue] > 0 && x[pValue] < 1 && near(-mathext.NormalQuantile(x[pValue]/2), math.Abs(z), exact)
}

// isUsualWidth reports whether so many standard errors make a normal interval of 95%.
func isUsualWidth(q float64) bool { return near(q, 1.959963984540054, exact) || near(q, 1.96, exact) }

// waldInterval gives an answer the interval that goes with its test, if it has
// none or has that interval at 95%. It reports whether the level is now known.
func (r *Reader) waldInterval(a *answer, logarithmic bool, shared reference) (known bool) {
	x, se := &a.numbers, a.numbers[standardError]
	centre, low, high := x[estimate], x[lower], x[upper]
	if logarithmic {
		centre, low, high = math.Log(centre), math.Log(low), math.Log(high)
	}
	width := (high - centre) / se
	if a.given[lower] && !near(width, (centre-low)/se, 1e-7) {
		return false
	}
	law := a.reference(centre)
	if law == 0 && (x[pValue] <= 1e-300 || x[statistic] == 0) {
		law = shared
	}
	if a.given[lower] && isUsualWidth(width) || law == 0 && logarithmic && !a.given[lower] {
		law = normal
	}
	if law == 0 {
		return false
	}
	if a.given[lower] {
		const rounding = 1e-4 // lets 1.96 and 1.645 pass
		switch level := 1 - law.tails(width); {
		case math.Abs(level-r.Confidence) < rounding:
			return true
		case math.Abs(level-usualLevel) < rounding:
			r.warn("an interval at level %v is computed again at the confidence %v", usualLevel, r.Confidence)
		case math.Abs(level-math.Round(200*level)/200) < exact:
			r.warn("the interval seems to be at level %.4g, though the confidence is %v", level, r.Confidence)
			return true
		default:
			return false
		}
	}
	half := float64(law.quantile(r.Confidence) * se)
	if low, high = centre-half, centre+half; logarithmic {
		low, high = math.Exp(low), math.Exp(high)
	}
	a.set(lower, low)
	a.set(upper, high)
	return true
}
