package sim

import (
	"context"
	"errors"
	"io"
)

// Worker holds what the generators and methods on one goroutine have in
// common. It is not safe for concurrent use.
type Worker struct {
	ctx       context.Context
	resources map[string]io.Closer
	shared    map[string]derived
}

// NewWorker returns a worker whose work is abandoned when ctx ends.
func NewWorker(ctx context.Context) *Worker {
	return &Worker{ctx: ctx, resources: map[string]io.Closer{}}
}

// Context ends when the run is interrupted.
func (w *Worker) Context() context.Context { return w.ctx }

// Scope returns a worker for one scenario: it has the resources of w, but
// shares no derived values with it.
func (w *Worker) Scope() *Worker { return &Worker{ctx: w.ctx, resources: w.resources} }

// Close closes the resources of w and of its scopes.
func (w *Worker) Close() error {
	var errs []error
	for _, r := range w.resources {
		errs = append(errs, r.Close())
	}
	clear(w.resources)
	return errors.Join(errs...)
}

// Resource returns the worker's resource with the given key, opening it on
// first use. It outlives the scenario and is closed with the worker.
func Resource[T io.Closer](w *Worker, key string, open func() (T, error)) (T, error) {
	if r, ok := w.resources[key].(T); ok {
		return r, nil
	}
	r, err := open()
	if err == nil {
		w.resources[key] = r
	}
	return r, err
}

type derived interface{ derived() }

// Shared is a value derived from a data set, such as a risk table, that is
// computed once however many methods ask for it.
type Shared[T any] struct {
	value   T
	fill    func(*T, *Dataset)
	of      *Dataset
	version uint64
}

func (*Shared[T]) derived() {}

// Share returns the worker's shared value with the given key, which must
// determine fill. Fill overwrites the value left by the last data set, and
// should reuse its memory.
func Share[T any](w *Worker, key string, fill func(*T, *Dataset)) *Shared[T] {
	if s, ok := w.shared[key].(*Shared[T]); ok {
		return s
	}
	if w.shared == nil {
		w.shared = map[string]derived{}
	}
	s := &Shared[T]{fill: fill}
	w.shared[key] = s
	return s
}

// Of returns the value for d. The caller must not change it.
func (s *Shared[T]) Of(d *Dataset) *T {
	if s.of != d || s.version != d.version {
		s.refill(d)
	}
	return &s.value
}

func (s *Shared[T]) refill(d *Dataset) {
	s.of = nil // a panic in fill must not leave half a value for the next method
	s.fill(&s.value, d)
	s.of, s.version = d, d.version
}
