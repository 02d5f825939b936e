//go:build r || python

package external

import (
	"math"
	"slices"
	"testing"

	"simstudy/sim"
)

// expectExactDoubles checks a function that returns y as its estimate and the
// argument x as its statistic.
func expectExactDoubles(t *testing.T, l *Language, s settings) {
	data := numbered(500)
	for i, d := range data {
		d.Y[0] = math.Float64frombits(stream(i).Uint64() &^ (1 << 52))
	}
	data[0].Y[0], data[1].Y[0], data[2].Y[0] = math.SmallestNonzeroFloat64, math.MaxFloat64, math.Copysign(0, -1)
	x := math.Nextafter(0.1, 1)
	for i, r := range mustApply(t, l, s.with("args", settings{"x": sim.NumberValue(x)}.table()), data, 500) {
		if r.Err != nil || math.Float64bits(r.Outcomes[0].Estimate) != math.Float64bits(data[i].Y[0]) || r.Outcomes[0].Statistic != x {
			t.Fatalf("sent %x and %x, got %+v", data[i].Y[0], x, r)
		}
	}
}

// expectSeeded checks a function that returns random numbers as its estimate,
// statistic and p: they differ between replicates, and not between batches.
func expectSeeded(t *testing.T, l *Language, s settings) {
	one, all := mustApply(t, l, s, numbered(30), 1), mustApply(t, l, s, numbered(30), 30)
	for i := range all {
		if !slices.Equal(one[i].Outcomes, all[i].Outcomes) || all[i].Err != nil || len(one[i].Warnings)+len(all[i].Warnings) > 0 {
			t.Fatalf("replicate %d gave %s and %s", i, describe(one[i]), describe(all[i]))
		}
	}
	seen := map[float64]bool{}
	for _, r := range all {
		o := r.Outcomes[0]
		seen[o.Estimate], seen[o.Statistic], seen[o.P] = true, true, true
	}
	if len(seen) != 90 {
		t.Errorf("%d different numbers among 90", len(seen))
	}
}

func expectDraw(t *testing.T, l *Language, s settings, want string) {
	source, err := l.Generator().Prepare(s.with("args", settings{"n": sim.NumberValue(3)}.table()).table())
	if err != nil {
		t.Fatal(err)
	}
	draw, err := source.NewDraw(newWorker(t.Context(), t))
	if err != nil {
		t.Fatal(err)
	}
	var d sim.Dataset
	if err := draw(stream(0), &d); err != nil || describeData(&d) != want {
		t.Errorf("got %s, %v", describeData(&d), err)
	}
}

// twoArms has groups that are not in alphabetical order, and one without rows.
func twoArms(n int) []*sim.Dataset {
	data := numbered(n)
	for i := range data {
		data[i] = &sim.Dataset{
			Kind: sim.Sample, Y: []float64{1, 2, 6, 4, 8, 9}, Group: []int32{0, 0, 0, 1, 1, 1}, Groups: []string{"né", "b", "none"},
			Covariates: []sim.Column{{Name: "i", Values: []float64{float64(i), 0, 0, 0, 0, 0}}},
		}
	}
	return data
}

// Worked by hand for twoArms: both variances are 7, so t = -4/√(14/3) on 4
// degrees of freedom, whose 95% point is 2.1318468, and p = 1 - (33/26)√(6/13).
const twoArmsTTest = "statistic=-1.85164 p=0.137727 estimate=-4 se=2.16025 lower=-8.60532 upper=0.605315"
