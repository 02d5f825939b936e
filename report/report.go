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
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/text/cases"

	"simstudy/internal/files/atomicfile"
	"simstudy/internal/text/escape"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

// Report is the checked tables, plots and published values of a study. It is
// safe for concurrent use.
type Report struct {
	study     *spec.Study
	grid      *grid
	tables    []*table
	plots     []*plot
	published *published       // nil if there are no such values
	needs     map[cellKey]bool // the cells whose replicates the plots draw
}

// New checks the study's [tables], [plots] and [published] against the rows
// that it will give. Its errors are of type [*spec.Error].
func New(study *spec.Study) (*Report, error) {
	r := &Report{study: study, grid: gridOf(study), needs: map[cellKey]bool{}}
	if study.Tables == nil && study.Plots == nil && study.Published == nil {
		return r, nil
	}
	planned := &frame{grid: r.grid, rows: measures.Skeleton(study), planned: true}
	names, err := fileNames(study.Tables, "summary", "comparison", "theory")
	if err != nil {
		return nil, err
	}
	for i, section := range study.Tables {
		t, err := newTable(planned, section, names[i])
		if err != nil {
			return nil, err
		}
		r.tables = append(r.tables, t)
	}
	if study.Published != nil {
		if r.published, err = newPublished(planned, study.Published); err != nil {
			return nil, err
		}
	}
	if err := r.checkPlots(planned); err != nil {
		return nil, err
	}
	return r, nil
}

// CheckKeys finds those faults of [New] that need no scenario: misspelt keys,
// columns and names. It suits [spec.Options].
func CheckKeys(study *spec.Study) error {
	r := &Report{study: study, grid: gridOf(study)}
	for _, section := range study.Tables {
		args, err := section.Resolve(sim.TableOf(TableParams()...), "mark")
		if err != nil {
			return err
		}
		for _, key := range []string{"rows", "columns"} {
			if _, err := (&frame{grid: r.grid}).find(texts(args.Get(key))...); err != nil {
				return section.Locate(sim.At(key, err))
			}
		}
	}
	for _, section := range study.Plots {
		if err := (&plot{report: r, section: section}).read(); err != nil {
			return err
		}
	}
	for _, section := range slices.Concat(study.Tables, study.Plots) {
		if _, err := section.Expression("where", rowNames...); err != nil {
			return err
		}
	}
	if study.Published == nil {
		return nil
	}
	_, err := study.Published.Resolve(sim.TableOf(PublishedParams()...))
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
			return nil, section.Locate(fmt.Errorf("its files would replace those of %q, as names of files ignore case and most punctuation; choose another name", owner))
		}
		owners[folded] = section.Name
	}
	return names, nil
}

// NeedsReplicates reports whether a plot draws the outcomes of a method's
// single replicates in a scenario, counted from 0.
func (r *Report) NeedsReplicates(scenario int, method string) bool {
	return r.needs[cellKey{scenario, method}]
}

// Results is what a run has found.
type Results struct {
	Summary *measures.Summary
	// Replicates returns a method's results in a scenario, for the first 20,000
	// replicates at most. It is called only where [Report.NeedsReplicates] holds.
	Replicates func(scenario int, method string) ([]sim.Result, error)
}

// Options say where and what to write.
type Options struct {
	// Out is the folder that receives results/STUDY and plots/STUDY.
	Out string
	// Stdout, if not nil, receives the tables and the verdicts on published values.
	Stdout  io.Writer
	NoPlots bool
	// Version is that of the program, for the manifest.
	Version string
	// ReplayCommand, if not nil, returns the command that shows a replicate again.
	// Both arguments count from 0.
	ReplayCommand func(scenario int, replicate int64) string
}

// output is what one call of Write has made.
type output struct {
	*Report
	Options
	summary    *measures.Summary
	all        *frame
	notes      noteIndex
	sheets     []*sheet
	theory     *frame      // the rows that have one
	comparison *comparison // nil if there is none
	figures    []figure
}

// figure is a plot for the web page.
type figure struct {
	title string
	svg   []byte
}

// Write prints the tables and writes every file of the study but its store.
// Each file is replaced whole or not at all, summary.csv first. A table, plot or
// published value that asks for what an outside method turned out not to give
// is a [*spec.Error], returned after everything else has been written.
func (r *Report) Write(ctx context.Context, results Results, options Options) error {
	o := &output{
		Report: r, Options: options, summary: results.Summary,
		all: &frame{grid: r.grid, rows: results.Summary.Rows}, notes: indexNotes(results.Summary.Notes),
	}
	if err := o.file("summary.csv", func(w io.Writer) error { return writeSummary(ctx, w, o.all) }); err != nil {
		return err
	}
	unmet := o.analyse()
	writePlots := func(ctx context.Context) error {
		undrawn, err := o.drawPlots(ctx, results)
		unmet = cmp.Or(unmet, undrawn)
		return err
	}
	for _, step := range []func(context.Context) error{o.writeTables, o.writeComparisons, o.print, writePlots, o.writeManifest, o.writePage} {
		if err := cmp.Or(step(ctx), ctx.Err()); err != nil {
			return err
		}
	}
	return unmet
}

// Verdicts compares a summary with the published values, if there are any.
func (r *Report) Verdicts(summary *measures.Summary) (Verdicts, error) {
	if r.published == nil {
		return Verdicts{}, nil
	}
	c, err := r.published.compare(&frame{grid: r.grid, rows: summary.Rows})
	if err != nil {
		return Verdicts{}, err
	}
	return c.counts, nil
}

// analyse makes all that it can, and returns the first reason why not more.
func (o *output) analyse() (unmet error) {
	if o.tables == nil {
		o.sheets = defaultTables(o.all, o.notes, "summary.csv")
	}
	for _, t := range o.tables {
		s, err := t.fill(o.all, o.notes)
		if unmet = cmp.Or(unmet, err); err == nil {
			o.sheets = append(o.sheets, s)
		}
	}
	o.theory = o.all.filter(func(row *measures.Row) bool { return !math.IsNaN(row.Theory) })
	if o.published == nil {
		return unmet
	}
	var err error
	o.comparison, err = o.published.compare(o.all)
	return cmp.Or(unmet, err)
}

func (o *output) path(name string) string { return filepath.Join(o.Out, "results", o.study.Name, name) }

func (o *output) file(name string, write func(io.Writer) error) error {
	return atomicfile.Write(o.path(name), write)
}

func (o *output) textFile(name, text string) error {
	return o.file(name, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

func (o *output) writeTables(ctx context.Context) error {
	for _, s := range o.sheets {
		for i, format := range []func() string{s.CSV, s.Markdown, s.LaTeX} {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := o.textFile(s.Name+[...]string{".csv", ".md", ".tex"}[i], format()); err != nil {
				return err
			}
		}
	}
	return nil
}

func (o *output) writeComparisons(ctx context.Context) error {
	// One left by an earlier run would pass for this run's.
	optional := func(name string, wanted bool, write func(io.Writer) error) error {
		if wanted {
			return o.file(name, write)
		}
		if err := os.Remove(o.path(name)); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	}
	return cmp.Or(
		optional("theory.csv", o.theory.rows != nil, func(w io.Writer) error { return writeTheory(ctx, w, o.theory) }),
		optional("comparison.csv", o.comparison != nil, func(w io.Writer) error { return o.comparison.writeCSV(ctx, w) }),
	)
}
