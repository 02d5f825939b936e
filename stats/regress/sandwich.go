package regress

import (
	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
)

// ErrorType is a way to estimate the covariance of the coefficients.
type ErrorType uint8

// The types, for n rows with leverages h, p coefficients and G clusters. They are those of
// R's sandwich (vcovHC) and clubSandwich (vcovCR).
const (
	Classical ErrorType = iota // trusts the model's variances
	HC0                        // takes each squared residual for its row's variance
	HC1                        // HC0 times n/(n − p)
	HC2                        // divides each square by 1 − h
	HC3                        // divides each square by (1 − h)²
	CR0                        // lets the rows of a cluster depend on each other
	CR1                        // CR0 times G/(G − 1)
	CR1S                       // CR1 times (n − 1)/(n − p)
	CR2                        // adjusts each cluster's residuals, so as to be unbiased under the model
)

// Errors says how to find standard errors.
type Errors struct {
	Type ErrorType
	// Cluster numbers the cluster of each row from 0, for the types from CR0 on. All calls
	// between two fits must give the same clusters.
	Cluster  []int32
	Clusters int
	// Satterthwaite takes the degrees of freedom from the design, in place of Clusters − 1.
	Satterthwaite bool
}

// bread is a fit as robust errors see it: weighted least squares in an orthonormal basis.
type bread struct {
	q                  [][]float64
	weights, residuals []float64
	// variances are those of the responses, if the rows have been divided by their roots.
	variances []float64
	// places gives each row's place in Errors.Cluster, if the fit has left some out.
	places     []int32
	rows, rank int     // for the corrections of HC1 and CR1S
	negligible float64 // a variance that is mere rounding, for coordinates of length 1
}

// sandwich computes robust covariances. What it derives from a fit serves until the next.
type sandwich struct {
	bread
	squaresFor ErrorType // Classical if squares is not up to date
	squares    []float64 // each row's estimate of its variance, times its squared weight
	leverages  []float64
	pinned     []int       // rows of leverage 1
	loadings   [][]float64 // how much each weighted response adds to each combination
	totals     [][]float64 // by cluster
	clusters   clusters
}

func (s *sandwich) reset(b bread) {
	s.bread, s.squaresFor, s.leverages, s.clusters.ready = b, Classical, s.leverages[:0], false
}

// covariance fills dst for the combinations with coordinates a. Tests on single rows have df.
func (s *sandwich) covariance(dst []float64, a [][]float64, e Errors, df float64) (reference Reference, err error) {
	if e.Type >= CR0 {
		reference, err = s.clustered(dst, a, e)
	} else {
		reference, err = Reference{DF: df}, s.independent(dst, a, e.Type)
	}
	for i := 0; i < len(a) && err == nil; i++ {
		if !(dst[i*len(a)+i] > s.negligible*dense.Dot(a[i], a[i])) {
			err = ErrZeroVariance
		}
	}
	return reference, err
}

func (s *sandwich) independent(dst []float64, a [][]float64, t ErrorType) error {
	if s.squaresFor != t {
		s.findSquares(t)
	}
	s.loadings = dense.Columns(s.loadings, len(a), len(s.residuals))
	for k, loading := range s.loadings {
		dense.Combine(loading, s.q, a[k])
		// A row that is fitted exactly, by an indicator of its own say, spoils only what depends on it.
		for _, i := range s.pinned {
			if loading[i]*loading[i]*weightAt(s.weights, i) > 1e-16*dense.Dot(a[k], a[k]) {
				return ErrLeverage
			}
		}
	}
	products(dst, s.loadings, s.squares)
	return nil
}

func weightAt(weights []float64, i int) float64 {
	if weights == nil {
		return 1
	}
	return weights[i]
}

func (s *sandwich) findSquares(t ErrorType) {
	s.squaresFor, s.pinned, s.squares = t, s.pinned[:0], append(s.squares[:0], s.residuals...)
	squares := s.squares
	if s.weights != nil {
		dense.Mul(squares, squares, s.weights)
	}
	dense.Mul(squares, squares, squares)
	if t == HC1 {
		dense.Scale(squares, float64(s.rows)/float64(s.rows-s.rank), squares)
	}
	if t < HC2 {
		return
	}
	if len(s.leverages) == 0 {
		s.leverages = leverages(s.leverages, s.q, s.weights, len(squares))
	}
	for i, h := range s.leverages {
		switch free := 1 - h; {
		case free < 1e-10:
			squares[i], s.pinned = 0, append(s.pinned, i)
		case t == HC2:
			squares[i] /= free
		default:
			squares[i] /= free * free
		}
	}
}

// leverages overwrites dst with the diagonal of the hat matrix, for a basis that is
// orthonormal under the weights.
func leverages(dst []float64, q [][]float64, weights []float64, n int) []float64 {
	dst = scratch.Zeroed(dst, n)
	for _, column := range q {
		dense.AddSquares(dst, column)
	}
	if weights != nil {
		dense.Mul(dst, dst, weights)
	}
	return dst
}

func (s *sandwich) clustered(dst []float64, a [][]float64, e Errors) (Reference, error) {
	q, count, c := len(a), float64(e.Clusters), &s.clusters
	if e.Clusters < 2 {
		return Reference{}, ErrOneCluster
	}
	if !c.ready {
		c.arrange(&s.bread, e)
	}
	s.loadings, s.totals = dense.Columns(s.loadings, q, len(s.residuals)), dense.Columns(s.totals, q, e.Clusters)
	for k, loading := range s.loadings {
		if dense.Combine(loading, c.q, a[k]); c.weights != nil {
			dense.Mul(loading, loading, c.weights)
		}
		for g := range e.Clusters {
			from, to := c.starts[g], c.starts[g+1]
			if e.Type == CR2 {
				if err := c.adjust(loading[from:to], from); err != nil {
					return Reference{}, err
				}
			}
			s.totals[k][g] = dense.Dot(loading[from:to], c.residuals[from:])
		}
	}
	correction := 1.0
	if e.Type == CR1 || e.Type == CR1S {
		correction = count / (count - 1)
	}
	if e.Type == CR1S {
		correction *= float64(s.rows-1) / float64(s.rows-s.rank)
	}
	scaledProducts(dst, s.totals, correction)
	if e.Satterthwaite {
		return c.satterthwaite(s.loadings)
	}
	if q >= e.Clusters {
		return Reference{}, ErrFewClusters
	}
	return Reference{DF: count - 1}, nil
}
