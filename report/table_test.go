package report

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"simstudy/report/internal/reporttest"
	"simstudy/sim/measures"
	"simstudy/sim/spec"
)

func TestDeclaredTable(t *testing.T) {
	w := produce(t, reporttest.TwoTests+`[tables.power]
measure = "rejection"
rows = ["n"]
columns = ["shift", "method"]
heading = "Rejections"
note = "Invented."
mark = "shift == 0"`, nil)
	// 1.96 standard errors are 0.00427, so 0.054 has no star and 0.055 has one.
	reporttest.WantText(t, w.terminal, `
study

Rejection rate, α = 0.05
────────────────────────────────────
               Rejections
     ───────────────────────────────
        shift = 0      shift = 0.5
     ───────────────  ──────────────
  n       A       B₁       A      B₁
────────────────────────────────────
 20  0.0500  0.0510   0.0520  0.0530
100  0.0540  0.0550*  0.0560  0.0570
────────────────────────────────────
Invented.
10,000 replications. Largest Monte Carlo standard error: 0.0023.
* Differs from the nominal level by more than chance (outside its 95% Monte
  Carlo band).

`)
	reporttest.WantParts(t, w.read("power.md"), "| 100 |")
	reporttest.WantParts(t, w.read("power.tex"), `\label{tab:power}`, `B${}_{1}$`)
}

func TestTiedFactorsKeepTheSpecsOrder(t *testing.T) {
	w := produce(t, `[grid]
case = [{ family = "a", r = 1.2 }, { family = "a", r = 1.4 }, { family = "b", r = 1.1 }, { family = "b", r = 1.2 }]
n = [10, 20]
where = "n == 20 || r == 1.1"
[data]
generator = "none"
[methods]
A = { use = "test" }
[tables.t]
rows = ["n"]
columns = ["family", "r"]`, nil)
	reporttest.WantText(t, w.read("t.csv"), `
n,a / r = 1.2,a / r = 1.4,b / r = 1.1,b / r = 1.2
10,,,0.052,
20,0.050,0.051,0.053,0.054
`)
}

const oneCurve = `replications = 1000
[grid]
n = [100]
[data]
generator = "none"
facts = true
[methods]
C = { use = "curve", truth = "t", theory = { empirical_se = 0.23 } }
`

func TestSeveralMeasuresWithDigits(t *testing.T) {
	w := produce(t, oneCurve+`[tables.t]
measure = ["coverage", "bias"]
rows = ["target"]
columns = ["measure"]
digits = { coverage = 1 }
mcse = true`, func(s *measures.Summary) {
		for i := range s.Rows {
			if row := &s.Rows[i]; row.Measure == "bias" {
				row.Value, row.MCSE = -0.00002/row.Time/row.Time/row.Time, 0.002
			}
		}
	})
	reporttest.WantText(t, w.read("t.csv"), `
t,Coverage,Coverage / MCSE,Bias,Bias / MCSE
0.5,0.1,0.0,-0.0002,0.0020
1,0.1,0.0,0.0000,0.0020
`)
	reporttest.WantParts(t, w.terminal, "t, n = 100, C, 95% intervals")
}

func TestValueTransformsErrorAndTheory(t *testing.T) {
	w := produce(t, oneCurve+`[tables.t]
measure = "empirical_se"
rows = ["target"]
value = "n * value^2"
theory = true
mcse = true
digits = 3`, func(s *measures.Summary) {
		for i := range s.Rows {
			if row := &s.Rows[i]; row.Measure == "empirical_se" && row.Time == 1 {
				row.Value, row.MCSE, row.Theory = 0.2, 0.01, 0.23
			} else {
				row.Value, row.MCSE = math.NaN(), math.NaN()
			}
		}
	})
	// The derivative of 100 x² at 0.2 is 40.
	reporttest.WantText(t, w.read("t.csv"), `
t,C / Simulated,C / Simulated / MCSE,C / Theory
0.5,NA,,
1,4.000,0.400,5.290
`)
	reporttest.WantText(t, w.read("theory.csv"), `
n,method,target,measure,level,simulated,mcse,theory,z
100,C,1,empirical_se,,0.2,0.01,0.23,-3.00
`)
}

func TestDefaultTables(t *testing.T) {
	w := produce(t, "alpha = [0.05, 0.01]\n"+oneCurve+`A = { use = "test" }`, nil)
	reporttest.WantText(t, w.read("tests.csv"), `
n,α,A,A / MCSE
100,0.05,0.072,0.008
100,0.01,0.073,0.008
`)
	reporttest.WantParts(t, w.read("estimates.csv"), "n,Method,t,Mean,Mean / MCSE,Bias,", ",Coverage,", "\n100,C,0.5,0.050,", "\n100,C,1,0.061,")
	reporttest.WantText(t, w.read("data.csv"), "n,Censored,Censored / MCSE\n100,0.074,0.008\n")
}

func TestHugeGridDoesNotFloodTheTerminal(t *testing.T) {
	w := produce(t, strings.Replace(reporttest.TwoTests, "[20, 100]", `"seq(1, 1500)"`, 1), nil)
	if lines := strings.Count(w.terminal, "\n"); lines > 100 {
		t.Errorf("%d lines printed", lines)
	}
	reporttest.WantParts(t, w.terminal, "first 2,000 scenarios", "first 80 of 2,000 rows")
	if lines := strings.Count(w.read("summary.csv"), "\n"); lines != 6001 {
		t.Errorf("summary.csv has %d lines", lines)
	}
}

func TestRowsAndColumnsMayBeLeftOut(t *testing.T) {
	for keys, header := range map[string]string{
		``:                                "n,shift,A,B₁\n",
		`columns = "n"`:                   "shift,Method,n = 20,n = 100\n",
		`rows = ["method", "shift", "n"]`: "Method,shift,n,Value\n",
	} {
		if got := produce(t, reporttest.TwoTests+"[tables.t]\n"+keys, nil).read("t.csv"); !strings.HasPrefix(got, header) {
			t.Errorf("%s gives\n%s", keys, got)
		}
	}
	both := oneCurve + "A = { use = 'test' }\n[tables.t]\n"
	reporttest.WantText(t, produce(t, both, nil).read("t.csv"), "A\n0.072\n")
	reporttest.WantParts(t, produce(t, both+"columns = 'measure'", nil).read("t.csv"), "Method,t,Rejection rate,Mean,Bias,")
}

func TestBadTables(t *testing.T) {
	for keys, want := range map[string]string{
		`rows = ["n"]`:                   `study.toml:11: tables.t: its rows and columns do not tell its cells apart: add "shift"`,
		`rows = ["n", "shfit"]`:          `study.toml:12: tables.t.rows: unknown column "shfit" (did you mean "shift"?)`,
		"rows = ['n']\ncolumns = ['n']":  `study.toml:13: tables.t.columns: "n" is used twice`,
		`colums = ["n"]`:                 `study.toml:12: tables.t: unknown parameter "colums" (did you mean "columns"?)`,
		`measure = "rejektion"`:          `study.toml:12: tables.t.measure: unknown measure "rejektion" (did you mean "rejection"?)`,
		`measure = "bias"`:               "which needs a method that estimates, with a `truth`",
		`measure = "adjusted_power"`:     "`null` in [compare]",
		`where = "level == 0.1"`:         "study.toml:12: tables.t.where: it selects nothing",
		`where = "shfit == 0"`:           `study.toml:12: tables.t.where: unknown name "shfit"`,
		`where = "method != 'b'"`:        `study.toml:12: tables.t.where: the study has no method "b" (did you mean "B"?)`,
		`mark = "measure == 'rejecton'"`: `study.toml:12: tables.t.mark: unknown measure "rejecton"`,
		`where = "target != 'x'"`:        `study.toml:12: tables.t.where: the study has no target "x"`,
		`where = "n + 1"`:                "study.toml:12: tables.t.where: expected true or false",
		`value = "method"`:               "study.toml:12: tables.t.value: expected a number",
		`theory = true`:                  `study.toml:12: tables.t.theory: no method has a theory for what the table shows`,
		`mark = "n"`:                     "study.toml:12: tables.t.mark: expected true or false",
		`digits = { rejections = 2 }`:    `study.toml:12: tables.t.digits: unknown measure "rejections"`,
		`digits = 2.5`:                   "study.toml:12: tables.t.digits: expected a whole number",
		`[tables.Summary]`:               "study.toml:12: tables.Summary: its file would replace the study's own summary.csv",
		`[tables."../theory"]`:           "own theory.csv",
		`[tables.T]`:                     `study.toml:12: tables.T: its files would replace those of "t"`,
		"[tables.'a b']\n[tables.'a/b']": `would replace those of "a b"`,
	} {
		reporttest.WantParts(t, refusal(t, reporttest.TwoTests+"[tables.t]\n"+keys), want)
	}
	reporttest.WantParts(t, refusal(t, "alpha = [0.05, 0.01]\n"+reporttest.TwoTests+"[tables.t]\nrows = ['n', 'shift']"), `add "level"`)
	reporttest.WantParts(t, refusal(t, oneCurve+"[tables.t]\nmeasure = 'bias'\nmark = true"), "tables.t.mark: only rejection and coverage")
	wide := strings.Replace(reporttest.TwoTests, "[20, 100]", `"seq(1, 2001)"`, 1)
	reporttest.WantParts(t, refusal(t, wide+"[tables.t]\ncolumns = ['n']"), "over the limit of 2,000 columns")
}

const oneOutside = `[data]
generator = "none"
[methods]
mine = { use = "outside" }
`

// twoTargets makes the outside method a test of the targets a and b.
func twoTargets(s *measures.Summary) {
	a, b := s.Rows[0], s.Rows[0]
	a.Target, b.Target, b.Value = "a", "b", 0.25
	s.Rows = []measures.Row{a, b}
}

func TestTargetsKnownOnlyAfterTheRun(t *testing.T) {
	w := produce(t, oneOutside+`[tables.all]
measure = "rejection"
rows = ["level"]
[tables.bare]
rows = ["level"]
columns = ["method"]
[tables.b]
where = 'target == "b"'`, twoTargets)
	reporttest.WantText(t, w.read("all.csv"), "α,Target,mine\n0.05,a,0.050\n0.05,b,0.250\n")
	reporttest.WantText(t, w.read("bare.csv"), w.read("all.csv"))
	reporttest.WantText(t, w.read("b.csv"), "mine\n0.250\n")

	w = attempt(t, oneOutside+"[tables.c]\nwhere = 'target == \"c\"'\n[tables.all]", twoTargets)
	if fault, ok := errors.AsType[*spec.Error](w.err); !ok || fault.Line != 6 {
		t.Errorf("error = %v, want one at line 6", w.err)
	}
	reporttest.WantParts(t, w.read("all.csv"), "b,0.250")
	reporttest.WantParts(t, w.read("report.html"), "0.250")
}

func TestFootnotes(t *testing.T) {
	w := produce(t, reporttest.TwoTests+"[tables.t]\nwhere = 'n == 20'", func(s *measures.Summary) {
		s.Notes = []measures.Note{
			{Scenario: 0, Method: "A", Message: "only 3 events", Count: 12, First: 6},
			{Scenario: 1, Method: "A", Message: "only 2 events", Count: 1500},
			{Scenario: 1, Method: "data", Warning: true, Message: "heavy tails."},
			{Scenario: 3, Method: "B", Message: "no events", Count: 1, First: 41},
		}
	})
	reporttest.WantParts(t, strings.Join(strings.Fields(w.terminal), " "),
		"0 0.0500ᵃ 0.0510 0.5 0.0520ᵃᵇ 0.0530ᵇ",
		"ᵃ Failed in 12 to 1,500 replicates, for example: only 3 events (first in scenario 1, replicate 7). ᵇ Warning: heavy tails.",
		"Outside the tables, B: Failed in 1 replicate: no events (first in scenario 4, replicate 42).")
	reporttest.WantParts(t, w.read("t.csv"), `"A: Failed in 12 to`)
	reporttest.WantParts(t, w.read("report.html"), "simstudy replay study.toml --scenario 4 --replicate 42", "B failed</span> in 1 replicate of scenario 4 (n=100, shift=0.5), first in replicate 42: no events")
}

func TestManyMessagesMakeFewFootnotes(t *testing.T) {
	w := produce(t, reporttest.TwoTests, func(s *measures.Summary) {
		for i := range 26 {
			s.Notes = append(s.Notes, measures.Note{Scenario: i % 4, Method: "A", Message: fmt.Sprintf("fault %c", 'a'+i), Count: int64(i + 1)})
		}
	})
	notes := slices.DeleteFunc(strings.Split(w.read("tests.md"), "\n"), func(line string) bool { return !strings.Contains(line, "Failed") })
	if len(notes) != 4 {
		t.Fatalf("footnotes: %q", notes)
	}
	reporttest.WantParts(t, notes[0], "26 replicates: fault z")
	reporttest.WantParts(t, notes[3], "1 to 23 replicates, with other messages such as: fault w")
}
