package plot

import (
	"math"
	"slices"

	"simstudy/report/internal/chart"
	"simstudy/report/internal/frame"
	"simstudy/sim/spec"
)

func drawCurve(c *canvas) error {
	c.measure(&c.figure.Y)
	position, listed := c.curvePositions()
	c.explainIntervals(map[bool]string{true: "Bars", false: "Bands"}[listed])
	ownTheories := !listed && c.theoryPerSeries(position)
	if ownTheories {
		c.legend = slices.Insert(c.legend, 0, "Points are simulated and lines are the theory.")
	}
	if listed && (len(c.figure.X.Categories) == 1 || !slices.ContainsFunc(c.x, c.isFactor)) {
		c.restyle(func(s *chart.Style) { s.Width = 0 }) // nothing lies between methods
	} else if !ownTheories {
		c.crossSeries()
	}
	for panel := range c.panels {
		if !listed && c.x[0].Name == "level" && c.args.Get("reference").Bool() && c.selection.Value == nil {
			c.add(panel, chart.Rule{Direction: chart.Diagonal, Style: referenceStyle})
		} else {
			c.rules(panel, chart.Horizontal)
		}
		var lines []chart.Layer
		for _, rows := range c.bySeries(panel, position) {
			style := c.style(rows[0])
			var values, theory []chart.XY
			var band []chart.Interval
			var bars [][2]chart.XY
			for _, i := range rows {
				x, e := position[i], c.estimates[i]
				values, theory = append(values, chart.XY{X: x, Y: e.value}), append(theory, chart.XY{X: x, Y: e.theory})
				band = append(band, chart.Interval{X: x, Lo: e.lo, Hi: e.hi})
				bars = append(bars, [2]chart.XY{{X: x, Y: e.lo}, {X: x, Y: e.hi}})
			}
			if listed {
				c.add(panel, chart.Segments{Ends: bars, Style: chart.Style{Color: style.Color, Width: 0.7}})
			} else {
				c.add(panel, chart.Band{Intervals: band, Fill: chart.Tint(style.Color, min(0.18, 1.5/float64(len(c.styles))))})
			}
			if ownTheories {
				line := style
				line.Marker = chart.NoMarker
				lines = append(lines, chart.Line{Points: theory, Style: line}, chart.Points{Points: values, Style: style})
			} else {
				lines = append(append(lines, chart.Line{Points: values, Style: style}), c.theory(theory, !listed)...)
			}
		}
		c.add(panel, lines...)
	}
	return nil
}

// crossSeries shows the first column of the series by colour and marker, and
// the others by dashes, if they are fully crossed. The legend explains each once.
func (c *canvas) crossSeries() {
	if len(c.series) < 2 {
		return
	}
	first, firstOf := c.enumerate(c.series[:1])
	rest, restOf := c.enumerate(c.series[1:])
	if m, n := len(first), len(rest); m*n != len(c.styles) || m < 2 || n < 2 || m > chart.MarkerCount || n > chart.DashCount {
		return
	}
	for row, i := range c.seriesOf {
		c.styles[i] = chart.Series(firstOf[row])
		c.styles[i].Dash = chart.Dash(restOf[row])
	}
	c.figure.Legend = nil
	for i, label := range first {
		style := chart.Series(i)
		style.Width = 0
		c.key(chart.Key{Label: label, Style: style})
	}
	for j, label := range rest {
		c.key(chart.Key{Label: label, Style: chart.Style{Color: chart.Grey, Width: c.styles[0].Width, Dash: chart.Dash(j)}})
	}
}

func (c *canvas) isFactor(candidate frame.Column) bool {
	return slices.ContainsFunc(c.Factors, func(f spec.Factor) bool { return f.Name == candidate.Name })
}

// curvePositions sets up the x axis and returns each row's place on it. If the
// axis lists levels, the series stand side by side at each.
func (c *canvas) curvePositions() (position []float64, listed bool) {
	position = make([]float64, len(c.Rows))
	numbers := c.Numbers(c.x)
	if len(numbers) < 2 && !c.args.Has("x_limits") && !c.logarithmic("x") || numbers == nil {
		n := float64(len(c.styles))
		for i, place := range c.categories(&c.figure.X, c.x) {
			position[i] = float64(place) + min(0.1, 0.7/n)*(float64(c.seriesOf[i])-(n-1)/2)
		}
		return position, true
	}
	for i := range c.Rows {
		position[i] = c.x[0].Of(&c.Rows[i]).Number
	}
	c.figure.X = chart.Axis{Title: c.x[0].Label.Plain, Log: geometric(numbers)}
	if limits := c.args.Get("x_limits").Floats(); limits != nil && limits[0] <= 0 {
		c.figure.X.Log = false
	}
	if len(numbers) <= 6 && !c.args.Has("x_limits") {
		c.figure.X.Ticks = numbers
	}
	return position, false
}

// geometric reports whether increasing levels span a factor of eight or more,
// and are spaced more evenly on a logarithmic axis.
func geometric(levels []float64) bool {
	first, last := levels[0], levels[len(levels)-1]
	if len(levels) < 3 || first <= 0 || last < 8*first {
		return false
	}
	linear, logarithmic := 0.0, 0.0 // the widest gaps
	for i := 1; i < len(levels); i++ {
		linear = max(linear, (levels[i]-levels[i-1])/(last-first))
		logarithmic = max(logarithmic, math.Log(levels[i]/levels[i-1])/math.Log(last/first))
	}
	return logarithmic < linear
}

// theoryPerSeries reports whether every row has a theory, and series differ in it.
func (c *canvas) theoryPerSeries(position []float64) (differ bool) {
	for _, rows := range c.panels {
		at := map[float64]float64{}
		for _, i := range rows {
			theory := c.estimates[i].theory
			if math.IsNaN(theory) {
				return false
			}
			other, seen := at[position[i]]
			differ, at[position[i]] = differ || seen && other != theory, theory
		}
	}
	return differ
}

// theory returns the marks of the theory's values, if there are any: a line if
// they may be joined and none is missing, and otherwise crosses.
func (c *canvas) theory(points []chart.XY, joined bool) []chart.Layer {
	known := slices.DeleteFunc(slices.Clone(points), func(p chart.XY) bool { return math.IsNaN(p.X) || math.IsNaN(p.Y) })
	if len(known) == 0 {
		return nil
	}
	style := chart.Style{Color: chart.Black, Marker: chart.Cross}
	if joined && len(known) == len(points) && len(known) > 1 {
		style = theoryStyle
	}
	if c.Name == "curve" {
		c.nameSample(chart.Key{Style: c.styles[0]})
	}
	c.key(chart.Key{Label: "Theory", Style: style})
	if style.Width == 0 {
		return []chart.Layer{chart.Points{Points: known, Style: style}}
	}
	return []chart.Layer{chart.Line{Points: known, Style: style}}
}
