// Package measures turns outcomes into performance measures with their Monte
// Carlo standard errors (Morris, White and Crowther 2019).
//
// Outcomes go into a [Tally], a [Pair] or [Evidence], each of bounded size and
// for one goroutine. These can be merged in any order and grouping, and stored,
// and give the same bits.
package measures

import (
	"strings"

	"simstudy/sim"
)

// DataMethod is the method of the rows that hold facts about the data.
const DataMethod = "data"

// Summary is the result of a study.
type Summary struct {
	// Rows are in the order of scenarios, methods (then DataMethod), targets, measures and levels.
	Rows  []Row
	Notes []Note
}

// Row is one line of summary.csv. A number that does not apply, or cannot be
// computed, is NaN.
type Row struct {
	Scenario                int // from 0
	Method, Target, Measure string
	Time                    float64 // of the target
	Level                   float64 // alpha or confidence
	Value, MCSE             float64
	Theory                  float64
	// Replications counts the replicates that gave a value, and Failures the
	// others. Both are 0 for a fixed fact about the data.
	Replications, Failures int64
	// Least and Greatest are the [Row.Range] of a difference of rates or of an
	// adjusted power, which the counts above do not give. Otherwise both are 0.
	Least, Greatest float64
}

// missingShare is the share of missing replicates above which a rate is given its range.
const missingShare = 0.05

func lacksMany(present, all int64) bool { return float64(all-present) > missingShare*float64(all) }

// Range returns the least and the greatest value that a rate could have over all
// of its cell's replicates, whatever the missing ones would have given. It is ok
// only for a rate, a difference of rates or an adjusted power that lacks over 5% of
// them, or of those of its null scenario.
func (r *Row) Range() (least, greatest float64, ok bool) {
	if r.Least != 0 || r.Greatest != 0 {
		return r.Least, r.Greatest, true
	}
	all := float64(r.Replications + r.Failures)
	if !lacksMany(r.Replications, r.Replications+r.Failures) || r.Replications == 0 || r.Method == DataMethod {
		return 0, 0, false
	}
	if m, _ := Find(r.Measure); !m.Rate {
		return 0, 0, false
	}
	count := float64(r.Value * float64(r.Replications))
	return count / all, min((count+float64(r.Failures))/all, 1), count >= 0
}

// Note is a failure or a warning, with the number of replicates that had it.
// Messages that differ only in their decimal numbers are counted as one.
type Note struct {
	Scenario int
	Method   string
	Target   string // empty if it concerns the whole method
	Warning  bool
	// Imprecise marks the warning that a cell has not reached its target MCSE.
	Imprecise bool
	// Remark marks a warning that is about a measure and not about replicates. Its
	// message is a whole sentence, to be shown as it is.
	Remark  bool
	Message string
	// Count is 0 for a warning about the whole scenario. First counts from 0.
	Count, First int64
	// Fields lists the fields that failed, if the target's others did not.
	Fields sim.Fields
	// Measure, if not empty, is the only measure that the note concerns, and
	// Level, if not 0, its only level.
	Measure string
	Level   float64
}

// Concerns reports whether the note bears on a row of its scenario and method.
func (n *Note) Concerns(row *Row) bool {
	switch {
	case n.Measure != "":
		return n.Target == row.Target && n.Measure == row.Measure && (n.Level == 0 || n.Level == row.Level)
	case n.Target != "" && n.Target != row.Target, row.Measure == Failed && row.Value == 0 && !n.Warning:
		return false
	case n.Fields != 0:
		d := definitions[row.Measure]
		if d == nil { // a measure of the spec's own, whose fields are not known here
			return n.Target == row.Target && row.Failures > 0 && !strings.HasPrefix(row.Measure, ExtraPrefix)
		}
		return n.Target == row.Target && (d.Needs|d.uses)&n.Fields != 0
	}
	return true
}
