package escape

import (
	"encoding/csv"
	"path/filepath"
	"strings"
	"testing"
	"unicode"

	"pgregory.net/rapid"
)

func expect(t *testing.T, escape func(string) string, cases map[string]string) {
	t.Helper()
	for in, want := range cases {
		if got := escape(in); got != want {
			t.Errorf("%q gives %q, want %q", in, got, want)
		}
	}
}

func TestLine(t *testing.T) {
	expect(t, Line, map[string]string{"a\nb\x1b[2J": "a b [2J", "a\u202eb": "ab", "R̄₁": "R̄₁"})
}

func TestCSV(t *testing.T) {
	expect(t, CSV, map[string]string{
		"=SUM(A1)": "'=SUM(A1)", "@x": "'@x", "-1+2": "'-1+2", "+a": "'+a", "\t=1": "\"'\t=1\"", "a;=1": `"a;=1"`,
		"-0.5": "-0.5", "-1e-07": "-1e-07", "-Inf": "-Inf", "": "", `a,"b"`: `"a,""b"""`, "50% & up_1": "50% & up_1",
	})
}

func TestMarkdown(t *testing.T) {
	expect(t, Markdown, map[string]string{
		"a|b": `a\|b`, "<script>": "&lt;script&gt;", "50% & up_1": `50% &amp; up\_1`, "[x](y)": `\[x\](y)`, "-0.5": "-0.5",
	})
	expect(t, MarkdownParagraph, map[string]string{"1. One": `1\. One`, "- a": `\- a`, "---": `\---`, "1.5 is": "1.5 is", "# a": `\# a`})
}

func TestLaTeX(t *testing.T) {
	expect(t, LaTeX, map[string]string{
		"50% & up_1": `50\% \& up\_1`,
		"<script>":   `${<}$script${>}$`,
		`\input{x}`:  `${\backslash}$input${\{}$x${\}}$`,
		"σ₁₂²":       `${\sigma}{}_{12}{}^{2}$`,
		"β̂ ≤ 10⁻³":  `$\hat{{\beta}}$ ${\le}$ 10${}^{{-}3}$`,
		"R̄₁":        `\={R}${}_{1}$`,
		"Cramér":     `Cram\'{e}r`,
		"r′":         `r${}^{\prime }$`,
		"a--b":       `a-{}-b`,
		"½ µ":        `1/2 ${\mu}$`,
		"[中]":        `{[}{[}U+4E2D{]}{]}`,
	})
}

func TestFileName(t *testing.T) {
	expect(t, FileName, map[string]string{
		"table-1": "table-1", "../../x": "x", "a/b\\c": "a-b-c", "50% & up_1": "50-up_1", "<script>": "script",
		"..": "_", "NUL": "_NUL", "con.x": "_con.x", "größe": "größe", "x.": "x", "-rf": "rf",
	})
}

func TestAnyText(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := rapid.String().Draw(t, "s")
		if name := FileName(s); !filepath.IsLocal(name) || filepath.Base(name) != name || len(name) > 130 {
			t.Errorf("FileName gives %q", name)
		}
		if code := LaTeX(s); strings.ContainsFunc(code, func(r rune) bool { return r > unicode.MaxASCII || r < ' ' }) {
			t.Errorf("LaTeX gives %q, which is not printable ASCII", code)
		}
		fields, err := csv.NewReader(strings.NewReader("x," + CSV(s))).Read()
		if want := strings.ReplaceAll(Spreadsheet(s), "\r\n", "\n"); err != nil || len(fields) != 2 || fields[1] != want {
			t.Errorf("CSV reads back as %q, %v", fields, err)
		}
	})
}
