package formula

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
)

const (
	ruleSize  = 12
	maxPanels = 400
	tolerance = 1e-11 // relative to the integral of |f|, panel by panel
)

var rule = sync.OnceValues(func() (nodes, weights []float64) {
	nodes, weights = make([]float64, ruleSize), make([]float64, ruleSize)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	return nodes, weights
})

// panel holds the Gauss-Legendre sums over the two halves of [a, b], and their
// distance from the sum over the whole.
type panel struct{ a, b, left, right, err float64 }

// integrate returns ∫f from a to b, either of which may be infinite, by
// halving the worst panel. It returns NaN if that does not converge to 1e-7.
func integrate(f func(float64) float64, a, b float64) float64 {
	switch {
	case a == b:
		return 0
	case a > b:
		return -integrate(f, b, a)
	case math.IsInf(a, -1) && math.IsInf(b, 1):
		return integrate(f, a, 0) + integrate(f, 0, b)
	case math.IsInf(a, -1):
		return integrate(func(x float64) float64 { return f(-x) }, -b, -a)
	case math.IsInf(b, 1):
		return integrate(func(u float64) float64 { return f(a+(1-u)/u) / (u * u) }, 0, 1)
	}
	nodes, weights := rule()
	sum := func(a, b float64) (s float64) {
		for i, x := range nodes {
			s += weights[i] * f(a+(b-a)*x)
		}
		return s * (b - a)
	}
	split := func(a, b, whole float64) panel {
		left, right := sum(a, (a+b)/2), sum((a+b)/2, b)
		return panel{a, b, left, right, math.Abs(left + right - whole)}
	}
	panels := []panel{split(a, b, sum(a, b))}
	for {
		var total, size, err float64
		worst := 0
		for i, p := range panels {
			total, size, err = total+p.left+p.right, size+math.Abs(p.left)+math.Abs(p.right), err+p.err
			if p.err > panels[worst].err {
				worst = i
			}
		}
		if err <= tolerance*size || len(panels) == maxPanels && err <= 1e-7*size {
			return total
		}
		if len(panels) == maxPanels || math.IsNaN(err) {
			return math.NaN()
		}
		p := panels[worst]
		middle := (p.a + p.b) / 2
		panels = slices.Replace(panels, worst, worst+1, split(p.a, middle, p.left), split(middle, p.b, p.right))
	}
}
