package measures

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/stat"

	"simstudy/sim"
)

type normal struct{}

func (normal) Survival(x float64) float64 { return math.Erfc(x/math.Sqrt2) / 2 }

func rule(truth float64) *Rule {
	return NewRule([]float64{0.05}, nil, func(string, int) float64 { return truth })
}

func wald(b, se float64) *sim.Result {
	var o sim.Outcome
	o.SetEstimate(b)
	o.SetSE(se)
	o.SetInterval(b-2*se, b+2*se)
	o.SetP(2 * normal{}.Survival(math.Abs(b/se)))
	return &sim.Result{Outcomes: []sim.Outcome{o}}
}

func figures(rows []Row) map[string][2]float64 {
	got := map[string][2]float64{}
	for _, row := range rows {
		got[row.Measure] = [2]float64{row.Value, row.MCSE}
	}
	return got
}

// The formulas of Morris, White and Crowther (2019), on all the values at once.
func TestMeasuresMatchTheirDefinitions(t *testing.T) {
	const n, truth = 1500, 0.5
	rng := rand.New(rand.NewPCG(1, 1))
	tally, reference, pair := NewTally(rule(truth)), NewTally(rule(truth)), NewPair(rule(truth), rule(truth))
	column := map[string][]float64{}
	for i := range int64(n + 100) {
		b, se := 0.6+0.3*rng.NormFloat64(), 0.2+0.1*rng.Float64()
		other := b + 0.2*rng.NormFloat64()
		mine, theirs := wald(b, se), wald(other, se)
		if i >= n { // these count for neither the method nor the pair
			mine = &sim.Result{Err: errors.New("failed")}
		}
		tally.Add(i, mine)
		reference.Add(i, theirs)
		if pair.Add(i, mine, theirs); i >= n {
			continue
		}
		rejects := func(r *sim.Result) float64 { return float64(one(r.Outcomes[0].P <= 0.05)) }
		covers := func(b float64) float64 { return float64(one(math.Abs(b-truth) <= 2*se)) }
		for name, x := range map[string]float64{
			"b": b, "other": other, "v": se * se, "e": (b - truth) * (b - truth), "w": 4 * se, "r": rejects(mine), "c": covers(b),
			"dr": rejects(mine) - rejects(theirs), "dc": covers(b) - covers(other), "de": (b-truth)*(b-truth) - (other-truth)*(other-truth),
		} {
			column[name] = append(column[name], x)
		}
	}
	mean := func(name string) [2]float64 {
		m, sd := stat.MeanStdDev(column[name], nil)
		return [2]float64{m, sd / math.Sqrt(n)}
	}
	share := func(name string) [2]float64 {
		m, sd := stat.PopMeanStdDev(column[name], nil)
		return [2]float64{m, sd / math.Sqrt(n)}
	}
	b := mean("b")
	for i, x := range column["b"] {
		column["be"] = append(column["be"], float64(one(math.Abs(x-b[0]) <= column["w"][i]/2)))
	}
	e, m, v := stat.StdDev(column["b"], nil), math.Sqrt(mean("v")[0]), stat.Variance(column["v"], nil)
	gain, rho := stat.Variance(column["other"], nil)/(e*e), stat.Correlation(column["b"], column["other"], nil)
	want := map[string][2]float64{
		"rejection": share("r"), "coverage": share("c"), "bias_eliminated_coverage": share("be"),
		"mean": b, "bias": {b[0] - truth, b[1]}, "relative_bias": {b[0]/truth - 1, b[1] / truth},
		"empirical_se": {e, e / math.Sqrt(2*(n-1))},
		"model_se":     {m, math.Sqrt(v / (4 * n * m * m))},
		"se_error":     {100 * (m/e - 1), 100 * m / e * math.Sqrt(v/(4*n*m*m*m*m)+1/(2*(n-1.0)))},
		"mse":          mean("e"), "rmse": {math.Sqrt(mean("e")[0]), mean("e")[1] / (2 * math.Sqrt(mean("e")[0]))}, "width": mean("w"),
		"relative_precision":   {100 * (gain - 1), 200 * gain * math.Sqrt((1-rho*rho)/(n-1))},
		"rejection_difference": share("dr"), "coverage_difference": share("dc"), "mse_difference": mean("de"),
	}
	rows := Cell{Tally: tally, Pair: pair, Reference: reference, NormalMCSE: true}.Rows(0.95)
	if diff := cmp.Diff(want, figures(rows), cmpopts.EquateApprox(1e-11, 0)); diff != "" {
		t.Error(diff)
	}
	for _, row := range rows {
		if row.Replications != n || row.Failures != 100 {
			t.Errorf("%s: %d replications and %d failures", row.Measure, row.Replications, row.Failures)
		}
	}
}

func TestCriticalValueDecidesAsThePValueDoes(t *testing.T) {
	for _, alpha := range []float64{1e-12, 0.05, 0.5, 0.999} {
		x := criticalValue(normal{}, alpha)
		if (normal{}).Survival(x) > alpha || (normal{}).Survival(math.Nextafter(x, math.Inf(-1))) <= alpha {
			t.Errorf("alpha %v: %v is not the least value that rejects", alpha, x)
		}
	}
	tally, result := NewTally(rule(0)), wald(0, 1)
	result.Outcomes[0].P = 0.05
	if tally.Add(0, result); figures(Cell{Tally: tally}.Rows(0.95))["rejection"][0] != 1 {
		t.Error("p = alpha does not reject")
	}
}

func TestNotesAreBoundedAndIndependentOfGrouping(t *testing.T) {
	const n = 3000
	result := func(i int64) *sim.Result {
		if i%3 == 0 {
			return &sim.Result{Err: fmt.Errorf("step %g too small", 1/float64(i+3)), Warnings: []string{"twice", "twice"}}
		}
		return &sim.Result{Err: fmt.Errorf("a long message about %c", rune('a'+i*i%199))}
	}
	notes := func(block int64) []Note {
		total := NewTally(rule(0))
		for from := n - block; from >= 0; from -= block {
			part, stored := NewTally(rule(0)), NewTally(rule(0))
			for i := from; i < from+block; i++ {
				part.Add(i, result(i))
			}
			b, _ := part.AppendBinary(nil)
			if err := stored.UnmarshalBinary(b); err != nil {
				t.Fatal(err)
			}
			total.Merge(stored)
		}
		return total.Notes()
	}
	want := notes(n)
	if diff := cmp.Diff(want, notes(30)); diff != "" {
		t.Error(diff)
	}
	counts := map[bool]int64{}
	for _, note := range want {
		counts[note.Warning] += note.Count
	}
	if len(want) > maxNotes+2 || counts[false] != n || counts[true] != n/3 || want[0].Count != n/3 || want[0].Message != "step 0.3333333333333333 too small" {
		t.Errorf("%d notes count %v; the first is %+v", len(want), counts, want[0])
	}
}

// Over many small studies of a normal shift, the adjusted power is right on
// average and its MCSE is its spread. Without the error of the critical value
// the MCSE would be under half of that.
func TestAdjustedPowerAndItsMCSE(t *testing.T) {
	const studies, n, shift = 400, 1000, 2.0
	rng := rand.New(rand.NewPCG(2, 2))
	var values, mcses []float64
	for range studies {
		var null, alternative Evidence
		for i := range int64(n) {
			for j, e := range []*Evidence{&null, &alternative} {
				e.Add(i, &sim.Result{Outcomes: []sim.Outcome{{Has: sim.Statistic, Statistic: rng.NormFloat64() + shift*float64(j)}}})
			}
		}
		f := alternative.adjustedPower(&null, "", 0.05, sim.UpperTail)
		values, mcses = append(values, f.value), append(mcses, f.mcse)
	}
	mean, sd := stat.MeanStdDev(values, nil)
	// The critical value is the 51st largest of 1000, whose expected size is 51/1001.
	if want := (normal{}).Survival(1.6357 - shift); math.Abs(mean-want) > 4*sd/math.Sqrt(studies) {
		t.Errorf("mean %v, want %v", mean, want)
	}
	if ratio := stat.Mean(mcses, nil) / sd; math.Abs(ratio-1) > 4/math.Sqrt(2*studies) {
		t.Errorf("the MCSE is %v times the spread", ratio)
	}
}

func FuzzUnmarshal(f *testing.F) {
	tally, pair, evidence := NewTally(rule(0)), NewPair(rule(0), rule(0)), new(Evidence)
	for i := range int64(3) {
		r := wald(float64(i), 1)
		r.Warn("careful")
		tally.Add(i, r)
		pair.Add(i, r, r)
		evidence.Add(i, r)
	}
	for _, appendTo := range []func([]byte) ([]byte, error){tally.AppendBinary, pair.AppendBinary, evidence.AppendBinary} {
		b, _ := appendTo(nil)
		f.Add(b)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		cell := Cell{Tally: NewTally(rule(0)), Pair: NewPair(rule(0), rule(0)), Reference: tally, Evidence: new(Evidence), Null: evidence}
		for range 2 {
			if next := NewTally(rule(0)); next.UnmarshalBinary(b) == nil {
				cell.Tally.Merge(next)
			}
			if next := NewPair(rule(0), rule(0)); next.UnmarshalBinary(b) == nil {
				cell.Pair.Merge(next)
			}
			if next := new(Evidence); next.UnmarshalBinary(b) == nil {
				cell.Evidence.Merge(next)
			}
		}
		for _, row := range cell.Rows(0.95) {
			if all, _ := cell.Tally.Replicates(); row.Replications+row.Failures != all {
				t.Errorf("%+v does not add up to %d", row, all)
			}
		}
	})
}

// Each method has the targets a and b, though some replicates give only one.
func TestPairsAreOfTheSameTarget(t *testing.T) {
	result := func(names string) *sim.Result {
		r := new(sim.Result)
		for _, name := range names {
			r.Named(string(name)).SetEstimate(float64(name))
		}
		return r
	}
	for _, c := range []struct {
		replicates [][2]string
		pairs      int64
	}{
		{[][2]string{{"a", "b"}, {"ab", "ab"}, {"a", "a"}}, 2},
		{[][2]string{{"a", "b"}, {"a", "b"}, {"a", "b"}}, 3},
	} {
		cell := Cell{Tally: NewTally(rule(0)), Reference: NewTally(rule(0)), Pair: NewPair(rule(0), rule(0))}
		for i, names := range c.replicates {
			cell.Tally.Add(int64(i), result(names[0]))
			cell.Reference.Add(int64(i), result(names[1]))
			cell.Pair.Add(int64(i), result(names[0]), result(names[1]))
		}
		var pairs int64
		for _, row := range cell.Rows(0.95) {
			if row.Target == "a" && row.Measure == "mse_difference" {
				pairs = row.Replications
			}
		}
		if pairs != c.pairs {
			t.Errorf("%v: %d pairs, want %d", c.replicates, pairs, c.pairs)
		}
	}
}
