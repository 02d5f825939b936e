package doubly

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// smoothedMass integrates the reflected kernel estimate from a to b, by its definition.
func smoothedMass(points []point, count, adjust, a, b float64) (sum float64) {
	if len(points) == 0 {
		return 0
	}
	first, last := points[0].time, points[len(points)-1].time
	var total, mean, variance float64
	for _, p := range points {
		total, mean = total+p.mass, mean+p.mass*p.time
	}
	for _, p := range points {
		variance += p.mass / total * (p.time - mean/total) * (p.time - mean/total)
	}
	width := min(adjust*2.34*math.Sqrt(variance)/math.Pow(count, 0.2), last-first)
	integral := func(x, centre float64) float64 {
		u := min(max((min(max(x, first), last)-centre)/width, -1), 1)
		return 0.75*u - u*u*u/4
	}
	for _, p := range points {
		for _, centre := range []float64{p.time, 2*first - p.time, 2*last - p.time} {
			sum += p.mass * (integral(b, centre) - integral(a, centre))
		}
	}
	return sum
}

// denseCovariance returns γ̂ at the first p event times of an untied sample with
// no gaps, straight from equations (2.6) to (2.8), (2.18) and (2.19).
func denseCovariance(t *testing.T, e *Estimate, time []float64, status []uint8, p int, adjust float64) *mat.SymDense {
	n := float64(len(time))
	var nodes []float64
	for _, v := range e.support[:p] {
		nodes = append(nodes, e.rows[v.row].time)
	}
	d := func(x float64) float64 { y, z := e.Censoring(x); return y - z }
	integral := func(x float64) (sum float64) { // ∫₀ˣ dS_X/D
		for i, u := range nodes {
			if u <= x {
				sum -= e.support[i].mass / d(u)
			}
		}
		return sum
	}
	integrals := map[float64]float64{}
	for _, x := range time {
		integrals[x] = integral(x)
	}
	forcing := func(status uint8, x, s float64) float64 {
		switch {
		case status == LeftCensored:
			return integrals[min(s, x)] / (1 - e.Survival(s))
		case s > x:
			return 0
		case status == Event:
			return -1 / d(s)
		}
		return (integrals[x] - integrals[s]) / e.Survival(s)
	}

	var ys, zs []point
	for _, r := range e.rows {
		if r.right > 0 && r.time < nodes[p-1] {
			ys = append(ys, point{r.time, 1 / (n * e.Survival(r.time))})
		}
		if r.left > 0 && e.Survival(r.time) > 0 {
			zs = append(zs, point{r.time, 1 / (n * (1 - e.Survival(r.time)))})
		}
	}
	mass := func(points []point, k int) (sum float64) {
		a, b := nodes[k], append(nodes[:p:p], math.Inf(1))[k+1]
		if adjust > 0 && len(points) > 1 {
			return smoothedMass(points, float64(len(points)), adjust, a, b)
		}
		for _, q := range points {
			if q.time >= a && q.time < b {
				sum += q.mass
			}
		}
		return sum
	}
	system, terms := mat.NewDense(p, p, nil), mat.NewDense(len(time), p, nil)
	for k, u := range nodes {
		g, h := mass(ys, k), mass(zs, k)
		for i, x := range nodes {
			system.Set(i, k, forcing(RightCensored, x, u)*g-forcing(LeftCensored, x, u)*h)
		}
		system.Set(k, k, system.At(k, k)+1)
		for j, s := range time {
			terms.Set(j, k, forcing(status[j], u, s))
		}
	}
	var curves mat.Dense
	if err := curves.Solve(system, terms.T()); err != nil {
		t.Fatal(err)
	}
	gamma := mat.NewSymDense(p, nil)
	for i := range p {
		for j := range i + 1 {
			a, b := curves.RowView(i), curves.RowView(j)
			gamma.SetSym(i, j, mat.Dot(a, b)/n-mat.Sum(a)*mat.Sum(b)/(n*n))
		}
	}
	return gamma
}

func TestFastSolutionEqualsTheDenseOne(t *testing.T) {
	rng := newRand()
	compared := 0
	for trial := range 72 {
		m, adjust := []model{right, double, heavy}[trial%3], []float64{0, 0.05, 1, 10}[trial%4]
		time, status := m.draw(rng, 60, 1)
		e := fit(t, time, status)
		c := CvM{Null: exponential, Upper: []float64{2, 0.6, math.Inf(1)}[trial/24], Unsmoothed: adjust == 0, Adjust: adjust, Grid: 60}
		got, err := c.Compare(e)
		if err != nil {
			t.Fatal(err)
		}
		if slices.Contains(got.Warnings, ErrVanishingWindow) {
			continue // the dense equations divide by 0
		}
		compared++
		p := len(c.widths)
		gamma, what := denseCovariance(t, e, time, status, p, adjust), fmt.Sprintf("trial %d: ", trial)

		scaled, gradient := mat.NewSymDense(p, nil), mat.NewVecDense(p, nil)
		for i := range p {
			near(t, what+"γ(t, t)", e.n*c.covariance.variance(i), gamma.At(i, i), 1e-7)
			from := exponential(min(e.rows[e.support[i].row].time, c.Upper))
			gradient.SetVec(i, 2*c.widths[i]*(e.support[i].cdf-from-c.widths[i]/2))
			for j := range i + 1 {
				scaled.SetSym(i, j, gamma.At(i, j)*math.Sqrt(c.widths[i]*c.widths[j]))
			}
		}
		near(t, what+"SE", got.SE, math.Sqrt(mat.Inner(gradient, gamma, gradient)/e.n), 1e-9)

		var dense mat.EigenSym
		if !dense.Factorize(scaled, false) {
			t.Fatal("no eigenvalues")
		}
		want := dense.Values(nil)
		law, _ := c.NullLaw()
		for j, w := range law.Weights {
			near(t, what+"an eigenvalue", w, want[p-1-j], 1e-8)
		}

		c.Grid = 5
		law, _ = c.NullLaw()
		trace := law.RestSum
		for _, w := range law.Weights {
			trace += w
		}
		near(t, what+"the trace on a coarse grid", trace, mat.Trace(scaled), 1e-8)
	}
	if compared < 50 {
		t.Errorf("only %d samples were compared", compared)
	}
}
