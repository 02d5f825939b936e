package report

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"

	"simstudy/internal/files/atomicfile"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/page"
	"simstudy/report/internal/plot"
	"simstudy/report/internal/published"
	"simstudy/report/internal/table"
	"simstudy/sim/measures"
)

// output is what one call of Write has made.
type output struct {
	*Report
	Options
	results    Results
	summary    *measures.Summary
	all        *frame.Frame
	notes      table.NoteIndex
	sheets     []*table.Sheet
	theory     *frame.Frame          // the rows that have one
	comparison *published.Comparison // nil if there is none
	figures    []plot.Figure
}

func (o *output) drawPlots(ctx context.Context, results Results) (unmet, err error) {
	if o.NoPlots {
		return nil, nil
	}
	in := plot.Input{All: o.all, Comparison: o.comparison, Replicates: results.Replicates}
	o.figures, unmet, err = o.plots.Draw(ctx, in, func(name string, write func(io.Writer) error) error {
		return atomicfile.Write(filepath.Join(o.Out, "plots", o.study.Name, name), write)
	})
	return unmet, err
}

func (o *output) writePage(context.Context) error {
	contents := page.Contents{
		Study: o.study, All: o.all, Theory: o.theory, Notes: o.summary.Notes, Sheets: o.sheets,
		Comparison: o.comparison, Figures: o.figures, Manifest: o.manifest(""), ReplayCommand: o.ReplayCommand,
	}
	return o.file("report.html", contents.Write)
}

// analyse makes all that it can, and returns the first reason why not more.
func (o *output) analyse() (unmet error) {
	if o.tables == nil {
		o.sheets = table.Defaults(o.all, o.notes, "summary.csv")
	}
	for _, t := range o.tables {
		s, err := t.Fill(o.all, o.notes)
		if unmet = cmp.Or(unmet, err); err == nil {
			o.sheets = append(o.sheets, s)
		}
	}
	o.theory = o.all.Filter(func(row *measures.Row) bool { return !math.IsNaN(row.Theory) })
	if o.published == nil {
		return unmet
	}
	var err error
	o.comparison, err = o.published.Compare(o.all)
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
		optional("theory.csv", o.theory.Rows != nil, func(w io.Writer) error { return frame.WriteTheory(ctx, w, o.theory) }),
		optional("comparison.csv", o.comparison != nil, func(w io.Writer) error { return o.comparison.WriteCSV(ctx, w) }),
	)
}
