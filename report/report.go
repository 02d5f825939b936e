// Package report turns the summary of a study into tables, plots, a web page
// and a comparison with published values. It never simulates.
//
// [New] checks what a spec asks for before anything runs, and [Report.Write]
// produces it afterwards. The same numbers always give the same bytes, and only
// manifest.json and report.html mention versions or paths.
package report

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"golang.org/x/text/cases"

	"simstudy/internal/text/escape"
	"simstudy/report/internal/footnote"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/ledger"
	"simstudy/report/internal/plot"
	"simstudy/report/internal/published"
	"simstudy/report/internal/table"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// Report is the checked tables, plots and published values of a study. It is
// safe for concurrent use.
type Report struct {
	study     *spec.Study
	grid      *frame.Grid
	tables    []*table.Table
	stems     []string // of the tables' files
	plots     *plot.Set
	published *published.Values // nil if there are no such values
}

// New checks the study's [tables], [plots] and [published] against the rows
// that it will give. It requests of the study the predefined measures that
// published values name, and so comes before the run. Its errors are of type [*spec.Error].
func New(study *spec.Study) (*Report, error) {
	r := &Report{study: study, grid: frame.GridOf(study), plots: &plot.Set{}}
	if study.Tables == nil && study.Plots == nil && study.Published == nil {
		return r, nil
	}
	planned := &frame.Frame{Grid: r.grid, Rows: measures.Skeleton(study), Planned: true}
	if study.Published != nil {
		// A file that cannot be read whole as it is may name a measure that is computed only on request.
		var err error
		if r.published, err = published.New(study, planned); err != nil || r.published.Ignores() {
			if err := published.Request(study, r.grid); err != nil {
				return nil, err
			}
			r.published, planned = nil, planned.With(measures.Skeleton(study))
		}
	}
	names, err := fileNames(study.Tables, "summary", "comparison", "theory")
	if err != nil {
		return nil, err
	}
	r.stems = names
	for i, section := range study.Tables {
		t, err := table.New(planned, section, names[i])
		if err != nil {
			return nil, err
		}
		r.tables = append(r.tables, t)
	}
	if study.Published != nil && r.published == nil {
		if r.published, err = published.New(study, planned); err != nil {
			return nil, err
		}
	}
	if names, err = fileNames(study.Plots); err != nil {
		return nil, err
	}
	if r.plots, err = plot.New(study, planned, names, r.published); err != nil {
		return nil, err
	}
	return r, nil
}

// CheckKeys finds those faults of [New] that need no scenario: misspelt keys,
// columns and names. It suits [spec.Options].
func CheckKeys(study *spec.Study) error {
	if err := table.CheckKeys(study); err != nil {
		return err
	}
	if err := plot.CheckKeys(study); err != nil {
		return err
	}
	for _, section := range slices.Concat(study.Tables, study.Plots) {
		if _, err := section.Expression("where", frame.RowNames...); err != nil {
			return err
		}
	}
	if study.Published == nil {
		return nil
	}
	_, err := study.Published.Resolve(sim.TableOf(published.Params()...))
	return err
}

// fileNames returns the stem of each section's files. It refuses stems that
// are the same as each other or as a reserved one where case does not count.
func fileNames(sections []*spec.Section, reserved ...string) ([]string, error) {
	names, owners := make([]string, len(sections)), map[string]string{}
	for i, section := range sections {
		names[i] = escape.FileName(section.Name)
		folded := cases.Fold().String(names[i])
		if slices.Contains(reserved, folded) {
			return nil, section.Locate(fmt.Errorf("its file would replace the study's own %s.csv; choose another name", folded))
		}
		if owner, taken := owners[folded]; taken {
			return nil, section.Locate(fmt.Errorf("its files would replace those of %q, "+
				"as names of files ignore case and most punctuation; choose another name", owner))
		}
		owners[folded] = section.Name
	}
	return names, nil
}

// NeedsReplicates reports whether a plot draws the outcomes of a method's
// single replicates in a scenario, counted from 0.
func (r *Report) NeedsReplicates(scenario int, method string) bool {
	return r.plots.NeedsReplicates(scenario, method)
}

// Results is what a run has found.
type Results struct {
	Summary *measures.Summary
	// Replicates returns a method's results in a scenario, for the first 20,000
	// replicates at most. It is called only where [Report.NeedsReplicates] holds.
	Replicates func(scenario int, method string) ([]sim.Result, error)
	// Files holds the digests of the files that scripts were found to read, by their
	// paths from the spec. Software holds, for each script, the versions of its
	// interpreter and packages. Both go into the manifest.
	Files    map[string]string
	Software map[string]map[string]string
}

// Options say where and what to write.
type Options struct {
	// Out is the folder that receives results/STUDY and plots/STUDY.
	Out string
	// Stdout, if not nil, receives the tables and the verdicts on published values.
	Stdout  io.Writer
	NoPlots bool
	// Notify, if not nil, receives a sentence on the files of earlier runs that were removed or had
	// to be left, and with NoPlots on the figures that are out of date.
	Notify func(notice string)
	// Version is that of the program, for the manifest.
	Version string
	// ReplayCommand, if not nil, returns the command that shows a replicate again.
	// Both arguments count from 0.
	ReplayCommand func(scenario int, replicate int64) string
}

// Write prints the tables and writes every file of the study but its store.
// Each file is replaced whole or not at all, summary.csv first. What an earlier
// call wrote and this one does not is removed, unless it has been edited. A file of the
// user's that is in the way is kept under another name. A table, plot or
// published value that asks for what an outside method turned out not to give
// is a [*spec.Error], returned after everything else has been written.
func (r *Report) Write(ctx context.Context, results Results, options Options) error {
	_, err := r.Publish(ctx, results, options)
	return err
}

// Publish is [Report.Write], and also returns what [Report.Verdicts] would.
func (r *Report) Publish(ctx context.Context, results Results, options Options) (Verdicts, error) {
	if err := r.CheckOutputs(options.Out); err != nil {
		return Verdicts{}, err
	}
	all := &frame.Frame{Grid: r.grid, Rows: results.Summary.Rows}
	o := &output{
		Report: r, Options: options, results: results, summary: results.Summary,
		files: ledger.Open(options.Out, r.study.Name, r.study.Path, r.inputs(results.Files)),
		all:   all, notes: footnote.NewIndex(all, results.Summary.Notes),
	}
	defer o.saySetAside()
	if err := o.file("summary.csv", func(w io.Writer) error { return frame.WriteSummary(ctx, w, o.all) }); err != nil {
		return Verdicts{}, err
	}
	unmet := o.analyse()
	writePlots := func(ctx context.Context) error {
		undrawn, err := o.drawPlots(ctx, results)
		unmet = cmp.Or(unmet, undrawn)
		return err
	}
	for _, step := range []func(context.Context) error{
		o.writeTables, o.writeComparisons, o.print, writePlots, o.writeManifest, o.writePage,
	} {
		if err := cmp.Or(step(ctx), ctx.Err()); err != nil {
			return Verdicts{}, err
		}
	}
	if o.comparison == nil {
		return Verdicts{}, unmet
	}
	return Verdicts(o.comparison.Counts), unmet
}

// TableParams declares the keys of [tables.X].
func TableParams() []sim.Param { return table.Params() }

// PlotParams declares the keys that every [plots.X] takes beside `kind`.
func PlotParams() []sim.Param { return plot.Params() }

// PlotKinds declares the values of `kind`, each with the further keys that it takes.
func PlotKinds() []sim.Case { return plot.Kinds() }

// PublishedParams declares the keys of [published].
func PublishedParams() []sim.Param { return published.Params() }
