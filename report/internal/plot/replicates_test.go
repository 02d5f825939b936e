package plot

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"simstudy/report/internal/chart"
	"simstudy/report/internal/reporttest"
	"simstudy/sim"
)

type unitExponential struct{}

func (unitExponential) Survival(x float64) float64 { return math.Exp(-max(x, 0)) }

// exponentialTests is twoTests with four replicates of statistics that have a law.
var exponentialTests = strings.NewReplacer(`"test"`, `"exponential"`, "10000", "4").Replace(reporttest.TwoTests)

// statistics gives every cell these statistics, of which NaN is a failure.
func statistics(xs ...float64) sketchbook {
	registry := reporttest.Outlines()
	registry.AddMethod(sim.Method{Name: "exponential", Help: "a test with a law", Prepare: func(sim.Value, sim.Setting) (*sim.Procedure, error) {
		targets := []sim.Target{{Yields: sim.Test, Law: unitExponential{}}}
		return &sim.Procedure{Targets: targets, NewApply: func(*sim.Worker) (sim.Apply, error) { return nil, nil }}, nil
	}})
	return sketchbook{registry: registry, outcomes: func(int, string) (outcomes []sim.Outcome) {
		for _, x := range xs {
			o := sim.Outcome{Has: sim.Test, Statistic: x, P: unitExponential{}.Survival(x)}
			if math.IsNaN(x) {
				o = sim.Outcome{Err: errors.New("failed")}
			}
			outcomes = append(outcomes, o)
		}
		return outcomes
	}}
}

const oneCell = "[plots.p]\nwhere = \"n == 20 && shift == 0 && method == 'A'\"\n"

func TestECDF(t *testing.T) {
	f := statistics(2, math.NaN(), 1, math.Inf(1), 2).draw(t, exponentialTests+oneCell+"kind = 'ecdf'")
	reporttest.WantNear(t, "steps", layersOf[chart.Line](f.Panels[0])[0].Points, xy(-1e300, 0, 1, 0.25, 2, 0.75, 1e300, 0.75))
	reporttest.WantNear(t, "law", layersOf[chart.Function](f.Panels[0])[0].F(math.Ln2), 0.5)
	reporttest.WantNear(t, "legend", keysOf(f), []string{"Simulated", "Limiting law"})
	reporttest.WantNear(t, "note", f.Note, "n = 20; shift = 0; Method: A; 4 replications.")

	f = statistics(1, 2).draw(t, exponentialTests+oneCell+"kind = 'ecdf'\nof = 'p'\nnote = ''")
	reporttest.WantNear(t, "p-values", layersOf[chart.Line](f.Panels[0])[0].Points[1:3], xy(math.Exp(-2), 0.5, math.Exp(-1), 1))
	reporttest.WantNear(t, "uniform law", layersOf[chart.Function](f.Panels[0])[0].F(0.3), 0.3)
	reporttest.WantNear(t, "note", f.Note, "Only the first 2 replicates are drawn.")
}

func TestALawIsDrawnOnceIfSeriesShareIt(t *testing.T) {
	const plot = "[plots.p]\nkind = 'ecdf'\nwhere = 'shift == 0'\nfacet = 'method'\n"
	f := statistics(1, 2, 3, 4).draw(t, exponentialTests+plot)
	reporttest.WantNear(t, "legend", keysOf(f), []string{"n = 20", "n = 100", "Limiting law"})
	reporttest.WantNear(t, "shared laws", len(layersOf[chart.Function](f.Panels[0])), 1)
	f = statistics(1, 2, 3, 4).draw(t, exponentialTests+plot+"law = { dist = 'uniform', min = 0, max = 'n' }")
	laws := layersOf[chart.Function](f.Panels[0])
	reporttest.WantNear(t, "stated laws", []float64{laws[0].F(10), laws[1].F(10)}, []float64{0.5, 0.1})
}

func TestQQ(t *testing.T) {
	f := statistics(4, 3, 2, 1).draw(t, exponentialTests+oneCell+"kind = 'qq'")
	reporttest.WantNear(t, "points", layersOf[chart.Points](f.Panels[0])[0].Points,
		xy(math.Log(8.0/7), 1, math.Log(8.0/5), 2, math.Log(8.0/3), 3, math.Log(8), 4))
}

func TestHistogramUnderItsDensity(t *testing.T) {
	f := statistics(0, 0.3, 1.1, 4).draw(t, exponentialTests+oneCell+"kind = 'histogram'\nbins = 2\nx_limits = [0, 3]")
	bars := layersOf[chart.Bars](f.Panels[0])[0]
	reporttest.WantNear(t, "bars", [][]float64{bars.Edges, bars.Heights}, [][]float64{{0, 1.5, 3}, {0.5, 0}})
	reporttest.WantParts(t, f.Note, "Up to 25.0% of the values lie beyond the bars.")
	for _, p := range layersOf[chart.Line](f.Panels[0])[0].Points {
		if math.Abs(p.Y/math.Exp(-p.X)-1) > 1e-4 {
			t.Fatalf("the density passes through %v", p)
		}
	}
}

// at returns the height of a line at one of its points.
func at(t *testing.T, points []chart.XY, x float64) float64 {
	t.Helper()
	i := slices.IndexFunc(points, func(p chart.XY) bool { return p.X == x })
	if i < 0 {
		t.Fatalf("the line has no point at %v", x)
	}
	return points[i].Y
}

func TestDiscrepancy(t *testing.T) {
	f := statistics(0.1, 1, 2, 3).draw(t, exponentialTests+oneCell+"kind = 'discrepancy'")
	reporttest.WantNear(t, "discrepancy", at(t, layersOf[chart.Line](f.Panels[0])[0].Points, 0.5), 0.25)
	reporttest.WantNear(t, "band", layersOf[chart.Band](f.Panels[0])[0].Intervals[100], chart.Interval{X: 0.5, Lo: -0.489991, Hi: 0.489991})
	reporttest.WantNear(t, "bounds", rulesOf(f.Panels[0]), []float64{0, 1.3581 / 2, -1.3581 / 2})
}

func TestSizePowerUsesTheMatchingNullScenario(t *testing.T) {
	s := sketchbook{outcomes: func(scenario int, _ string) (outcomes []sim.Outcome) {
		for _, p := range map[int][]float64{2: {0.1, 0.2, 0.3, 0.4}, 3: {0.05, 0.15, 0.2, 0.9}}[scenario] {
			outcomes = append(outcomes, sim.Outcome{Has: sim.P, P: p})
		}
		return outcomes
	}}
	const plot = "[plots.p]\nkind = 'size-power'\nwhere = 'n == 100'\n"
	for _, text := range []string{plot + "null = { shift = 0 }", "[compare]\nnull = { shift = 0 }\n" + plot} {
		f := s.draw(t, reporttest.TwoTests+text)
		reporttest.WantNear(t, "panels", len(f.Panels), 1)
		reporttest.WantNear(t, "power at size ½", at(t, layersOf[chart.Line](f.Panels[0])[0].Points, 0.5), 0.75)
	}
}

// estimates gives every cell these estimates of a target, each with the standard error ½.
func estimates(target string, xs ...float64) sketchbook {
	return sketchbook{outcomes: func(int, string) (outcomes []sim.Outcome) {
		for _, x := range xs {
			outcomes = append(outcomes, sim.Outcome{Target: target, Has: sim.Estimator, Estimate: x, SE: 0.5, Lower: x - 1, Upper: x + 1})
		}
		return outcomes
	}}
}

const oneTarget = "[plots.p]\nwhere = \"n == 20 && t == 1 && method == 'A'\"\n"

func TestZip(t *testing.T) {
	f := estimates("1", 3.5, 1, 2.25, 0).draw(t, twoTimes+oneTarget+"kind = 'zip'")
	segments := layersOf[chart.Segments](f.Panels[0])
	reporttest.WantNear(t, "covering", segments[0].Ends, [][2]chart.XY{[2]chart.XY(xy(1.25, 12.5, 3.25, 12.5)), [2]chart.XY(xy(0, 37.5, 2, 37.5))})
	reporttest.WantNear(t, "missing", segments[1].Ends, [][2]chart.XY{[2]chart.XY(xy(2.5, 62.5, 4.5, 62.5)), [2]chart.XY(xy(-1, 87.5, 1, 87.5))})
	reporttest.WantNear(t, "nominal coverage and truth", rulesOf(f.Panels[0]), []float64{95, 2})
}

func TestEstimatesAndTheirStandardisedForm(t *testing.T) {
	f := estimates("1", 1, 2, 3).draw(t, twoTimes+oneTarget+"kind = 'ecdf'")
	reporttest.WantNear(t, "truth", rulesOf(f.Panels[0]), []float64{2})
	reporttest.WantNear(t, "fitted law", layersOf[chart.Function](f.Panels[0])[0].F(3), 0.841345)
	f = estimates("1", 1, 3).draw(t, twoTimes+oneTarget+"kind = 'qq'\nof = 'z'")
	reporttest.WantNear(t, "z", layersOf[chart.Points](f.Panels[0])[0].Points, xy(-0.67449, -2, 0.67449, 2))
}

func TestWhatAnOutsideMethodGivesIsLearntFromItsReplicates(t *testing.T) {
	text := strings.ReplaceAll(reporttest.TwoTests, `"test"`, `"outside"`) + oneCell
	reporttest.WantNear(t, "quantity", estimates("", 1, 2).draw(t, text+"kind = 'histogram'").X.Title, "Estimate")
	if _, err := estimates("", 1, 2).try(t, text+"kind = 'discrepancy'"); err == nil || !strings.Contains(err.Error(), "it needs a p-value") {
		t.Errorf("error = %v", err)
	}
}

func TestPlotsOfReplicatesSurviveDegenerateSamples(t *testing.T) {
	for _, xs := range [][]float64{{}, {math.NaN()}, {math.Inf(1)}, {3}, {3, 3, 3}, {-1e308, 0, 1e308}, {1, math.Nextafter(1, 2)}} {
		for _, kind := range []string{"'ecdf'", "'qq'", "'histogram'", "'histogram'\nlog = 'xy'", "'discrepancy'", "'size-power'\nnull = { shift = 0.5 }"} {
			reporttest.WantNear(t, "panels", len(statistics(xs...).draw(t, exponentialTests+oneCell+"kind = "+kind).Panels), 1)
		}
		if !slices.ContainsFunc(xs, math.IsNaN) {
			reporttest.WantNear(t, "panels", len(estimates("1", xs...).draw(t, twoTimes+oneTarget+"kind = 'zip'").Panels), 1)
		}
	}
}
