package plot

import (
	"math"
	"regexp"
	"slices"

	"simstudy/internal/num/empirical"
	"simstudy/report/internal/chart"
	"simstudy/report/internal/frame"
	"simstudy/sim/measures"
)

// estimate is a row as a plot shows it. What does not apply is NaN.
type estimate struct {
	value  float64
	lo, hi float64 // its 95% Monte Carlo interval
	theory float64
	// nominal is the value of an ideal method: the level, or no bias or difference.
	nominal float64
}

func estimateOf(row *measures.Row) estimate {
	half := empirical.Z95 * row.MCSE
	e := estimate{row.Value, row.Value - half, row.Value + half, row.Theory, math.NaN()}
	switch m := frame.MeasureOf(row); {
	case m.Rate:
		e.lo, e.hi = empirical.Wilson(row.Value, row.Replications)
		e.nominal = row.Level
	case m.Adjusted:
		e.lo, e.hi, e.nominal = max(e.lo, 0), min(e.hi, 1), row.Level
	case m.ZeroIsNeutral:
		e.nominal = 0
	}
	return e
}

var valueWord = regexp.MustCompile(`\bvalue\b`)

// measure computes the estimates, and titles the axis that shows them. Under a
// transform, a rate's interval is the image of Wilson's, and any other follows
// from the delta method, as the MCSE in a table does.
func (c *canvas) measure(axis *chart.Axis) {
	c.estimates = make([]estimate, len(c.Rows))
	shown := c.With(slices.Clone(c.Rows))
	c.selection.Transform(shown)
	for i := range c.Rows {
		row := &c.Rows[i]
		e := estimateOf(row)
		if c.selection.Value != nil {
			at := func(x float64) float64 {
				y, _ := c.selection.Eval(row, x, row.Theory)
				return y
			}
			after := shown.Rows[i]
			lo, hi := after.Value-empirical.Z95*after.MCSE, after.Value+empirical.Z95*after.MCSE
			if a, b := at(e.lo), at(e.hi); frame.IsRate(row) {
				lo, hi = min(a, b, after.Value), max(a, b, after.Value)
			}
			e = estimate{after.Value, lo, hi, after.Theory, at(e.nominal)}
		}
		if !c.args.Get("band").Bool() {
			e.lo, e.hi = math.NaN(), math.NaN()
		}
		if !c.args.Get("theory").Bool() {
			e.theory = math.NaN()
		}
		c.estimates[i] = e
	}

	names, measureOf := c.enumerate([]frame.Column{c.MeasureColumn()})
	if slices.Contains(frame.NamesOf(c.facet), "measure") && len(names) > 1 {
		for _, rows := range c.panels {
			axis.Groups = append(axis.Groups, measureOf[rows[0]])
		}
	}
	switch text := c.selection.ValueText; {
	case len(names) > 1:
		axis.Title = text
	case text == "":
		axis.Title = names[0]
	default:
		axis.Title = valueWord.ReplaceAllLiteralString(text, names[0])
	}
}

// explainIntervals says what the marks of the intervals are, if there are any.
func (c *canvas) explainIntervals(marks string) {
	if !slices.ContainsFunc(c.estimates, func(e estimate) bool { return e.lo < e.hi }) {
		return
	}
	kind := "Wilson"
	if slices.ContainsFunc(c.Rows, func(row measures.Row) bool { return !frame.IsRate(&row) }) {
		kind = "Monte Carlo"
	}
	c.legend = append(c.legend, marks+" are 95% "+kind+" intervals.")
}
