package plot

import (
	"cmp"
	"math"
	"slices"

	"simstudy/internal/num/empirical"
	"simstudy/internal/text/english"
	"simstudy/report/internal/chart"
	"simstudy/sim"
)

// nominalLevels returns the levels at which to draw a curve: all of them, or
// those within the limits of x. They are closest near the ends.
func (c *canvas) nominalLevels() []float64 {
	lo, hi := 0.0, 1.0
	if limits := c.args.Get("x_limits").Floats(); limits != nil {
		lo, hi = max(limits[0], 0), min(limits[1], 1)
	}
	levels := empirical.Divide(0, 1, 200)
	for i, u := range levels {
		levels[i] = lo + (hi-lo)*u*u*(3-2*u)
	}
	return levels
}

// drawDiscrepancy draws the p-value discrepancy plot of Davidson and MacKinnon (1998).
func drawDiscrepancy(c *canvas) error {
	// kolmogorov is the upper 5% point of Kolmogorov's law.
	const kolmogorov = 1.3580986393225505
	c.plainLines()
	c.figure.X.Title, c.figure.Y.Title = "Nominal level", "Rejection rate − nominal level"
	levels, fewest := c.nominalLevels(), make([]int, len(c.panels))
	err := c.eachTarget(func(panel, row int, o *outcomes) error {
		sample := o.sample(sim.P, func(o *sim.Outcome) float64 { return o.P })
		if len(sample) == 0 {
			return nil
		}
		points := make([]chart.XY, len(levels))
		for i, level := range levels {
			points[i] = chart.XY{X: level, Y: sample.CDF(level) - level}
		}
		c.add(panel, chart.Line{Points: points, Style: c.style(row), Dense: true})
		fewest[panel] = min(cmp.Or(fewest[panel], len(sample)), len(sample))
		return nil
	})
	fill, bound := chart.Tint(chart.Grey, 0.2), chart.Style{Color: chart.Grey, Width: 0.7, Dash: chart.Dotted}
	for panel, n := range fewest {
		if n == 0 {
			continue
		}
		root, band := math.Sqrt(float64(n)), chart.Band{Fill: fill}
		for _, level := range levels {
			half := empirical.Z95 * math.Sqrt(level*(1-level)) / root
			band.Intervals = append(band.Intervals, chart.Interval{X: level, Lo: -half, Hi: half})
		}
		layers := &c.figure.Panels[panel].Layers
		*layers = slices.Insert[[]chart.Layer, chart.Layer](*layers, 0, band, chart.Rule{Style: theoryStyle},
			chart.Rule{At: kolmogorov / root, Style: bound}, chart.Rule{At: -kolmogorov / root, Style: bound})
	}
	c.key(chart.Key{Label: "95% band at each level", Fill: fill})
	c.key(chart.Key{Label: "95% bounds for the whole curve", Style: bound})
	return err
}

// doubt returns the outcomes' p-values, or else their negated statistics, so
// that a test rejects for small values.
func (o *outcomes) doubt() empirical.Sample {
	return o.sample(sim.Test, func(o *sim.Outcome) float64 {
		if o.Has&sim.P != 0 {
			return o.P
		}
		return -o.Statistic
	})
}

// drawSizePower draws the size-power curves of Davidson and MacKinnon (1998).
// Between the sizes that a discrete test attains, it draws the randomised test.
func drawSizePower(c *canvas) error {
	c.plainLines()
	f := &c.figure
	f.X.Title, f.Y.Title, f.Square = "True size", "Power", true
	for panel := range c.panels {
		c.add(panel, chart.Rule{Direction: chart.Diagonal, Style: referenceStyle})
	}
	levels := c.nominalLevels()
	return c.eachTarget(func(panel, row int, o *outcomes) error {
		matching, err := c.outcomesOf(c.null[c.Rows[row].Scenario], &c.Rows[row])
		if err != nil {
			return err
		}
		alternative, null := o.doubt(), matching.doubt()
		if len(alternative) == 0 || len(null) == 0 {
			return nil
		}
		var points []chart.XY
		for _, size := range levels {
			if size == 0 {
				points = append(points, chart.XY{})
			} else if size*float64(len(null)) >= 1 { // the null sample says nothing of smaller sizes
				points = append(points, chart.XY{X: size, Y: alternative.Power(null, size)})
			}
		}
		c.add(panel, chart.Line{Points: points, Style: c.style(row), Dense: true})
		return nil
	})
}

// zipInterval is a confidence interval in a zip plot.
type zipInterval struct {
	lower, upper float64
	misses       bool
	// distance is that of the truth from the estimate, in lengths of the interval's
	// arm on that side. For a Wald interval it is proportional to |z|.
	distance float64
}

// zipIntervals returns the intervals with those that cover first, each kind by distance.
func zipIntervals(o *outcomes) (intervals []zipInterval, covering int) {
	for _, outcome := range o.list {
		if outcome.Has&sim.Interval == 0 {
			continue
		}
		centre, end := outcome.Estimate, outcome.Upper
		if outcome.Has&sim.Estimate == 0 {
			centre = (outcome.Lower + outcome.Upper) / 2
		}
		if o.truth < centre {
			end = outcome.Lower
		}
		misses := o.truth < outcome.Lower || o.truth > outcome.Upper
		v := zipInterval{outcome.Lower, outcome.Upper, misses, math.Abs((o.truth - centre) / (end - centre))}
		if v.misses {
			v.distance = max(v.distance, math.Nextafter(1, 2))
			if math.IsNaN(v.distance) {
				v.distance = math.Inf(1)
			}
		} else if covering++; v.distance > 1 {
			v.distance = 1
		}
		intervals = append(intervals, v)
	}
	slices.SortStableFunc(intervals, func(a, b zipInterval) int { return cmp.Compare(a.distance, b.distance) })
	return intervals, covering
}

// drawZip draws the zip plot of Morris, White and Crowther (2019).
func drawZip(c *canvas) error {
	const mostDrawn = 300
	f := &c.figure
	f.X.Title, f.Y.Title, f.Y.Limits = "Confidence interval", "Centile of distance from truth", []float64{0, 100}
	from, to := 0.0, 1.0
	if limits := c.args.Get("y_limits").Floats(); limits != nil {
		from, to = max(0, min(limits[0]/100, 1)), max(0, min(limits[1]/100, 1))
	}
	covers, misses := chart.Style{Color: chart.Series(6).Color, Width: 0.55}, chart.Style{Color: chart.Series(7).Color, Width: 0.55}
	nominal := chart.Style{Color: chart.Black, Width: 0.7, Dash: chart.Dashed}
	shade := chart.Tint(chart.Series(5).Color, 0.35)
	ranges, thinned := make([][]distribution, len(c.panels)), false
	err := c.eachTarget(func(panel, _ int, o *outcomes) error {
		intervals, covering := zipIntervals(o)
		n := float64(len(intervals))
		first, shown := int(from*n), int(to*n)-int(from*n)
		if shown == 0 {
			return nil
		}
		thinned = thinned || shown > mostDrawn
		segments := map[bool]*chart.Segments{false: {Style: covers, Backdrop: true}, true: {Style: misses, Backdrop: true}}
		ends := empirical.Sample{o.truth}
		for j := range min(shown, mostDrawn) {
			rank := first + (2*j+1)*shown/(2*min(shown, mostDrawn))
			v, y := intervals[rank], 100*(float64(rank)+0.5)/n
			segments[v.misses].Ends = append(segments[v.misses].Ends, [2]chart.XY{{X: v.lower, Y: y}, {X: v.upper, Y: y}})
			ends = append(ends, v.lower, v.upper)
		}
		// A few wild intervals run off the panel.
		slices.Sort(ends)
		if ends = ends.Finite(); len(ends) == 0 {
			return nil
		}
		reach := distribution{lo: ends[len(ends)/200], hi: ends[len(ends)-1-len(ends)/200]}
		ranges[panel] = []distribution{reach}
		lo, hi := empirical.Wilson(float64(covering)/n, int64(n))
		c.add(panel, chart.Reach{{X: reach.lo}, {X: reach.hi}},
			chart.Band{Intervals: []chart.Interval{
				{X: math.Inf(-1), Lo: 100 * lo, Hi: 100 * hi}, {X: math.Inf(1), Lo: 100 * lo, Hi: 100 * hi},
			}, Fill: shade},
			*segments[false], *segments[true],
			chart.Rule{At: 100 * c.set.study.Confidence, Style: nominal},
			chart.Rule{Direction: chart.Vertical, At: o.truth, Style: theoryStyle})
		return nil
	})
	if apart(ranges) {
		f.X.Groups = c.separately()
	}
	covers.Width, misses.Width = 2, 2
	f.Legend = []chart.Key{
		{Label: "Covers", Style: covers}, {Label: "Misses", Style: misses}, {Label: "Truth", Style: theoryStyle},
		{Label: "Nominal coverage", Style: nominal}, {Label: "Coverage, 95% Wilson interval", Fill: shade},
	}
	if thinned {
		c.legend = append(c.legend, "Each panel shows "+english.Count(mostDrawn)+" intervals, evenly spaced in rank.")
	}
	return err
}
