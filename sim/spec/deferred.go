package spec

import (
	"errors"
	"slices"

	"simstudy/sim"
	"simstudy/sim/random"
)

// needsShape reports whether a method cannot be prepared for data of unknown shape.
func needsShape(m *sim.Method) bool {
	var columns func(sim.Type) bool
	columns = func(t sim.Type) bool { return t.Columns || slices.ContainsFunc(t.Of, columns) }
	return m.Accepts != nil || slices.ContainsFunc(m.Params, func(p sim.Param) bool { return columns(p.Type) })
}

// deferred returns a procedure that prepares the method for each shape of data
// that it meets. Checking a spec runs no outside generator, so that is the first
// moment at which the shape is known.
func (s *Study) deferred(m *Method, combination int) *sim.Procedure {
	return &sim.Procedure{NewApply: func(w *sim.Worker) (sim.Apply, error) {
		var (
			shape     sim.Shape
			procedure *sim.Procedure
			apply     sim.Apply
		)
		prepare := func() error {
			r := resolver{s.scope(combination), shape}
			args, err := r.arguments(m)
			if err == nil {
				procedure, err = r.procedure(m, args.value)
			}
			if err == nil && procedure.NewApply == nil {
				err = m.node.fail(errors.New("the method needs to know the shape of the data in advance"))
			}
			if err == nil {
				apply, err = procedure.NewApply(w)
			}
			return err
		}
		return func(d *sim.Dataset, stream *random.Stream, result *sim.Result) error {
			if next := d.Shape(); apply == nil || !sameShape(next, shape) {
				shape, apply = next, nil
				shape.Groups = slices.Clone(shape.Groups)
				if err := prepare(); err != nil {
					return unprepared(s, err)
				}
			}
			result.Reset(procedure.Targets)
			result.Warnings = append(result.Warnings, procedure.Warnings...)
			err := apply(d, stream, result)
			for i, target := range procedure.Targets {
				if o := &result.Outcomes[i]; target.Law != nil && o.Has&sim.Test == sim.Statistic {
					o.SetP(target.Law.Survival(o.Statistic))
				}
			}
			return err
		}, nil
	}}
}

// unprepared stops the run for a fault that no data set could mend, and
// otherwise fails the replicate, with a message that is free of the spec's layout.
func unprepared(s *Study, err error) error {
	fault, ok := errors.AsType[*Error](err)
	if !ok {
		return err
	}
	if fault.static {
		return &sim.FatalError{Err: s.placed(err, -1)}
	}
	return fault.Err
}

func sameShape(a, b sim.Shape) bool {
	return a.Kind == b.Kind && a.N == b.N && a.Cells == b.Cells &&
		slices.Equal(a.Groups, b.Groups) && slices.Equal(a.Sizes, b.Sizes) && slices.Equal(a.Covariates, b.Covariates)
}
