package report

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"simstudy/internal/testkit/simtest"
	"simstudy/report/internal/reporttest"
	"simstudy/sim"
	"simstudy/sim/generators"
	"simstudy/sim/measures"
	"simstudy/sim/methods"
)

// wantEverywhere looks for the parts in each format of a table.
func (w written) wantEverywhere(table string, parts ...string) {
	w.t.Helper()
	for _, text := range []string{w.terminal, w.read(table + ".md"), w.read(table + ".tex"), w.read(table + ".csv"), w.read("report.html")} {
		text = strings.ReplaceAll(strings.Join(strings.Fields(text), " "), `\`, "")
		for _, part := range parts {
			if !strings.Contains(text, part) {
				w.t.Errorf("no %q in\n%.3000s", part, text)
			}
		}
	}
}

func TestTablesSayWhichGroupIsSubtracted(t *testing.T) {
	const text = `replications = 20
[data]
generator = "sample"
n = 30
populations = [
  { name = "control", distribution = { dist = "normal" } },
  { name = "treated", distribution = { dist = "normal", mean = 0.5 } },
]
[methods]
t = { use = "t-test", truth = 0.5 }
`
	var registry sim.Registry
	generators.Register(&registry)
	methods.Register(&registry)
	study := simtest.Load(t, &registry, text)
	r, err := New(study)
	if err != nil {
		t.Fatal(err)
	}
	var terminal strings.Builder
	out := t.TempDir()
	if err := r.Write(t.Context(), Results{Summary: reporttest.Invent(study)}, Options{Out: out, Stdout: &terminal}); err != nil {
		t.Fatal(err)
	}
	note := study.Outline(0).Targets[0][0].Note
	reporttest.WantParts(t, note, "control", "treated")
	written{t: t, dir: out + "/results/study", terminal: terminal.String()}.wantEverywhere("estimates", note)
}

func TestRatesThatLackReplicatesGetARange(t *testing.T) {
	w := produce(t, reporttest.TwoTests, func(s *measures.Summary) {
		s.Rows[0].Value, s.Rows[0].Replications, s.Rows[0].Failures = 0.25, 8000, 2000
		s.Rows[1].Replications, s.Rows[1].Failures = 9500, 500
		s.Rows[7].Value, s.Rows[7].Replications, s.Rows[7].Failures = 1, 37, 9963
	})
	w.wantEverywhere("tests", "0.2000 to 0.4000", "from 8,000 of 10,000", "0.0037 to 1.0000", "from 37 of 10,000")
	reporttest.WantParts(t, w.read("tests.md"), "n = 100, shift = 0.5, B₁, from 37")
	if strings.Contains(w.read("tests.md"), "9,500") {
		t.Error("a rate that lacks just 5% has a range")
	}
}

func TestFailuresOfTheReferenceAndTheNullScenarioAreFootnoted(t *testing.T) {
	const table = `[compare]
reference = "A"
null = { shift = 0 }
[tables.t]
measure = ["rejection", "adjusted_power", "rejection_difference"]
where = "n == 20 && shift > 0 && method == 'B'"
columns = ["measure"]
digits = 0
`
	w := produce(t, reporttest.TwoTests+table, func(s *measures.Summary) {
		s.Notes = []measures.Note{
			{Scenario: 0, Method: "B", Count: 2440, Message: "no law"},
			{Scenario: 1, Method: "A", Count: 3000, Fields: sim.P, Message: "it diverges"},
			{Scenario: 1, Method: "A", Count: 7, Fields: sim.SE, Message: "beside the point"},
		}
		for i := range s.Rows {
			if row := &s.Rows[i]; row.Measure == "rejection_difference" {
				row.Replications, row.Failures, row.Least, row.Greatest = 7000, 3000, 0.125, 0.425
			}
		}
	})
	w.wantEverywhere("t", "The reference method failed in 3,000 replicates (p only): it diverges",
		"In the null scenario, the method failed in 2,440 replicates: no law", "0.1250 to 0.4250 (", "from 7,000 of 10,000 pairs")
	reporttest.WantParts(t, strings.Join(strings.Fields(w.terminal), " "), "0 0ᵇ 0ᵃᶜ")
}

func TestRemarksAndFailedFieldsMarkTheirOwnCells(t *testing.T) {
	w := produce(t, oneCurve+"[tables.t]\nmeasure = ['bias', 'empirical_se', 'model_se']\ndigits = 0", func(s *measures.Summary) {
		s.Notes = []measures.Note{
			{Method: "C", Target: "1", Measure: "empirical_se", Warning: true, Remark: true, Message: "The tails are heavy."},
			{Method: "C", Target: "1", Measure: "mse", Warning: true, Remark: true, Message: "Not shown."},
			{Method: "C", Target: "0.5", Fields: sim.SE, Count: 3, Message: "it is infinite"},
			{Warning: true, Remark: true, Message: "These results are old."},
		}
	})
	w.wantEverywhere("t", "The tails are heavy.", "These results are old.", "Failed in 3 replicates (se only): it is infinite")
	reporttest.WantParts(t, strings.Join(strings.Fields(w.terminal), " "), "0.5 0 0 0ᵃ", "1 0 0ᵇ 0 ")
	if strings.Contains(w.terminal, "Not shown") {
		t.Error("a remark on a measure that no table shows is printed")
	}
}

func TestFurtherNumbersOfAnOutsideMethod(t *testing.T) {
	steps := func(s *measures.Summary) {
		s.Rows = s.Rows[:2]
		s.Rows[1].Measure, s.Rows[1].Value, s.Rows[1].Level = "mean_steps", 7.25, s.Rows[1].Time
	}
	produce(t, oneOutside, steps).wantEverywhere("further", "Mean steps", "7.25")
	w := produce(t, oneOutside+`[tables.a]
measure = "mean_steps"
[tables.b]
where = "measure == 'mean_steps'"
[plots.p]
kind = "lollipop"
measure = "mean_steps"
formats = "svg"
[published]
file = "paper.csv"
`, steps, "paper.csv", "measure,value,reps\nmean_steps,7.25,100\n")
	w.wantEverywhere("a", "7.25")
	w.wantEverywhere("b", "7.25")
	reporttest.WantNear(t, "verdicts", w.verdicts(), Verdicts{Agree: 1})
}

// manyTargets gives each method targets of its own, each with a failure.
func manyTargets(each int) func(*measures.Summary) {
	return func(s *measures.Summary) {
		planned := s.Rows
		s.Rows = nil
		for _, row := range planned {
			for i := 0; i < each && (row.Measure == "rejection" || row.Measure == "bias"); i++ {
				row.Target = fmt.Sprint(row.Method, "-", i)
				s.Rows = append(s.Rows, row)
				s.Notes = append(s.Notes, measures.Note{Method: row.Method, Target: row.Target, Count: 1, Message: "no events"})
			}
		}
	}
}

func outsideMethods(n int) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, "m%d = { use = 'outside' }\n", i)
	}
	return "[data]\ngenerator = 'none'\n[methods]\n" + b.String()
}

func TestTablesStayNarrowWithManyMethods(t *testing.T) {
	w := produce(t, outsideMethods(201), manyTargets(1))
	reporttest.WantParts(t, w.read("tests.csv"), "Method,Target,Rejection rate,", "\nm200,m200-0,")
}

// The time for a row should be the same at every size.
func BenchmarkGrowth(b *testing.B) {
	for _, size := range [][2]int{{1, 10_000}, {1, 100_000}, {300, 10}, {3000, 10}} {
		b.Run(fmt.Sprintf("methods=%d/targets=%d", size[0], size[1]), func(b *testing.B) {
			var file strings.Builder
			for i := range size[0] * size[1] {
				fmt.Fprintf(&file, "m%d,m%[1]d-%d,0.05\n", i/size[1], i%size[1])
			}
			text := outsideMethods(size[0]) + "[published]\nfile = 'paper.csv'\nreplications = 100"
			study := simtest.Load(b, reporttest.Outlines(), text, "paper.csv", "method,target,value\n"+file.String())
			summary := reporttest.Invent(study)
			manyTargets(size[1])(summary)
			for b.Loop() {
				r, err := New(study)
				if err == nil {
					err = r.Write(b.Context(), Results{Summary: summary}, Options{Out: b.TempDir(), Stdout: io.Discard})
				}
				if err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(summary.Rows)), "ns/row")
		})
	}
}
