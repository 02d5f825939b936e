package plot

import (
	"math"
	"slices"

	"simstudy/internal/num/empirical"
	"simstudy/internal/text/english"
	"simstudy/report/internal/frame"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// replicateSource is [Input.Replicates].
type replicateSource func(scenario int, method string) ([]sim.Result, error)

// targetKey names a method's target in a scenario.
type targetKey struct {
	frame.Cell
	target string
}

func keyOf(row *measures.Row) targetKey {
	return targetKey{frame.Cell{Scenario: row.Scenario, Method: row.Method}, row.Target}
}

// outcomes is what a method said about one target in the replicates that succeeded.
type outcomes struct {
	list  []sim.Outcome
	truth float64
	law   sim.Law // of the statistic, or nil
	// read counts the failed replicates too.
	read int64
}

// sample returns a number from each outcome that has one of the fields, in
// increasing order. NaNs are left out.
func (o *outcomes) sample(fields sim.Fields, of func(*sim.Outcome) float64) (s empirical.Sample) {
	for i := range o.list {
		if x := of(&o.list[i]); o.list[i].Has&fields != 0 && !math.IsNaN(x) {
			s = append(s, x)
		}
	}
	slices.Sort(s)
	return s
}

// outcomesOf reads the replicates of a row's method and target in a scenario.
func (c *canvas) outcomesOf(scenario int, row *measures.Row) (*outcomes, error) {
	key := keyOf(row)
	key.Scenario = scenario
	if key.Cell != c.lastCell || c.lastResults == nil {
		results, err := c.replicates(scenario, row.Method)
		if err != nil {
			return nil, err
		}
		c.lastCell, c.lastResults = key.Cell, results
	}
	if c.prepared == nil || c.preparedFor != scenario {
		prepared, err := c.set.study.Scenario(scenario)
		if err != nil {
			return nil, err
		}
		c.prepared, c.preparedFor = prepared, scenario
	}
	cell := &c.prepared.Cells[c.set.grid.MethodIndex(row)]
	o := &outcomes{read: int64(len(c.lastResults))}
	position := slices.IndexFunc(cell.Procedure.Targets, func(t sim.Target) bool { return t.Name == row.Target })
	if position >= 0 {
		o.law = cell.Procedure.Targets[position].Law
	}
	i := -1
	var truths []float64
	for _, result := range c.lastResults {
		if i < 0 || i >= len(result.Outcomes) || result.Outcomes[i].Target != row.Target { // it is seldom elsewhere than before
			i = slices.IndexFunc(result.Outcomes, func(o sim.Outcome) bool { return o.Target == row.Target })
		}
		if i >= 0 && result.Err == nil && result.Outcomes[i].Err == nil {
			if position < 0 {
				position = i
			}
			if o.list = append(o.list, result.Outcomes[i]); i < len(result.Truths) {
				truths = append(truths, result.Truths[i])
			}
		}
	}
	o.truth = cell.Truth(row.Target, max(position, 0))
	drawsEstimates := c.quantity == nil || c.quantity.needs&sim.Test == 0
	if cell.TruthVaries(row.Target, max(position, 0)) && o.centre(truths) && drawsEstimates {
		const caveat = "Where the true value differs between replicates, each estimate and interval is drawn less its own."
		if !slices.Contains(c.caveats, caveat) {
			c.caveats = append(c.caveats, caveat)
		}
	}
	return o, nil
}

// centre takes its own true value from each outcome, as the measures do, and reports whether there was any.
func (o *outcomes) centre(truths []float64) bool {
	o.truth = 0
	for i, truth := range truths {
		x := &o.list[i]
		x.Estimate, x.Lower, x.Upper = x.Estimate-truth, x.Lower-truth, x.Upper-truth
		if math.IsNaN(truth) || math.IsInf(truth, 0) {
			x.Has &^= sim.Estimator
		}
	}
	return len(truths) > 0
}

// eachTarget passes the outcomes of every row to visit, panel by panel.
func (c *canvas) eachTarget(visit func(panel, row int, o *outcomes) error) error {
	var read int64
	for panel, rows := range c.panels {
		for _, i := range rows {
			row := &c.Rows[i]
			o, err := c.outcomesOf(row.Scenario, row)
			if err != nil {
				return err
			}
			if o.read < row.Replications+row.Failures {
				read = o.read
			}
			if err := visit(panel, i, o); err != nil {
				return err
			}
		}
	}
	if read > 0 {
		c.caveats = append(c.caveats, "Only the first "+english.Count(read)+" replicates are drawn.")
	}
	return nil
}

// outline returns what a row's target yields. That of a method which names its
// targets as it goes is learnt from its replicates, and until then is everything.
func (p *plot) outline(f *frame.Frame, row *measures.Row) spec.TargetOutline {
	if f.Guessed(row) {
		return spec.TargetOutline{Yields: sim.Test | sim.Estimator, Truth: true}
	}
	if target, declared := f.Outline(row); declared {
		return target
	}
	return p.learnt[keyOf(row)]
}

// learn finds what the undeclared targets among the rows yield.
func (c *canvas) learn(f *frame.Frame) error {
	c.learnt = map[targetKey]spec.TargetOutline{}
	done := map[frame.Cell]bool{}
	for i := range f.Rows {
		row := &f.Rows[i]
		cell := frame.CellOf(row)
		if done[cell] || !f.Open(row.Scenario, row.Method) || !c.set.NeedsReplicates(row.Scenario, row.Method) {
			continue
		}
		done[cell] = true
		if _, err := c.outcomesOf(row.Scenario, row); err != nil {
			return err
		}
		prepared := &c.prepared.Cells[f.MethodIndex(row)]
		for _, result := range c.lastResults {
			for position, o := range result.Outcomes {
				if result.Err != nil || o.Err != nil {
					continue
				}
				key := targetKey{cell, o.Target}
				outline, seen := c.learnt[key]
				if !seen {
					outline.Truth = !math.IsNaN(prepared.Truth(o.Target, position)) || prepared.TruthVaries(o.Target, position)
				}
				outline.Yields |= o.Has
				c.learnt[key] = outline
			}
		}
	}
	return nil
}

// keep returns the rows whose targets suit the plot, and refuses to keep none.
func (p *plot) keep(f *frame.Frame, what string, suits func(spec.TargetOutline) bool) (*frame.Frame, error) {
	kept := f.Filter(func(row *measures.Row) bool { return suits(p.outline(f, row)) })
	if len(kept.Rows) == 0 {
		key := "kind"
		if p.args.Has("of") {
			key = "of"
		}
		return nil, p.fault(key, "it needs "+what+", which none of the selected methods gives")
	}
	return kept, nil
}

func pValueRows(p *plot, f *frame.Frame) (*frame.Frame, error) {
	return p.keep(f, "a p-value", func(t spec.TargetOutline) bool { return t.Yields&sim.P != 0 })
}

func intervalRows(p *plot, f *frame.Frame) (*frame.Frame, error) {
	return p.keep(f, "an interval and a `truth`", func(t spec.TargetOutline) bool { return t.Yields&sim.Interval != 0 && t.Truth })
}

// alternativeRows keeps the tests outside the null scenarios.
func alternativeRows(p *plot, f *frame.Frame) (*frame.Frame, error) {
	f = f.Filter(func(row *measures.Row) bool { return p.null[row.Scenario] != row.Scenario })
	if len(f.Rows) == 0 {
		return nil, p.fault("where", "only null scenarios are selected, and they have no power to draw")
	}
	return p.keep(f, "a test", func(t spec.TargetOutline) bool { return t.Yields&sim.Test != 0 })
}
