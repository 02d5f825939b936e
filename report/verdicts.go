package report

import (
	"simstudy/report/internal/frame"
	"simstudy/report/internal/published"
	"simstudy/sim/measures"
)

// Verdicts compares a summary with the published values, if there are any.
func (r *Report) Verdicts(summary *measures.Summary) (Verdicts, error) {
	if r.published == nil {
		return Verdicts{}, nil
	}
	c, err := r.published.Compare(&frame.Frame{Grid: r.grid, Rows: summary.Rows}, summary.Notes)
	if err != nil {
		return Verdicts{}, err
	}
	return Verdicts(c.Counts), nil
}

// Verdicts counts published values by how they compare with ours.
type Verdicts struct {
	Agree int
	// Misprint counts those that differ and are listed as misprints, and Disagree
	// those that differ and are not.
	Misprint, Disagree int
	// Shifted counts the measures whose values, taken together, lie on one side of
	// ours by more than chance. That is a disagreement, even if each value agrees.
	Shifted int
}

// Add returns the sum of two counts.
func (v Verdicts) Add(other Verdicts) Verdicts {
	return Verdicts{v.Agree + other.Agree, v.Misprint + other.Misprint, v.Disagree + other.Disagree, v.Shifted + other.Shifted}
}

// String returns the counts as "587 published values: 583 agree, 4 known misprints, 0 disagree".
func (v Verdicts) String() string { return published.Counts(v).String() }
