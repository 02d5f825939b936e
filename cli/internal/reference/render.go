package reference

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"simstudy/internal/text/escape"
)

// Overview prints a line for each entry of the topic.
func (t Topic) Overview(w io.Writer) {
	fmt.Fprintf(w, "%s: %s\n", title(t.Name), t.Usage)
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, e := range t.Entries {
		if t.Name == "functions" {
			e.Name, e.Help = e.usage()
		}
		fmt.Fprintf(columns, "  %s\t%s\n", e.Name, e.Help)
	}
	_ = columns.Flush() // like the lines before it, a failed write is for w to remember
}

// Detail prints an entry of the topic with its parameters.
func (t Topic) Detail(w io.Writer, e Entry) {
	fmt.Fprintf(w, "%s: %s\n(%s: %s)\n", e.Name, e.Help, t.Name, strings.Replace(t.Usage, "NAME", e.Name, 1))
	for _, l := range lines("", e.Params) {
		if l.fallback != "required" && l.fallback != "optional" {
			l.fallback = "default " + l.fallback
		}
		fmt.Fprintf(w, "\n  %s: %s; %s\n      %s\n", l.name, l.kind, l.fallback, l.help)
	}
}

// Markdown prints the topic as a section of the reference page.
func (t Topic) Markdown(w io.Writer) {
	fmt.Fprintf(w, "\n## %s\n\n%s.\n", title(t.Name), escape.MarkdownParagraph(t.Usage))
	bare := false
	for _, e := range t.Entries {
		if t.Name == "functions" {
			e.Name, e.Help = e.usage()
		}
		if len(e.Params) == 0 && (t.Name == "measures" || t.Name == "functions") {
			fmt.Fprintf(w, "%s- `%s`: %s\n", map[bool]string{false: "\n"}[bare], e.Name, escape.Markdown(e.Help))
			bare = true
			continue
		}
		fmt.Fprintf(w, "\n### `%s`\n\n%s.\n", e.Name, escape.MarkdownParagraph(e.Help))
		for i, l := range lines("", e.Params) {
			if i == 0 {
				fmt.Fprint(w, "\n| Key | Value | Default | Meaning |\n|---|---|---|---|\n")
			}
			fmt.Fprintf(w, "| `%s` | %s | %s | %s |\n", l.name, escape.Markdown(l.kind), escape.Markdown(l.fallback), escape.Markdown(l.help))
		}
	}
}

// usage splits the help of a function into how it is written and what it gives.
func (e Entry) usage() (written, gives string) {
	written, gives, _ = strings.Cut(e.Help, usageEnd)
	return written, gives
}

const usageEnd = " gives "

func title(s string) string { return strings.ToUpper(s[:1]) + s[1:] }
