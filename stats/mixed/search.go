package mixed

import (
	"math"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/stats/internal/dense"
)

// search minimises the deviance by Newton's method, with exact derivatives.
type search struct {
	at, trial, first point
	// units holds, for each parameter, a change that matters: the spread of a typical
	// cluster's estimated effect. Steps and curvatures are measured in them.
	units []float64
	// curvatures are the eigenvalues of the Hessian at the point, and directions its eigenvectors.
	curvatures, directions []float64
	// flat is the curvature below which the data say nothing about a direction.
	flat float64
	// noise is the variance that errors add to a typical cluster's effect, in units of σ².
	noise float64

	step, gradient, matrix, lambda, vectors []float64
	sizes, left, signals                    []float64 // by cluster
}

const (
	maxIterations = 200
	// The search ends when a step promises less than this fall in the deviance.
	// The variances are then within about 1e-6 of their standard errors of the best.
	converged = 1e-12
	// A variance under this share of the noise is 0.
	negligible = 1e-8
	// There is no residual variance if a standard deviation is this many times σ.
	boundless = 1e6
)

// minimise leaves the deviance differentiated at its minimum.
//
// A few clusters of very different sizes can give two minima, of which one is singular.
// So a singular one is compared with a second search, in short steps from far inside, and
// any other with G = 0.
func (s *search) minimise(d *deviance) error {
	s.begin(d.data)
	value, err := s.descend(d, 1)
	if err != nil {
		return err
	}
	switch {
	case slices.Contains(s.at.sd, 0):
		s.first.set(&s.at)
		for a := range s.at.sd {
			s.at.sd[a] = 1
		}
		if second, err := s.descend(d, 0.25); err == nil && second < value+d.rounding {
			return nil
		}
		s.at.set(&s.first)
	case d.atZero() < value-d.rounding:
		clear(s.at.sd)
	default:
		return nil
	}
	_, err = s.descend(d, 1)
	return err
}

// descend moves from the point to a minimum, and returns the deviance there.
func (s *search) descend(d *deviance, stride float64) (float64, error) {
	value := d.evaluate(&s.at)
	for i, ok := 0, value <= math.MaxFloat64; ok && i < maxIterations && slices.Max(s.at.sd) < boundless; i++ {
		d.differentiate(&s.at)
		if s.plan(d, stride) < converged {
			for a, sd := range s.at.sd {
				if sd*sd < negligible*s.noise {
					s.at.sd[a] = 0
				}
			}
			return value, nil
		}
		value, ok = s.advance(d, value)
	}
	if slices.Max(s.at.sd) > boundless/1000 {
		return value, ErrNoResidual
	}
	return value, ErrNotConverged
}

// begin starts from uncorrelated effects, with variances by the method of moments.
func (s *search) begin(r *reduced) {
	q := r.q
	s.noise, s.flat = float64(r.clusters)/float64(r.rows), 1e-9*float64(r.clusters)
	s.trial.sd, s.trial.axes = scratch.Resize(s.trial.sd, q), scratch.Zeroed(s.trial.axes, q*q)
	for a, z := range r.z {
		s.trial.sd[a], s.trial.axes[a*q+a] = math.Sqrt(s.moments(r, z)), 1
	}
	s.at.set(&s.trial)
	s.at.sort(r.block)
}

// moments returns a rough variance for the effects of one column. In each cluster, the
// square of the column's product with the residuals is about σ²(z′z + variance·(z′z)²),
// less the share that least squares has fitted. The second round weights them better.
func (s *search) moments(r *reduced, z []float64) (variance float64) {
	within := r.pooled[len(r.pooled)-1] / float64(max(r.rows-r.q*r.clusters, 1))
	if !(within > 0) {
		return 1
	}
	s.sizes, s.signals = scratch.Resize(s.sizes, r.clusters), scratch.Resize(s.signals, r.clusters)
	s.left = scratch.Resize(s.left, r.clusters)
	r.inner(s.sizes, z, z)
	copy(s.left, s.sizes)
	for _, x := range r.basis.Q {
		r.inner(s.signals, z, x)
		addProducts(s.left, -1, s.signals, s.signals)
	}
	r.inner(s.signals, z, r.columns[len(r.columns)-1])
	for range 2 {
		excess, weight := 0.0, 1e-12
		for c, size := range s.sizes {
			spread := 1 + float64(variance*size)
			share := 1 / (spread * spread)
			excess += float64(share * (float64(s.signals[c]*s.signals[c]) - float64(within*s.left[c])))
			weight += float64(share * size * s.left[c])
		}
		variance = min(max(excess/(within*weight), s.noise/10), 1e4)
	}
	return variance
}

func (p *point) set(from *point) {
	p.sd, p.axes = append(p.sd[:0], from.sd...), append(p.axes[:0], from.axes...)
}

// sort puts the axes of each block in the order of falling variance, so that a factor
// of G stays well determined as the least of them tend to 0.
func (p *point) sort(block []int) {
	q := len(block)
	for a := range q {
		for b := a; b > block[a] && p.sd[b] > p.sd[b-1]; b-- {
			p.sd[b], p.sd[b-1] = p.sd[b-1], p.sd[b]
			for i := b * q; i < (b+1)*q; i++ {
				p.axes[i], p.axes[i-q] = p.axes[i-q], p.axes[i]
			}
		}
	}
}

// plan sets the next step, and returns how far it should lower the deviance. Along each
// eigenvector of the Hessian it is Newton's step, up to stride units. Where the deviance
// curves downwards it is a fixed way downhill, which also leaves a saddle point.
func (s *search) plan(d *deviance, stride float64) (fall float64) {
	k := len(d.parameters)
	s.units, s.gradient = scratch.Resize(s.units, k), scratch.Resize(s.gradient, k)
	s.matrix, s.directions = scratch.Resize(s.matrix, k*k), scratch.Resize(s.directions, k*k)
	s.curvatures, s.step = scratch.Resize(s.curvatures, k), scratch.Zeroed(s.step, k)
	for i, p := range d.parameters {
		s.units[i] = math.Sqrt(float64(s.at.sd[p.row]*s.at.sd[p.row]) + s.noise)
		s.gradient[i] = d.gradient[i] * s.units[i]
		for j := range i + 1 {
			s.matrix[i*k+j] = d.hessian[i*k+j] * (s.units[i] * s.units[j])
			s.matrix[j*k+i] = s.matrix[i*k+j]
		}
	}
	dense.Eigen(s.matrix, k, s.directions)
	for i := range k {
		direction, curvature := s.directions[i*k:][:k], s.matrix[i*k+i]
		slope := dense.Dot(direction, s.gradient)
		length := min(math.Abs(slope)/max(math.Abs(curvature), s.flat), stride)
		if s.curvatures[i] = curvature; curvature < -1e4*s.flat {
			length, fall = min(stride, 0.5), fall-float64(curvature/8)
		}
		fall += float64(length * math.Abs(slope))
		dense.Axpy(s.step, math.Copysign(length, -slope), direction)
	}
	dense.Mul(s.step, s.step, s.units)
	return fall
}

// advance takes the step, halved until the deviance does not rise, and returns its new value.
func (s *search) advance(d *deviance, from float64) (value float64, ok bool) {
	limit := from + d.rounding
	for length := 1.0; length > 1e-12; length /= 2 {
		s.move(d, length)
		if value = d.evaluate(&s.trial); value <= limit {
			s.at, s.trial = s.trial, s.at
			return value, true
		}
	}
	return from, false
}

// move sets the trial point, a multiple of the step away. Blocks do not mix, as Jacobi's
// rotations leave alone the zeros between them.
func (s *search) move(d *deviance, length float64) {
	q := d.data.q
	s.lambda, s.matrix = scratch.Zeroed(s.lambda, q*q), scratch.Resize(s.matrix, q*q)
	for k, p := range d.parameters {
		if s.lambda[p.row*q+p.column] = float64(length * s.step[k]); p.row == p.column {
			s.lambda[p.row*q+p.row] += s.at.sd[p.row]
		}
	}
	for a := range q {
		for b := range q {
			s.matrix[a*q+b] = dense.Dot(s.lambda[a*q:][:q], s.lambda[b*q:])
		}
	}
	s.vectors = scratch.Resize(s.vectors, q*q)
	dense.Eigen(s.matrix, q, s.vectors)
	clear(s.trial.axes)
	for a := range q {
		s.trial.sd[a] = math.Sqrt(max(s.matrix[a*q+a], 0))
		for b, share := range s.vectors[a*q:][:q] {
			dense.Axpy(s.trial.axes[a*q:][:q], share, s.at.axes[b*q:])
		}
	}
	s.trial.sort(d.data.block)
}

// isFlat reports whether a curvature at the minimum is only what the search has left of 0.
func (s *search) isFlat(curvature float64) bool { return curvature < 1e3*s.flat }

// flats counts the directions in which the minimum is not determined.
func (s *search) flats() (count int) {
	for _, curvature := range s.curvatures {
		if s.isFlat(curvature) {
			count++
		}
	}
	return count
}
