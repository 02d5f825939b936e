package maxnormal

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	gonumquad "gonum.org/v1/gonum/integrate/quad"
)

var bounds = []float64{-2.5, -0.7, -1e-4, 0, 1e-9, 0.01, 0.3, 1, 1.7, 2.3, 3.2, 4.5, 6}

func tail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

var ruleNodes, ruleWeights = func() (x, w [20]float64) {
	gonumquad.Legendre{}.FixedLocations(x[:], w[:], 0, 1)
	return x, w
}()

// piecewise integrates a function that is smooth between the cuts.
func piecewise(f func(float64) float64, cuts []float64) (sum float64) {
	slices.Sort(cuts)
	for i, from := range cuts[:len(cuts)-1] {
		width := cuts[i+1] - from
		for n, x := range ruleNodes {
			sum += width * ruleWeights[n] * f(from+x*width)
		}
	}
	return sum
}

// model is a correlation matrix whose probabilities have a formula of their own.
type model struct {
	m           int
	correlation func(i, j int) float64
	exceeds     func(c float64, twoSided bool) float64
}

// oneFactor has variables that are independent given one more, with which they have these correlations.
func oneFactor(loadings ...float64) model {
	return model{len(loadings), func(i, j int) float64 { return loadings[i] * loadings[j] }, func(c float64, twoSided bool) float64 {
		cuts := []float64{-10, -8, -6, -4, -2, 0, 2, 4, 6, 8, 10}
		for _, l := range loadings {
			for _, z := range []float64{-8, -3, 0, 3, 8} {
				if x := (c + z*math.Sqrt(1-l*l)) / l; math.Abs(x) < 10 {
					cuts = append(cuts, x, -x)
				}
			}
		}
		return piecewise(func(x float64) (p float64) {
			for _, l := range loadings {
				sd := math.Sqrt(1 - l*l)
				beyond := tail((c - l*x) / sd)
				if twoSided {
					beyond = min(beyond+tail((c+l*x)/sd), 1)
				}
				p += (1 - p) * beyond
			}
			return p * math.Exp(-x*x/2) / math.Sqrt(2*math.Pi)
		}, cuts)
	}}
}

// plane has the projections of a normal point in the plane on lines at these angles, so its rank is 2 at most.
func plane(angles ...float64) model {
	return model{len(angles), func(i, j int) float64 { return math.Cos(angles[i] - angles[j]) }, func(c float64, twoSided bool) float64 {
		cuts := []float64{0, 2 * math.Pi}
		cut := func(angle float64) {
			for quarter := range 4 {
				cuts = append(cuts, math.Mod(angle+float64(quarter+8)*math.Pi/2, 2*math.Pi))
			}
		}
		for i, a := range angles {
			for _, b := range angles[:i+1] {
				cut((a + b) / 2)
			}
			for gap := max(math.Abs(c)/8, 1e-6); gap < 1; gap *= 3 {
				cut(a + gap)
				cut(a - gap)
			}
		}
		return piecewise(func(direction float64) float64 {
			largest := -1.0
			for _, a := range angles {
				if largest = max(largest, math.Cos(direction-a)); twoSided {
					largest = max(largest, -math.Cos(direction-a))
				}
			}
			far := math.Exp(-c * c / (2 * largest * largest)) // the chance of a radius past c/largest
			switch {
			case c >= 0 && largest > 0:
				return far
			case c >= 0:
				return 0
			case largest < 0:
				return 1 - far
			}
			return 1
		}, cuts) / (2 * math.Pi)
	}}
}

// beside joins two independent models.
func beside(a, b model) model {
	return model{a.m + b.m, func(i, j int) float64 {
		switch {
		case i < a.m && j < a.m:
			return a.correlation(i, j)
		case i >= a.m && j >= a.m:
			return b.correlation(i-a.m, j-a.m)
		}
		return 0
	}, func(c float64, twoSided bool) float64 {
		p, q := a.exceeds(c, twoSided), b.exceeds(c, twoSided)
		return p + q - p*q
	}}
}

func (d model) check(t *testing.T, name string) {
	t.Helper()
	r := make([]float64, d.m*d.m)
	for i := range r {
		if r[i] = 1; i/d.m != i%d.m {
			r[i] = d.correlation(i/d.m, i%d.m)
		}
	}
	var normal Tail
	for _, twoSided := range []bool{false, true} {
		for _, c := range bounds {
			got, want := normal.Exceeds(c, r, d.m, twoSided), d.exceeds(c, twoSided)
			if !(math.Abs(got-want) <= min(1e-6, 2e-3*want)) {
				t.Errorf("%s, two-sided %v, c = %v: got %.9g, want %.9g", name, twoSided, c, got, want)
			}
		}
	}
}

func TestSymmetricAndSingularMatrices(t *testing.T) {
	const turn = 2 * math.Pi
	for name, d := range map[string]model{
		"one":             plane(0),
		"independent":     oneFactor(0, 0, 0, 0),
		"exchangeable":    oneFactor(slices.Repeat([]float64{math.Sqrt(0.5)}, Limit)...),
		"equal":           plane(0, 0, 0, 0),
		"opposite":        plane(0, turn/2, 0),
		"square":          plane(0, turn/4, turn/2, 3*turn/4),
		"triangle":        plane(0, turn/3, 2*turn/3),
		"a sum":           plane(0, turn/8, turn/4),
		"two equal pairs": beside(plane(0, 0), plane(1, 1)),
		"two sums":        beside(plane(0, 0.4, 0.9), plane(0, turn/6, turn/3)),
		"prism":           beside(plane(0, turn/3, 2*turn/3), plane(0, turn/2)),
	} {
		d.check(t, name)
	}
}

// The variables range from unrelated to equal but for rounding.
func TestRandomMatrices(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 30 {
		loadings, angles := make([]float64, 2+r.IntN(4)), make([]float64, 2+r.IntN(3))
		scale := math.Pow(10, -float64(trial%10))
		for i := range loadings {
			loadings[i] = math.Copysign(1-max(r.Float64()*scale*scale, 1e-15), r.Float64()-0.2)
		}
		for i := range angles {
			angles[i] = 6*r.Float64()*scale + float64(r.IntN(4)/3)
		}
		oneFactor(loadings...).check(t, fmt.Sprint("loadings ", loadings))
		plane(angles...).check(t, fmt.Sprint("angles ", angles))
		beside(plane(angles...), oneFactor(loadings[:2]...)).check(t, fmt.Sprint("both ", angles, loadings[:2]))
	}
}

func TestFarTailIsWithinBonferronisBounds(t *testing.T) {
	var normal Tail
	for _, c := range []float64{8, 15, 30, 50, math.Inf(1)} {
		if p := normal.Exceeds(c, []float64{1, 0.9, 0.9, 1}, 2, false); !(p >= tail(c) && p <= 2.000001*tail(c)) {
			t.Errorf("c = %v: got %v, where one variable has %v", c, p, tail(c))
		}
	}
}
