// Package page writes report.html, one page that needs no network.
package page

import (
	"cmp"
	"crypto/sha256"
	_ "embed" // the page's style and script
	"encoding/base64"
	"fmt"
	"html"
	"io"
	"math"
	"slices"
	"strings"

	"simstudy/internal/text/english"
	"simstudy/internal/text/pivot"
	"simstudy/report/internal/footnote"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/numeral"
	"simstudy/report/internal/plot"
	"simstudy/report/internal/published"
	"simstudy/report/internal/table"
	"simstudy/sim"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

var (
	//go:embed style.css
	pageStyle string
	//go:embed script.js
	pageScript string
)

// The most rows of a table, and the most failures and warnings, on the page.
const (
	maxPageRows  = 3000
	maxPageNotes = 500
)

// markup writes HTML. Every text goes through printf, which escapes it.
type markup struct{ strings.Builder }

// printf writes markup with texts in place of its %s.
func (p *markup) printf(markup string, texts ...string) {
	for _, text := range texts {
		var before string
		before, markup, _ = strings.Cut(markup, "%s")
		p.WriteString(before + html.EscapeString(strings.ToValidUTF8(text, "�")))
	}
	p.WriteString(markup + "\n")
}

func (p *markup) table(s *table.Sheet, file string) {
	p.WriteString(s.Head(maxPageRows, "the rest are in "+file).HTML())
}

// term writes an entry of a description list.
func (p *markup) term(name, text string) { p.printf("<dt>%s</dt><dd>%s</dd>", name, text) }

// code writes an entry of a description list that quotes the spec.
func (p *markup) code(name string, v sim.Value) {
	p.printf("<dt>%s</dt><dd><code>%s</code></dd>", name, frame.Shorten(v.String(), 600))
}

// Contents is what the page shows.
type Contents struct {
	Study *spec.Study
	// All holds every row of the summary, and Theory those that have a theory.
	All, Theory *frame.Frame
	Notes       []measures.Note
	Sheets      []*table.Sheet
	Comparison  *published.Comparison // nil if there is none
	Figures     []plot.Figure
	Manifest    string
	// ReplayCommand, if not nil, returns the command that shows a replicate again.
	ReplayCommand func(scenario int, replicate int64) string
}

// Write writes the page.
func (o *Contents) Write(w io.Writer) error {
	var nav, body markup
	for _, section := range []struct {
		id, heading string
		write       func(*markup)
	}{
		{"design", "Design", o.writeDesign},
		{"tables", "Tables", o.writeTables},
		{"figures", "Figures", o.writeFigures},
		{"published", "Published values", o.writePublished},
		{"theory", "Theory", o.writeTheory},
		{"failures", "Failures and warnings", o.writeNotes},
		{"spec", "Spec", func(p *markup) { p.printf("<pre>\n%s</pre>", o.Study.Text) }},
		{"manifest", "Manifest", func(p *markup) { p.printf("<pre>%s</pre>", o.Manifest) }},
	} {
		var p markup
		if section.write(&p); p.Len() > 0 {
			nav.printf(`<a href="#%s">%s</a>`, section.id, section.heading)
			body.printf("<section id=\"%s\">\n<h2>%s</h2>", section.id, section.heading)
			body.WriteString(p.String() + "</section>\n")
		}
	}

	// A checkout on Windows may have given the script other line ends, which a
	// browser undoes before it takes the digest.
	script := strings.ReplaceAll(pageScript, "\r\n", "\n")
	digest, title := sha256.Sum256([]byte(script)), cmp.Or(o.Study.Title, o.Study.Name)
	var head markup
	head.printf(`<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-%s'">
<link rel="icon" href="data:,">
<title>%s</title>`, base64.StdEncoding.EncodeToString(digest[:]), title)
	head.WriteString("<style>\n" + pageStyle + "</style>\n")
	head.printf("</head>\n<body>\n<header>\n<h1>%s</h1>\n<p class=\"faint\">%s</p>", title, o.extent())
	_, err := fmt.Fprintf(w, "%s<nav>\n%s</nav>\n</header>\n<main>\n%s</main>\n<script>%s</script>\n</body>\n</html>\n", &head, &nav, &body, script)
	return err
}

// extent says how large the study is.
func (o *Contents) extent() string {
	s := o.Study
	replications := english.Plural(s.Replications, "replication")
	if s.TargetMCSE != nil {
		replications = english.Between(s.MinReplications, s.Replications, "replication")
	}
	return fmt.Sprintf("%s · %s · %s · seed %d",
		english.Plural(s.Len(), "scenario"), english.Plural(len(s.Methods), "method"), replications, s.Seed)
}

func (o *Contents) writeTables(p *markup) {
	for _, s := range o.Sheets {
		p.table(s, s.Name+".csv")
	}
	if len(o.Study.Tables) == 0 {
		return
	}
	p.printf("<details><summary>The main measures in every scenario</summary>")
	for _, s := range table.Defaults(o.All, footnote.NewIndex(o.All, o.Notes), "summary.csv") {
		p.table(s, "summary.csv")
	}
	p.printf("</details>")
}

func (o *Contents) writeFigures(p *markup) {
	for _, f := range o.Figures {
		// As an image, an SVG file can neither run a script nor clash with another's names.
		p.printf(`<figure><img alt="%s" src="data:image/svg+xml;base64,%s"></figure>`, f.Title, base64.StdEncoding.EncodeToString(f.SVG))
	}
}

func (o *Contents) writePublished(p *markup) {
	c := o.Comparison
	if c == nil {
		return
	}
	if c.Counts.Disagree+c.Counts.Shifted > 0 {
		p.printf(`<p class="alarm">%s.</p>`, c.Counts.String())
	} else {
		p.printf(`<p>%s.</p>`, c.Counts.String())
	}
	for _, sentence := range c.Alarms() {
		p.printf(`<p class="alarm">%s</p>`, sentence)
	}
	p.printf(`<p class="prose">Source: %s. Both sides carry Monte Carlo error, unless a value is marked exact.
Rates are compared by exact tests and other measures by a normal test, allowing for the rounding of the printed values.
The values of each measure are also tested for a shift that they share, allowing for those from the same data.
Holm's correction keeps the chance of a false alarm of either kind below 0.1%. An error counts as one that could
have been missed if it would be found less than four times in five.</p>`, strings.TrimRight(cmp.Or(c.Source, c.File), "."))
	for _, sentence := range c.Remarks() {
		p.printf(`<p class="prose">%s</p>`, sentence)
	}
	if c.Counts.Misprint+c.Counts.Disagree > 0 {
		p.table(c.Sheet("Values that differ from ours", published.Misprint, published.Disagree), "comparison.csv")
	}
	p.printf("<details><summary>Every value</summary>")
	p.table(c.Sheet("", published.Agree, published.Misprint, published.Disagree), "comparison.csv")
	p.printf("</details>")
}

func (o *Contents) writeTheory(p *markup) {
	if o.Theory.Rows == nil {
		return
	}
	f := o.Theory.With(o.Theory.Rows[:min(len(o.Theory.Rows), maxPageRows)])
	s, decimals := table.Listing("", f, "Simulated", "Theory", "z"), frame.DecimalsFor(f.Rows, false)
	for i := range f.Rows {
		row := &f.Rows[i]
		d := decimals[row.Measure]
		s.Rows[i].Cells = []pivot.Cell{
			{Value: numeral.Rounded(row.Value, d)}, {Value: numeral.Rounded(row.Theory, d)},
			{Value: numeral.Rounded(frame.TheoryScore(row), 2)},
		}
		if !math.IsNaN(row.MCSE) {
			s.Rows[i].Cells[0].MCSE = numeral.RoundedError(row.MCSE, d)
		}
	}
	s.Notes = []pivot.Note{table.PlainNote("z is the difference in Monte Carlo standard errors. " +
		"A theory that holds only in the limit may give a large z in small samples.")}
	if len(f.Rows) < len(o.Theory.Rows) {
		s.Notes = append(s.Notes, table.PlainNote("The rest are in theory.csv."))
	}
	p.table(s, "theory.csv")
}

func (o *Contents) writeNotes(p *markup) {
	if len(o.Notes) == 0 {
		p.printf("<p>No method failed or warned.</p>")
		return
	}
	// Failures come first, and of the notes on single cells the remarks come last.
	rank := func(n *measures.Note) int {
		return slices.Index([]bool{footnote.IsGeneral(n), !n.Warning, !n.Remark, true}, true)
	}
	var notes []measures.Note
	for wanted := range 4 {
		for i := 0; i < len(o.Notes) && len(notes) < maxPageNotes; i++ {
			if rank(&o.Notes[i]) == wanted {
				notes = append(notes, o.Notes[i])
			}
		}
	}
	p.printf(`<ul class="notes">`)
	for _, n := range notes {
		o.writeNote(p, n)
	}
	p.printf("</ul>")
	if len(notes) < len(o.Notes) {
		p.printf("<p>These are the first %s of %s; summary.csv counts the failures of every cell.</p>",
			english.Count(len(notes)), english.Count(len(o.Notes)))
	}
}

func (o *Contents) writeNote(p *markup, n measures.Note) {
	if footnote.IsGeneral(&n) {
		p.printf(`<li><span class="warning">%s</span></li>`, n.Message)
		return
	}
	what, class := n.Method, "alarm"
	if n.Target != "" {
		what += " (" + n.Target + ")"
	}
	switch {
	case n.Remark && n.Measure != "":
		what, class = what+", "+frame.MeasureLabel(n.Measure)+",", "warning"
	case n.Remark:
		class = "warning"
	case n.Warning:
		what, class = what+" warned", "warning"
	case n.Fields != 0:
		what += " failed (" + n.Fields.Names() + " only)"
	default:
		what += " failed"
	}
	where := fmt.Sprint("scenario ", n.Scenario+1)
	if levels := o.Study.Describe(n.Scenario); levels != "" {
		where += " (" + levels + ")"
	}
	if n.Count > 0 {
		where = fmt.Sprintf("%s of %s, first in replicate %d", english.Plural(n.Count, "replicate"), where, n.First+1)
	}
	p.printf(`<li><span class="%s">%s</span> in %s: %s`, class, what, where, n.Message)
	if n.Count > 0 && o.ReplayCommand != nil {
		p.printf("<br><code>%s</code>", o.ReplayCommand(n.Scenario, n.First))
	}
	p.printf("</li>")
}
