package plot

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"simstudy/internal/num/empirical"
	"simstudy/internal/simulate/laws"
	"simstudy/report/internal/chart"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/numeral"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// quantity is a number that each replicate gives.
type quantity struct {
	name, title, noun string
	needs             sim.Fields // all of them
	of                func(o *sim.Outcome, truth float64) float64
}

// quantities are in the order in which a default is sought.
var quantities = []*quantity{
	{"statistic", "Statistic", "a statistic", sim.Statistic, func(o *sim.Outcome, _ float64) float64 { return o.Statistic }},
	{"estimate", "Estimate", "an estimate", sim.Estimate, func(o *sim.Outcome, _ float64) float64 { return o.Estimate }},
	{"p", "p-value", "a p-value", sim.P, func(o *sim.Outcome, _ float64) float64 { return o.P }},
	{"se", "Standard error", "a standard error", sim.SE, func(o *sim.Outcome, _ float64) float64 { return o.SE }},
	{"z", "(Estimate − truth) / SE", "an estimate with a standard error and a `truth`", sim.Estimate | sim.SE, func(o *sim.Outcome, truth float64) float64 {
		return (o.Estimate - truth) / o.SE
	}},
}

func quantityNames() (names []string) {
	for _, q := range quantities {
		names = append(names, q.name)
	}
	return names
}

func (q *quantity) suits(t spec.TargetOutline) bool {
	return t.Yields&q.needs == q.needs && (t.Truth || q.name != "z")
}

// chooseQuantity returns the quantity that the plot names, or else the first
// that a row is known to give, or else nil.
func (p *plot) chooseQuantity(f *frame.Frame) *quantity {
	f = targetRows(f)
	for _, q := range quantities {
		given := func(row measures.Row) bool { return !f.Guessed(&row) && q.suits(p.outline(f, &row)) }
		if q.name == p.args.Get("of").Text() || !p.args.Has("of") && slices.ContainsFunc(f.Rows, given) {
			return q
		}
	}
	return nil
}

func quantityRows(p *plot, f *frame.Frame) (*frame.Frame, error) {
	if p.quantity == nil && !f.Planned {
		p.quantity = p.chooseQuantity(f)
	}
	if p.quantity == nil {
		return p.keep(f, "a statistic, an estimate or a p-value", func(t spec.TargetOutline) bool { return t.Yields&sim.Test != 0 })
	}
	return p.keep(f, p.quantity.noun, p.quantity.suits)
}

// statedLaw returns the distribution function of the plot's own law in a scenario, or nil.
func (p *plot) statedLaw(scenario int) (func(float64) float64, error) {
	if p.law == nil {
		return nil, nil
	}
	v, err := p.law.Eval(scenario, nil, laws.Type())
	if err != nil {
		return nil, err
	}
	model, err := laws.Compile(v, nil)
	if err != nil {
		return nil, p.section.Locate(sim.At("law", err))
	}
	return model.Distribution().CDF, nil
}

// distribution is a row's sample, and the law that it is compared with.
type distribution struct {
	row     int
	sample  empirical.Sample
	cdf     func(float64) float64 // nil if there is no law
	lawName string
	// lo and hi are the limits of x, or else bound the bulk of the sample and of the law.
	lo, hi float64
}

const fittedNormal = "Normal law with the same mean and SD"

func normalCDF(mean, sd float64) func(float64) float64 {
	return func(x float64) float64 { return math.Erfc((mean-x)/(sd*math.Sqrt2)) / 2 }
}

// distributions returns those of each panel. The true values of estimates are
// marked by lines in the given direction. With fit set,
// a sample that has no law is compared with a normal one.
func (c *canvas) distributions(truth chart.Direction, fit bool) ([][]distribution, error) {
	all := make([][]distribution, len(c.panels))
	err := c.eachTarget(func(panel, row int, o *outcomes) (err error) {
		d := distribution{row: row, lawName: "Limiting law"}
		d.sample = o.sample(c.quantity.needs, func(outcome *sim.Outcome) float64 { return c.quantity.of(outcome, o.truth) })
		if len(d.sample.Finite()) == 0 {
			return nil
		}
		if d.cdf, err = c.statedLaw(c.Rows[row].Scenario); err != nil {
			return err
		}
		switch name := c.quantity.name; {
		case d.cdf != nil:
			d.lawName = "Stated law"
		case name == "statistic" && o.law != nil:
			d.cdf = func(x float64) float64 { return 1 - o.law.Survival(x) }
		case name == "p":
			d.cdf, d.lawName = func(x float64) float64 { return max(0, min(x, 1)) }, "Uniform law"
		case name == "z":
			d.cdf, d.lawName = normalCDF(0, 1), "Standard normal law"
		case name == "estimate" || fit:
			if mean, sd := d.sample.Moments(); sd > 0 {
				d.cdf, d.lawName = normalCDF(mean, sd), fittedNormal
			}
		}
		if d.lo, d.hi = d.sample.Bulk(); c.quantity.name == "p" {
			d.lo, d.hi = 0, 1
		} else if d.cdf != nil && d.lawName != fittedNormal {
			// A law without quantiles gives NaN, which fails both comparisons.
			if lo := empirical.Quantile(d.cdf, 0.01, d.lo); lo < d.lo {
				d.lo = lo
			}
			if hi := empirical.Quantile(d.cdf, 0.99, d.hi); hi > d.hi {
				d.hi = hi
			}
		}
		if limits := c.args.Get("x_limits").Floats(); limits != nil {
			d.lo, d.hi = limits[0], limits[1]
		}
		if c.quantity.name == "estimate" && !math.IsNaN(o.truth) {
			c.add(panel, chart.Rule{Direction: truth, At: o.truth, Style: referenceStyle})
			c.key(chart.Key{Label: "Truth", Style: referenceStyle})
		}
		all[panel] = append(all[panel], d)
		return nil
	})
	return all, err
}

// apart reports whether some panel would fill under a sixth of a shared axis.
func apart(all [][]distribution) bool {
	narrowest, lo, hi := math.Inf(1), math.Inf(1), math.Inf(-1)
	for _, panel := range all {
		from, to := math.Inf(1), math.Inf(-1)
		for _, d := range panel {
			from, to = min(from, d.lo), max(to, d.hi)
		}
		if from < to {
			narrowest, lo, hi = min(narrowest, to-from), min(lo, from), max(hi, to)
		}
	}
	return 6*narrowest < hi-lo
}

// drawLaws adds a panel's laws: one black line if the series have the same law,
// and otherwise a thin one in the colour of each.
func (c *canvas) drawLaws(panel int, series []distribution, line func(distribution, chart.Style) chart.Layer) {
	common := !slices.ContainsFunc(series, func(d distribution) bool {
		first := series[0]
		return d.cdf == nil || slices.ContainsFunc([]float64{0.2, 0.5, 0.8}, func(share float64) bool {
			x := first.lo + share*(first.hi-first.lo)
			return d.cdf(x) != first.cdf(x)
		})
	})
	for i, d := range series {
		if d.cdf == nil || common && i > 0 {
			continue
		}
		style := theoryStyle
		if common {
			c.key(chart.Key{Label: d.lawName, Style: style})
		} else {
			style.Color, style.Width = c.style(d.row).Color, 0.45
			c.key(chart.Key{Label: d.lawName + " (thin, in the colour of its series)", Style: chart.Style{Color: chart.Grey, Width: style.Width}})
		}
		c.add(panel, line(d, style))
	}
}

func drawECDF(c *canvas) error {
	c.plainLines()
	// A lone sample is broad and pale, so that the law shows where they coincide.
	if len(c.styles) == 1 {
		c.restyle(func(s *chart.Style) { s.Color, s.Width = chart.Series(6).Color, 2 })
	}
	c.nameSample(chart.Key{Style: c.styles[0]})
	all, err := c.distributions(chart.Vertical, false)
	c.figure.X.Title, c.figure.Y.Title = c.quantity.title, "Distribution function"
	if apart(all) {
		c.figure.X.Groups = c.separately()
	}
	for panel, series := range all {
		for _, d := range series {
			const far = empirical.Far // the steps run off both sides of the panel
			steps := []chart.XY{{X: -far, Y: d.sample.CDF(-far)}}
			for _, x := range slices.Compact(slices.Clone(d.sample.Finite())) {
				steps = append(steps, chart.XY{X: x, Y: d.sample.CDF(x)})
			}
			steps = append(steps, chart.XY{X: far, Y: d.sample.CDF(far)})
			lo, _ := d.sample.Bulk()
			c.add(panel, chart.Reach{{X: d.lo, Y: 0}, {X: lo, Y: d.sample.CDF(lo)}, {X: d.hi, Y: 1}},
				chart.Line{Points: steps, Style: c.style(d.row), Steps: true, Backdrop: true})
			if err == nil && c.args.Get("quantiles").Bool() {
				err = c.drawQuantiles(panel, d.row)
			}
		}
		c.drawLaws(panel, series, func(d distribution, style chart.Style) chart.Layer { return chart.Function{F: d.cdf, Style: style} })
	}
	return err
}

func drawHistogram(c *canvas) error {
	c.restyle(func(s *chart.Style) { s.Marker, s.Width = chart.NoMarker, 0.7 })
	fill := func(style chart.Style) chart.Color { return chart.Tint(style.Color, 0.36/float64(len(c.styles))) }
	c.nameSample(chart.Key{Fill: fill(c.styles[0])})
	for i := range c.styles {
		c.figure.Legend[i].Fill = fill(c.styles[i])
	}
	all, err := c.distributions(chart.Vertical, false)
	c.figure.X.Title, c.figure.Y.Title = c.quantity.title, "Density"
	if apart(all) {
		c.figure.X.Groups, c.figure.Y.Groups = c.separately(), c.separately()
	}
	beyond := 0.0 // the greatest share of a sample that has no bar
	for panel, series := range all {
		widths := map[int]float64{}
		for _, d := range series {
			lo, hi := d.sample.Bulk()
			bins := c.args.Get("bins").Int()
			if c.quantity.name == "p" {
				lo, hi, bins = 0, 1, cmp.Or(bins, 20)
			}
			if limits := c.args.Get("x_limits").Floats(); limits != nil {
				lo, hi = max(limits[0], min(lo, d.sample.Finite()[0])), min(limits[1], max(hi, slices.Max(d.sample.Finite())))
			}
			edges := d.sample.Edges(lo, hi, bins)
			if c.quantity.name == "p" && lo < hi {
				edges = empirical.Divide(lo, hi, bins)
			}
			widths[d.row] = edges[1] - edges[0]
			beyond = max(beyond, d.sample.Below(edges[0])+1-d.sample.CDF(edges[len(edges)-1]))
			style := c.style(d.row)
			c.add(panel, chart.Bars{Edges: edges, Heights: empirical.Density(d.sample.CDF, edges), Fill: fill(style), Style: style})
		}
		c.drawLaws(panel, series, func(d distribution, style chart.Style) chart.Layer {
			edges := empirical.Divide(d.lo, d.hi, 160)
			points := make([]chart.XY, len(edges)-1)
			for i, height := range empirical.Density(d.cdf, edges) {
				points[i] = chart.XY{X: (edges[i] + edges[i+1]) / 2, Y: height}
			}
			// A density may be unbounded, so the axis reaches only its mean over a bar.
			for _, p := range points {
				from := max(d.lo, p.X-widths[d.row]/2)
				c.add(panel, chart.Reach{{X: p.X, Y: (d.cdf(from+widths[d.row]) - d.cdf(from)) / widths[d.row]}})
			}
			style.Width *= 1.5
			return chart.Line{Points: points, Style: style, Backdrop: true}
		})
	}
	if beyond > 1e-12 {
		c.legend = append(c.legend, "Up to "+numeral.Rounded(math.Ceil(1000*beyond-1e-9)/10, 1)+"% of the values lie beyond the bars.")
	}
	return err
}

func drawQQ(c *canvas) error {
	c.restyle(func(s *chart.Style) { s.Width = 0 })
	all, err := c.distributions(chart.Horizontal, true)
	f := &c.figure
	f.Y.Title, f.Square = c.quantity.title+", simulated quantile", true
	if apart(all) {
		f.X.Groups, f.Y.Groups = c.separately(), c.separately()
	}
	var names []string
	for panel, series := range all {
		c.add(panel, chart.Rule{Direction: chart.Diagonal, Style: theoryStyle})
		for _, d := range series {
			if d.cdf == nil {
				continue
			}
			var points []chart.XY
			near, n := d.lo, float64(len(d.sample))
			for _, i := range empirical.Ranks(len(d.sample), 120) {
				x := empirical.Quantile(d.cdf, (float64(i)+0.5)/n, near)
				if points = append(points, chart.XY{X: x, Y: d.sample[i]}); !math.IsNaN(x) {
					near = x
				}
			}
			c.add(panel, chart.Points{Points: points, Style: c.style(d.row), Radius: 1.3})
			if name := strings.ToLower(d.lawName[:1]) + d.lawName[1:]; !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	f.X.Title = "Quantile of the " + cmp.Or(strings.Join(names, ", or else of the "), "law")
	return err
}
