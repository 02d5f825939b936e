package methods

import (
	"errors"
	"fmt"
	"slices"

	"simstudy/sim"
	"simstudy/sim/random"
)

// This file lets each formula of an expression be a table by target.

// expressionTargets returns the keys of those formulas that are tables, in the order in which they first appear.
func expressionTargets(args sim.Value) (names []string) {
	for _, field := range expressionFields {
		for _, name := range args.Get(field.name).Keys() {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// argsOfTarget returns the arguments with each table replaced by the target's entry, if it has one.
func argsOfTarget(args sim.Value, target string) sim.Value {
	var keys []string
	var values []sim.Value
	for i, key := range args.Keys() {
		v := args.List()[i]
		if key != "null" && v.Form() == sim.TableForm {
			v = v.Get(target)
		}
		if key == "alternative" && args.Has("statistic") && !args.Get("statistic").Has(target) && args.Get("statistic").Form() == sim.TableForm {
			v = sim.TextValue("greater") // the direction is meant for the targets that have a statistic
		}
		if v.Form() != sim.Unset {
			keys, values = append(keys, key), append(values, v)
		}
	}
	return sim.TableValue(keys, values)
}

// ofTarget places an error at the target's entry, or else names the target.
func ofTarget(args sim.Value, target string, err error) error {
	if at, ok := errors.AsType[*sim.ParamError](err); ok && args.Get(at.Path[0]).Has(target) {
		return sim.At(at.Path[0], sim.At(target, at.Err))
	} else if ok {
		return &sim.ParamError{Path: at.Path, Err: fmt.Errorf("for the target %q: %w", target, at.Err)}
	}
	return fmt.Errorf("for the target %q: %w", target, err)
}

func prepareExpressions(args sim.Value, setting sim.Setting) (*sim.Procedure, error) {
	for _, field := range expressionFields {
		if v := args.Get(field.name); v.Form() == sim.TableForm && len(v.Keys()) == 0 {
			return nil, sim.At(field.name, errors.New("the table is empty; give a formula for each target"))
		}
	}
	names := expressionTargets(args)
	if len(names) == 0 {
		return prepareExpression(args, setting)
	}
	whole, parts := &sim.Procedure{AnySize: true, Reads: []string{}}, make([]*sim.Procedure, len(names))
	for i, name := range names {
		part, err := prepareExpression(argsOfTarget(args, name), setting)
		if err != nil {
			return nil, ofTarget(args, name, err)
		}
		parts[i], part.Targets[0].Name = part, name
		whole.Targets, whole.Reads = append(whole.Targets, part.Targets[0]), append(whole.Reads, part.Reads...)
		whole.Bytes, whole.AnySize = whole.Bytes+part.Bytes, whole.AnySize && part.AnySize
		whole.Warnings = append(whole.Warnings, slices.DeleteFunc(part.Warnings, func(w string) bool { return slices.Contains(whole.Warnings, w) })...)
	}
	whole.NewApply = func(w *sim.Worker) (_ sim.Apply, err error) {
		applies := make([]sim.Apply, len(parts))
		for i, part := range parts {
			if applies[i], err = part.NewApply(w); err != nil {
				return nil, err
			}
		}
		var one sim.Result
		return func(d *sim.Dataset, stream *random.Stream, result *sim.Result) error {
			for i, apply := range applies {
				one.Reset(parts[i].Targets)
				if err := apply(d, stream, &one); err != nil {
					if _, fatal := errors.AsType[*sim.FatalError](err); fatal || w.Context().Err() != nil {
						return err
					}
					one.Outcomes[0] = sim.Outcome{Err: err}
				}
				result.Outcomes[i], result.Warnings = one.Outcomes[0], append(result.Warnings, one.Warnings...)
				result.Outcomes[i].Target = names[i]
			}
			return nil
		}, nil
	}
	return whole, nil
}
