package plot

import (
	"slices"
	"strconv"

	"simstudy/internal/num/empirical"
	"simstudy/report/internal/chart"
	"simstudy/report/internal/frame"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// A method whose null law depends on the data has no one law to draw. It can
// instead give quantiles of the law that it estimates from each data set, as
// bare estimates whose targets are named by their probabilities.

// quantileLevel returns the probability of a target, if it is such a quantile.
func quantileLevel(target string, fields sim.Fields) (float64, bool) {
	level, err := strconv.ParseFloat(target, 64)
	return level, fields == sim.Estimate && err == nil && level > 0 && level < 1
}

// ecdfRows refuses a plot of estimated quantiles that would show none.
func ecdfRows(p *plot, f *frame.Frame) (*frame.Frame, error) {
	f, err := quantityRows(p, f)
	if err != nil || !p.args.Get("quantiles").Bool() {
		return f, err
	}
	cells := slices.CompactFunc(slices.Clone(f.Rows), func(a, b measures.Row) bool { return frame.CellOf(&a) == frame.CellOf(&b) })
	if !slices.ContainsFunc(cells, func(row measures.Row) bool {
		return f.Open(row.Scenario, row.Method) ||
			slices.ContainsFunc(p.set.study.Outline(row.Scenario).Targets[f.MethodIndex(&row)], func(t spec.TargetOutline) bool {
				_, ok := quantileLevel(t.Name, t.Yields)
				return ok
			})
	}) {
		return nil, p.fault("quantiles", "no selected method estimates quantiles of its null law; "+
			"ask censored-cvm for some, as in quantiles = [0.5, 0.95]")
	}
	return f, nil
}

// drawQuantiles marks the mean of each quantile that the method of a row
// estimates, with a bar over the central 90% of its values.
func (c *canvas) drawQuantiles(panel, row int) error {
	if _, err := c.outcomesOf(c.Rows[row].Scenario, &c.Rows[row]); err != nil {
		return err
	}
	var levels []float64
	samples := map[float64]empirical.Sample{}
	for _, result := range c.lastResults {
		for _, o := range result.Outcomes {
			if level, ok := quantileLevel(o.Target, o.Has); ok && result.Err == nil {
				if samples[level] == nil {
					levels = append(levels, level)
				}
				samples[level] = append(samples[level], o.Estimate)
			}
		}
	}
	var means []chart.XY
	var bars [][2]chart.XY
	for _, level := range levels {
		s := samples[level]
		slices.Sort(s)
		mean, _ := s.Moments()
		means = append(means, chart.XY{X: mean, Y: level})
		bars = append(bars, [2]chart.XY{{X: s[len(s)/20], Y: level}, {X: s[len(s)-1-len(s)/20], Y: level}})
	}
	style := chart.Style{Color: chart.Black, Width: 0.7, Marker: chart.Disc}
	c.key(chart.Key{Label: "Estimated null law: mean and central 90% of each quantile", Style: style})
	if len(c.styles) > 1 {
		style.Color = c.style(row).Color
	}
	c.add(panel, chart.Segments{Ends: bars, Style: style}, chart.Points{Points: means, Style: style, Radius: 1.3})
	return nil
}
