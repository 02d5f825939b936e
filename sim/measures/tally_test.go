package measures

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"simstudy/sim"
)

func TestFailedFieldsExtrasAndRareTargets(t *testing.T) {
	tally := NewTally(rule(0))
	for i := range int64(10) {
		r := wald(3, 1) // it rejects
		switch o := &r.Outcomes[0]; i {
		case 0, 1:
			o.FailFields(sim.Estimator, errors.New("infinite"))
		case 2:
			o.SetStatistic(100)
			o.FailFields(sim.P, errors.New("no law"))
		case 3:
			r.Named("rare").SetEstimate(1)
		case 4:
			r.Fail(errors.New("stuck"))
		}
		r.AddExtra("", "converged", float64(one(i != 4)))
		r.AddExtra("", "steps", []float64{math.NaN(), float64(i)}[i%2])
		tally.Add(i, r)
	}
	got, notes := map[string]string{}, tally.Notes()
	for _, row := range (Cell{Tally: tally}).Rows(0.95) {
		text := fmt.Sprintf("%.3g (%.3g) of %d", row.Value, row.MCSE, row.Replications)
		if least, greatest, ok := row.Range(); ok {
			text += fmt.Sprintf(", %v to %v", least, greatest)
		}
		for _, note := range notes {
			if note.Concerns(&row) {
				text += "; " + note.Message
			}
		}
		got[row.Target+"/"+row.Measure] = text
	}
	for name, want := range map[string]string{
		"/rejection":      "1 (0) of 8, 0.8 to 1; no law; stuck",
		"/coverage":       "0 (0) of 7, 0 to 0.3; infinite; stuck",
		"/mean":           "3 (0) of 7; infinite; stuck",
		"rare/mean":       `1 (NaN) of 1; stuck; Only 1 of the 10 replicates returned the target "rare".`,
		"/mean_converged": "0.9 (0.1) of 10; stuck",
		"/mean_steps":     "5 (1.41) of 5; stuck",
	} {
		if got[name] != want {
			t.Errorf("%s: got %q, want %q", name, got[name], want)
		}
	}
}

// With a truth that varies, all measures but the mean and rejection are those of the errors.
func TestVaryingTruth(t *testing.T) {
	rng, varying := rand.New(rand.NewPCG(4, 4)), rule(math.NaN()).Varying(func(string, int) bool { return true })
	newCell := func(r *Rule) Cell { return Cell{Tally: NewTally(r), Reference: NewTally(r), Pair: NewPair(r, r)} }
	cell, errs, raw := newCell(varying), newCell(rule(0)), newCell(rule(0))
	for i := range int64(500) {
		truth, a, b := []float64{5 * rng.NormFloat64()}, 0.3+rng.NormFloat64(), rng.ExpFloat64()
		se := 1 + rng.Float64()
		for c, shift := range map[*Cell]float64{&cell: truth[0], &errs: 0, &raw: truth[0]} {
			mine, theirs := wald(shift+a, se), wald(shift+b, se)
			c.Tally.AddWithTruth(i, mine, truth)
			c.Reference.AddWithTruth(i, theirs, truth)
			c.Pair.AddWithTruth(i, mine, theirs, truth, truth)
		}
	}
	want := figures(errs.Rows(0.95))
	for _, name := range []string{"mean", "rejection", "rejection_difference"} {
		want[name] = figures(raw.Rows(0.95))[name]
	}
	if diff := cmp.Diff(want, figures(cell.Rows(0.95)), cmpopts.EquateApprox(1e-11, 0)); diff != "" {
		t.Error(diff)
	}
}

func TestAnySplitGivesTheSameBits(t *testing.T) {
	const n = 600
	r := rule(1).Varying(func(target string, _ int) bool { return target == "moving" })
	stored := func(from, into interface {
		AppendBinary([]byte) ([]byte, error)
		UnmarshalBinary([]byte) error
	},
	) {
		b, _ := from.AppendBinary(nil)
		if err := into.UnmarshalBinary(b); err != nil {
			t.Fatal(err)
		}
	}
	summary := func(block int64) string {
		total := Cell{Tally: NewTally(r), Pair: NewPair(r, r)}
		for from := n - block; from >= 0; from -= block {
			tally, pair := NewTally(r), NewPair(r, r)
			for i := from; i < from+block; i++ {
				rng := rand.New(rand.NewPCG(uint64(i), 5))
				mine, theirs := wald(1/rng.Float64(), rng.Float64()), wald(rng.NormFloat64(), 1)
				mine.Outcomes[0].FailFields([]sim.Fields{0, 0, sim.SE, sim.Estimate}[rng.IntN(4)], errTruth)
				if i%3 == 1 {
					mine.Named("moving").SetEstimate(rng.Float64())
					mine.AddExtra("moving", "steps", rng.Float64())
				}
				tally.AddWithTruth(i, mine, []float64{0, rng.Float64()})
				pair.Add(i, mine, theirs)
			}
			storedTally, storedPair := NewTally(r), NewPair(r, r)
			stored(tally, storedTally)
			stored(pair, storedPair)
			total.Tally.Merge(storedTally)
			total.Pair.Merge(storedPair)
		}
		total.Reference = total.Tally
		return fmt.Sprint(total.Summary(0.95), total.Tally.Notes())
	}
	for _, block := range []int64{1, 75} {
		if got, want := summary(block), summary(n); got != want {
			t.Errorf("blocks of %d give\n%s\nand one block\n%s", block, got, want)
		}
	}
}

// many returns a result with n targets, in ascending or descending order.
func many(r *sim.Result, n int, descending bool, rng *rand.Rand) *sim.Result {
	r.Reset(nil)
	for i := range n {
		if descending {
			i = n - 1 - i
		}
		o := r.Named(strconv.Itoa(i))
		o.SetEstimate(float64(i) + rng.Float64())
		o.SetSE(1)
	}
	return r
}

func TestManyTargetsArePairedByName(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	var mine, theirs sim.Result
	for _, n := range []int{100, 40, 200} { // the results are reused
		many(&mine, n, false, rng)
		many(&theirs, n, true, rng)
		for i, o := range mine.Outcomes {
			if j := theirs.Index(o.Target); j != n-1-i {
				t.Fatalf("target %s of %d is at %d", o.Target, n, j)
			}
		}
		if theirs.Named("7"); len(theirs.Outcomes) != n || theirs.Index(strconv.Itoa(n)) != -1 {
			t.Errorf("%d targets became %d, or one too many was found", n, len(theirs.Outcomes))
		}
	}
}

// The time for each target should not depend on their number.
func BenchmarkTargets(b *testing.B) {
	for _, n := range []int{1000, 100_000} {
		b.Run(strconv.Itoa(n), func(b *testing.B) {
			rng := rand.New(rand.NewPCG(7, 7))
			var mine, theirs sim.Result
			for b.Loop() {
				c := Cell{Tally: NewTally(rule(1)), Reference: NewTally(rule(1)), Pair: NewPair(rule(1), rule(1))}
				for i := range int64(3) {
					c.Tally.Add(i, many(&mine, n, false, rng))
					c.Reference.Add(i, many(&theirs, n, true, rng))
					c.Pair.Add(i, &mine, &theirs)
				}
				c.Rows(0.95)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/target")
		})
	}
}

func BenchmarkAdd(b *testing.B) {
	rng, results := rand.New(rand.NewPCG(8, 8)), make([]*sim.Result, 1<<12)
	for i := range results {
		results[i] = wald(rng.NormFloat64(), rng.Float64())
	}
	b.Run("tally", func(b *testing.B) {
		tally := NewTally(rule(0))
		for i := 0; b.Loop(); i++ {
			tally.Add(int64(i), results[i%len(results)])
		}
	})
	b.Run("pair", func(b *testing.B) {
		pair := NewPair(rule(0), rule(0))
		for i := 0; b.Loop(); i++ {
			pair.Add(int64(i), results[i%len(results)], results[(i+1)%len(results)])
		}
	})
}
