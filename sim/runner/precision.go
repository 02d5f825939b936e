package runner

import (
	"cmp"
	"math"
	"slices"

	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// stages returns the ranges between the checkpoints at which a scenario may
// stop. Each is a quarter more than the last, whatever the number of workers.
func stages(study *spec.Study) []interval {
	if study.TargetMCSE == nil {
		return []interval{{0, study.Replications}}
	}
	all := []interval{{0, study.MinReplications}}
	for at := study.MinReplications; at < study.Replications; at = all[len(all)-1].to {
		all = append(all, interval{at, min(at+(at+3)/4, study.Replications)})
	}
	return all
}

// imprecise returns the rows that have not reached the target MCSE.
func (r *reading) imprecise() []measures.Row {
	if r.study.TargetMCSE == nil {
		return nil
	}
	if r.err = cmp.Or(r.err, r.omitFailed()); r.err != nil {
		return nil
	}
	var rows []measures.Row
	untargeted := func(name string) bool { return r.study.TargetMCSE[name] == 0 }
	for m := range r.study.Methods {
		further := r.further(m)
		further.Predefined = slices.DeleteFunc(slices.Clone(further.Predefined), untargeted)
		further.Formulas = slices.DeleteFunc(slices.Clone(further.Formulas), func(f spec.Formula) bool { return untargeted(f.Name) })
		for _, row := range r.measure(m, nil, further).Rows {
			if target, ok := r.study.TargetMCSE[row.Measure]; ok && !(cautiousMCSE(row) <= target) {
				rows = append(rows, row)
			}
		}
	}
	return rows
}

// cautiousMCSE keeps a rate that happens to be near 0 or 1, where its estimated
// MCSE is near 0, from stopping a scenario: it takes the MCSE at the point of
// the rate's 95% Wilson interval that is nearest to ½.
func cautiousMCSE(row measures.Row) float64 {
	const z = 1.96
	n := float64(row.Replications)
	switch row.Measure {
	case "rejection", "coverage", "bias_eliminated_coverage", measures.Failed:
		p := min(row.Value, 1-row.Value)
		upper := min((p+z*z/(2*n)+float64(z*math.Sqrt(p*(1-p)/n+z*z/(4*n*n))))/(1+z*z/n), 0.5)
		return math.Sqrt(upper * (1 - upper) / n)
	case "rejection_difference", "coverage_difference":
		return max(row.MCSE, z/n) // as for a rate of 0
	}
	return row.MCSE
}
