package runner

import (
	"errors"
	"fmt"
	"slices"

	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// This file serves the parts of a summary that are made from single outcomes when it is read.

// common is what on_failure = "omit-all" leaves of a scenario's first replicates.
type common struct {
	cells   []measures.Cell // for each method
	to      int64
	omitted []bool // for each replicate, up to the most that a measure holds
}

// judged returns the cell of a method from which its measures come.
func (r *reading) judged(m int) measures.Cell {
	if r.common.cells != nil {
		return r.common.cells[m]
	}
	return r.cells[m]
}

// omitFailed tallies the outcomes again without the replicates in which some method
// failed, if the study asks for that. The reading must be complete.
func (r *reading) omitFailed() error {
	cells := r.cells[:len(r.study.Methods)]
	if !r.study.OmitAll || !slices.ContainsFunc(cells, func(c measures.Cell) bool {
		_, failed := c.Tally.Replicates()
		return failed > 0
	}) {
		return nil
	}
	wanted := interval{r.common.to, r.replications()}
	next, readers := make([]measures.Cell, len(cells)), make([]*outcomeReader, len(cells))
	reasons := make([]error, len(cells))
	for m := range cells {
		var err error
		if readers[m], err = newOutcomeReader(r.store, r.sink(outcomeSink, m, wanted)); err != nil {
			return err
		}
		next[m], reasons[m] = r.emptyCell(m), fmt.Errorf("omitted, as the method %s failed", r.study.Methods[m].Name)
	}
	results := make([]sim.Result, len(cells))
	for at := wanted.from; at < wanted.to; at++ {
		for m, reader := range readers {
			if err := reader.readAsStored(at, &results[m]); err != nil {
				return err
			}
		}
		if omitted := omit(results, reasons); at < spec.MaxMeasured {
			r.common.omitted = append(r.common.omitted, omitted)
		}
		for m, c := range next {
			if c.Tally.Add(at, &results[m]); c.Pair != nil {
				c.Pair.Add(at, &results[m], &results[r.study.Reference])
			}
			if c.Evidence != nil {
				c.Evidence.Add(at, &results[m])
			}
		}
	}
	r.common.add(next, wanted.to)
	return nil
}

func (v *view) emptyCell(m int) measures.Cell {
	c := measures.Cell{Tally: measures.NewTally(v.producers[m].rule)}
	if v.study.Reference >= 0 {
		c.Pair = measures.NewPair(v.producers[m].rule, v.producers[v.study.Reference].rule)
	}
	if v.study.Null != nil {
		c.Evidence = new(measures.Evidence)
	}
	return c
}

func (c *common) add(next []measures.Cell, to int64) {
	if c.to = to; c.cells == nil {
		c.cells = next
		return
	}
	for m, cell := range c.cells {
		if cell.Tally.Merge(next[m].Tally); cell.Pair != nil {
			cell.Pair.Merge(next[m].Pair)
		}
		if cell.Evidence != nil {
			cell.Evidence.Merge(next[m].Evidence)
		}
	}
}

// omit fails all the results of a replicate if any part of one has failed, and reports whether
// it has. A method that did not fail itself gets the reason that stands for the first that did.
func omit(results []sim.Result, reasons []error) bool {
	var reason error
	for m := range results {
		r := &results[m]
		for i := 0; i < len(r.Outcomes) && r.Err == nil; i++ {
			if failure := r.Outcomes[i].Failure(); failure != "" {
				r.Err = errors.New(failure)
			}
		}
		if r.Err != nil && reason == nil {
			reason = reasons[m]
		}
	}
	for m := 0; m < len(results) && reason != nil; m++ {
		if results[m].Extras = results[m].Extras[:0]; results[m].Err == nil {
			results[m].Err = reason
		}
	}
	return reason != nil
}

// further returns the measures that a method has on request. A fault in reading its outcomes goes to r.err.
func (r *reading) further(m int) *measures.Further {
	f := &measures.Further{Formulas: r.scenario.Formulas, Predefined: r.study.Predefined}
	if !r.producers[m].measured {
		return f
	}
	f.Outcomes = func(yield func(*sim.Result, bool) bool) {
		n := r.replications()
		reader, err := newOutcomeReader(r.store, r.sink(outcomeSink, m, interval{0, n}))
		var result sim.Result
		for at := int64(0); at < n && err == nil; at++ {
			if err = reader.read(at, &result); err == nil && !yield(&result, at >= r.common.to || !r.common.omitted[at]) {
				break
			}
		}
		if err != nil {
			r.err = err
		}
	}
	return f
}
