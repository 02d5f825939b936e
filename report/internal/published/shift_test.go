package published

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"simstudy/report/internal/frame"
	"simstudy/report/internal/reporttest"
	"simstudy/sim/measures"
)

var trials = flag.Int("trials", 300, "correct tables to draw of each kind")

// paperOf returns a study of 20 scenarios and 3 methods that all give the measure, and
// a published value of each. The factor copy changes no data, and the factor k does.
func paperOf(t *testing.T, keys, measure string, replications int) (*Values, *frame.Frame) {
	t.Helper()
	use, target := "test", ""
	if measure != "rejection" {
		use, target = "curve", "1"
	}
	file := "k,copy,method,target,value\n"
	for i := range 60 {
		file += fmt.Sprintf("%d,%d,%c,%s,0.5\n", 1+i/6, i/3%2, 'A'+i%3, target)
	}
	v, all, err := load(t, fmt.Sprintf(`replications = 1000
grid = { k = "1..10", copy = [0, 1] }
data = { generator = "none", tag = "k" }
methods = { A = { use = %q }, B = { use = %[1]q }, C = { use = %[1]q } }
[published]
file = "paper.csv"
digits = 6
measure = %q
replications = %d
%s`, use, measure, replications, keys), file)
	if err != nil {
		t.Fatal(err)
	}
	all, _ = v.Match(all)
	return v, all
}

func compare(t *testing.T, v *Values, ours *frame.Frame, notes ...measures.Note) *Comparison {
	t.Helper()
	c, err := v.Compare(ours, notes)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestSharedShift(t *testing.T) {
	// Each difference has the standard error 0.01 √2, and there are ten sets of data, so their mean has 0.01 √0.2.
	shifted := func(keys string, by func(i int) float64) *Comparison {
		v, ours := paperOf(t, keys, "mean", 1000)
		for i := range ours.Rows {
			ours.Rows[i].Value, ours.Rows[i].MCSE = 0.5-by(i), 0.01
		}
		return compare(t, v, ours)
	}
	all := func(int) float64 { return 0.02 }
	c := shifted("", all)
	reporttest.WantNear(t, "counts", c.Counts, Counts{Agree: 60, Shifted: 1})
	reporttest.WantNear(t, "shift", []float64{c.shifts[0].Mean, c.shifts[0].SE}, []float64{-0.02, 0.01 * math.Sqrt(0.2)})
	reporttest.WantParts(t, c.Alarms()[0], "(Mean): the weighted mean of 60 published values is 0.02 higher than that of ours (z = -4.5)")
	// Four tests need z = 3.662, and 60 need 4.305; a power of 80% adds 0.842.
	reporttest.WantParts(t, c.Remarks()[0], "an error of 0.073 in one value, or of 0.02 shared by all")

	c = shifted("", func(i int) float64 { return []float64{0, -0.02, 0}[i%3] })
	reporttest.WantParts(t, c.Alarms()[0], "(Mean, B): the weighted mean of 20 published values is 0.02 lower")

	c = shifted("", func(i int) float64 { return map[int]float64{7: 5}[i] })
	reporttest.WantNear(t, "counts with one wild value", c.Counts, Counts{Agree: 59, Disagree: 1})

	reporttest.WantNear(t, "alarms", c.Alarms(), nil)

	c = shifted("same_data = ['k']", all)
	reporttest.WantNear(t, "with the paper's data shared", []float64{c.shifts[0].SE, float64(c.Counts.Shifted)},
		[]float64{0.01 * math.Sqrt(1.1), 0})
}

// The worst case for the test is that all values from the same data are equal. False alarms are
// counted at 5%, where few trials show them; -trials 100000 -v also shows those at 0.1%.
func TestShiftHoldsItsLevel(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	rate := func(p func(k int) float64) func(k, n int) (float64, float64) {
		return func(k, n int) (float64, float64) {
			count := 0.0
			for range n {
				if rng.Float64() < p(k) {
					count++
				}
			}
			return count / float64(n), 0
		}
	}
	// The standard deviation of skewed estimates, whose MCSE rises and falls with it.
	spread := func(k, n int) (sd, mcse float64) {
		xs, mean := make([]float64, n), 0.0
		for i := range xs {
			xs[i] = math.Exp(0.7*rng.NormFloat64()) / float64(k+1)
			mean += xs[i] / float64(n)
		}
		var m2, m4 float64
		for _, x := range xs {
			d := (x - mean) * (x - mean)
			m2, m4 = m2+d/float64(n-1), m4+d*d/float64(n)
		}
		return math.Sqrt(m2), math.Sqrt((m4-m2*m2)/float64(n)/m2) / 2
	}
	for _, kind := range []struct {
		name, measure string
		theirs        int
		draw          func(k, n int) (value, mcse float64)
	}{
		{"sizes", "rejection", 1000, rate(func(int) float64 { return 0.05 })},
		{"powers up to 1", "rejection", 200, rate(func(k int) float64 { return 1 - math.Pow(0.4, float64(k+1)) })},
		{"rare events", "rejection", 100, rate(func(int) float64 { return 0.002 })},
		{"skewed spreads", "empirical_se", 1000, spread},
	} {
		v, ours := paperOf(t, "", kind.measure, kind.theirs)
		loose, strict := 0, 0
		for range *trials {
			for k := range 10 {
				value, mcse := kind.draw(k, 1000)
				theirs, _ := kind.draw(k, kind.theirs)
				for i := 6 * k; i < 6*k+6; i++ {
					ours.Rows[i].Value, ours.Rows[i].MCSE, v.Claims[i].Value = value, mcse, theirs
				}
			}
			c := compare(t, v, ours)
			if strict += c.Counts.Shifted; len(c.shifts) > 0 && c.shifts[0].P <= 0.05 {
				loose++
			}
		}
		n := float64(*trials)
		t.Logf("%s: %d alarms at 5%% and %d at 0.1%% in %d tables", kind.name, loose, strict, *trials)
		if float64(loose) > 0.05*n+3*math.Sqrt(0.05*n) || float64(strict) > 0.001*n+3*math.Sqrt(0.001*n)+1 {
			t.Errorf("%s: too many false alarms", kind.name)
		}
	}
}

func TestDetectableErrorIsFoundFourTimesInFive(t *testing.T) {
	const n, tries = 1000, 1000
	rng := rand.New(rand.NewPCG(5, 6))
	draw := func(p float64) (rate float64) {
		for range n {
			if rng.Float64() < p {
				rate++
			}
		}
		return rate / n
	}
	for _, exact := range []bool{false, true} {
		p := pair{&Claim{decimals: 6, replications: n, exact: exact}, &measures.Row{Measure: "rejection", Value: 0.05, Replications: n}, 0}
		size, found := p.detectable(critical(1)), 0.0
		for range tries {
			if p.ours.Value, p.Value = draw(0.05), 0.05+size; !exact {
				p.Value = draw(p.Value)
			}
			if _, pValue := p.test(); pValue <= falseAlarm {
				found++
			}
		}
		if share := found / tries; share < 0.76 || share > 0.87 {
			t.Errorf("exact = %v: an error of %v is found with the probability %v", exact, size, share)
		}
	}
}

func TestExactValuesBoundsAndBrackets(t *testing.T) {
	for _, c := range []struct {
		keys, measure, cell string
		ours                float64
		verdict, remark     string
	}{
		{"replications = 100", "rejection", "0.050", 0.09, Agree, ""},
		{"exact = true", "rejection", "0.050", 0.09, Disagree, ""},
		{"exact = true", "rejection", "1.000", 0.999, Agree, ""},
		{"replications = 1", "rejection", "0.5", 0.05, Agree, "an error of any size"},
		{"replications = 10000", "rejection", ">0.9", 1, Agree, ""},
		{"replications = 10000", "rejection", ">0.9", 0.8, Disagree, ""},
		{"replications = 10000", "rejection", "<0.1", 0.2, Disagree, ""},
		{"replications = 1000", "mean", "0.540", 0.5, Agree, ""},
		{"exact = true", "mean", "0.540", 0.5, Disagree, ""},
		{"replications = 1000", "mean", "0.560 (0.020)", 0.5, Agree, ""},
		{"replications = 1000", "mean", "0.560 (0.316)", 0.5, Disagree, "the number given beside 1 value"},
	} {
		method := map[string]string{"rejection": "A,", "mean": "C,1"}[c.measure]
		v, all, err := load(t, mixed+c.keys, "n,shift,method,target,measure,value\n20,0,"+method+","+c.measure+","+c.cell)
		if err != nil {
			t.Fatal(err)
		}
		for i := range all.Rows {
			all.Rows[i].Value, all.Rows[i].MCSE = c.ours, 0.01
		}
		got := compare(t, v, all)
		if remarks := strings.Join(got.Remarks(), " "); got.Verdicts[0] != c.verdict || !strings.Contains(remarks, c.remark) {
			t.Errorf("%+v: %s. %s", c, got.Verdicts[0], remarks)
		}
	}
}

func TestHeavyTailsWidenTheTest(t *testing.T) {
	v, ours := paperOf(t, "", "empirical_se", 1000)
	var notes []measures.Note
	for i := range ours.Rows {
		row := &ours.Rows[i]
		row.Value, row.MCSE = 0.5, 0.01
		// A is doubted in half of its scenarios, and B in one.
		if row.Method == "A" && i >= 30 || i == 58 {
			row.MCSE = 0.05
			notes = append(notes, measures.Note{
				Scenario: row.Scenario, Method: row.Method, Target: row.Target, Measure: row.Measure, Warning: true, Remark: true,
			})
		}
	}
	ours.Rows[0].Value, ours.Rows[1].Value, ours.Rows[3].Value = 0.4, 0.4, 0.1
	c := compare(t, v, ours, notes...)
	reporttest.WantNear(t, "verdicts", c.Verdicts[:4], []string{Agree, Disagree, Agree, Disagree})
	reporttest.WantNear(t, "z", c.z[0], -0.1/(0.05*math.Sqrt2))
	reporttest.WantParts(t, c.Remarks()[0], "cannot be trusted: 21 values")
}
