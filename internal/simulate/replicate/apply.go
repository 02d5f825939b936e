package replicate

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"

	"simstudy/internal/simulate/settle"
	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/sim/spec"
)

// Applier applies one cell's method.
type Applier struct {
	cell    *spec.Cell
	targets []sim.Target
	engine  random.Engine
	z       float64 // the normal quantile of default intervals
	apply   sim.Apply
	batch   sim.Batch
	streams []*random.Stream
	members []sim.Replicate
	truths  func(*sim.Dataset, *sim.Result) error // nil unless they vary
}

// NewApplier sets up the cell's method on a worker.
func NewApplier(cell *spec.Cell, engine random.Engine, confidence float64, w *sim.Worker) (a *Applier, err error) {
	defer recovered(&err)
	a = &Applier{
		cell: cell, targets: cell.Procedure.Targets, engine: engine, truths: cell.NewTruths(),
		z: -mathext.NormalQuantile((1 - confidence) / 2), streams: []*random.Stream{random.New(engine)},
	}
	if cell.Procedure.NewBatch != nil {
		a.batch, err = cell.Procedure.NewBatch(w)
	} else {
		a.apply, err = cell.Procedure.NewApply(w)
	}
	return a, err
}

// Apply fills result for the data set of a replicate. A failure is recorded in
// result, with its outcomes removed; an error is returned only if it is [Fatal].
// A p-value that follows from the target's law is left for [sim.Result.FillP].
func (a *Applier) Apply(replicate int64, d *sim.Dataset, result *sim.Result) error {
	if a.batch != nil {
		a.Add(replicate, d, result)
		return a.Flush()
	}
	result.Reset(a.targets)
	a.streams[0].Reset(&a.cell.Stream, replicate)
	if err := a.call(d, result); err != nil {
		result.Err = err
	} else if LoneStatistic(result) && a.truths == nil {
		return nil
	}
	return a.finish(d, result)
}

// Settle is [settle.Outcome].
func Settle(o *sim.Outcome, z float64) { settle.Outcome(o, z) }

// LoneStatistic reports whether a result is one good statistic and nothing
// else. The quickest methods give that, so it has a short path.
func LoneStatistic(result *sim.Result) bool {
	if len(result.Outcomes) != 1 || result.Err != nil || len(result.Warnings)+len(result.Extras) > 0 {
		return false
	}
	o := &result.Outcomes[0]
	return o.Has == sim.Statistic && o.Failed == 0 && o.Err == nil && !math.IsNaN(o.Statistic)
}

func (a *Applier) call(d *sim.Dataset, result *sim.Result) (err error) {
	returned := false
	defer func() {
		if !returned { // recover is not free even when nothing has panicked
			err = fmt.Errorf("panic: %v", recover())
		}
	}()
	err = a.apply(d, a.streams[0], result)
	returned = true
	return err
}

// Batched reports whether the method gains from [Applier.Add] and [Applier.Flush].
func (a *Applier) Batched() bool { return a.batch != nil }

// Add puts a replicate in the next batch of a batched method.
func (a *Applier) Add(replicate int64, d *sim.Dataset, result *sim.Result) {
	if len(a.streams) == len(a.members) {
		a.streams = append(a.streams, random.New(a.engine))
	}
	stream := a.streams[len(a.members)]
	stream.Reset(&a.cell.Stream, replicate)
	result.Reset(a.targets)
	a.members = append(a.members, sim.Replicate{Data: d, Stream: stream, Result: result})
}

// Flush fills the results of the batch as Apply does.
func (a *Applier) Flush() (err error) {
	defer recovered(&err)
	members := a.members
	if a.members = a.members[:0]; len(members) == 0 {
		return nil
	}
	if err := a.batch(members); err != nil {
		return err
	}
	for _, member := range members {
		if err := a.finish(member.Data, member.Result); err != nil {
			return err
		}
	}
	return nil
}

func (a *Applier) finish(d *sim.Dataset, result *sim.Result) error {
	for _, warning := range d.Warnings {
		result.Warn("drawing the data: " + warning)
	}
	if result.Err == nil && len(result.Outcomes) == 0 {
		result.Err = settle.ErrNothing
	}
	if result.Err != nil {
		if Fatal(result.Err) {
			return result.Err
		}
		result.Outcomes = result.Outcomes[:0]
	}
	for i := range result.Outcomes {
		Settle(&result.Outcomes[i], a.z)
	}
	if a.truths != nil {
		return a.truths(d, result)
	}
	return nil
}
