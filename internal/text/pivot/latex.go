package pivot

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"simstudy/internal/text/escape"
)

// What fits on a page with margins of an inch.
const (
	pageRows       = 40
	pageCharacters = 125 // at the smallest size used
)

func (t Text) latex() string {
	if t.LaTeX != "" {
		return t.LaTeX
	}
	if escape.IsNumber(t.Plain) {
		return latexNumber(t.Plain)
	}
	return escape.LaTeX(t.Plain)
}

func latexNumber(s string) string {
	s = strings.Replace(s, "Inf", `\infty`, 1)
	if mantissa, exponent, ok := strings.Cut(s, "e"); ok {
		power, _ := strconv.Atoi(exponent)
		s = fmt.Sprintf(`%s{\times}10^{%d}`, mantissa, power)
	}
	if strings.ContainsAny(s, `-\`) {
		return "$" + s + "$"
	}
	return s
}

// LaTeX sets the table as a float that needs the package booktabs and no
// other. A table too long or too wide for a page continues in further floats.
func (t *Table) LaTeX() string {
	var parts []*Table
	for _, panel := range t.panels(pageCharacters) {
		for rows := range slices.Chunk(panel.Rows, pageRows) {
			part := *panel
			part.Rows = rows
			parts = append(parts, &part)
		}
	}
	var b strings.Builder
	b.WriteString("% Needs \\usepackage{booktabs}.\n")
	for i, part := range parts {
		if i > 0 && i%10 == 0 {
			b.WriteString("\\clearpage\n") // LaTeX holds only so many floats back
		}
		b.WriteString("\\begin{table}[htbp]\n\\centering\n")
		if i == 0 {
			b.WriteString(`\caption`)
			if t.Title.LaTeX != "" { // whose commands may be too fragile for the list of tables
				b.WriteString("[{" + escape.LaTeX(t.Title.Plain) + "}]")
			}
			b.WriteString("{" + t.Title.latex() + "}\n")
			b.WriteString(LaTeXLabel(t.Name) + "\\smallskip\n")
		} else {
			b.WriteString("\\tablename~\\thetable{} (continued)\\par\\smallskip\n")
		}
		l := part.measure()
		part.writeTabular(&b, l)
		if i == len(parts)-1 && len(t.Notes) > 0 {
			share := min(max(float64(l.extent(0, len(l.widths)))/95, 0.6), 0.95) // about the table's
			fmt.Fprintf(&b, "\\par\\smallskip\n\\begin{minipage}{%.2f\\linewidth}\\footnotesize\\raggedright\n", share)
			for _, note := range t.Notes {
				b.WriteString(escape.LaTeX(note.prefix()) + note.Text.latex() + "\\par\n")
			}
			b.WriteString("\\end{minipage}\n")
		}
		b.WriteString("\\end{table}\n")
	}
	return b.String()
}

// LaTeXLabel returns the command that labels the table of that name.
func LaTeXLabel(name string) string { return `\label{tab:` + latexKey(name) + "}" }

// latexKey returns name in the characters that are safe in a cross-reference.
func latexKey(name string) string {
	var b strings.Builder
	for _, r := range escape.FileName(name) {
		if r < 128 {
			b.WriteRune(r)
		} else {
			fmt.Fprintf(&b, "u%x", r)
		}
	}
	return b.String()
}

func (t *Table) writeTabular(b *strings.Builder, l *layout) {
	switch characters := l.extent(0, len(l.widths)); {
	case characters > 105:
		b.WriteString("\\scriptsize\\setlength{\\tabcolsep}{4pt}\n")
	case characters > 85:
		b.WriteString("\\footnotesize\\setlength{\\tabcolsep}{5pt}\n")
	case characters > 70 || len(t.Rows) > 30:
		b.WriteString("\\small\n")
	}
	align := make([]string, len(l.left))
	for j, left := range l.left {
		if align[j] = "r"; left {
			align[j] = "l"
		}
	}
	fmt.Fprintf(b, "\\begin{tabular}{%s}\n\\toprule\n", strings.Join(align, ""))
	t.writeLaTeXHeader(b, l, align)
	b.WriteString("\\midrule\n")
	for i, starts := range t.groupStarts() {
		if starts {
			b.WriteString("\\addlinespace\n")
		}
		var fields []string
		for _, label := range t.Rows[i].Labels {
			fields = append(fields, label.latex())
		}
		for _, cell := range t.Rows[i].Cells {
			fields = append(fields, cell.latex())
		}
		writeLaTeXRow(b, fields)
	}
	b.WriteString("\\bottomrule\n\\end{tabular}\n")
}

func (t *Table) writeLaTeXHeader(b *strings.Builder, l *layout, align []string) {
	stubs, headers := len(t.Stubs), t.headers()
	for _, row := range headers[:len(headers)-1] {
		fields, rules := make([]string, stubs), ""
		for _, s := range row {
			fields = append(fields, fmt.Sprintf(`\multicolumn{%d}{c}{%s}`, s.to-s.from, s.text.latex()))
			if s.text.Plain != "" {
				rules += fmt.Sprintf(`\cmidrule(lr){%d-%d}`, stubs+s.from+1, stubs+s.to)
			}
		}
		writeLaTeXRow(b, fields)
		b.WriteString(rules + "\n")
	}
	var fields []string
	for j, stub := range t.Stubs {
		name := stub.latex()
		if len(l.stubLines[j]) > 1 {
			// A box of text wraps the user's own LaTeX too.
			ragged := map[string]string{"l": `\raggedright`, "r": `\raggedleft`}[align[j]]
			name = fmt.Sprintf(`\parbox[b]{%.1fem}{%s %s}`, 0.52*float64(l.widths[j]), ragged, name)
		}
		fields = append(fields, name)
	}
	for _, s := range headers[len(headers)-1] {
		fields = append(fields, s.text.latex())
	}
	writeLaTeXRow(b, fields)
}

func writeLaTeXRow(b *strings.Builder, fields []string) {
	line := strings.Join(fields, " & ")
	if strings.IndexAny(line, "[*(") == 0 {
		b.WriteString("{}") // or the command before would take it for an argument
	}
	b.WriteString(line + " \\\\\n")
}

func (c Cell) latex() string {
	code := Plain(c.Value).latex()
	// One mark hangs in the space after the digits, and so do two where no error follows.
	if marks := width(c.Marks); marks > 2 || marks == 2 && c.MCSE != "" {
		code += escape.LaTeX(c.Marks)
	} else if marks > 0 {
		code += `\rlap{` + escape.LaTeX(c.Marks) + `}`
	}
	if c.MCSE != "" {
		code += `\enspace(` + latexNumber(c.MCSE) + `)`
	}
	return code
}
