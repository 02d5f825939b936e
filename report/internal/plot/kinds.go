package plot

import (
	"slices"

	"simstudy/internal/simulate/laws"
	"simstudy/report/internal/frame"
	"simstudy/sim"
)

// Params declares the keys that every [plots.X] takes beside `kind`.
func Params() []sim.Param {
	inches, limits := sim.Number().AtLeast(1).AtMost(40), sim.ListOf(sim.Number())
	return []sim.Param{
		frame.WhereParam,
		columnsParam("facet", "factors, method, target, measure or level that make the panels; by default all that the other keys leave"),
		{Name: "facet_columns", Type: sim.Integer(1, maxPanels), Optional: true, Help: "panels in a row; by default crossed facets make a grid"},
		{Name: "scales", Type: sim.Text("shared", "free", "free-x", "free-y"), Optional: true, Help: "which axes have their own range in each panel; shared by default, but for different measures and far-apart distributions"},
		{Name: "log", Type: sim.Text("none", "x", "y", "xy"), Optional: true, Help: "the logarithmic axes; by default the x of a curve whose levels grow geometrically"},
		{Name: "x_limits", Type: limits, Optional: true, Help: "the two ends of the x axis"},
		{Name: "y_limits", Type: limits, Optional: true, Help: "the two ends of the y axis"},
		{Name: "title", Type: sim.Text(), Optional: true, Help: "stands over the figure"},
		{Name: "x_label", Type: sim.Text(), Optional: true, Help: "title of the x axis"},
		{Name: "y_label", Type: sim.Text(), Optional: true, Help: "title of the y axis"},
		{Name: "note", Type: sim.Text(), Optional: true, Help: "replaces the small print on what is held fixed and what the marks mean"},
		{Name: "width", Type: inches, Optional: true, Help: "in inches; by default 6.5, or 4.6 for one column of panels"},
		{Name: "height", Type: inches, Optional: true, Help: "in inches; by default what the panels need"},
		{Name: "formats", Type: sim.ListOf(sim.Text("svg", "png", "pdf")), Default: sim.ListValue(sim.TextValue("svg"), sim.TextValue("png")), Help: "the files to write"},
		{Name: "dpi", Type: sim.Integer(30, 1200), Default: sim.NumberValue(200), Help: "resolution of the PNG"},
	}
}

// Kinds declares the values of `kind`, each with the further keys that it takes.
func Kinds() []sim.Case {
	var cases []sim.Case
	for _, kind := range plotKinds() {
		cases = append(cases, kind.Case)
	}
	return cases
}

// plotKind is a way to draw selected rows.
type plotKind struct {
	sim.Case
	// single says that it draws single replicates, and so has a row for each target.
	single bool
	// narrow, if not nil, keeps the selected rows that the kind draws.
	narrow func(*plot, *frame.Frame) (*frame.Frame, error)
	// defaults, if not nil, gives columns to the roles that the spec leaves open.
	defaults func(*roles)
	draw     func(*canvas) error
}

func (k *plotKind) takes(key string) bool {
	return slices.ContainsFunc(k.Params, func(p sim.Param) bool { return p.Name == key })
}

func columnsParam(name, help string) sim.Param {
	return sim.Param{Name: name, Type: sim.ListOf(sim.Text()), Optional: true, Help: help}
}

func plotKinds() []*plotKind {
	const mainMeasure = "by default rejection, else bias, else mean"
	var (
		measure   = sim.Param{Name: "measure", Type: sim.Text(), Optional: true, Help: "the measure or fact to show; " + mainMeasure}
		several   = columnsParam("measure", "the measures or facts to show; "+mainMeasure)
		series    = columnsParam("series", "what the legend tells apart; by default the method")
		overlaid  = columnsParam("series", "what is overlaid in a panel; by default what facet leaves")
		reference = sim.Param{Name: "reference", Type: sim.Either(sim.Bool(), sim.ListOf(sim.Number())), Default: sim.BoolValue(true), Help: "values to mark with lines; true for the nominal level or 0, false for none"}
		band      = sim.Param{Name: "band", Type: sim.Bool(), Default: sim.BoolValue(true), Help: "show 95% Monte Carlo intervals"}
		theory    = sim.Param{Name: "theory", Type: sim.Bool(), Default: sim.BoolValue(true), Help: "show the methods' theory where they have one"}
		of        = sim.Param{Name: "of", Type: sim.Text(quantityNames()...), Optional: true, Help: "what to draw of each replicate; by default the statistic, else the estimate, else p"}
		law       = sim.Param{Name: "law", Type: laws.Type(), Optional: true, Help: "the distribution to compare with, in place of the method's own; may use factors"}
		quantiles = sim.Param{Name: "quantiles", Type: sim.Bool(), Default: sim.BoolValue(false), Help: "also mark the quantiles of the null law that the method estimates from each data set: its targets named by a probability"}
		bins      = sim.Param{Name: "bins", Type: sim.Integer(1, 1000), Optional: true, Help: "about how many bars; by default from the data"}
		null      = sim.Param{Name: "null", Type: sim.MapOf(sim.Free()), Optional: true, Help: "levels of the matching null scenario, as in { shift = 0 }; by default those of [compare]"}
	)
	declare := func(name, help string, params ...sim.Param) sim.Case {
		return sim.Case{Name: name, Help: help, Params: params}
	}
	return []*plotKind{
		{
			Case: declare("curve", "a measure against a factor or the time, with Monte Carlo bands",
				several, columnsParam("x", "a factor, t, or any other column; by default the numeric one with most levels"), series, frame.ValueParam, reference, band, theory),
			narrow: mainRows, defaults: curveRoles, draw: drawCurve,
		},
		{
			Case:   declare("ecdf", "the empirical distribution of a statistic over its limiting one", of, law, overlaid, quantiles),
			single: true, narrow: ecdfRows, draw: drawECDF,
		},
		{
			Case:   declare("qq", "the quantiles of a statistic against those of its limiting law", of, law, overlaid),
			single: true, narrow: quantityRows, draw: drawQQ,
		},
		{
			Case:   declare("histogram", "the histogram of a statistic under its limiting density", of, law, overlaid, bins),
			single: true, narrow: quantityRows, draw: drawHistogram,
		},
		{
			Case:   declare("discrepancy", "rejection rate less the nominal level, at every level, with its confidence band", series),
			single: true, narrow: pValueRows, defaults: methodSeries, draw: drawDiscrepancy,
		},
		{
			Case:   declare("size-power", "power against the true size in the matching null scenario", series, null),
			single: true, narrow: alternativeRows, defaults: methodSeries, draw: drawSizePower,
		},
		{
			Case:   declare("zip", "confidence intervals, ranked by how far they are from the truth"),
			single: true, narrow: intervalRows, draw: drawZip,
		},
		{
			Case: declare("scatter", "each replicate's estimate against its standard error, or against another method's estimate",
				sim.Param{Name: "against", Type: sim.Text(), Default: sim.TextValue("se"), Help: `"se", or the name of a method`}),
			single: true, narrow: scatterRows, draw: drawScatter,
		},
		{
			Case: declare("heatmap", "a measure as colour over two factors", measure,
				columnsParam("x", "what runs across; by default the factor with most levels"), columnsParam("y", "what runs down; by default the next"), frame.ValueParam),
			narrow: mainRows, defaults: heatmapRoles, draw: drawHeatmap,
		},
		{
			Case: declare("lollipop", "each method's measure as a stem from its ideal value, with its Monte Carlo interval",
				several, columnsParam("y", "what is listed down each panel; by default the method"), frame.ValueParam, reference, band, theory),
			narrow: mainRows, defaults: lollipopRoles, draw: drawLollipop,
		},
		{
			Case: declare("nested-loop", "a measure in all scenarios side by side, over staircases of the factors",
				several, columnsParam("x", "the loops, the slowest first; by default all that vary"), series, frame.ValueParam, reference),
			narrow: mainRows, defaults: loopRoles, draw: drawNestedLoop,
		},
		{
			Case: declare("published", "our values against those of [published]", columnsParam("measure", "the measures to show; by default all")),
			draw: drawPublished,
		},
	}
}
