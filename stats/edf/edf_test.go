package edf

import (
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"simstudy/stats/hypothesis"
)

var alternatives = []hypothesis.Alternative{hypothesis.TwoSided, hypothesis.Less, hypothesis.Greater}

type uniform struct{}

func (uniform) CDF(x float64) float64      { return min(max(x, 0), 1) }
func (uniform) Survival(x float64) float64 { return min(max(1-x, 0), 1) }

type exponential struct{}

func (exponential) CDF(x float64) float64      { return -math.Expm1(-x) }
func (exponential) Survival(x float64) float64 { return math.Exp(-x) }

func check(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func must(test hypothesis.Test, err error) hypothesis.Test {
	if err != nil {
		panic(err)
	}
	return test
}

// draw returns sorted powers of uniform values, which if tied are the midpoints
// of eighths.
func draw(r *rand.Rand, n int, power float64, tied bool) []float64 {
	x := make([]float64, n)
	for i := range x {
		if x[i] = math.Pow(r.Float64(), power); tied {
			x[i] = (math.Floor(8*x[i]) + 0.5) / 8
		}
	}
	slices.Sort(x)
	return x
}

// steck returns the probability that the ith of n uniform order statistics lies
// between i/n − above and (i − 1)/n + below for all i, by expanding the
// determinant of Steck (1971).
func steck(n int, above, below float64) float64 {
	minors := []float64{1}
	for j := 1; j <= n; j++ {
		var sum float64
		for i := 1; i <= j; i++ {
			width := max(0, min(float64(i-1)/float64(n)+below, 1)-max(float64(j)/float64(n)-above, 0))
			power := float64(j - i + 1)
			sum -= math.Pow(-width, power) / math.Gamma(power+1) * minors[i-1]
		}
		minors = append(minors, sum)
	}
	return math.Gamma(float64(n+1)) * minors[n]
}

func TestOneSampleLawsAreStecks(t *testing.T) {
	var b band
	for _, n := range []int{1, 2, 3, 7, 12} { // the determinant cancels badly for more
		for d := 0.01; d < 1; d += 0.01 {
			for _, pair := range [][2]float64{{b.tail(n, d), 1 - steck(n, d, d)}, {oneSidedTail(n, d), 1 - steck(n, d, 1)}} {
				if !(math.Abs(pair[0]-pair[1]) < 1e-10) {
					t.Errorf("n = %d, d = %v: got and want %v", n, d, pair)
				}
			}
		}
	}
	check(t, "far tail", b.tail(50, 0.99), 2e-100, 1e-10) // 2(1 − d)ⁿ
}

func TestExactLawApproachesTheLimit(t *testing.T) {
	const n = 2500
	for _, x := range []float64{0.7, 1, 1.3581, 1.99, 2.01} {
		// The first correction to the limit shifts its argument by 1/(6√n).
		shifted := x + 1/(6*math.Sqrt(n))
		check(t, "tail", new(band).tail(n, x/math.Sqrt(n)), limitTail(hypothesis.TwoSided, shifted*shifted), 5e-3)
	}
	check(t, "5% point", limitTail(hypothesis.TwoSided, 1.3580986*1.3580986), 0.05, 1e-6)
	check(t, "the two series", limitTail(hypothesis.TwoSided, 1-1e-15), limitTail(hypothesis.TwoSided, 1), 1e-13)
}

func TestOneSampleByHand(t *testing.T) {
	for i, want := range []float64{0.4, 0.2, 0.4} {
		k := KS{Alternative: alternatives[i]}
		check(t, "D", must(k.OneSample([]float64{0.2, 0.6}, uniform{})).Statistic, want, 1e-12)
	}
	if _, err := new(KS).OneSample(nil, uniform{}); !errors.Is(err, ErrEmpty) {
		t.Errorf("no data: got %v", err)
	}
}

// gap is the two-sample statistic by its definition, for the deal in mask.
func gap(a hypothesis.Alternative, pooled []float64, mask int) float64 {
	m := bits.OnesCount(uint(mask))
	var above, below float64
	for _, at := range pooled {
		var d float64
		for i, v := range pooled {
			if v <= at && mask>>i&1 == 1 {
				d += 1 / float64(m)
			} else if v <= at {
				d -= 1 / float64(len(pooled)-m)
			}
		}
		above, below = max(above, d), max(below, -d)
	}
	return math.Round(distance(a, above, below)*5040) / 5040
}

func TestTwoSampleLawIsEnumeration(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var k KS // one value throughout, to try its memory
	for _, k.Alternative = range alternatives {
		for i := range 120 {
			x, y := draw(r, 1+i/20, 1, i%3 == 0), draw(r, 4, 2, i%3 == 0)
			pooled := slices.Concat(x, y)
			observed := gap(k.Alternative, pooled, 1<<len(x)-1)
			var all, extreme float64
			for mask := range 1 << len(pooled) {
				if bits.OnesCount(uint(mask)) != len(x) {
					continue
				}
				if all++; gap(k.Alternative, pooled, mask) >= observed {
					extreme++
				}
			}
			got := must(k.TwoSample(x, y))
			check(t, "D", got.Statistic, observed, 1e-12)
			check(t, "p", got.P, extreme/all, 1e-12)
		}
	}
}

func TestQuadraticStatisticsAreTheirIntegrals(t *testing.T) {
	x := []float64{0.1, 0.25, 0.25, 0.9}
	const steps = 200_000
	var cvm, ad float64
	for i := range steps {
		u := (float64(i) + 0.5) / steps
		below, _ := slices.BinarySearch(x, u)
		square := 4 * math.Pow(float64(below)/4-u, 2) / steps
		cvm, ad = cvm+square, ad+square/(u*(1-u))
	}
	check(t, "ω²", CramerVonMises(x, uniform{}), cvm, 1e-8)
	check(t, "A²", AndersonDarling(x, uniform{}), ad, 1e-8)
	check(t, "A² where F rounds to 1", AndersonDarling([]float64{50}, exponential{}), 49, 1e-12)
	if p := (AndersonDarlingLaw{2}).Survival(AndersonDarling([]float64{0.5, 2}, uniform{})); p != 0 {
		t.Errorf("outside the support, p = %v", p)
	}
}

// The points are those of Anderson and Darling (1952) and Marsaglia and Marsaglia (2004).
func TestLimitingPoints(t *testing.T) {
	const n = 1 << 40
	for i, p := range []float64{0.1, 0.05, 0.01} {
		check(t, "tail of ω²", CramerVonMisesLaw{n}.Survival([]float64{0.34730, 0.46136, 0.74346}[i]), p, 1e-4)
		check(t, "tail of A²", AndersonDarlingLaw{n}.Survival([]float64{1.9329578, 2.4923672, 3.8781250}[i]), p, 1e-3)
	}
}

// The mean of ω² is 1/6 and its variance (4n − 3)/(180n), which the first-order
// law keeps but for the little that is cut off at its ends.
func TestCramerVonMisesMoments(t *testing.T) {
	const n, step = 50, 0.001
	var first, second float64
	for x := step / 2; x < 5; x += step {
		p := CramerVonMisesLaw{n}.Survival(x)
		first, second = first+p*step, second+2*x*p*step
	}
	check(t, "mean", first, 1.0/6, 1e-5)
	check(t, "variance", second-first*first, (4*n-3)/(180.0*n), 1e-4)
}

func TestTailsFall(t *testing.T) {
	for _, n := range []int{1, 2, 5, 20, 1000, 1 << 40} {
		for _, survival := range []func(float64) float64{CramerVonMisesLaw{n}.Survival, AndersonDarlingLaw{n}.Survival} {
			last := 1.0
			for x := 1e-3; x < 1e4; x *= 1.02 {
				p := survival(x)
				// Near 1 the approximations ripple, which no test's level can notice.
				if !(p >= 0 && p <= 1) || p > last+1e-12 && p < 0.99 {
					t.Fatalf("n = %d: the tail goes from %v to %v at %v", n, last, p, x)
				}
				last = p
			}
		}
	}
}
