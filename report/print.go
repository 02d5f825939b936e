package report

import (
	"cmp"
	"context"
	"io"
	"os"
	"slices"
	"strings"

	"golang.org/x/term"

	"simstudy/internal/text/escape"
	"simstudy/report/internal/footnote"
	"simstudy/report/internal/published"
	"simstudy/sim/measures"
)

// The most rows that a terminal is shown of a declared table, and of any other.
const (
	maxPrinted      = 500
	maxPrintedOther = 80
)

func (o *output) print(context.Context) error {
	if o.Stdout == nil {
		return nil
	}
	width, limit := terminalWidth(o.Stdout), maxPrinted
	if o.tables == nil {
		limit = maxPrintedOther
	}
	blocks := []string{escape.Line(cmp.Or(o.study.Title, o.study.Name)) + "\n"}
	var mentioned []*measures.Note
	for _, s := range o.sheets {
		mentioned = append(mentioned, s.Mentioned...)
		blocks = append(blocks, s.Head(limit, "the rest are in "+o.path(s.Name+".csv")).Terminal(width))
	}
	lines := footnote.Others(o.summary.Notes, mentioned)
	if c := o.comparison; c != nil {
		if c.Counts.Misprint+c.Counts.Disagree > 0 {
			differing := c.Sheet("Published values that differ from ours", published.Misprint, published.Disagree)
			blocks = append(blocks, differing.Head(maxPrintedOther, "the rest are in "+o.path("comparison.csv")).Terminal(width))
		}
		lines = slices.Concat(lines, c.Remarks(), c.Alarms(), []string{c.Counts.String() + "."})
	}
	if lines != nil {
		for i := range lines {
			lines[i] = escape.Line(lines[i]) + "\n"
		}
		blocks = append(blocks, strings.Join(lines, ""))
	}
	_, err := io.WriteString(o.Stdout, strings.Join(blocks, "\n")+"\n")
	return err
}

// terminalWidth returns the width at which tables continue below.
func terminalWidth(w io.Writer) int {
	if file, ok := w.(*os.File); ok {
		if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
			return max(width, 60)
		}
	}
	return 160
}
