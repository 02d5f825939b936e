// Package plot checks a study's [plots] and turns results into figures, which package chart draws.
package plot

import (
	"fmt"
	"math"
	"slices"

	"simstudy/internal/num/empirical"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/published"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// plot is a checked [plots.X].
type plot struct {
	*plotKind
	set       *Set
	section   *spec.Section
	name      string // of its files
	args      sim.Value
	selection *frame.Selection
	law       *spec.Expression
	null      []int        // each scenario's null scenario, for size-power
	quantity  *quantity    // nil until it is known
	against   *spec.Method // of a scatter plot; nil for the standard error
	// learnt holds the outlines of targets that became known only in the run.
	learnt map[targetKey]spec.TargetOutline
}

// Set is the checked plots of a study.
type Set struct {
	study     *spec.Study
	grid      *frame.Grid
	published *published.Values // nil if there are no such values
	plots     []*plot
	needs     map[frame.Cell]bool // the cells whose replicates the plots draw
}

// New reads the study's plots, whose files have the given stems, and notes the replicates that they need.
func New(study *spec.Study, planned *frame.Frame, stems []string, values *published.Values) (*Set, error) {
	s := &Set{study: study, grid: planned.Grid, published: values, needs: map[frame.Cell]bool{}}
	for i, section := range study.Plots {
		p := &plot{set: s, section: section, name: stems[i]}
		if err := p.read(); err != nil {
			return nil, err
		}
		if err := p.check(planned); err != nil {
			return nil, err
		}
		s.plots = append(s.plots, p)
	}
	return s, nil
}

// CheckKeys finds those faults of [New] that need no scenario.
func CheckKeys(study *spec.Study) error {
	for _, section := range study.Plots {
		if err := (&plot{set: &Set{study: study}, section: section}).read(); err != nil {
			return err
		}
	}
	return nil
}

// File is a file that a plot is written to.
type File struct {
	Name string
	Plot string // the name of its section
}

// Files lists the files of all the plots.
func (s *Set) Files() (files []File) {
	for _, p := range s.plots {
		for _, format := range frame.Texts(p.args.Get("formats")) {
			files = append(files, File{p.name + "." + format, p.section.Name})
		}
	}
	return files
}

// NeedsReplicates reports whether a plot draws the single replicates of a method in a scenario.
func (s *Set) NeedsReplicates(scenario int, method string) bool {
	return s.needs[frame.Cell{Scenario: scenario, Method: method}]
}

func (p *plot) read() (err error) {
	family := &sim.Family{Noun: "kind of plot", Tag: "kind", Cases: Kinds()}
	for i := range family.Cases {
		family.Cases[i].Params = slices.Concat(family.Cases[i].Params, Params())
	}
	// These two may use factors, so they are read for each scenario.
	varying := []string{"law", "null"}
	if p.args, err = p.section.Resolve(sim.Tagged(family), varying...); err != nil {
		return err
	}
	kinds := plotKinds()
	p.plotKind = kinds[slices.IndexFunc(kinds, func(k *plotKind) bool { return k.Name == p.args.Get("kind").Text() })]
	for _, key := range varying {
		if p.section.Has(key) && !p.takes(key) {
			return p.fault(key, fmt.Sprintf("a plot of kind %q does not take it", p.Name))
		}
	}
	if p.law, err = p.section.Expression("law"); err != nil {
		return err
	}
	if p.null, err = p.section.Matching("null"); err != nil {
		return err
	}
	if p.null == nil && p.takes("null") {
		if p.null = p.set.study.Null; p.null == nil {
			return p.fault("kind", "it needs the matching null scenario: name its levels here or in [compare], as in null = { shift = 0 }")
		}
	}
	if p.takes("against") {
		if err := p.readAgainst(); err != nil {
			return err
		}
	}
	for _, axis := range []string{"x", "y"} {
		switch limits := p.args.Get(axis + "_limits").Floats(); {
		case limits == nil:
		case len(limits) != 2 || limits[0] >= limits[1] || limits[1]-limits[0] > empirical.Far:
			return p.fault(axis+"_limits", "expected a lower and then an upper end, as in [0, 0.2]")
		case p.logarithmic(axis) && limits[0] <= 0:
			return p.fault(axis+"_limits", "the ends of a logarithmic axis must be positive")
		}
	}
	return nil
}

// check lays out the planned rows.
func (p *plot) check(planned *frame.Frame) (err error) {
	if p.Name == "published" {
		if p.set.published == nil {
			return p.fault("kind", "the study has no [published] values to draw")
		}
		if planned, err = p.set.published.Match(planned); err != nil {
			return err
		}
	}
	var selected *frame.Frame
	if p.selection, selected, err = frame.NewSelection(planned, p.section, p.args); err != nil {
		return err
	}
	if p.takes("of") {
		p.quantity = p.chooseQuantity(selected)
	}
	r, err := p.arrange(selected)
	if err != nil || !p.single {
		return err
	}
	rows := r.Rows
	if p.selection.ByTarget { // any of an outside method's targets may turn out to be selected
		rows = slices.Concat(rows, planned.Filter(planned.Guessed).Rows)
	}
	for _, row := range rows {
		p.set.needs[frame.Cell{Scenario: row.Scenario, Method: row.Method}] = true
		if p.null != nil {
			p.set.needs[frame.Cell{Scenario: p.null[row.Scenario], Method: row.Method}] = true
		}
		if p.against != nil {
			p.set.needs[frame.Cell{Scenario: row.Scenario, Method: p.against.Name}] = true
		}
		if _, err := p.statedLaw(row.Scenario); err != nil {
			return err
		}
	}
	return nil
}

// arrange keeps the selected rows that the plot draws, and gives their columns roles.
func (p *plot) arrange(f *frame.Frame) (r *roles, err error) {
	if p.single {
		f = targetRows(f)
	}
	if p.narrow != nil && len(f.Rows) > 0 {
		if f, err = p.narrow(p, f); err != nil {
			return nil, err
		}
	}
	r, err = p.assign(f)
	return r, p.section.Locate(err)
}

// mainRows keeps the first of the main measures that the rows have, if the user has named none.
func mainRows(p *plot, f *frame.Frame) (*frame.Frame, error) {
	if p.selection.Measures != nil {
		return f, nil
	}
	for _, name := range []string{"rejection", "bias", "mean"} {
		if slices.ContainsFunc(f.Rows, func(row measures.Row) bool { return row.Measure == name }) {
			return f.Filter(func(row *measures.Row) bool { return row.Measure == name }), nil
		}
	}
	return f.Filter(func(row *measures.Row) bool { return row.Measure == f.Rows[0].Measure }), nil
}

// targetRows returns one row, without a measure, for each target of a method.
func targetRows(f *frame.Frame) *frame.Frame {
	var rows []measures.Row
	for _, row := range f.Rows {
		last := len(rows) - 1
		if last >= 0 && row.Scenario == rows[last].Scenario && row.Method == rows[last].Method && row.Target == rows[last].Target {
			continue
		}
		if row.Measure, row.Level = "", math.NaN(); row.Method != measures.DataMethod {
			rows = append(rows, row)
		}
	}
	return f.With(rows)
}
