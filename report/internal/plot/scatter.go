package plot

import (
	"fmt"
	"math"
	"slices"

	"simstudy/internal/text/english"
	"simstudy/report/internal/chart"
	"simstudy/report/internal/frame"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// mostScattered keeps a panel's points apart, and its file small.
const mostScattered = 1000

// readAgainst finds the method that a scatter plot sets the others against, if it names one.
func (p *plot) readAgainst() error {
	name, names := p.args.Get("against").Text(), []string{"se"}
	for m, method := range p.set.study.Methods {
		if names = append(names, method.Name); method.Name == name {
			p.against = &p.set.study.Methods[m]
			return nil
		}
	}
	if name == "se" {
		return nil
	}
	return p.fault("against", fmt.Sprintf(`it must be "se" or a method, and none is called %q%s`, name, english.Hint(name, names)))
}

func scatterRows(p *plot, f *frame.Frame) (*frame.Frame, error) {
	if p.against == nil {
		return p.keep(f, "an estimate with a standard error", func(t spec.TargetOutline) bool { return t.Yields&sim.SE != 0 })
	}
	f = f.Filter(func(row *measures.Row) bool { return row.Method != p.against.Name })
	return p.keep(f, "an estimate to set against that of "+p.against.Name, func(t spec.TargetOutline) bool { return t.Yields&sim.Estimate != 0 })
}

// outcomeOf returns a replicate's outcome for a target if it has the fields, or else nil.
func outcomeOf(result *sim.Result, target string, fields sim.Fields) *sim.Outcome {
	i := slices.IndexFunc(result.Outcomes, func(o sim.Outcome) bool { return o.Target == target })
	if i < 0 || result.Err != nil || result.Outcomes[i].Err != nil || result.Outcomes[i].Has&fields != fields {
		return nil
	}
	return &result.Outcomes[i]
}

// scattered returns a point for each of the first replicates in which a row's
// target has both coordinates, and whether there may be more.
func (c *canvas) scattered(row *measures.Row) (points []chart.XY, more bool, err error) {
	mine, err := c.replicates(row.Scenario, row.Method)
	theirs := mine
	if err == nil && c.against != nil {
		theirs, err = c.replicates(row.Scenario, c.against.Name)
	}
	if err != nil {
		return nil, false, err
	}
	for i := range min(len(mine), len(theirs)) {
		if len(points) == mostScattered {
			return points, true, nil
		}
		if c.against == nil {
			if o := outcomeOf(&mine[i], row.Target, sim.Estimate|sim.SE); o != nil {
				points = append(points, chart.XY{X: o.Estimate, Y: o.SE})
			}
			continue
		}
		target := row.Target
		if len(mine[i].Outcomes) == 1 && len(theirs[i].Outcomes) == 1 { // lone targets pair whatever their names
			target = theirs[i].Outcomes[0].Target
		}
		if a, b := outcomeOf(&mine[i], row.Target, sim.Estimate), outcomeOf(&theirs[i], target, sim.Estimate); a != nil && b != nil {
			points = append(points, chart.XY{X: b.Estimate, Y: a.Estimate})
		}
	}
	return points, int64(min(len(mine), len(theirs))) < row.Replications+row.Failures, nil
}

// drawScatter draws each replicate's estimate against its standard error, or against another method's estimate.
func drawScatter(c *canvas) error {
	f := &c.figure
	f.X.Title, f.Y.Title = "Estimate", "Standard error"
	if c.against != nil {
		f.X.Title, f.Y.Title, f.Square = "Estimate of "+c.against.Label.Text, "Estimate", true
		c.legend = append(c.legend, "Each point is a replicate in which both methods gave an estimate; they agree on the dashed line.")
	}
	dots := chart.Style{Color: chart.Series(0).Color, Marker: chart.Disc}
	across, down := make([][]distribution, len(c.panels)), make([][]distribution, len(c.panels))
	thinned, drawn := false, false
	for panel, rows := range c.panels {
		for _, i := range rows {
			points, more, err := c.scattered(&c.Rows[i])
			if err != nil {
				return err
			}
			x, y := distribution{lo: math.Inf(1), hi: math.Inf(-1)}, distribution{lo: math.Inf(1), hi: math.Inf(-1)}
			for _, p := range points {
				x.lo, x.hi, y.lo, y.hi = min(x.lo, p.X), max(x.hi, p.X), min(y.lo, p.Y), max(y.hi, p.Y)
			}
			across[panel], down[panel] = append(across[panel], x), append(down[panel], y)
			thinned, drawn = thinned || more, drawn || points != nil
			c.add(panel, chart.Points{Points: points, Style: dots, Radius: 0.8})
		}
		if c.against != nil {
			c.add(panel, chart.Rule{Direction: chart.Diagonal, Style: referenceStyle})
		}
	}
	if !drawn && c.against != nil {
		return c.fault("against", "in no replicate does "+c.against.Name+" estimate a target that a selected method estimates too")
	}
	if apart(across) {
		f.X.Groups = c.separately()
	}
	if apart(down) {
		f.Y.Groups = c.separately()
	}
	if thinned {
		c.caveats = append(c.caveats, "A panel shows at most "+english.Count(mostScattered)+" replicates, the first.")
	}
	return nil
}
