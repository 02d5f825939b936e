// Package replicate draws single data sets and applies methods to them, turning
// errors, panics and NaNs into failures in the one way that all commands share.
// Its types serve one goroutine.
package replicate

import (
	"context"
	"errors"
	"fmt"

	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/sim/spec"
)

// Drawer draws the data sets of a scenario.
type Drawer struct {
	scenario *spec.Scenario
	draw     sim.Draw
	stream   *random.Stream
}

// NewDrawer sets up the scenario's generator on a worker.
func NewDrawer(scenario *spec.Scenario, engine random.Engine, w *sim.Worker) (d *Drawer, err error) {
	defer recovered(&err)
	draw, err := scenario.Source.NewDraw(w)
	return &Drawer{scenario, draw, random.New(engine)}, err
}

// Draw fills d with the data set of a replicate, counting from 0.
func (dr *Drawer) Draw(replicate int64, d *sim.Dataset) (err error) {
	defer recovered(&err)
	dr.stream.Reset(&dr.scenario.Stream, replicate)
	d.Kind, d.Warnings, d.Types = dr.scenario.Source.Shape.Kind, d.Warnings[:0], nil
	d.Changed()
	return dr.draw(dr.stream, d)
}

func recovered(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("panic: %v", cause)
	}
}

// Fatal reports whether err stops the run instead of failing one replicate.
func Fatal(err error) bool {
	_, fatal := errors.AsType[*sim.FatalError](err)
	return fatal || errors.Is(err, context.Canceled)
}

// One regenerates a replicate, counting from 0, and applies every method to
// it. The results hold their p-values.
func One(ctx context.Context, study *spec.Study, scenario *spec.Scenario, replicate int64) (results []sim.Result, err error) {
	w := sim.NewWorker(ctx)
	defer func() { err = errors.Join(err, w.Close()) }()
	drawer, err := NewDrawer(scenario, study.Engine, w)
	if err != nil {
		return nil, err
	}
	var d sim.Dataset
	failure := drawer.Draw(replicate, &d)
	if Fatal(failure) {
		return nil, failure
	}
	results = make([]sim.Result, len(scenario.Cells))
	for m := range results {
		cell := &scenario.Cells[m]
		if failure != nil {
			Undrawn(&results[m], failure)
			continue
		}
		applier, err := NewApplier(cell, study.Engine, study.Confidence, w)
		if err != nil {
			return nil, err
		}
		if err := applier.Apply(replicate, &d, &results[m]); err != nil {
			return nil, err
		}
		results[m].FillP(cell.Procedure.Targets)
	}
	return results, nil
}

// Undrawn makes result the failure of a replicate whose data could not be drawn.
func Undrawn(result *sim.Result, cause error) {
	result.Reset(nil)
	result.Err = fmt.Errorf("drawing the data: %w", cause)
}
