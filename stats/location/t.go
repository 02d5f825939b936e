package location

import (
	"math"

	"simstudy/stats/hypothesis"
	"simstudy/stats/internal/student"
)

// moments returns the size of x, its mean, and the sum of squares about it.
func moments(x []float64) (n, mean, squares float64) {
	n = float64(len(x))
	for _, v := range x {
		mean += v
	}
	mean /= n
	// The residuals' sum is the rounding error of the first pass.
	var rest float64
	for _, v := range x {
		d := v - mean
		rest, squares = rest+d, squares+d*d
	}
	return n, mean + rest/n, max(squares-rest*rest/n, 0)
}

// checkSpread refuses a standard error that is lost in the rounding of a mean.
func checkSpread(se, mean float64) error {
	switch {
	case math.IsNaN(se) || math.IsInf(se, 0):
		return ErrOverflow
	case se <= 10*0x1p-52*math.Abs(mean):
		return ErrConstant
	}
	return nil
}

// TTest tests a mean, or the difference of two, by t = (estimate − Mu)/se.
type TTest struct {
	Mu          float64
	Alternative hypothesis.Alternative
	// Confidence is that of the interval; 0 stands for 0.95.
	Confidence float64
	// Pooled assumes that two samples have the same variance.
	Pooled bool

	// These are kept from the last test.
	level, df, quantile float64
	quantiles           *student.Quantiles
}

// TResult is a t test with its estimate. Under a one-sided alternative one end
// of the interval is infinite.
type TResult struct {
	hypothesis.Test
	Estimate, SE, DF float64
	Lower, Upper     float64
}

// OneSample tests the mean of x, with se² = s²/n on n − 1 degrees of freedom.
func (t *TTest) OneSample(x []float64) (TResult, error) {
	if len(x) < 2 {
		return TResult{}, ErrTooFew
	}
	n, mean, squares := moments(x)
	se := math.Sqrt(squares / (n - 1) / n)
	if err := checkSpread(se, mean); err != nil {
		return TResult{}, err
	}
	return t.result(mean, se, n-1), nil
}

// TwoSample tests the mean of x minus that of y. Unless Pooled, it is Welch's
// test: with a = s²ₓ/m and b = s²ᵧ/n,
//
//	se² = a + b,    df = (a + b)² / (a²/(m − 1) + b²/(n − 1)).
func (t *TTest) TwoSample(x, y []float64) (TResult, error) {
	if least := min(len(x), len(y)); least == 0 || least == 1 && !t.Pooled || len(x)+len(y) < 3 {
		return TResult{}, ErrTooFew
	}
	m, meanX, squaresX := moments(x)
	n, meanY, squaresY := moments(y)
	df := m + n - 2
	variance := (squaresX + squaresY) / df * (1/m + 1/n)
	if !t.Pooled {
		a, b := squaresX/(m-1)/m, squaresY/(n-1)/n
		variance = a + b
		a, b = a/variance, b/variance
		df = 1 / (a*a/(m-1) + b*b/(n-1))
	}
	se := math.Sqrt(variance)
	if err := checkSpread(se, max(math.Abs(meanX), math.Abs(meanY))); err != nil {
		return TResult{}, err
	}
	return t.result(meanX-meanY, se, df), nil
}

func (t *TTest) result(estimate, se, df float64) TResult {
	level := t.Confidence
	if level == 0 {
		level = 0.95
	}
	if t.Alternative == hypothesis.TwoSided {
		level = (1 + level) / 2
	}
	if t.quantiles == nil || t.level != level {
		t.level, t.quantiles, t.df = level, student.QuantilesAt(level), 0
	}
	if t.df != df {
		t.df, t.quantile = df, t.quantiles.On(df)
	}
	margin := t.quantile * se
	r := TResult{Estimate: estimate, SE: se, DF: df, Lower: estimate - margin, Upper: estimate + margin}
	r.Statistic = (estimate - t.Mu) / se
	r.P = t.Alternative.Symmetric(r.Statistic, func(x float64) float64 { return student.Survival(df, x) })
	switch t.Alternative {
	case hypothesis.Less:
		r.Lower = math.Inf(-1)
	case hypothesis.Greater:
		r.Upper = math.Inf(1)
	}
	return r
}
