package report

import (
	"cmp"
	"context"
	"io"
	"math"

	"simstudy/report/internal/footnote"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/ledger"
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
	files      *ledger.Ledger
	summary    *measures.Summary
	all        *frame.Frame
	notes      footnote.Index
	sheets     []*table.Sheet
	theory     *frame.Frame          // the rows that have one
	comparison *published.Comparison // nil if there is none
	figures    []plot.Figure
}

func (o *output) drawPlots(ctx context.Context, results Results) (unmet, err error) {
	origins := o.origins()
	if o.NoPlots {
		o.keepFigures(o.plots.Files(), origins)
		return nil, nil
	}
	in := plot.Input{All: o.all, Notes: o.notes, Comparison: o.comparison, Replicates: results.Replicates}
	o.figures, unmet, err = o.plots.Draw(ctx, in, func(name string, write func(io.Writer) error) error {
		return o.files.Write(ledger.Plots, name, origins[name], write)
	})
	return unmet, err
}

func (o *output) writePage(context.Context) error {
	contents := page.Contents{
		Study: o.study, All: o.all, Theory: o.theory, Notes: o.summary.Notes, Sheets: o.sheets,
		Comparison: o.comparison, Figures: o.figures, Manifest: o.manifest("", nil), ReplayCommand: o.ReplayCommand,
	}
	return o.files.WritePage(contents.Write)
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
	o.comparison, err = o.published.Compare(o.all, o.summary.Notes)
	return cmp.Or(unmet, err)
}

func (o *output) path(name string) string { return o.files.Path(ledger.Results, name) }

func (o *output) file(name string, write func(io.Writer) error) error {
	return o.files.Write(ledger.Results, name, "", write)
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
	if o.theory.Rows != nil {
		if err := o.file("theory.csv", func(w io.Writer) error { return frame.WriteTheory(ctx, w, o.theory) }); err != nil {
			return err
		}
	}
	if o.comparison == nil {
		return nil
	}
	return o.file("comparison.csv", func(w io.Writer) error { return o.comparison.WriteCSV(ctx, w) })
}
