package footnote

import (
	"slices"

	"simstudy/internal/text/pivot"
	"simstudy/report/internal/frame"
	"simstudy/sim/measures"
)

// A paired measure also rests on the reference method, and an adjusted one on the
// null scenario. This file gives them the failures of those cells.

func loneTargets(all *frame.Frame) map[int]string {
	lone, several, reference := map[int]string{}, map[int]bool{}, all.Reference()
	for i := range all.Rows {
		row := &all.Rows[i]
		if row.Method != reference || several[row.Scenario] {
			continue
		}
		if target, seen := lone[row.Scenario]; seen && target != row.Target {
			several[row.Scenario] = true
			delete(lone, row.Scenario)
		} else {
			lone[row.Scenario] = row.Target
		}
	}
	return lone
}

// addBorrowed adds a footnote for the failures of the reference method, and one for those in null scenarios.
func (index Index) addBorrowed(s *Set, f *frame.Frame) {
	index.addFailures(s, f, "The reference method failed", func(row measures.Row) (measures.Row, bool) {
		own := row.Method
		if target, isLone := index.lone[row.Scenario]; isLone {
			row.Target = target
		}
		row.Method = f.Reference()
		return row, row.Method != own && frame.MeasureOf(&row).Paired
	})
	index.addFailures(s, f, "In the null scenario, the method failed", func(row measures.Row) (measures.Row, bool) {
		own := row.Scenario
		row.Scenario = f.Null(own)
		return row, row.Scenario != own && frame.MeasureOf(&row).Adjusted
	})
}

// addFailures marks each row that rests on another in which there were failures.
func (index Index) addFailures(s *Set, f *frame.Frame, lead string, restsOn func(measures.Row) (measures.Row, bool)) {
	if len(index.byTarget) == 0 {
		return
	}
	var marked []int
	var failures []*measures.Note
	seen := map[*measures.Note]bool{}
	for i := range f.Rows {
		other, ok := restsOn(f.Rows[i])
		if !ok {
			continue
		}
		notes := slices.DeleteFunc(index.of(&other), func(n *measures.Note) bool { return n.Warning })
		if len(notes) > 0 {
			marked = append(marked, i)
		}
		for _, n := range notes {
			if !seen[n] {
				seen[n], failures = true, append(failures, n)
			}
		}
	}
	if marked == nil {
		return
	}
	mark := s.add(pivot.Note{Text: pivot.Plain(limit(groupNotes(failures), 1)[0].after(lead))})
	for _, i := range marked {
		s.Marks[i] += string(mark)
	}
	s.Mentioned = append(s.Mentioned, failures...)
}
