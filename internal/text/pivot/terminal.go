package pivot

import (
	"slices"
	"strings"

	"simstudy/internal/text/escape"
)

const (
	gutter = "  "
	// stubWidth is the width past which the name of a stub wraps.
	stubWidth = 12
)

// layout is a table in characters of equal width. Its slices run over the
// stubs and then the columns.
type layout struct {
	widths    []int
	left      []bool
	stubLines [][]string
	body      [][]string
}

// extent returns the width of the columns from, ..., to-1.
func (l *layout) extent(from, to int) int {
	total := 0
	for _, w := range l.widths[from:to] {
		total += w + len(gutter)
	}
	return max(0, total-len(gutter))
}

func (t *Table) measure() *layout {
	stubs := len(t.Stubs)
	l := &layout{widths: make([]int, stubs+len(t.Columns)), left: t.flushLeft(), body: make([][]string, len(t.Rows))}
	for i, row := range t.Rows {
		for _, label := range row.Labels {
			l.body[i] = append(l.body[i], escape.Line(label.Plain))
		}
	}
	for j := range t.Columns {
		// Room for marks and errors in every row keeps the digits in line.
		marks, mcse := 0, 0
		for _, row := range t.Rows {
			marks, mcse = max(marks, width(row.Cells[j].Marks)), max(mcse, len(row.Cells[j].MCSE))
		}
		for i, row := range t.Rows {
			cell := row.Cells[j]
			text := escape.Line(cell.Value) + pad(cell.Marks, marks, true)
			if cell.MCSE != "" {
				text += pad("("+cell.MCSE+")", mcse+3, false)
			} else if mcse > 0 {
				text += pad("", mcse+3, false)
			}
			l.body[i] = append(l.body[i], text)
		}
	}
	for _, row := range l.body {
		for j, text := range row {
			l.widths[j] = max(l.widths[j], width(text))
		}
	}
	for j, stub := range t.Stubs {
		l.stubLines = append(l.stubLines, wrap(stub.Plain, max(l.widths[j], stubWidth)))
		for _, line := range l.stubLines[j] {
			l.widths[j] = max(l.widths[j], width(line))
		}
	}
	for _, row := range slices.Backward(t.headers()) {
		for _, s := range row {
			lack := width(escape.Line(s.text.Plain)) - l.extent(stubs+s.from, stubs+s.to)
			for k := range lack {
				l.widths[stubs+s.from+k%(s.to-s.from)]++
			}
		}
	}
	return l
}

// Terminal sets the table in plain text. Columns that do not fit in limit
// characters continue below.
func (t *Table) Terminal(limit int) string {
	var lines []string
	panels := t.panels(limit)
	for i, panel := range panels {
		if i > 0 {
			lines = append(lines, "")
		}
		lines = append(lines, panel.terminalLines()...)
	}
	prose := min(limit, max(80, width(lines[0])))
	lines = append(wrap(t.Title.Plain, prose), lines...)
	for _, note := range t.Notes {
		prefix := note.prefix()
		for _, line := range wrap(note.Text.Plain, prose-2) {
			lines = append(lines, prefix+line)
			prefix = pad("", width(prefix), true)
		}
	}
	var b strings.Builder
	for _, line := range lines {
		b.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return b.String()
}

func (t *Table) terminalLines() []string {
	l := t.measure()
	rule := strings.Repeat("─", l.extent(0, len(l.widths)))
	lines := append(append([]string{rule}, t.terminalHeader(l)...), rule)
	for i, starts := range t.groupStarts() {
		if starts {
			lines = append(lines, "")
		}
		for j, text := range l.body[i] {
			l.body[i][j] = pad(text, l.widths[j], l.left[j])
		}
		lines = append(lines, strings.Join(l.body[i], gutter))
	}
	return append(lines, rule)
}

func (t *Table) terminalHeader(l *layout) []string {
	stubs := len(t.Stubs)
	var lines [][]string
	headers := t.headers()
	for level, row := range headers {
		var texts, rules []string
		for _, s := range row {
			text, room := escape.Line(s.text.Plain), l.extent(stubs+s.from, stubs+s.to)
			if level == len(headers)-1 {
				texts = append(texts, pad(text, room, l.left[stubs+s.from]))
				continue
			}
			texts = append(texts, pad(pad(text, (room+width(text))/2, false), room, true))
			if text == "" {
				rules = append(rules, pad("", room, true))
			} else {
				rules = append(rules, strings.Repeat("─", room))
			}
		}
		if lines = append(lines, texts); rules != nil {
			lines = append(lines, rules)
		}
	}
	for _, name := range l.stubLines {
		for len(lines) < len(name) {
			lines = slices.Insert(lines, 0, nil)
		}
	}
	joined := make([]string, len(lines))
	for i, line := range lines {
		names := make([]string, stubs)
		for j, name := range l.stubLines {
			if k := i - len(lines) + len(name); k >= 0 {
				names[j] = name[k]
			}
			names[j] = pad(names[j], l.widths[j], l.left[j])
		}
		joined[i] = strings.Join(append(names, line...), gutter)
	}
	return joined
}
