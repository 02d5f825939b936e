package runner

import (
	"math"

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
	var rows []measures.Row
	for m := range r.study.Methods {
		for _, row := range r.measure(m, nil).Rows {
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
	case "rejection", "coverage", "bias_eliminated_coverage":
		p := min(row.Value, 1-row.Value)
		upper := min((p+z*z/(2*n)+float64(z*math.Sqrt(p*(1-p)/n+z*z/(4*n*n))))/(1+z*z/n), 0.5)
		return math.Sqrt(upper * (1 - upper) / n)
	case "rejection_difference", "coverage_difference":
		return max(row.MCSE, z/n) // as for a rate of 0
	}
	return row.MCSE
}
