package plot

import (
	"math"
	"slices"
	"strings"

	"simstudy/internal/text/english"
	"simstudy/report/internal/chart"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/numeral"
	"simstudy/report/internal/published"
	"simstudy/sim/measures"
)

func drawLollipop(c *canvas) error {
	c.measure(&c.figure.X)
	c.explainIntervals("Shaded bars")
	place := c.categories(&c.figure.Y, c.y)
	method := c.MethodColumn()
	for panel, rows := range c.panels {
		c.rules(panel, chart.Vertical)
		references := c.references(panel)
		var theory []chart.XY
		for _, i := range rows {
			e, y, from := c.estimates[i], float64(place[i]), 0.0
			if slices.Contains(references, e.nominal) {
				from = e.nominal
			} else if len(references) > 0 {
				from = references[0]
			}
			color := chart.Series(method.Of(&c.Rows[i]).Rank).Color
			c.add(panel,
				chart.Segments{Ends: [][2]chart.XY{{{X: e.lo, Y: y}, {X: e.hi, Y: y}}}, Style: chart.Style{Color: chart.Tint(color, 0.3), Width: 7}},
				chart.Line{Points: []chart.XY{{X: e.value, Y: y}}, Style: chart.Style{Color: color, Marker: chart.Disc}},
				chart.Segments{Ends: [][2]chart.XY{{{X: from, Y: y}, {X: e.value, Y: y}}}, Style: chart.Style{Color: color, Width: 1}},
			)
			theory = append(theory, chart.XY{X: e.theory, Y: y})
		}
		c.add(panel, c.theory(theory, false)...)
	}
	return nil
}

func drawHeatmap(c *canvas) error {
	var bar chart.Axis
	c.measure(&bar)
	colors := c.colorScale(bar.Title)
	c.figure.Colors = colors
	across, down := c.categories(&c.figure.X, c.x), c.categories(&c.figure.Y, c.y)
	// Three digits of the largest value, or of the range if that is narrow, and no
	// more than a table would show.
	size := max(math.Abs(colors.Min), math.Abs(colors.Max))
	if colors.Min < colors.Max {
		size = min(size, 10*(colors.Max-colors.Min))
	}
	decimals := numeral.FourDigits
	if size > 1e-4 && size < 1e6 {
		decimals = max(0, 3-int(math.Ceil(math.Log10(size))))
		if warranted := frame.DecimalsFor(c.Rows, false)[c.Rows[0].Measure]; warranted >= 0 && c.selection.Value == nil {
			decimals = min(decimals, warranted)
		}
	}
	for panel, rows := range c.panels {
		tiles := chart.Tiles{Colors: colors}
		for _, i := range rows {
			value := c.estimates[i].value
			text := strings.Replace(numeral.Rounded(value, decimals), "-", "−", 1)
			tiles.Tiles = append(tiles.Tiles, chart.Tile{Column: across[i], Row: down[i], Value: value, Text: text})
		}
		c.add(panel, tiles)
	}
	return nil
}

// colorScale spans the values. It diverges from their nominal value if they
// have one and lie on both sides of it, unless they are powers.
func (c *canvas) colorScale(title string) *chart.ColorScale {
	lo, hi, nominal := math.Inf(1), math.Inf(-1), c.estimates[0].nominal
	for _, e := range c.estimates {
		if math.Abs(e.value) <= math.MaxFloat64 {
			lo, hi = min(lo, e.value), max(hi, e.value)
		}
		if e.nominal != nominal {
			nominal = math.NaN()
		}
	}
	isPower := slices.ContainsFunc(c.Rows, func(row measures.Row) bool {
		m := frame.MeasureOf(&row)
		return m.Level == measures.AlphaLevel && !m.Paired && row.Value > 4*row.Level
	})
	if lo > hi {
		lo, hi = 0, 1
	}
	return &chart.ColorScale{Title: title, Min: lo, Max: hi, Diverging: lo < nominal && nominal < hi && !isPower, Centre: nominal}
}

// drawNestedLoop draws the plot of Rücker and Schwarzer (2014).
func drawNestedLoop(c *canvas) error {
	c.measure(&c.figure.Y)
	c.plainLines()
	scenarios, place := c.Groups(c.x), make([]int, len(c.Rows))
	for i, g := range scenarios {
		for _, row := range g.Rows {
			place[row] = i
		}
	}
	c.figure.X = chart.Axis{Limits: []float64{0, float64(len(scenarios))}, Loops: []chart.Loop{}}
	for _, factor := range c.x {
		var axis chart.Axis
		levels := make([]int, len(scenarios))
		for i, level := range c.categories(&axis, []frame.Column{factor}) {
			levels[place[i]] = level
		}
		if n := len(axis.Categories); n > 12 {
			axis.Categories = slices.Replace(axis.Categories, 3, n-1, "…")
		}
		label := factor.Label.Plain + ": " + strings.Join(axis.Categories, ", ")
		c.figure.X.Loops = append(c.figure.X.Loops, chart.Loop{Label: label, Levels: levels})
	}
	for panel := range c.panels {
		c.rules(panel, chart.Horizontal)
		for _, rows := range c.bySeries(panel, make([]float64, len(c.Rows))) {
			// Each scenario has a step with two ends, so that a missing one leaves a gap.
			steps := slices.Repeat([]chart.XY{{Y: math.NaN()}}, 2*len(scenarios))
			for _, i := range rows {
				for end := range 2 {
					steps[2*place[i]+end] = chart.XY{X: float64(place[i] + end), Y: c.estimates[i].value}
				}
			}
			c.add(panel, chart.Line{Points: steps, Style: c.style(rows[0]), Steps: true})
		}
	}
	return nil
}

func drawPublished(c *canvas) error {
	// The selected rows are a subsequence of those that were compared.
	claimOf := make([]int, 0, len(c.Rows))
	for i, ours := range c.comparison.Ours.Rows {
		if n := len(claimOf); n < len(c.Rows) && ours.Scenario == c.Rows[n].Scenario && ours.Method == c.Rows[n].Method &&
			ours.Target == c.Rows[n].Target && ours.Measure == c.Rows[n].Measure && numeral.Exact(ours.Level) == numeral.Exact(c.Rows[n].Level) {
			claimOf = append(claimOf, i)
		}
	}
	f := &c.figure
	c.measure(&f.Y)
	f.X = chart.Axis{Title: strings.TrimPrefix(f.Y.Title+", published", ", "), Groups: f.Y.Groups}
	f.Y.Title, f.Square = strings.TrimPrefix(f.Y.Title+", simulated here", ", "), true
	for panel := range c.panels {
		c.add(panel, chart.Rule{Direction: chart.Diagonal, Style: theoryStyle})
	}
	for _, class := range []struct {
		verdict, label string
		points         chart.Points
	}{
		{published.Agree, "Agree", chart.Points{Style: chart.Style{Color: chart.Series(0).Color, Marker: chart.Circle}, Radius: 1.7}},
		{published.Misprint, "Known misprint", chart.Points{Style: chart.Style{Color: chart.Series(1).Color, Marker: chart.Triangle}, Radius: 2.6}},
		{published.Disagree, "Disagree", chart.Points{Style: chart.Style{Color: chart.Black, Marker: chart.Cross}, Radius: 2.8}},
	} {
		total := 0
		for panel, rows := range c.panels {
			points, mirrored := class.points, chart.Reach{}
			for _, i := range rows {
				if theirs, ours := c.comparison.Claims[claimOf[i]].Value, c.Rows[i].Value; c.comparison.Verdicts[claimOf[i]] == class.verdict {
					points.Points, mirrored = append(points.Points, chart.XY{X: theirs, Y: ours}), append(mirrored, chart.XY{X: ours, Y: theirs})
				}
			}
			c.add(panel, points, mirrored)
			total += len(mirrored)
		}
		if total > 0 {
			c.key(chart.Key{Label: class.label + " (" + english.Count(total) + ")", Style: class.points.Style})
		}
	}
	return nil
}
