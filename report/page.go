package report

import (
	"cmp"
	"context"
	"crypto/sha256"
	_ "embed" // the page's style and script
	"encoding/base64"
	"fmt"
	"html"
	"io"
	"math"
	"strings"

	"simstudy/internal/text/english"
	"simstudy/internal/text/pivot"
	"simstudy/sim"
	"simstudy/sim/measures"
)

var (
	//go:embed page/style.css
	pageStyle string
	//go:embed page/script.js
	pageScript string
)

// The most rows of a table, and the most failures and warnings, on the page.
const (
	maxPageRows  = 3000
	maxPageNotes = 500
)

// page writes HTML. Every text goes through printf, which escapes it.
type page struct{ strings.Builder }

// printf writes markup with texts in place of its %s.
func (p *page) printf(markup string, texts ...string) {
	for _, text := range texts {
		var before string
		before, markup, _ = strings.Cut(markup, "%s")
		p.WriteString(before + html.EscapeString(strings.ToValidUTF8(text, "�")))
	}
	p.WriteString(markup + "\n")
}

func (p *page) table(s *sheet, file string) {
	p.WriteString(s.head(maxPageRows, "the rest are in "+file).HTML())
}

// term writes an entry of a description list.
func (p *page) term(name, text string) { p.printf("<dt>%s</dt><dd>%s</dd>", name, text) }

// code writes an entry of a description list that quotes the spec.
func (p *page) code(name string, v sim.Value) {
	p.printf("<dt>%s</dt><dd><code>%s</code></dd>", name, shorten(v.String(), 600))
}

func (o *output) writePage(context.Context) error {
	var nav, body page
	for _, section := range []struct {
		id, heading string
		write       func(*page)
	}{
		{"design", "Design", o.pageDesign},
		{"tables", "Tables", o.pageTables},
		{"figures", "Figures", o.pageFigures},
		{"published", "Published values", o.pagePublished},
		{"theory", "Theory", o.pageTheory},
		{"failures", "Failures and warnings", o.pageNotes},
		{"spec", "Spec", func(p *page) { p.printf("<pre>\n%s</pre>", o.study.Text) }},
		{"manifest", "Manifest", func(p *page) { p.printf("<pre>%s</pre>", o.manifest("")) }},
	} {
		var p page
		if section.write(&p); p.Len() > 0 {
			nav.printf(`<a href="#%s">%s</a>`, section.id, section.heading)
			body.printf("<section id=\"%s\">\n<h2>%s</h2>", section.id, section.heading)
			body.WriteString(p.String() + "</section>\n")
		}
	}

	// A checkout on Windows may have given the script other line ends, which a
	// browser undoes before it takes the digest.
	script := strings.ReplaceAll(pageScript, "\r\n", "\n")
	digest, title := sha256.Sum256([]byte(script)), cmp.Or(o.study.Title, o.study.Name)
	var head page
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
	return o.file("report.html", func(w io.Writer) error {
		_, err := fmt.Fprintf(w, "%s<nav>\n%s</nav>\n</header>\n<main>\n%s</main>\n<script>%s</script>\n</body>\n</html>\n", &head, &nav, &body, script)
		return err
	})
}

// extent says how large the study is.
func (o *output) extent() string {
	s := o.study
	replications := english.Plural(s.Replications, "replication")
	if s.TargetMCSE != nil {
		replications = english.Between(s.MinReplications, s.Replications, "replication")
	}
	return fmt.Sprintf("%s · %s · %s · seed %d", english.Plural(s.Len(), "scenario"), english.Plural(len(s.Methods), "method"), replications, s.Seed)
}

func (o *output) pageTables(p *page) {
	for _, s := range o.sheets {
		p.table(s, s.Name+".csv")
	}
	if o.tables == nil {
		return
	}
	p.printf("<details><summary>The main measures in every scenario</summary>")
	for _, s := range defaultTables(o.all, o.notes, "summary.csv") {
		p.table(s, "summary.csv")
	}
	p.printf("</details>")
}

func (o *output) pageFigures(p *page) {
	for _, f := range o.figures {
		// As an image, an SVG file can neither run a script nor clash with another's names.
		p.printf(`<figure><img alt="%s" src="data:image/svg+xml;base64,%s"></figure>`, f.title, base64.StdEncoding.EncodeToString(f.svg))
	}
}

func (o *output) pagePublished(p *page) {
	c := o.comparison
	if c == nil {
		return
	}
	if c.counts.Disagree > 0 {
		p.printf(`<p class="alarm">%s.</p>`, c.counts.String())
	} else {
		p.printf(`<p>%s.</p>`, c.counts.String())
	}
	p.printf(`<p class="prose">Source: %s. Both sides carry Monte Carlo error. Rates are compared by Fisher's exact test and other measures by a normal test,
allowing for the rounding of the printed values. Holm's correction keeps the chance of any false alarm below 0.1%.</p>`, strings.TrimRight(cmp.Or(c.source, c.file), "."))
	if c.counts.Misprint+c.counts.Disagree > 0 {
		p.table(c.sheet("Values that differ from ours", misprint, disagree), "comparison.csv")
	}
	p.printf("<details><summary>Every value</summary>")
	p.table(c.sheet("", agree, misprint, disagree), "comparison.csv")
	p.printf("</details>")
}

func (o *output) pageTheory(p *page) {
	if o.theory.rows == nil {
		return
	}
	f := o.theory.with(o.theory.rows[:min(len(o.theory.rows), maxPageRows)])
	s, decimals := listing("", f, "Simulated", "Theory", "z"), decimalsFor(f.rows, false)
	for i := range f.rows {
		row := &f.rows[i]
		d := decimals[row.Measure]
		s.Rows[i].Cells = []pivot.Cell{{Value: rounded(row.Value, d)}, {Value: rounded(row.Theory, d)}, {Value: rounded(theoryScore(row), 2)}}
		if !math.IsNaN(row.MCSE) {
			s.Rows[i].Cells[0].MCSE = roundedError(row.MCSE, d)
		}
	}
	s.Notes = []pivot.Note{plainNote("z is the difference in Monte Carlo standard errors. A theory that holds only in the limit may give a large z in small samples.")}
	if len(f.rows) < len(o.theory.rows) {
		s.Notes = append(s.Notes, plainNote("The rest are in theory.csv."))
	}
	p.table(s, "theory.csv")
}

func (o *output) pageNotes(p *page) {
	if len(o.summary.Notes) == 0 {
		p.printf("<p>No method failed or warned.</p>")
		return
	}
	var notes []measures.Note
	for _, warning := range [...]bool{false, true} {
		for _, n := range o.summary.Notes {
			if n.Warning == warning && len(notes) < maxPageNotes {
				notes = append(notes, n)
			}
		}
	}
	p.printf(`<ul class="notes">`)
	for _, n := range notes {
		o.pageNote(p, n)
	}
	p.printf("</ul>")
	if len(notes) < len(o.summary.Notes) {
		p.printf("<p>These are the first %s of %s; summary.csv counts the failures of every cell.</p>", english.Count(len(notes)), english.Count(len(o.summary.Notes)))
	}
}

func (o *output) pageNote(p *page, n measures.Note) {
	what, class := n.Method, "alarm"
	if n.Target != "" {
		what += " (" + n.Target + ")"
	}
	if n.Warning {
		what, class = what+" warned", "warning"
	} else {
		what += " failed"
	}
	where := fmt.Sprint("scenario ", n.Scenario+1)
	if levels := o.study.Describe(n.Scenario); levels != "" {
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
