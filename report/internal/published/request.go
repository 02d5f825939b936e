package published

import (
	"math"
	"slices"

	"simstudy/report/internal/frame"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// Request asks the study for the predefined measures that its published values name. It
// reads the file as if the study had them all, and leaves the file's faults for [New] to tell.
func Request(study *spec.Study, grid *frame.Grid) error {
	args, err := study.Published.Resolve(sim.TableOf(Params()...))
	if err != nil {
		return err
	}
	planned := &frame.Frame{Grid: grid, Rows: measures.Skeleton(study), Planned: true}
	own := newVocabulary(planned)
	isOwn := func(m measures.Measure) bool {
		return slices.ContainsFunc(own.all, func(a *aspect) bool {
			_, taken := a.spelled(m.Name)
			return taken || slices.Contains(a.names, m.Name)
		})
	}
	claims, ok := claimsWith(study, planned, args, measures.Predefined())
	if !ok { // a heading such as Median may be one of the study's own names, which then wins
		claims, _ = claimsWith(study, planned, args, slices.DeleteFunc(measures.Predefined(), isOwn))
	}
	for _, claim := range claims {
		if err := study.Request(claim.measure); err != nil {
			return study.Published.Locate(sim.At("file", err))
		}
	}
	return nil
}

// claimsWith reads the file as if the study had more measures, and reports whether it found no fault.
func claimsWith(study *spec.Study, planned *frame.Frame, args sim.Value, more []measures.Measure) ([]Claim, bool) {
	rows := slices.Clip(planned.Rows)
	for _, m := range more {
		row := measures.Row{Method: study.Methods[0].Name, Measure: m.Name, Time: math.NaN(), Level: math.NaN()}
		for _, alpha := range study.Alpha {
			if m.Level == measures.AlphaLevel {
				row.Level = alpha
			}
			rows = append(rows, row)
		}
	}
	path, contents := args.Get("file").File()
	v := &Values{study: study, File: path}
	err := v.read(planned.With(rows), contents, args)
	return v.Claims, err == nil
}

// Ignores reports whether the file has columns that are not read.
func (v *Values) Ignores() bool { return len(v.ignored) > 0 }
