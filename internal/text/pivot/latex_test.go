//go:build latex

package pivot

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// compile sets the tables in one document with booktabs alone, and returns its
// text and the log.
func compile(t *testing.T, tables map[string]string) (text, log string) {
	t.Helper()
	dir := t.TempDir()
	document := `\documentclass{article}\usepackage{booktabs}
\setlength{\textwidth}{6.5in}\setlength{\textheight}{9in}\setlength{\oddsidemargin}{0in}\setlength{\topmargin}{-0.5in}
\begin{document}\listoftables\clearpage` + "\n"
	for name, table := range tables {
		document += "\\typeout{Table " + name + "}\n" + table + "\\clearpage\n"
	}
	if err := os.WriteFile(filepath.Join(dir, "all.tex"), []byte(document+"\\end{document}\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	run := func(name string, args ...string) string {
		cmd := exec.Command(name, args...)
		cmd.Dir = dir
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%s", name, err, out[max(0, len(out)-1500):])
		}
		return string(out)
	}
	for range 2 { // the second pass reads the labels and the list of tables back
		log = run("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "all.tex")
	}
	return run("pdftotext", "all.pdf", "-"), log
}

func TestLatexAwkwardLabels(t *testing.T) {
	tables := map[string]string{"sample": sample().LaTeX()}
	for i, label := range []string{
		"<script>", "50% & up_1", "a|b", "=SUM(A1)", `\input{x} $#~^`, "[1]", "*", "(a)", "}", "]", "a\n\nb", `"q" ?` + "`",
		"σ̂₁₂² χ²ₖ r′ R̄₁", "Uña-Álvarez, Łoś, Ærø", "Проба 正規 🙂", "\u0301", "", "^^5c",
	} {
		tables[fmt.Sprint(i)] = awkward(label).LaTeX()
	}
	text, _ := compile(t, tables)
	for _, want := range []string{"<script>", "50% & up", "a|b", "=SUM(A1)", `\input{x}`, "[1]", "χ", "[U+6B63]"} {
		if !strings.Contains(text, want) {
			t.Errorf("the PDF does not show %s", want)
		}
	}
}

func TestLatexEveryCharacter(t *testing.T) {
	table := sample()
	for _, block := range [][2]rune{{0, 0x3ff}, {0x1d00, 0x1fff}, {0x2000, 0x23ff}, {0x27e0, 0x27ef}, {0x1d49c, 0x1d4cf}} {
		var line []rune
		for r := block[0]; r <= block[1]; r++ {
			if line = append(line, r, r, '\u0302', ' '); len(line) > 250 || r == block[1] {
				table.Notes = append(table.Notes, Note{Text: Plain(string(line))})
				line = nil
			}
		}
	}
	compile(t, map[string]string{"characters": table.LaTeX()})
}

func fitsPages(t *testing.T, log string) {
	t.Helper()
	table := ""
	for line := range strings.Lines(log) {
		if name, ok := strings.CutPrefix(line, "Table "); ok {
			table = strings.TrimSpace(name)
		}
		if strings.Contains(line, "Overfull") || strings.Contains(line, "Float too large") {
			t.Errorf("%s: %s", table, line)
		}
	}
}

func TestLatexLargeTableFitsPages(t *testing.T) {
	text, log := compile(t, map[string]string{"large": large(1300, 21).LaTeX()})
	fitsPages(t, log)
	if !strings.Contains(text, "1299.020") {
		t.Error("the PDF lacks the last cell")
	}
}

func TestLatexCommittedTables(t *testing.T) {
	tables := map[string]string{}
	results := os.DirFS("../../../results")
	err := fs.WalkDir(results, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".tex" {
			return err
		}
		table, err := fs.ReadFile(results, path)
		tables[path] = string(table)
		return err
	})
	if err != nil || len(tables) == 0 {
		t.Fatalf("no tables in results (%v): run make reproduce", err)
	}
	compile(t, tables)
}
