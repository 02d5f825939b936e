package pivot

import (
	"fmt"
	"html"
	"strings"

	"simstudy/internal/text/escape"
)

func (t Text) html() string { return html.EscapeString(escape.Line(t.Plain)) }

// HTML sets the table as a figure. The innermost header of each column has the
// attribute data-column, its position from 0, for a script that sorts.
func (t *Table) HTML() string {
	var b strings.Builder
	b.WriteString(`<figure class="table">`)
	if t.Title.Plain != "" {
		b.WriteString("<figcaption>" + t.Title.html() + "</figcaption>")
	}
	b.WriteString("\n<div class=\"scroll\" tabindex=\"0\"><table>\n<thead>\n")
	class := make([]string, len(t.Stubs)+len(t.Columns))
	for j, left := range t.flushLeft() {
		if left {
			class[j] = ` class="text"`
		}
	}
	stubs, headers := len(t.Stubs), t.headers()
	for level, row := range headers {
		b.WriteString("<tr>")
		if level == 0 {
			for j, stub := range t.Stubs {
				fmt.Fprintf(&b, `<th scope="col" rowspan="%d" data-column="%d"%s>%s</th>`, len(headers), j, class[j], stub.html())
			}
		}
		for _, s := range row {
			if j := stubs + s.from; level == len(headers)-1 {
				fmt.Fprintf(&b, `<th scope="col" data-column="%d"%s>%s</th>`, j, class[j], s.text.html())
			} else {
				fmt.Fprintf(&b, `<th scope="colgroup" colspan="%d">%s</th>`, s.to-s.from, s.text.html())
			}
		}
		b.WriteString("</tr>\n")
	}
	b.WriteString("</thead>\n<tbody>\n")
	for i, starts := range t.groupStarts() {
		if starts {
			b.WriteString(`<tr class="group">`)
		} else {
			b.WriteString("<tr>")
		}
		for j, label := range t.Rows[i].Labels {
			b.WriteString(`<th scope="row"` + class[j] + ">" + label.html() + "</th>")
		}
		for j, cell := range t.Rows[i].Cells {
			b.WriteString("<td" + class[stubs+j] + ">" + cell.html() + "</td>")
		}
		b.WriteString("</tr>\n")
	}
	b.WriteString("</tbody>\n</table></div>\n")
	for _, note := range t.Notes {
		b.WriteString(`<p class="note">` + note.prefix() + note.Text.html() + "</p>\n")
	}
	b.WriteString("</figure>\n")
	return b.String()
}

func (c Cell) html() string {
	code := Plain(c.Value).html()
	if c.Marks != "" {
		code += `<span class="mark">` + Plain(c.Marks).html() + "</span>"
	}
	if c.MCSE != "" {
		code += ` <span class="mcse">(` + Plain(c.MCSE).html() + ")</span>"
	}
	return code
}
