package plot

import (
	"math"
	"slices"
	"strings"
	"testing"

	"simstudy/internal/testkit/simtest"
	"simstudy/report/internal/chart"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/published"
	"simstudy/report/internal/reporttest"
	"simstudy/sim"
	"simstudy/sim/measures"
)

// twoTimes is a spec with two estimators of a curve, in two scenarios.
const twoTimes = `replications = 4
[grid]
n = [20, 80]
[data]
generator = "none"
[methods]
A = { use = "curve", truth = "2 * t", theory = { empirical_se = "t / sqrt(n)" } }
B = { use = "curve", truth = "2 * t" }
`

// sketchbook draws the first plot of a spec, on invented results.
type sketchbook struct {
	registry *sim.Registry
	edit     func(*measures.Summary)
	// outcomes gives a cell's replicates, each with one outcome.
	outcomes func(scenario int, method string) []sim.Outcome
	files    []string
}

func (s sketchbook) try(t *testing.T, text string) (*chart.Figure, error) {
	t.Helper()
	if s.registry == nil {
		s.registry = reporttest.Outlines()
	}
	study := simtest.Load(t, s.registry, text, s.files...)
	planned := &frame.Frame{Grid: frame.GridOf(study), Rows: measures.Skeleton(study), Planned: true}
	summary := reporttest.Invent(study)
	if s.edit != nil {
		s.edit(summary)
	}
	in := Input{All: &frame.Frame{Grid: planned.Grid, Rows: summary.Rows}}
	var values *published.Values
	var err error
	if study.Published != nil {
		if values, err = published.New(study, planned); err != nil {
			t.Fatal(err)
		}
		if in.Comparison, err = values.Compare(in.All, nil); err != nil {
			t.Fatal(err)
		}
	}
	r, err := New(study, planned, []string{"p"}, values)
	if err != nil {
		t.Fatal(err)
	}
	in.Replicates = func(scenario int, method string) (results []sim.Result, _ error) {
		if !r.NeedsReplicates(scenario, method) {
			t.Errorf("the replicates of %s in scenario %d are read, and were not asked for", method, scenario)
		}
		for _, outcome := range s.outcomes(scenario, method) {
			results = append(results, sim.Result{Outcomes: []sim.Outcome{outcome}})
		}
		return results, nil
	}
	return r.plots[0].compose(in)
}

func (s sketchbook) draw(t *testing.T, text string) *chart.Figure {
	t.Helper()
	f, err := s.try(t, text)
	if err != nil {
		t.Fatal(err)
	}
	if svg := string(f.Draw().SVG()); strings.Contains(svg, "NaN") {
		t.Errorf("the drawing has a NaN:\n%s", svg)
	}
	return f
}

func layersOf[L chart.Layer](panel chart.Panel) (layers []L) {
	for _, layer := range panel.Layers {
		if l, ok := layer.(L); ok {
			layers = append(layers, l)
		}
	}
	return layers
}

func xy(coordinates ...float64) (points []chart.XY) {
	for pair := range slices.Chunk(coordinates, 2) {
		points = append(points, chart.XY{X: pair[0], Y: pair[1]})
	}
	return points
}

func keysOf(f *chart.Figure) (labels []string) {
	for _, key := range f.Legend {
		labels = append(labels, key.Label)
	}
	return labels
}

func rulesOf(panel chart.Panel) (at []float64) {
	for _, rule := range layersOf[chart.Rule](panel) {
		at = append(at, rule.At)
	}
	return at
}

func TestCurveWithDefaults(t *testing.T) {
	f := sketchbook{}.draw(t, reporttest.TwoTests+"[plots.p]\nkind = 'curve'\nx = 'shift'")
	reporttest.WantNear(t, "words", []string{f.X.Title, f.Y.Title, f.Panels[0].Label, f.Panels[1].Label, f.Note},
		[]string{"shift", "Rejection rate", "n = 20", "n = 100", "α = 0.05; 10,000 replications. Bands are 95% Wilson intervals."})
	reporttest.WantNear(t, "legend", keysOf(f), []string{"A", "B₁"})
	reporttest.WantNear(t, "nominal level", rulesOf(f.Panels[1]), []float64{0.05})
	lines := layersOf[chart.Line](f.Panels[1])
	reporttest.WantNear(t, "A", lines[0].Points, xy(0, 0.054, 0.5, 0.056))
	reporttest.WantNear(t, "B", lines[1].Points, xy(0, 0.055, 0.5, 0.057))
	reporttest.WantNear(t, "B's style", lines[1].Style, f.Legend[1].Style)
	// From prop.test(500, 10000, correct = FALSE) in R.
	reporttest.WantNear(t, "band", layersOf[chart.Band](f.Panels[0])[0].Intervals[0], chart.Interval{X: 0, Lo: 0.04589848, Hi: 0.05444712})
}

func TestCurveTransformsValueBandNominalAndTheory(t *testing.T) {
	f := sketchbook{}.draw(t, reporttest.TwoTests+"[plots.p]\nkind = 'curve'\nx = 'shift'\nvalue = '100 * (1 - value)'")
	reporttest.WantNear(t, "title", f.Y.Title, "100 * (1 - Rejection rate)")
	reporttest.WantNear(t, "nominal", rulesOf(f.Panels[0]), []float64{95})
	reporttest.WantNear(t, "band", layersOf[chart.Band](f.Panels[0])[0].Intervals[0], chart.Interval{X: 0, Lo: 94.555288, Hi: 95.410152})

	f = sketchbook{edit: func(s *measures.Summary) {
		for i := range s.Rows {
			if row := &s.Rows[i]; row.Method == "A" {
				row.Value, row.MCSE, row.Theory = 0.1*row.Time, 0.01, 0.2*row.Time
			}
		}
	}}.draw(t, twoTimes+"[plots.p]\nkind = 'curve'\nmeasure = 'empirical_se'\nx = 't'\nvalue = 'n * value^2'")
	lines := layersOf[chart.Line](f.Panels[0])
	reporttest.WantNear(t, "values", lines[0].Points, xy(0.5, 0.05, 1, 0.2))
	reporttest.WantNear(t, "theory", lines[1].Points, xy(0.5, 0.2, 1, 0.8))
	reporttest.WantNear(t, "band", layersOf[chart.Band](f.Panels[0])[0].Intervals[1], chart.Interval{X: 1, Lo: 0.2 - 1.959964*0.04, Hi: 0.2 + 1.959964*0.04})
	reporttest.WantNear(t, "legend", keysOf(f), []string{"A", "B", "Theory"})
}

func TestCurveAxes(t *testing.T) {
	draw := func(levels, more string) *chart.Figure {
		return sketchbook{}.draw(t, strings.Replace(reporttest.TwoTests, "[20, 100]", levels, 1)+"[plots.p]\nkind = 'curve'\nwhere = 'shift == 0'\n"+more)
	}
	reporttest.WantNear(t, "logarithmic", []bool{
		draw("[10, 100, 1000]", "").X.Log, draw("[10, 50, 100]", "").X.Log, draw("[10, 100, 1000]", "log = 'none'").X.Log,
	}, []bool{true, false, false})
	reporttest.WantNear(t, "unordered levels", layersOf[chart.Line](draw("[30, 10, 20]", "").Panels[0])[0].Points, xy(10, 0.054, 20, 0.058, 30, 0.05))
	f := draw("{ small = 10, large = 50 }", "reference = [0.8]")
	reporttest.WantNear(t, "named levels", f.X.Categories, []string{"small", "large"})
	reporttest.WantNear(t, "side by side", layersOf[chart.Line](f.Panels[0])[1].Points, xy(0.05, 0.051, 1.05, 0.055))
	reporttest.WantNear(t, "reference", rulesOf(f.Panels[0]), []float64{0.8})
}

func TestCrossedSeriesAreExplainedOnce(t *testing.T) {
	f := sketchbook{}.draw(t, reporttest.TwoTests+"[plots.p]\nkind = 'curve'\nx = 'shift'\nseries = ['method', 'n']")
	reporttest.WantNear(t, "legend", keysOf(f), []string{"A", "B₁", "n = 20", "n = 100"})
	b20 := layersOf[chart.Line](f.Panels[0])[2]
	reporttest.WantNear(t, "B at n = 20", b20.Points, xy(0, 0.051, 0.5, 0.053))
	if b20.Style.Marker != f.Legend[1].Style.Marker || b20.Style.Dash != f.Legend[2].Style.Dash {
		t.Errorf("its style is %+v, and the legend %+v", b20.Style, f.Legend)
	}
}

func TestFacets(t *testing.T) {
	const plot = "[plots.p]\nkind = 'lollipop'\n"
	f := sketchbook{}.draw(t, reporttest.TwoTests+plot+"facet = ['shift', 'n']")
	reporttest.WantNear(t, "grid", [][]string{f.RowLabels, f.ColumnLabels}, [][]string{{"shift = 0", "shift = 0.5"}, {"n = 20", "n = 100"}})
	reporttest.WantNear(t, "top right", layersOf[chart.Line](f.Panels[1])[0].Points, xy(0.054, 0))
	reporttest.WantNear(t, "its second stem", layersOf[chart.Segments](f.Panels[1])[3].Ends[0], [2]chart.XY(xy(0.05, 1, 0.055, 1)))

	tied := strings.Replace(reporttest.TwoTests, "n = [20, 100]", "size = [{ n = 20, k = 5 }, { n = 100, k = 9 }]", 1)
	f = sketchbook{}.draw(t, tied+plot+"where = 'shift == 0'\nscales = 'free-x'")
	reporttest.WantNear(t, "tied factors", []string{f.Panels[0].Label, f.Panels[1].Label}, []string{"n = 20, k = 5", "n = 100, k = 9"})
	reporttest.WantNear(t, "free scales", [][]int{f.X.Groups, f.Y.Groups}, [][]int{{0, 1}, nil})

	f = sketchbook{}.draw(t, twoTimes+plot+"where = 't == 1'\nmeasure = ['coverage', 'bias']")
	reporttest.WantNear(t, "a scale for each measure", f.X.Groups, []int{0, 1, 0, 1})
	reporttest.WantNear(t, "ideal values", [][]float64{rulesOf(f.Panels[0]), rulesOf(f.Panels[1])}, [][]float64{{0.95}, {0}})
}

func TestLongFactorLabelsMoveToTheNote(t *testing.T) {
	f := sketchbook{edit: func(s *measures.Summary) { s.Rows[3].Replications, s.Rows[3].Failures = 9993, 7 }}.draw(t,
		reporttest.TwoTests+"[labels]\nn = 'Number of subjects in each of the groups'\n[plots.p]\nkind = 'curve'\nx = 'shift'\nnote = 'Mine.'")
	reporttest.WantNear(t, "words", []string{f.Panels[0].Label, f.Note},
		[]string{"n = 20", "Mine. Failed replicates are left out: at most 7 of 10,000. n: Number of subjects in each of the groups."})
}

func TestNamedLevelsFollowTheLabelOfTheirFactor(t *testing.T) {
	text := strings.Replace(reporttest.TwoTests, "[20, 100]", "{ small = 10, large = 50 }", 1)
	f := sketchbook{}.draw(t, text+"[labels]\nn = 'Size'\nlarge = 'Many'\n[plots.p]\nkind = 'curve'")
	reporttest.WantNear(t, "strips", []string{f.Panels[0].Label, f.Panels[1].Label}, []string{"Size: small", "Many"})
}

func TestHeatmap(t *testing.T) {
	const plot = "[plots.p]\nkind = 'heatmap'\nx = 'shift'\ny = 'n'"
	f := sketchbook{edit: func(s *measures.Summary) { s.Rows[0].Value = 0.04 }}.draw(t, reporttest.TwoTests+plot)
	reporttest.WantNear(t, "axes", [][]string{f.X.Categories, f.Y.Categories}, [][]string{{"0", "0.5"}, {"20", "100"}})
	reporttest.WantNear(t, "B's second tile", layersOf[chart.Tiles](f.Panels[1])[0].Tiles[1], chart.Tile{Column: 1, Row: 0, Value: 0.053, Text: "0.0530"})
	reporttest.WantNear(t, "colours", *f.Colors, chart.ColorScale{Title: "Rejection rate", Min: 0.04, Max: 0.057, Diverging: true, Centre: 0.05})
	f = sketchbook{edit: func(s *measures.Summary) { s.Rows[0].Value, s.Rows[1].Value = 0.04, 0.9 }}.draw(t, reporttest.TwoTests+plot)
	reporttest.WantNear(t, "powers diverge", f.Colors.Diverging, false)
}

func TestNestedLoop(t *testing.T) {
	f := sketchbook{}.draw(t, reporttest.TwoTests+"[plots.p]\nkind = 'nested-loop'\nx = ['shift', 'n']\nwhere = \"method == 'A' || n == 20\"")
	reporttest.WantNear(t, "loops", f.X.Loops, []chart.Loop{{Label: "shift: 0, 0.5", Levels: []int{0, 0, 1, 1}}, {Label: "n: 20, 100", Levels: []int{0, 1, 0, 1}}})
	lines, gap := layersOf[chart.Line](f.Panels[0]), math.NaN()
	reporttest.WantNear(t, "A", lines[0].Points, xy(0, 0.05, 1, 0.05, 1, 0.054, 2, 0.054, 2, 0.052, 3, 0.052, 3, 0.056, 4, 0.056))
	reporttest.WantNear(t, "B", lines[1].Points, xy(0, 0.051, 1, 0.051, 0, gap, 0, gap, 2, 0.053, 3, 0.053, 0, gap, 0, gap))
}

func TestPublishedPlot(t *testing.T) {
	const values = "n,shift,method,value,replications,misprint\n" +
		"20,0,B,0.0500,1000,\n100,0,A,0.9000,1000,typo\n20,0.5,A,0.0490,1000,\n20,0,A,0.5000,1000,\n"
	f := sketchbook{files: []string{"p.csv", values}}.draw(t, reporttest.TwoTests+"[published]\nfile = 'p.csv'\n[plots.p]\nkind = 'published'\nwhere = \"method == 'A'\"")
	reporttest.WantNear(t, "legend", keysOf(f), []string{"Agree (1)", "Known misprint (1)", "Disagree (1)"})
	points := layersOf[chart.Points](f.Panels[0])
	reporttest.WantNear(t, "points", slices.Concat(points[0].Points, points[1].Points, points[2].Points), xy(0.049, 0.052, 0.9, 0.054, 0.5, 0.05))
}

func TestPlotsOfMeasuresSurviveMissingValues(t *testing.T) {
	for _, kind := range []string{"curve", "heatmap", "lollipop", "nested-loop"} {
		for _, x := range []float64{math.NaN(), math.Inf(1), 0} {
			f := sketchbook{edit: func(s *measures.Summary) {
				for i := range s.Rows {
					s.Rows[i].Value, s.Rows[i].MCSE, s.Rows[i].Replications, s.Rows[i].Failures = x, x, 0, 4
				}
			}}.draw(t, twoTimes+"[plots.p]\nkind = '"+kind+"'")
			reporttest.WantParts(t, f.Note, "at most 4 of 4")
		}
	}
}
