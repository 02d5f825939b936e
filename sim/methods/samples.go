package methods

import (
	"fmt"
	"slices"

	"simstudy/internal/num/vector"
	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/hypothesis"
)

// samples holds the values of y in each group.
type samples [][]float64

func (s *samples) split(d *sim.Dataset) {
	k := max(len(d.Groups), 1)
	groups := slices.Grow((*s)[:0], k)[:k]
	for g := range groups {
		groups[g] = groups[g][:0]
	}
	if len(d.Group) == 0 {
		groups[0] = append(groups[0], d.Y...)
	}
	for rest, y := d.Group, d.Y; len(rest) > 0; { // a run of one group at a time
		g, run := rest[0], 1
		for run < len(rest) && rest[run] == g {
			run++
		}
		groups[g] = append(groups[g], y[:run]...)
		rest, y = rest[run:], y[run:]
	}
	*s = groups
}

// sharedSamples gives all methods on a replicate one split into groups.
func sharedSamples(w *sim.Worker) *sim.Shared[samples] {
	return sim.Share(w, "samples", (*samples).split)
}

// sharedSorted is sharedSamples with each group in increasing order. It is a
// copy, so that no method's sums depend on whether another has sorted.
func sharedSorted(w *sim.Worker) *sim.Shared[samples] {
	return sim.Share(w, "sorted samples", func(s *samples, d *sim.Dataset) {
		s.split(d)
		for _, x := range *s {
			vector.Sort(x)
		}
	})
}

// sampleTest fills in the outcome of a test on samples.
type sampleTest func(groups samples, result *sim.Result) error

var onSamples = []sim.Kind{sim.Sample}

func sampleCount(shape sim.Shape) int { return max(len(shape.Groups), 1) }

// needSamples checks the number of groups, and names what the method does take.
func needSamples(shape sim.Shape, least, most int, takes string) error {
	if k := sampleCount(shape); k < least || k > most {
		return fmt.Errorf("the data have %d sample(s), but this test takes %s", k, takes)
	}
	return nil
}

// sampleProcedure returns a procedure with one target. Each worker gets a test
// of its own from newTest. The test must be right for samples of any size, unless
// the procedure is passed through [ofOneSize].
func sampleProcedure(shape sim.Shape, target sim.Target, share func(*sim.Worker) *sim.Shared[samples], newTest func() sampleTest) *sim.Procedure {
	return &sim.Procedure{
		Targets: []sim.Target{target},
		Bytes:   32 * int64(shape.N),
		AnySize: true,
		NewApply: func(w *sim.Worker) (sim.Apply, error) {
			groups, test := share(w), newTest()
			return func(d *sim.Dataset, _ *random.Stream, result *sim.Result) error {
				return test(*groups.Of(d), result)
			}, nil
		},
	}
}

// ofOneSize marks a procedure as prepared for the number of rows in its shape.
func ofOneSize(p *sim.Procedure) *sim.Procedure {
	p.AnySize = false
	return p
}

func recordTest(result *sim.Result, test hypothesis.Test) {
	result.Outcomes[0].SetStatistic(test.Statistic)
	result.Outcomes[0].SetP(test.P)
}

// alternativeParam declares the direction of a test. R's spelling is accepted
// too, so that one factor can serve a built-in method and an R function.
func alternativeParam(fallback, help string) sim.Param {
	return sim.Param{
		Name: "alternative", Type: sim.Text("two-sided", "less", "greater", "two.sided"),
		Default: sim.TextValue(fallback), Help: help,
	}
}

func alternativeOf(args sim.Value) hypothesis.Alternative {
	switch args.Get("alternative").Text() {
	case "less":
		return hypothesis.Less
	case "greater":
		return hypothesis.Greater
	}
	return hypothesis.TwoSided
}

func exactParam(rule string) sim.Param {
	return sim.Param{Name: "exact", Type: sim.Bool(), Optional: true, Help: "whether to use the exact null law; by default, " + rule}
}

func referenceOf(args sim.Value) hypothesis.Reference {
	switch {
	case !args.Has("exact"):
		return hypothesis.Automatic
	case args.Get("exact").Bool():
		return hypothesis.Exact
	}
	return hypothesis.Asymptotic
}
