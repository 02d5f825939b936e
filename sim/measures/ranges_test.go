package measures

import (
	"errors"
	"math"
	"testing"

	"simstudy/sim"
)

// tested returns a result with that p-value, or for NaN one that failed.
func tested(p float64) *sim.Result {
	var r sim.Result
	if r.Named("").SetP(p); math.IsNaN(p) {
		r.Fail(errors.New("stuck"))
	}
	return &r
}

func wantRange(t *testing.T, c Cell, measure string, least, greatest float64) {
	t.Helper()
	for _, row := range c.Rows(0.95) {
		if row.Measure == measure {
			if lo, hi, ok := row.Range(); ok != (least < greatest) || math.Abs(lo-least)+math.Abs(hi-greatest) > 0.005 {
				t.Errorf("%s: got %v to %v, %v; want %v to %v", measure, lo, hi, ok, least, greatest)
			}
			return
		}
	}
	t.Errorf("no row has %s", measure)
}

func testRule() *Rule {
	return NewRule([]float64{0.05}, []sim.Target{{Yields: sim.P}}, func(string, int) float64 { return math.NaN() })
}

func TestRangeOfADifference(t *testing.T) {
	r := testRule()
	c, itself := Cell{Tally: NewTally(r), Reference: NewTally(r), Pair: NewPair(r, r)}, NewPair(r, r)
	// The method rejects in 4 of 10. The reference does in 1, and fails in 3.
	for i, p := range []float64{0, math.NaN(), math.NaN(), math.NaN(), 1, 1, 1, 1, 1, 1} {
		mine, theirs := tested(float64(min(i/4, 1))), tested(p)
		c.Tally.Add(int64(i), mine)
		c.Reference.Add(int64(i), theirs)
		c.Pair.Add(int64(i), mine, theirs)
		itself.Add(int64(i), theirs, theirs)
	}
	wantRange(t, c, "rejection_difference", 0, 0.3)
	wantRange(t, Cell{Tally: c.Reference, Reference: c.Reference, Pair: itself}, "rejection_difference", 0, 0)
}

func TestRangeOfAdjustedPower(t *testing.T) {
	const n = 2000
	// The null p-values are spread evenly, and the others over (0, ¼), so the power is 4 times the critical value.
	for _, c := range []struct {
		lacks           func(i int64) bool
		least, greatest float64
	}{
		{func(int64) bool { return false }, 0, 0},
		{func(i int64) bool { return i < 400 }, 0, 1},
		{func(i int64) bool { return i%5 == 2 }, 0, 0.25},
	} {
		cell := Cell{Tally: NewTally(testRule()), NullTally: NewTally(testRule()), Evidence: new(Evidence), Null: new(Evidence)}
		for i := range int64(n) {
			p := (float64(i) + 0.5) / n
			cell.Tally.Add(i, tested(p/4))
			if cell.Evidence.Add(i, tested(p/4)); c.lacks(i) {
				p = math.NaN()
			}
			cell.NullTally.Add(i, tested(p))
			cell.Null.Add(i, tested(p))
		}
		wantRange(t, cell, "adjusted_power", c.least, c.greatest)
	}
}
