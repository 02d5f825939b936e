package sim

import (
	"errors"
	"fmt"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/sim/random"
)

// This file gives a method data that have been changed for it by subset, derive
// and aggregate. The changes work on a Table, whose columns then take their roles.

// CommonParams declares the keys that every method takes beside its own
// parameters, in the order in which they apply. A method's own parameter of the
// same name wins.
func CommonParams() []Param {
	return []Param{
		{Name: "subset", Type: Either(ColumnFormula(), Bool()), Optional: true, Help: "a condition; the method gets the rows where it holds"},
		{
			Name: "derive", Type: MapOf(Either(ColumnFormula(), Inner())), Optional: true,
			Help: "new columns: each is a formula for one row, or a regression, which gives its fitted values",
		},
		{Name: "aggregate", Type: Text(), Optional: true, Help: "a column; the method gets one row for each of its values, holding the means"},
	}
}

// step is one change to a table, prepared for a scenario. It is called once on each worker.
type step func(w *Worker) (change, error)

// change returns a table made from another, which lasts until the next call.
// It adds its warnings to the result.
type change func(table *Dataset, result *Result) (*Dataset, error)

// reshaping is the changes that a method's arguments ask for.
type reshaping struct {
	steps    []step
	shape    Shape  // of what the last step gives
	key      string // equal for methods that can share the outcome
	bytes    int64
	warnings []string // about the formulas
	// origins holds, for each derived column, the given column that it repeats, or "".
	origins map[string]string
	// mixed is whether rows have been averaged, which a status does not survive.
	mixed bool
}

func (r *reshaping) add(key string, s step) {
	r.steps, r.key = append(r.steps, s), r.key+"\n"+key
	r.bytes += 8 * int64(r.shape.N) * int64(1+len(r.shape.Covariates))
}

// split parts the method's own arguments from the common ones.
func (m *Method) split(args Value) (own, common Value) {
	var keys [2][]string
	var values [2][]Value
	for i, key := range args.Keys() {
		named, side := func(p Param) bool { return p.Name == key }, 0
		if (key == "subset" || key == "derive" || key == "aggregate") && !slices.ContainsFunc(m.Params, named) {
			side = 1
		}
		keys[side], values[side] = append(keys[side], key), append(values[side], args.List()[i])
	}
	return TableValue(keys[0], values[0]), TableValue(keys[1], values[1])
}

// prepareReshaped prepares a method for the data as the common arguments change them.
func (s Setting) prepareReshaped(m *Method, own, common Value) (*Procedure, error) {
	if s.Shape.Kind == Multinomial {
		return nil, At(common.Keys()[0], &FatalError{errors.New("multinomial counts have no rows to change")})
	}
	given, r := s.Shape.Kind, &reshaping{origins: map[string]string{}}
	r.flatten(s.Shape)
	if common.Has("subset") {
		if err := r.subset(common.Get("subset")); err != nil {
			return nil, At("subset", err)
		}
	}
	for i, name := range common.Get("derive").Keys() {
		if err := r.derive(name, common.Get("derive").List()[i], s); err != nil {
			return nil, At("derive", At(name, err))
		}
	}
	var unsteady *[]string // the factors that must not differ within an aggregated row
	if common.Has("aggregate") {
		unsteady = new([]string)
		if err := r.aggregate(common.Get("aggregate").Text(), unsteady); err != nil {
			return nil, At("aggregate", err)
		}
	}
	r.dropExcludedLevels(common, own)
	if err := r.cast(m, given); err != nil {
		return nil, err
	}
	s.Shape = r.shape
	inner, err := s.prepareOwn(m, own)
	if err != nil {
		return nil, err
	}
	for _, key := range []string{"subset", "aggregate"} {
		if inner.ByOrder && common.Has(key) {
			return nil, At(key, errors.New(`this can shift rows that are paired by their order; name the pairs' column, as in paired = "id"`))
		}
	}
	if unsteady != nil {
		*unsteady = inner.read(r.shape)
		r.key += fmt.Sprintf("\n%q", *unsteady)
	}
	return r.before(inner), nil
}

// reshaped is one worker's state of a reshaping, and its outcome for the last data set.
type reshaped struct {
	// scope keeps what methods share of the changed data apart from what they share of the original.
	scope   *Worker
	changes []change
	data    *Dataset
	notes   Result
}

func (r *reshaping) start(w *Worker) (*Shared[reshaped], error) {
	shared := Share(w, "reshaped"+r.key, func(state *reshaped, d *Dataset) {
		state.notes.Reset(nil)
		for _, change := range state.changes {
			if d, state.notes.Err = change(d, &state.notes); state.notes.Err != nil {
				return
			}
		}
		state.data = d
	})
	if state := &shared.value; state.scope == nil {
		var changes []change
		for _, step := range r.steps {
			change, err := step(w.Scope())
			if err != nil {
				return nil, err
			}
			changes = append(changes, change)
		}
		state.scope, state.changes = w.Scope(), changes
	}
	return shared, nil
}

// of returns the changed data, and adds the warnings that changing them gave to result.
func (state *reshaped) of(result *Result) (*Dataset, error) {
	result.Warnings = append(result.Warnings, state.notes.Warnings...)
	return state.data, state.notes.Err
}

// before returns the procedure that changes the data and then applies inner.
func (r *reshaping) before(inner *Procedure) *Procedure {
	outer := *inner
	outer.Bytes, outer.Warnings = inner.Bytes+r.bytes, slices.Concat(r.warnings, inner.Warnings)
	outer.Reads, outer.AllRows, outer.AnySize, outer.NewFitted = nil, true, true, nil
	if inner.NewApply == nil {
		outer.NewBatch = func(w *Worker) (Batch, error) { return r.newBatch(w, inner) }
		return &outer
	}
	outer.NewBatch, outer.NewApply = nil, func(w *Worker) (Apply, error) {
		shared, err := r.start(w)
		if err != nil {
			return nil, err
		}
		apply, err := inner.NewApply(shared.value.scope)
		return func(d *Dataset, stream *random.Stream, result *Result) error {
			d, err := shared.Of(d).of(result)
			if err != nil {
				return err
			}
			return apply(d, stream, result)
		}, err
	}
	return &outer
}

func (r *reshaping) newBatch(w *Worker, inner *Procedure) (Batch, error) {
	shared, err := r.start(w)
	if err != nil {
		return nil, err
	}
	batch, err := inner.NewBatch(shared.value.scope)
	var (
		copies  []Dataset
		members []Replicate
		rows    []int32
	)
	return func(replicates []Replicate) error {
		copies, members = scratch.Resize(copies, len(replicates)), members[:0]
		for i, member := range replicates {
			d, err := shared.Of(member.Data).of(member.Result)
			if err != nil {
				member.Result.Fail(err)
				continue
			}
			rows = scratch.Indices(rows, d.Len())
			copies[i].Select(d, rows)
			member.Data = &copies[i]
			members = append(members, member)
		}
		if len(members) == 0 {
			return nil
		}
		return batch(members)
	}, err
}
