package pivot

import (
	"slices"
	"strings"

	"simstudy/internal/text/escape"
)

// Markdown sets the table in GitHub's Markdown, which has one row of headers:
// nested ones are joined by slashes.
func (t *Table) Markdown() string {
	grid := make([][]string, 1+len(t.Rows))
	for _, stub := range t.Stubs {
		grid[0] = append(grid[0], stub.Plain)
	}
	for j := range t.Columns {
		grid[0] = append(grid[0], t.flatHeader(j))
	}
	for i, row := range t.Rows {
		for _, label := range row.Labels {
			grid[i+1] = append(grid[i+1], label.Plain)
		}
		for _, cell := range row.Cells {
			grid[i+1] = append(grid[i+1], cell.String())
		}
	}
	left := t.flushLeft()
	widths := slices.Repeat([]int{3}, len(left))
	for _, row := range grid {
		for j := range row {
			row[j] = escape.Markdown(row[j])
			widths[j] = max(widths[j], width(row[j]))
		}
	}
	rule := make([]string, len(left))
	for j, w := range widths {
		rule[j] = strings.Repeat("-", w-1) + ":"
		if left[j] {
			rule[j] = ":" + strings.Repeat("-", w-1)
		}
	}

	var b strings.Builder
	if title := escape.Markdown(strings.TrimSpace(t.Title.Plain)); title != "" {
		b.WriteString("**" + title + "**\n\n")
	}
	if t.Heading.Plain != "" {
		b.WriteString(escape.MarkdownParagraph(t.Heading.Plain) + ":\n\n")
	}
	for _, row := range slices.Insert(grid, 1, rule) {
		for j, text := range row {
			b.WriteString("| " + pad(text, widths[j], left[j]) + " ")
		}
		b.WriteString("|\n")
	}
	for _, note := range t.Notes {
		b.WriteString("\n" + escape.MarkdownParagraph(note.prefix()+note.Text.Plain) + "\n")
	}
	return b.String()
}
