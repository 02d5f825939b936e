package spec

import (
	"errors"
	"slices"

	"simstudy/sim"
	"simstudy/sim/random"
)

// needsShape reports whether a method cannot be prepared for data of unknown shape.
func (m *Method) needsShape() bool {
	return m.Use.Accepts != nil || m.takesFormulas()
}

// takesFormulas reports whether a method takes formulas in the data's columns, or a method that might.
func (m *Method) takesFormulas() bool {
	columns := func(t sim.Type) bool { return t.Columns || t.Form == sim.MethodForm }
	return slices.ContainsFunc(m.Use.Params, func(p sim.Param) bool { return holds(p.Type, columns) }) ||
		slices.ContainsFunc(freeParams(m.Use), func(p sim.Param) bool { return m.node.get(p.Name) != nil })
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
			if err == nil {
				apply, err = procedure.Start(w)
			}
			return err
		}
		return func(d *sim.Dataset, stream *random.Stream, result *sim.Result) error {
			if next := d.Shape(); apply == nil || !next.Equal(shape) {
				shape, apply = next, nil
				shape.Groups = slices.Clone(shape.Groups)
				if err := prepare(); err != nil {
					return unprepared(s, err)
				}
			}
			result.Reset(procedure.Targets)
			result.Warnings = append(result.Warnings, procedure.Warnings...)
			err := apply(d, stream, result)
			result.FillP(procedure.Targets)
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
