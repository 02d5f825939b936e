package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"simstudy/internal/files/atomicfile"
	"simstudy/internal/num/empirical"
	"simstudy/report/internal/chart"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// plot is a checked [plots.X].
type plot struct {
	*plotKind
	report    *Report
	section   *spec.Section
	name      string // of its files
	args      sim.Value
	selection *selection
	law       *spec.Expression
	null      []int     // each scenario's null scenario, for size-power
	quantity  *quantity // nil until it is known
	// learnt holds the outlines of targets that became known only in the run.
	learnt map[targetKey]spec.TargetOutline
}

// checkPlots reads the study's plots, and notes the replicates that they need.
func (r *Report) checkPlots(planned *frame) error {
	names, err := fileNames(r.study.Plots)
	if err != nil {
		return err
	}
	for i, section := range r.study.Plots {
		p := &plot{report: r, section: section, name: names[i]}
		if err := p.read(); err != nil {
			return err
		}
		if err := p.check(planned); err != nil {
			return err
		}
		r.plots = append(r.plots, p)
	}
	return nil
}

func (p *plot) read() (err error) {
	family := &sim.Family{Noun: "kind of plot", Tag: "kind", Cases: PlotKinds()}
	for i := range family.Cases {
		family.Cases[i].Params = slices.Concat(family.Cases[i].Params, PlotParams())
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
		if p.null = p.report.study.Null; p.null == nil {
			return p.fault("kind", "it needs the matching null scenario: name its levels here or in [compare], as in null = { shift = 0 }")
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
func (p *plot) check(planned *frame) (err error) {
	if p.Name == "published" {
		if p.report.published == nil {
			return p.fault("kind", "the study has no [published] values to draw")
		}
		if planned, err = p.report.published.match(planned); err != nil {
			return err
		}
	}
	var selected *frame
	if p.selection, selected, err = newSelection(planned, p.section, p.args); err != nil {
		return err
	}
	if p.takes("of") {
		p.quantity = p.chooseQuantity(selected)
	}
	r, err := p.arrange(selected)
	if err != nil || !p.single {
		return err
	}
	rows := r.rows
	if p.selection.byTarget { // any of an outside method's targets may turn out to be selected
		rows = slices.Concat(rows, planned.filter(planned.guessed).rows)
	}
	for _, row := range rows {
		p.report.needs[cellKey{row.Scenario, row.Method}] = true
		if p.null != nil {
			p.report.needs[cellKey{p.null[row.Scenario], row.Method}] = true
		}
		if _, err := p.statedLaw(row.Scenario); err != nil {
			return err
		}
	}
	return nil
}

// arrange keeps the selected rows that the plot draws, and gives their columns roles.
func (p *plot) arrange(f *frame) (r *roles, err error) {
	if p.single {
		f = targetRows(f)
	}
	if p.narrow != nil && len(f.rows) > 0 {
		if f, err = p.narrow(p, f); err != nil {
			return nil, err
		}
	}
	r, err = p.assign(f)
	return r, p.section.Locate(err)
}

// mainRows keeps the first of the main measures that the rows have, if the user has named none.
func mainRows(p *plot, f *frame) (*frame, error) {
	if p.selection.measures != nil {
		return f, nil
	}
	for _, name := range []string{"rejection", "bias", "mean"} {
		if slices.ContainsFunc(f.rows, func(row measures.Row) bool { return row.Measure == name }) {
			return f.filter(func(row *measures.Row) bool { return row.Measure == name }), nil
		}
	}
	return f.filter(func(row *measures.Row) bool { return row.Measure == f.rows[0].Measure }), nil
}

// targetRows returns one row, without a measure, for each target of a method.
func targetRows(f *frame) *frame {
	var rows []measures.Row
	for _, row := range f.rows {
		last := len(rows) - 1
		if last >= 0 && row.Scenario == rows[last].Scenario && row.Method == rows[last].Method && row.Target == rows[last].Target {
			continue
		}
		if row.Measure, row.Level = "", math.NaN(); row.Method != measures.DataMethod {
			rows = append(rows, row)
		}
	}
	return f.with(rows)
}

// drawPlots draws and writes the plots, on all cores. A plot that asks for what
// an outside method turned out not to give is left out, and returned as unmet.
func (o *output) drawPlots(ctx context.Context, results Results) (unmet, err error) {
	if o.NoPlots {
		return nil, nil
	}
	var mu sync.Mutex
	replicates := func(scenario int, method string) ([]sim.Result, error) {
		mu.Lock()
		defer mu.Unlock()
		if results.Replicates == nil {
			return nil, errors.New("the plots need the outcomes of single replicates, and the results have none")
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		return results.Replicates(scenario, method)
	}
	figures, faults := make([]figure, len(o.plots)), make([]error, len(o.plots))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, p := range o.plots {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			drawn, err := p.compose(o, replicates)
			if _, ok := errors.AsType[*spec.Error](err); ok {
				faults[i] = err
				return nil
			} else if err != nil {
				return err
			}
			figures[i].title = cmp.Or(drawn.Title, p.section.Name)
			figures[i].svg, err = p.write(drawn.Draw(), filepath.Join(o.Out, "plots", o.study.Name, p.name))
			return err
		})
	}
	err = group.Wait()
	o.figures = slices.DeleteFunc(figures, func(f figure) bool { return f.svg == nil })
	return cmp.Or(faults...), err
}

// write writes a file for each format, and returns the SVG.
func (p *plot) write(d *chart.Drawing, stem string) (svg []byte, err error) {
	svg = d.SVG()
	for _, format := range texts(p.args.Get("formats")) {
		err := atomicfile.Write(stem+"."+format, func(w io.Writer) (err error) {
			contents := svg
			switch format {
			case "png":
				contents, err = d.PNG(p.args.Get("dpi").Int())
			case "pdf":
				contents, err = d.PDF()
			}
			if err == nil {
				_, err = w.Write(contents)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return svg, nil
}
