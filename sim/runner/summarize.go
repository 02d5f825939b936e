package runner

import (
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"simstudy/sim/measures"
	"simstudy/sim/spec"
	"simstudy/sim/store"
)

// ErrIncomplete reports that the store lacks some of a study's work.
var ErrIncomplete = errors.New("the stored results are incomplete")

// EarlierNote is the message of the note on a summary that shows the work of an earlier release.
const EarlierNote = "These results were stored, wholly or in part, by an earlier release of simstudy; a run brings them up to date."

// parallel calls f for 0 ≤ i < n on every core, until one call fails.
func parallel(n int, f func(i int) error) error {
	var group errgroup.Group
	var next atomic.Int64
	for range min(runtime.GOMAXPROCS(0), n) {
		group.Go(func() error {
			for i := next.Add(1) - 1; i < int64(n); i = next.Add(1) - 1 {
				if err := f(int(i)); err != nil {
					next.Store(int64(n))
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}

// reading is what the store holds of one scenario.
type reading struct {
	*view
	cells   []measures.Cell // for each producer
	stages  []interval      // those read
	lacking int64           // replicates, summed over all that the summary needs
	earlier bool            // some of it is the work of an earlier release
	store   *store.Store
	common  common
	err     error // in reading outcomes for a measure
}

func (r *reading) replications() int64 { return r.stages[len(r.stages)-1].to }

// read loads a scenario stage by stage, until it is precise enough, a stage is
// incomplete, or it reaches the limit.
func read(study *spec.Study, st *store.Store, scenario int, limit int64) (*reading, error) {
	v, err := newView(study, st, scenario)
	if err != nil {
		return nil, err
	}
	return v.read(st, limit)
}

func (v *view) read(st *store.Store, limit int64) (*reading, error) {
	r := &reading{view: v, store: st, cells: make([]measures.Cell, len(v.producers))}
	sinks := v.summarySinks(interval{})
	totals := make([]content, len(sinks))
	m := -1
	for i := range sinks {
		switch totals[i] = sinks[i].empty(); sinks[i].kind {
		case tallySink: // the first of each producer's sinks
			m++
			r.cells[m].Tally = totals[i].tally
		case pairSink:
			r.cells[m].Pair = totals[i].pair
		case evidenceSink:
			r.cells[m].Evidence = totals[i].evidence
		}
	}
	for _, stage := range stages(v.study) {
		r.stages = append(r.stages, stage)
		for i := range sinks {
			sinks[i].wanted = stage
			lacking, earlier, err := sinks[i].load(st, &totals[i])
			if err != nil {
				return nil, err
			}
			r.lacking, r.earlier = r.lacking+lacking, r.earlier || earlier
		}
		if r.lacking > 0 || stage.to >= limit || len(r.imprecise()) == 0 {
			break
		}
	}
	return r, r.err
}

// measure returns a method's measures and the remarks on them, with adjusted power if null is given.
func (r *reading) measure(m int, null *reading, further *measures.Further) measures.Summary {
	cell := r.judged(m)
	cell.NormalMCSE, cell.Further = r.study.NormalMCSE, further
	if cell.Pair != nil {
		cell.Reference = r.judged(r.study.Reference).Tally
	}
	if null != nil {
		cell.NullTally = null.judged(m).Tally
		if cell.Null = null.judged(m).Evidence; null.producers[m].key == r.producers[m].key {
			cell.Null = cell.Evidence
		}
	}
	summary := cell.Summary(r.study.Confidence)
	rows, position := summary.Rows, 0
	for i := range rows {
		row := &rows[i]
		if i > 0 && row.Target != rows[i-1].Target {
			position++
		}
		row.Scenario, row.Method = r.index, r.study.Methods[m].Name
		row.Theory = r.scenario.Cells[m].Theory(row.Measure, row.Target, position)
	}
	for i := range summary.Notes {
		summary.Notes[i].Scenario, summary.Notes[i].Method = r.index, r.study.Methods[m].Name
	}
	return summary
}

func (r *reading) notes() []measures.Note {
	var notes []measures.Note
	add := func(method string, warnings []string, counted []measures.Note) {
		for _, warning := range warnings {
			notes = append(notes, measures.Note{Scenario: r.index, Method: method, Warning: true, Message: warning})
		}
		for _, note := range counted {
			note.Scenario, note.Method = r.index, method
			notes = append(notes, note)
		}
	}
	var reference []spec.TargetOutline
	if m := r.study.Reference; m >= 0 {
		reference = r.cells[m].Tally.Outline()
	}
	for m, method := range r.study.Methods {
		add(method.Name, r.scenario.Doubts(m, r.cells[m].Tally.Outline(), reference), nil)
		add(method.Name, r.scenario.Cells[m].Procedure.Warnings, r.judged(m).Tally.Notes())
	}
	add(measures.DataMethod, r.study.DataDoubts(), nil)
	add(measures.DataMethod, r.scenario.Source.Warnings, nil)
	if r.study.TargetMCSE == nil || r.lacking > 0 {
		return notes
	}
	for _, row := range r.imprecise() {
		note := measures.Note{Scenario: r.index, Method: row.Method, Target: row.Target, Warning: true, Imprecise: true, Message: fmt.Sprintf(
			"%s hit the maximum of %d replications before its target MCSE of %g", row.Measure, r.replications(), r.study.TargetMCSE[row.Measure])}
		if len(notes) == 0 || notes[len(notes)-1] != note { // a measure's levels are next to each other
			notes = append(notes, note)
		}
	}
	return notes
}

// Summarize computes a study's measures from the store. It returns
// [ErrIncomplete] if any replicate is missing. Where only an earlier release
// has stored a scenario it gives that work, and ends with the note [EarlierNote].
func Summarize(study *spec.Study, st *store.Store) (*measures.Summary, error) {
	const window = 4096 // scenarios whose rows are held twice
	summary, p := new(measures.Summary), newPast(study, st)
	var earlier atomic.Bool
	for first := 0; first < study.Len(); first += window {
		parts := make([]measures.Summary, min(window, study.Len()-first))
		err := parallel(len(parts), func(i int) (err error) {
			parts[i], err = summarize(p, first+i, &earlier)
			return err
		})
		if err != nil {
			return nil, err
		}
		if first == 0 {
			summary.Rows = make([]measures.Row, 0, len(parts[0].Rows)*study.Len())
		}
		for _, part := range parts {
			summary.Rows, summary.Notes = append(summary.Rows, part.Rows...), append(summary.Notes, part.Notes...)
		}
	}
	if earlier.Load() {
		summary.Notes = append(summary.Notes, measures.Note{Warning: true, Remark: true, Message: EarlierNote})
	}
	return summary, nil
}

func summarize(p *past, scenario int, earlier *atomic.Bool) (summary measures.Summary, err error) {
	study := p.study
	r, err := p.readComplete(scenario)
	if err != nil {
		return summary, err
	}
	if err := r.omitFailed(); err != nil {
		return summary, err
	}
	if r.earlier {
		earlier.Store(true)
	}
	var null *reading
	if study.Null != nil {
		if null, err = p.readComplete(study.Null[scenario]); err != nil {
			return summary, err
		}
		if err := null.omitFailed(); err != nil {
			return summary, err
		}
	}
	summary.Notes = r.notes()
	for m := range study.Methods {
		part := r.measure(m, null, r.further(m))
		summary.Rows, summary.Notes = append(summary.Rows, part.Rows...), append(summary.Notes, part.Notes...)
	}
	var observed *measures.Tally
	if len(r.cells) > len(study.Methods) {
		observed = r.cells[len(study.Methods)].Tally
	}
	for _, row := range measures.FactRows(r.scenario.Source, observed) {
		row.Scenario = scenario
		summary.Rows = append(summary.Rows, row)
	}
	return summary, r.err
}
