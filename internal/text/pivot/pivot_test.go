package pivot

import (
	"encoding/csv"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func texts(labels ...string) []Text {
	var list []Text
	for _, label := range labels {
		list = append(list, Plain(label))
	}
	return list
}

func sample() *Table {
	bar := Text{"R̄₁", `$\bar R_1$`}
	return &Table{
		Name:    "power",
		Title:   Plain("Power at α = 0.05"),
		Stubs:   texts("Sample size (n)", "形"),
		Columns: [][]Text{texts("Size", "R"), {Plain("Size"), bar}, texts("Power", "R")},
		Rows: []Row{
			{texts("50", "正規"), []Cell{{Value: "0.071", Marks: "*"}, {Value: "0.050"}, {Value: "0.5", MCSE: "0.01"}}},
			{texts("1000", "t"), []Cell{{Value: "0.049"}, {}, {Value: "-1.2e-05"}}},
		},
		Notes: []Note{{Text: Plain("A note.")}, {Mark: '*', Text: Plain("Too large.")}},
	}
}

func same(t *testing.T, got, want string) {
	t.Helper()
	if diff := cmp.Diff(strings.TrimPrefix(want, "\n"), got); diff != "" {
		t.Errorf("got\n%s\n(-want +got):\n%s", got, diff)
	}
}

func TestTerminal(t *testing.T) {
	same(t, sample().Terminal(80), `
Power at α = 0.05
─────────────────────────────────────────────────
                       Size            Power
Sample size        ─────────────  ───────────────
        (n)  形         R     R̄₁                R
─────────────────────────────────────────────────
         50  正規  0.071*  0.050       0.5 (0.01)
       1000  t     0.049          -1.2e-05
─────────────────────────────────────────────────
A note.
* Too large.
`)
}

func TestMarkdown(t *testing.T) {
	same(t, sample().Markdown(), `
**Power at α = 0.05**

| Sample size (n) | 形   | Size / R | Size / R̄₁ |  Power / R |
| --------------: | :--- | -------: | --------: | ---------: |
|              50 | 正規 |  0.071\* |     0.050 | 0.5 (0.01) |
|            1000 | t    |    0.049 |           |   -1.2e-05 |

A note.

\* Too large.
`)
}

func TestCSV(t *testing.T) {
	same(t, sample().CSV(), `
Sample size (n),形,Size / R,Size / R̄₁,Power / R,Power / R / MCSE,notes
50,正規,0.071,0.050,0.5,0.01,Size / R: Too large.
1000,t,0.049,,-1.2e-05,,
`)
}

func TestTabular(t *testing.T) {
	got := sample().LaTeX()
	for _, want := range []string{
		`{Power at ${\alpha}$ = 0.05}`, `\begin{tabular}{rlrrr}`,
		` &  & \multicolumn{2}{c}{Size} & \multicolumn{1}{c}{Power} \\`, `\cmidrule(lr){3-4}\cmidrule(lr){5-5}`,
		`& R & $\bar R_1$ & R \\`, `1000 & t & 0.049 &  & $-1.2{\times}10^{-5}$ \\`, `0.5\enspace(0.01)`, `{*} Too large.`,
	} {
		if !strings.Contains(got, want) {
			t.Errorf("no %s in\n%s", want, got)
		}
	}
}

// large returns a table with groups of four rows and of three columns, whose
// cells all differ.
func large(rows, columns int) *Table {
	t := &Table{Name: "large", Stubs: texts("a", "b")}
	for j := range columns {
		t.Columns = append(t.Columns, texts(fmt.Sprint("g", j/3), fmt.Sprint("c", j%3)))
	}
	for i := range rows {
		row := Row{Labels: texts(fmt.Sprint(i/4), fmt.Sprint(i%4))}
		for j := range columns {
			row.Cells = append(row.Cells, Cell{Value: fmt.Sprintf("%03d.%03d", i, j)})
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func TestLargeTablesAreSplitWithoutLoss(t *testing.T) {
	table := large(48, 21)
	terminal, latex := table.Terminal(80), table.LaTeX()
	for _, row := range table.Rows {
		for _, cell := range row.Cells {
			if strings.Count(terminal, cell.Value) != 1 || strings.Count(latex, cell.Value) != 1 {
				t.Fatalf("cell %s is not shown exactly once", cell.Value)
			}
		}
	}
	for line := range strings.Lines(terminal) {
		if width(line) > 80 {
			t.Fatalf("too wide: %s", line)
		}
	}
	for g := range 7 {
		if n := strings.Count(terminal, fmt.Sprint("g", g)); n != 1 {
			t.Errorf("group %d is spread over %d panels", g, n)
		}
	}
	if n := strings.Count(latex, `\begin{table}`); n != 4 {
		t.Errorf("%d floats, want 4", n)
	}
	if n := strings.Count(large(12, 3).LaTeX(), `\addlinespace`); n != 2 {
		t.Errorf("%d gaps between three groups", n)
	}
}

// awkward puts label in every place that takes text.
func awkward(label string) *Table {
	text := Plain(label)
	return &Table{
		Name: label, Title: text, Heading: text, Stubs: []Text{text}, Columns: [][]Text{{text, text}},
		Rows:  []Row{{[]Text{text}, []Cell{{Value: label, Marks: "ᵃ"}}}, {[]Text{text}, []Cell{{Value: "-1"}}}},
		Notes: []Note{{Mark: 'ᵃ', Text: text}},
	}
}

func TestLabelsStayText(t *testing.T) {
	for _, c := range []struct {
		label  string
		format func(*Table) string
	}{
		{"<script>", (*Table).HTML}, {`"><b`, (*Table).HTML}, {"<script>", (*Table).Markdown}, {"a|b", (*Table).Markdown},
		{"50% & up_1", (*Table).LaTeX}, {`\input{x}`, (*Table).LaTeX},
		{"\x1b[2J", func(t *Table) string { return t.Terminal(80) }},
	} {
		if got := c.format(awkward(c.label)); strings.Contains(got, c.label) {
			t.Errorf("%q stands unescaped in\n%s", c.label, got)
		}
	}
	records, err := csv.NewReader(strings.NewReader(awkward("=SUM(A1,B1)").CSV())).ReadAll()
	if err != nil || records[2][1] != "-1" {
		t.Fatalf("records = %q, %v", records, err)
	}
	for _, field := range append(records[0][:2], records[1]...) {
		if !strings.HasPrefix(field, "'=SUM(A1,B1)") {
			t.Errorf("field %q is not marked as text", field)
		}
	}
}
