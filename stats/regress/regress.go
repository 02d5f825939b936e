// Package regress fits linear and generalised linear models, with classical, robust
// and cluster-robust standard errors.
//
// A model keeps its memory between fits, and serves one goroutine. It fits in an
// orthonormal basis of its columns, so that ill-conditioned designs keep their digits.
// Inference is about linear combinations of the coefficients: each is a vector with
// an element for every column.
package regress

import "errors"

// Data is what a model is fitted to. All values must be finite.
type Data struct {
	X [][]float64 // by column, with any intercept among them
	Y []float64
	// Weights, which must be above 0, and Offset may be nil.
	Weights, Offset []float64
}

// Reference describes the law of a Wald statistic W on q combinations. Scale·W/q has
// an F law with q and DF degrees of freedom, and one combination has Student's t.
type Reference struct {
	DF    float64 // +Inf for chi-squared and normal laws
	Scale float64 // 0 stands for 1
}

// The reasons for which a combination has no estimate, or no standard error.
var (
	ErrAliased      = errors.New("the column is aliased: it is 0 or a combination of earlier columns")
	ErrNoResiduals  = errors.New("the model has as many coefficients as rows, which leaves no residuals")
	ErrPerfectFit   = errors.New("the fit is perfect, which leaves no residuals")
	ErrLeverage     = errors.New("a row has leverage 1, so this robust standard error is not defined")
	ErrOneCluster   = errors.New("there is a single cluster")
	ErrFewClusters  = errors.New("there are too few clusters for this test")
	ErrZeroVariance = errors.New("the robust variance is 0, as the model fits each cluster or row that bears on it exactly")
	ErrDependent    = errors.New("the combinations to be tested depend on each other, or their covariance is singular")
	ErrSeparation   = errors.New("separation: the estimate is infinite")
)
