package measures

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"simstudy/sim"
)

// Each law gives an error with mean 0, and a standard error that moves with it.
var errorLaws = map[string]func(*rand.Rand) (e, se float64){
	"normal": func(rng *rand.Rand) (e, se float64) { return rng.NormFloat64(), 0.6 + 0.6*rng.Float64() },
	"skewed": func(rng *rand.Rand) (e, se float64) { // the mean of two exponentials, whose kurtosis is 6
		x := (rng.ExpFloat64() + rng.ExpFloat64()) / 2
		return x - 1, x / math.Sqrt2
	},
	"discrete": func(rng *rand.Rand) (e, se float64) { // a count of two trials, whose kurtosis is 5.6
		k := float64(one(rng.Float64() < 0.1) + one(rng.Float64() < 0.1))
		return k - 0.2, 0.09 + 0.65*k
	},
}

// simulated returns a cell of n replicates, with a reference and a null scenario.
func simulated(rng *rand.Rand, law func(*rand.Rand) (float64, float64), n int64) Cell {
	const truth = 0.6
	r := rule(truth)
	c := Cell{Tally: NewTally(r), Reference: NewTally(r), Pair: NewPair(r, r), Evidence: new(Evidence), Null: new(Evidence)}
	for i := range n {
		e, se := law(rng)
		other, _ := law(rng)
		null, nullSE := law(rng)
		mine, theirs := wald(truth+e, se), wald(truth+0.5*e+other, se)
		c.Tally.Add(i, mine)
		c.Pair.Add(i, mine, theirs)
		c.Evidence.Add(i, mine)
		if c.Null.Add(i, wald(null, nullSE)); i == 0 { // only its outline is used
			c.Reference.Add(i, theirs)
		}
	}
	return c
}

func TestEveryMCSEIsTheSpreadOverSeeds(t *testing.T) {
	const seeds, n = 400, 600
	for name, law := range errorLaws {
		values, variances := map[string][]float64{}, map[string]float64{}
		steep := 0
		for seed := range uint64(seeds) {
			summary := simulated(rand.New(rand.NewPCG(seed, 1)), law, n).Summary(0.95)
			steep += int(one(slices.ContainsFunc(summary.Notes, func(n Note) bool { return n.Message == steepCoverage })))
			for _, row := range summary.Rows {
				values[row.Measure] = append(values[row.Measure], row.Value)
				variances[row.Measure] += row.MCSE * row.MCSE / seeds
			}
		}
		for _, m := range All() {
			// The spread of 400 values is known to 3.5%, and this allows four times that.
			ratio := math.Sqrt(variances[m.Name]) / stat.StdDev(values[m.Name], nil)
			t.Logf("%s %s: %.2f", name, m.Name, ratio)
			holds := math.Abs(math.Log(ratio)) < 4/math.Sqrt(2*seeds)
			if m.Name == "bias_eliminated_coverage" {
				// Its MCSE leaves out the error of the mean, which cancels only for symmetric
				// estimates. For others it must be on the safe side, or mostly be remarked on.
				t.Logf("%s: %d remarks", name, steep)
				holds = holds && steep == 0 || name != "normal" && (ratio > 1 || steep > seeds/2)
			}
			if !holds {
				t.Errorf("%s estimates: the MCSE of %s is %.2f times its spread", name, m.Name, ratio)
			}
		}
	}
}

// The delta method's variance is that of each replicate's influence. Here some
// replicates lack an estimate and others a standard error.
func TestMomentMCSEsMatchTheirInfluences(t *testing.T) {
	const n = 5000
	rng := rand.New(rand.NewPCG(3, 3))
	cell := Cell{Tally: NewTally(rule(0)), Reference: NewTally(rule(0)), Pair: NewPair(rule(0), rule(0))}
	var b, v, other [n]float64
	var hasB, hasV [n]float64 // weights of 0 or 1
	for i := range int64(n) {
		e, se := errorLaws["skewed"](rng)
		b[i], v[i], other[i], hasB[i], hasV[i] = e, se*se, e+rng.ExpFloat64(), 1, 1
		if i%3 == 0 { // equal estimates have a path of their own
			other[i] = e
		}
		mine, theirs := wald(e, se), wald(other[i], se)
		if i%5 == 0 {
			mine.Outcomes[0].FailFields(sim.Estimate, errTruth)
			hasB[i] = 0
		} else if i%7 == 0 {
			mine.Outcomes[0].FailFields(sim.SE, errTruth)
			hasV[i] = 0
		}
		cell.Tally.Add(i, mine)
		cell.Reference.Add(i, theirs)
		cell.Pair.Add(i, mine, theirs)
	}
	// influence is that of each replicate on the logarithm of the mean of x.
	influence := func(x, has []float64) (u [n]float64) {
		mean, count := stat.Mean(x, has), n*stat.Mean(has, nil)
		for i := range u {
			u[i] = has[i] * (x[i]/mean - 1) / count
		}
		return u
	}
	squares := func(x []float64) []float64 {
		mean, s := stat.Mean(x, hasB[:]), slices.Clone(x)
		for i := range s {
			s[i] = (s[i] - mean) * (s[i] - mean)
		}
		return s
	}
	distance := func(x, y [n]float64) (d float64) {
		for i := range x {
			d = math.Hypot(d, x[i]-y[i])
		}
		return d
	}
	got, mine := figures(cell.Rows(0.95)), influence(squares(b[:]), hasB[:])
	for name, want := range map[string]float64{
		"empirical_se":       got["empirical_se"][0] * distance(mine, [n]float64{}) / 2,
		"se_error":           (100 + got["se_error"][0]) * distance(mine, influence(v[:], hasV[:])) / 2,
		"relative_precision": (100 + got["relative_precision"][0]) * distance(mine, influence(squares(other[:]), hasB[:])),
	} {
		// They differ by terms of order 1/n.
		if !(math.Abs(got[name][1]/want-1) < 2.0/n) {
			t.Errorf("%s: MCSE %v, want %v", name, got[name][1], want)
		}
	}
}

func TestHeavyTailsAreRemarkedOn(t *testing.T) {
	const seeds = 50
	for _, c := range []struct {
		name        string
		n           int64
		least, most int
		draw        func(*rand.Rand) float64
	}{
		{"normal", 20, 0, 0, (*rand.Rand).NormFloat64},
		{"normal", 1000, 0, 0, (*rand.Rand).NormFloat64},
		{"Cauchy", 1000, seeds - 2, seeds, func(rng *rand.Rand) float64 { return rng.NormFloat64() / rng.NormFloat64() }},
	} {
		remarks := 0
		for seed := range uint64(seeds) {
			rng, tally := rand.New(rand.NewPCG(seed, 2)), NewTally(rule(0))
			for i := range c.n {
				tally.Add(i, wald(c.draw(rng), 1))
			}
			for _, note := range (Cell{Tally: tally}).Summary(0.95).Notes {
				remarks += int(one(note.Measure == "empirical_se" && note.Message == heavyTails))
			}
		}
		if remarks < c.least || remarks > c.most {
			t.Errorf("%d %s estimates: %d remarks in %d studies", c.n, c.name, remarks, seeds)
		}
	}
}

func TestAdjustedPowerNeedsTenNullReplicatesBeyond(t *testing.T) {
	for n, want := range map[int64]string{
		199: "Size-adjusted power at α = 0.05 needs 200 null replicates, so that 10 lie beyond the critical value; there are 199.",
		200: "",
	} {
		summary, remark := simulated(rand.New(rand.NewPCG(1, 1)), errorLaws["normal"], n).Summary(0.95), ""
		row := &summary.Rows[slices.IndexFunc(summary.Rows, func(r Row) bool { return r.Measure == "adjusted_power" })]
		for _, note := range summary.Notes {
			if note.Concerns(row) {
				remark += note.Message
			}
		}
		if remark != want || math.IsNaN(row.Value) != (want != "") {
			t.Errorf("%d replicates: %v, %q", n, row.Value, remark)
		}
	}
}
