package nested

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"simstudy/sim"
	"simstudy/sim/random"
)

// list is the methods that adjust or fallback is built on.
type list struct {
	methods []inner
	labels  []string
}

// prepareList also returns a procedure that lacks its targets and its function.
func prepareList(of sim.Value, setting sim.Setting) (l list, p *sim.Procedure, err error) {
	label := func(v sim.Value) string { return cmp.Or(v.Get("label").Text(), v.Get("use").Text()) }
	p = &sim.Procedure{AllRows: true, AnySize: true}
	for i, v := range of.List() {
		name := label(v)
		if slices.ContainsFunc(slices.Delete(slices.Clone(of.List()), i, i+1), func(other sim.Value) bool { return label(other) == name }) {
			name = fmt.Sprint(name, " ", i+1)
		}
		m, err := prepareInner(v, setting)
		if err != nil {
			return l, nil, sim.At("of", fmt.Errorf("%s: %w", name, flattened(err)))
		}
		l.methods, l.labels = append(l.methods, m), append(l.labels, name)
		p.ByOrder = p.ByOrder || m.ByOrder
		p.Warnings, p.Keep, p.Bytes = append(p.Warnings, m.Warnings...), p.Keep || m.Keep, p.Bytes+m.Bytes
	}
	return l, p, nil
}

// flattened keeps the words of an error and whether it is fatal, but not its place among the inner method's keys.
func flattened(err error) error {
	plain := errors.New(err.Error())
	if _, fatal := errors.AsType[*sim.FatalError](err); fatal {
		return &sim.FatalError{Err: plain}
	}
	return plain
}

// install gives a procedure its function, which takes batches if any of the methods does.
func (l list) install(p *sim.Procedure, newBatch func([]*runner) sim.Batch) {
	start := func(w *sim.Worker) (sim.Batch, error) {
		runners := make([]*runner, len(l.methods))
		for i, m := range l.methods {
			var err error
			if runners[i], err = m.start(w); err != nil {
				return nil, err
			}
		}
		return newBatch(runners), nil
	}
	if slices.ContainsFunc(l.methods, func(m inner) bool { return m.NewBatch != nil }) {
		p.NewBatch = start
		return
	}
	p.NewApply = func(w *sim.Worker) (sim.Apply, error) {
		batch, err := start(w)
		one := make([]sim.Replicate, 1)
		return func(d *sim.Dataset, stream *random.Stream, result *sim.Result) error {
			one[0] = sim.Replicate{Data: d, Stream: stream, Result: result}
			err := batch(one)
			return cmp.Or(err, result.Err)
		}, err
	}
}

// runOn applies the method to the data of some replicates. The results last until the next call.
func (r *runner) runOn(replicates []sim.Replicate) ([]sim.Result, error) {
	for len(r.results) < len(replicates) {
		r.results, r.streams = append(r.results, sim.Result{}), append(r.streams, nil)
	}
	r.members = append(r.members[:0], replicates...)
	for i := range r.members {
		r.members[i].Result = &r.results[i]
		// However much one method draws, the next must get the same words.
		if stream := r.members[i].Stream; stream != nil {
			r.streams[i] = stream.Fork(r.streams[i])
			r.members[i].Stream = r.streams[i]
		}
	}
	return r.results[:len(replicates)], r.run(r.members)
}
