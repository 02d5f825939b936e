package report

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"simstudy/internal/testkit/simtest"
	"simstudy/report/internal/reporttest"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

func TestOnlyDrawnReplicatesAreKept(t *testing.T) {
	r, err := New(simtest.Load(t, reporttest.Outlines(), reporttest.TwoTests+
		"[plots.a]\nkind = 'curve'\n[plots.b]\nkind = 'size-power'\nnull = { shift = 0 }\nwhere = \"n == 100 && shift > 0 && method == 'B'\""))
	if err != nil {
		t.Fatal(err)
	}
	reporttest.WantNear(t, "needs", []bool{r.NeedsReplicates(3, "B"), r.NeedsReplicates(2, "B"), r.NeedsReplicates(3, "A"), r.NeedsReplicates(1, "B")},
		[]bool{true, true, false, false})
}

func TestBadPlotsAreRefusedWithTheirLine(t *testing.T) {
	// The section starts on line 11.
	for keys, want := range map[string]string{
		"kind = 'curv'":                                                   `:12: plots.p.kind: unknown kind of plot "curv" (did you mean "curve"?)`,
		"kind = 'curve'\nfacets = 'n'":                                    `:13: plots.p`,
		"kind = 'curve'\nx = 'shfit'":                                     `:13: plots.p.x: unknown column "shfit" (did you mean "shift"?)`,
		"kind = 'curve'\nx = 'n'\nfacet = 'n'":                            `:14: plots.p.facet: "n" is used twice`,
		"kind = 'curve'\nwhere = 'n == 7'":                                `:13: plots.p.where: it selects nothing`,
		"kind = 'curve'\nmeasure = 'bias'":                                `:13: plots.p.measure: no method of this study gives "bias"`,
		"kind = 'curve'\nx = 'shift'\nlog = 'x'":                          `:14: plots.p.log: shift has the level 0`,
		"kind = 'curve'\nx = 'method'\nlog = 'x'":                         `:14: plots.p.log: the x axis lists levels`,
		"kind = 'curve'\ny_limits = [1, 0]":                               `:13: plots.p.y_limits: expected a lower and then an upper end`,
		"kind = 'qq'\nlog = 'y'\ny_limits = [0, 1]":                       `:14: plots.p.y_limits: the ends of a logarithmic axis must be positive`,
		"kind = 'curve'\nnull = { shift = 0 }":                            `:13: plots.p.null: a plot of kind "curve" does not take it`,
		"kind = 'curve'\nformats = ['eps']":                               `:13: plots.p.formats`,
		"kind = 'ecdf'\nof = 'estimate'":                                  `:13: plots.p.of: it needs an estimate`,
		"kind = 'ecdf'\nfacet = 'level'":                                  `:13: plots.p.facet: a plot of kind "ecdf" draws single replicates`,
		"kind = 'ecdf'\nlaw = { dist = 't', df = 'm' }":                   `:13: plots.p.law.df: unknown name "m"`,
		"kind = 'ecdf'\nquantiles = true":                                 `:13: plots.p.quantiles: no selected method`,
		"kind = 'zip'":                                                    ":12: plots.p.kind: it needs an interval and a `truth`",
		"kind = 'size-power'":                                             `:12: plots.p.kind: it needs the matching null scenario`,
		"kind = 'size-power'\nnull = { shift = 1 }":                       `:13: plots.p.null.shift:`,
		"kind = 'published'":                                              `:12: plots.p.kind: the study has no [published]`,
		"kind = 'heatmap'\nx = 'n'\nx_limits = [0, 1]":                    `:14: plots.p.x_limits: the x axis lists levels`,
		"kind = 'lollipop'\nfacet = 'n'":                                  `:11: plots.p: "y" and "facet" cannot tell what it draws apart: add "shift"`,
		"kind = 'ecdf'\nseries = 'n'\nfacet = 'shift'":                    `:11: plots.p: "series" and "facet" cannot tell what it draws apart: add "method"`,
		"kind = 'size-power'\nnull = { shift = 0 }\nwhere = 'shift == 0'": `:14: plots.p.where: only null scenarios are selected`,
	} {
		reporttest.WantParts(t, refusal(t, reporttest.TwoTests+"[plots.p]\n"+keys), "study.toml"+want)
	}
	many := strings.Replace(reporttest.TwoTests, "[20, 100]", `"seq(1, 300, 1)"`, 1)
	reporttest.WantParts(t, refusal(t, many+"[plots.p]\nkind = 'curve'\nx = 'shift'"), `it has 300 panels, by "n", over the limit of 240`)
}

func TestPlotFiles(t *testing.T) {
	files := func(w written) (names []string) {
		paths, _ := filepath.Glob(filepath.Join(w.dir, "../../plots/study/*"))
		for _, path := range paths {
			contents, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			names = append(names, fmt.Sprintf("%s %s", filepath.Base(path), contents[1:4]))
		}
		return names
	}
	reporttest.WantNear(t, "with no plot", files(produce(t, reporttest.TwoTests, nil)), nil)
	w := produce(t, reporttest.TwoTests+"[plots.a]\nkind = 'curve'\ndpi = 40\n[plots.b]\nkind = 'heatmap'\nformats = 'pdf'\ntitle = 'Only <PDF>'", nil)
	reporttest.WantNear(t, "files", files(w), []string{"a.png PNG", "a.svg svg", "b.pdf PDF"})
	page := w.read("report.html")
	reporttest.WantNear(t, "figures on the page", strings.Count(page, "data:image/svg+xml"), 2)
	reporttest.WantParts(t, page, `alt="Only &lt;PDF&gt;"`)
}

func TestAPlotThatAnOutsideMethodCannotFillCostsNothingElse(t *testing.T) {
	text := strings.ReplaceAll(reporttest.TwoTests, `"test"`, `"outside"`) + "[plots.a]\nkind = 'curve'\nmeasure = 'bias'\n[plots.b]\nkind = 'curve'\nformats = 'svg'"
	w := attempt(t, text, func(s *measures.Summary) {
		s.Rows = slices.DeleteFunc(s.Rows, func(row measures.Row) bool { return row.Measure != "rejection" })
	})
	if _, ok := errors.AsType[*spec.Error](w.err); !ok || !strings.Contains(w.err.Error(), "plots.a.measure") {
		t.Errorf("error = %v", w.err)
	}
	reporttest.WantNear(t, "figures on the page", strings.Count(w.read("report.html"), "data:image/svg+xml"), 1)
}
