package runner

import (
	"errors"
	"fmt"
	"math"
	"time"

	"simstudy/internal/simulate/inputs"
	"simstudy/internal/simulate/replicate"
	"simstudy/sim"
)

const (
	// chunkTime is how long a worker aims to spend on the replicates of one claim.
	chunkTime = 40 * time.Millisecond
	// batchTime replaces it for a batched method, whose program idles between
	// batches, for as long as its replicates take about the same time.
	batchTime = 250 * time.Millisecond
	maxBatch  = 2048
	// maxBatchBytes bounds the data sets that are held for one batch.
	maxBatchBytes = 16 << 20
)

// worker is one goroutine of an executor.
type worker struct {
	*executor
	resources *sim.Worker
	seen      int32 // the last pulse

	job      *job
	scope    *sim.Worker
	drawer   *replicate.Drawer
	appliers []*replicate.Applier // for each producer, made when first needed
	cursors  []cursor
	batched  bool // some method of the span is

	// These hold each replicate of a batch: its data, and a result for each producer.
	data    []*sim.Dataset
	results [][]sim.Result

	trail *inputs.Trail
	uses  []use           // in this job
	retry map[int64][]int // by replicate of the batch, the producers to try again

	span  *span
	piece *piece // finished, and not yet committed
}

func (w *worker) run() error {
	for {
		j, err := w.nextJob()
		if j == nil {
			return err
		}
		*w = worker{
			executor: w.executor, resources: w.resources, seen: w.seen, job: j, scope: w.resources.Scope(),
			appliers: make([]*replicate.Applier, len(j.producers)), cursors: make([]cursor, len(j.producers)),
			trail: w.study.Inputs().Follow(w.resources),
		}
		err = w.work()
		if handErr := w.handIn(); err == nil {
			err = handErr
		}
		if err != nil {
			return err
		}
	}
}

// work takes part in the job until all of it is claimed.
func (w *worker) work() error {
	var speed pace
	for size := int64(1); w.ctx.Err() == nil; {
		s, r := w.claim(w.job, w.span, size)
		if s == nil {
			return nil
		}
		if w.piece != nil && (s != w.span || r.from != w.piece.to) {
			if err := w.handIn(); err != nil {
				return err
			}
		}
		if !s.like(w.span) {
			speed, w.batched = pace{}, false
		}
		w.span = s
		start := time.Now()
		if err := w.compute(r); err != nil {
			return err
		}
		w.done.Add(r.len())
		elapsed := time.Since(start)
		size = speed.next(r.len(), elapsed, w.batched)
		if elapsed > tick { // the next may be as slow, and keep this from being stored
			if err := w.handIn(); err != nil {
				return err
			}
		}
	}
	return nil
}

// pace sizes a worker's claims on a job.
type pace struct {
	replicates int64
	spent      time.Duration // on all but the first claim, which may start a program
	size       int64
	uneven     bool // some claim took far longer than it was meant to
}

// next returns the size of the claim after one of n replicates. A batch can be
// neither saved nor interrupted midway, and a few quick replicates do not show
// that all are quick; so it is sized by the mean time so far as well, and is no
// larger than all before it.
func (p *pace) next(n int64, elapsed time.Duration, batched bool) int64 {
	if p.replicates > 0 {
		p.spent, p.uneven = p.spent+elapsed, p.uneven || elapsed > 4*batchTime
	}
	p.replicates += n
	aim := chunkTime
	if batched && !p.uneven {
		aim = batchTime
	}
	affordable := func(n int64, spent time.Duration) float64 { return float64(n) * float64(aim) / float64(spent+1) }
	size := min(affordable(n, elapsed), 8*float64(max(p.size, 1)), math.MaxInt32)
	if batched {
		size = min(size, affordable(p.replicates, p.spent), float64(p.replicates))
	}
	p.size = int64(max(size, 1))
	return p.size
}

func (w *worker) handIn() error {
	if pulse := w.pulse.Load(); pulse != w.seen {
		w.seen = pulse
		defer w.due.Store(true)
	}
	p := w.piece
	if w.piece = nil; p == nil || p.len() == 0 {
		return nil
	}
	return w.commit(w.job, w.span, p)
}

// setUp makes what the span needs, and returns the size of its batches.
func (w *worker) setUp(replicates int64) (batch int64, err error) {
	batch = 1
	for _, p := range w.span.computed {
		if w.drawer == nil {
			if w.drawer, err = replicate.NewDrawer(w.job.scenario, w.study.Engine, w.scope); err != nil {
				return 0, err
			}
		}
		cell := w.job.producers[p].cell
		if cell != nil && w.appliers[p] == nil {
			if w.appliers[p], err = replicate.NewApplier(cell, w.study.Engine, w.study.Confidence, w.scope); err != nil {
				return 0, err
			}
		}
		if cell != nil && w.appliers[p].Batched() {
			w.batched = true
			source := w.job.scenario.Source
			bytes := max(source.Bytes, 16*int64(source.Shape.N), 1)
			if len(w.data) > 0 { // an outside generator cannot tell its size in advance
				data := w.data[0]
				bytes = max(bytes, 8*int64(data.Len()*(2+len(data.Covariates))))
			}
			batch = max(min(replicates, maxBatch, maxBatchBytes/bytes), 1)
		}
	}
	for int64(len(w.data)) < batch {
		w.data, w.results = append(w.data, new(sim.Dataset)), append(w.results, make([]sim.Result, len(w.job.producers)))
	}
	return batch, nil
}

func (w *worker) compute(r interval) error {
	batch, err := w.setUp(r.len())
	if err != nil {
		return err
	}
	for first := r.from; first < r.to; first += batch {
		if w.pulse.Load() != w.seen || w.piece != nil && (batch > 1 || first&63 == 0) && w.piece.large() {
			if err := errors.Join(w.handIn(), w.ctx.Err()); err != nil {
				return err
			}
		}
		if w.piece == nil {
			w.startPiece(first)
		}
		replicates := w.results[:min(batch, r.to-first)]
		if err := w.produce(first, replicates); err != nil {
			return err
		}
		if len(w.uses) > 0 {
			if err := w.consumeApart(replicates); err != nil {
				return err
			}
			continue
		}
		for _, results := range replicates {
			w.consume(results)
		}
	}
	return nil
}

func (w *worker) startPiece(first int64) {
	w.piece = &piece{interval: interval{first, first}}
	for _, f := range w.span.sinks {
		w.piece.contents = append(w.piece.contents, f.empty())
	}
}

// produce fills in the results of the replicates from first on.
func (w *worker) produce(first int64, replicates [][]sim.Result) error {
	for i, results := range replicates {
		at := first + int64(i)
		for k := range w.span.stored {
			stored := &w.span.stored[k]
			p := stored.producer
			if err := w.cursors[p].read(w.store, &stored.block, at, w.job.producers[p].declared, &results[p]); err != nil {
				return err
			}
		}
		if len(w.span.computed) > 0 {
			if err := w.apply(at, w.data[i], results); err != nil {
				return err
			}
		}
	}
	for _, p := range w.span.computed {
		if a := w.appliers[p]; a != nil && a.Batched() {
			// A result that an interruption has spoilt must not be stored as a failure.
			if err := errors.Join(a.Flush(), w.ctx.Err()); err != nil {
				return err
			}
			w.follow([]int{p}, first, replicates)
		}
	}
	return nil
}

func (w *worker) apply(at int64, data *sim.Dataset, results []sim.Result) error {
	failure := w.drawer.Draw(at, data)
	if len(w.trail.Programs) > 0 {
		w.follow(w.span.computed, at, [][]sim.Result{results})
	}
	if failure != nil {
		if replicate.Fatal(failure) {
			return failure
		}
		for _, p := range w.span.computed {
			replicate.Undrawn(&results[p], failure)
		}
		return w.ctx.Err()
	}
	for _, p := range w.span.computed {
		switch a, result := w.appliers[p], &results[p]; {
		case a == nil:
			observe(data, w.job.producers[p].declared, result)
		case a.Batched():
			a.Add(at, data, result)
		default:
			if err := a.Apply(at, data, result); err != nil {
				return err
			}
			if len(w.trail.Programs) > 0 {
				w.follow([]int{p}, at, [][]sim.Result{results})
			}
			if result.Err != nil && w.ctx.Err() != nil {
				return w.ctx.Err()
			}
		}
	}
	return nil
}

// observe gives the facts about a data set as estimates.
func observe(d *sim.Dataset, declared []sim.Target, result *sim.Result) {
	if len(d.Facts) != len(declared) {
		result.Reset(nil)
		result.Fail(fmt.Errorf("the generator declares %d facts and gave %d", len(declared), len(d.Facts)))
		return
	}
	result.Reset(declared)
	for i, fact := range d.Facts {
		result.Outcomes[i].SetEstimate(fact)
		replicate.Settle(&result.Outcomes[i], 0)
	}
}

// consume adds the next replicate to the piece.
func (w *worker) consume(results []sim.Result) {
	p := w.piece
	for i := range w.span.sinks {
		switch f, c := w.span.sinks[i], &p.contents[i]; f.kind {
		case tallySink:
			c.tally.Add(p.to, &results[f.a])
		case pairSink:
			c.pair.Add(p.to, &results[f.a], &results[f.b])
		case evidenceSink:
			c.evidence.Add(p.to, &results[f.a])
		case outcomeSink:
			c.outcomes = appendResult(c.outcomes, &results[f.a], f.of.declared)
		}
	}
	p.to++
}
