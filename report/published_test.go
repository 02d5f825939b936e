package report

import (
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"

	"simstudy/report/internal/reporttest"
	"simstudy/sim/measures"
)

const withPublished = reporttest.TwoTests + "[published]\nfile = 'paper.csv'\n"

func (w written) verdicts() Verdicts {
	w.t.Helper()
	v, err := w.report.Verdicts(w.summary)
	if err != nil {
		w.t.Fatal(err)
	}
	return v
}

func TestVerdicts(t *testing.T) {
	w := produce(t, withPublished, nil, "paper.csv", `table,n,shift,method,value,replications,misprint
1,20,0,A,0.0500,10000,
1,20,0.50,B₁,0.0600,10000,no
2,100,0,A,0.4500,10000,The digits are swapped.
2,100,0,b,0.1,10000,
`)
	if got := w.verdicts(); got != (Verdicts{Agree: 2, Misprint: 1, Disagree: 1}) {
		t.Errorf("verdicts = %+v", got)
	}
	// z = -0.007 / √(0.0565 · 0.9435 · 2/10000); R's fisher.test gives 0.0345, which Holm doubles.
	reporttest.WantParts(t, w.read("comparison.csv"), "n,shift,method,target,measure,level,ours,mcse,theirs,z,p_adjusted,verdict,note,unit,difference,detectable,shared_shift\n",
		",0.05,0.00,1,agree,,,0,", ",0.06,-2.14,0.069,agree,,,-0.007,", ",misprint,The digits are swapped.,", "\n100,0,B,,rejection,0.05,0.055,")
	reporttest.WantParts(t, w.terminal, "0.0540     0.4500     -0.3960  -64.50  misprintᵃ", "0.0550     0.1000     -0.0450  -11.90  disagree", "ᵃ Known misprint: The digits are swapped.",
		"4 published values: 2 agree, 1 known misprint, 1 disagree.")
	reporttest.WantParts(t, w.read("report.html"), `class="alarm"`, "The digits are swapped.")
}

func TestPublishedForms(t *testing.T) {
	clean := "n,shift,method,value,replications\n20,0.5,A,0.051,2000\n100,0,B,0.06,2000\n"
	wide := "\xff\xfe"
	for _, unit := range utf16.Encode([]rune(clean)) {
		wide += string([]byte{byte(unit), byte(unit >> 8)})
	}
	inPapersUnits := regexp.MustCompile(`(?m)(,[^,\n]*){4}$`)
	want := inPapersUnits.ReplaceAllString(produce(t, withPublished, nil, "paper.csv", clean).read("comparison.csv"), "")
	for _, c := range []struct{ keys, file string }{
		{"", wide},
		{"", "\ufeffTable 2\r\n\r\nN; Shift ;Test;Published;Reps\r\n20;0,5;A;0,051;2000\r\n;;;;\r\n100;0;B;0,060;2000\r\n"},
		{"", "n,shift,method,value,replications\n20,.5,A,5.1%,2e3\n1e2,0.0,B,6 %,\"2,000\"\n"},
		{"percent = true\nreplications = 2000", "n\tshift\tmethod\tvalue\n20\t0.5\tA\t5.1\n100\t0\tB\t6\n"},
		{"", `"","n","shift","method","value","replications","misprint","alpha"` + "\n\"1\",20,0.5,\"A\",0.051,2000,NA,0.05\n\"2\",100,0,\"B\",0.06,2000,FALSE,5%\n"},
	} {
		got := produce(t, withPublished+c.keys, nil, "paper.csv", c.file).read("comparison.csv")
		reporttest.WantText(t, inPapersUnits.ReplaceAllString(got, ""), want)
	}
}

func TestBadPublished(t *testing.T) {
	const header = "n,shift,method,value,replications\n"
	for file, want := range map[string]string{
		header + "20,0,A,0.05,100\n30,0,A,0.05,100":               `study.toml:12: published.file: paper.csv:3: the row matches no cell: n has no level "30"; its levels are 20, 100`,
		header + "20,0,C,0.05,100":                                `paper.csv:2: the row matches no cell: unknown method "C"`,
		header + "20,0,A,5.2,100":                                 "set percent = true",
		header + "20,0,A,,100":                                    "paper.csv:2: the value is missing",
		header + "20,0,A,high,100":                                `"high" is not a number`,
		header + "20,0,A,0.05,0":                                  "replications: expected a whole number from 1",
		header + "20,0,A,0.05,":                                   "the number of replications is missing",
		header:                                                    "paper.csv has no values",
		"n,shift,method,value\n20,0,A,0.05":                       `there is no column "replications"`,
		"n,delta,method,value,reps\n20,0,A,0.05,100":              `matches 2 cells; say which in a column "shift" (the study has no use for "delta")`,
		"n,shift,method,value,reps,misprnt\n20,0,A,0.05,100,x":    `unknown column "misprnt" (did you mean "misprint"?)`,
		"n,shift,method,value,reps,level\n20,0,A,0.05,100,0.01":   `A gives no "rejection" at the level 0.01`,
		"n,shift,method,value,reps,measure\n20,0,A,0.05,100,bias": `A gives no "bias"`,
		"n,shift,method,value,value,reps\n20,0,A,0.05,0.5,100":    `"value"`,
	} {
		reporttest.WantParts(t, refusal(t, withPublished, "paper.csv", file), want)
	}
	reporttest.WantParts(t, refusal(t, withPublished), "study.toml:12: published.file:", "paper.csv")
	sparse := strings.Replace(withPublished, "[data]", "where = 'n == 20 || shift == 0'\n[data]", 1)
	reporttest.WantParts(t, refusal(t, sparse, "paper.csv", header+"100,0.5,A,0.05,100"), "no scenario with these levels together")
}

func TestPublishedEstimates(t *testing.T) {
	w := produce(t, oneCurve+"[published]\nfile = 'paper.csv'\nmeasure = 'bias'", func(s *measures.Summary) {
		for i := range s.Rows {
			s.Rows[i].Value, s.Rows[i].MCSE = -0.02, 0.003
		}
	}, "paper.csv", "target,value,replications,mcse\n0.50,-0.010,1000,0.004\n1.0,0.020,125,\n")
	// The standard errors are √(0.003² + 0.004²) = 0.005 and 0.003 √(1 + 8) = 0.009.
	reporttest.WantParts(t, w.read("comparison.csv"), "100,C,0.5,bias,,-0.02,0.003,-0.01,-2.00,0.057,agree,", "100,C,1,bias,,-0.02,0.003,0.02,-4.44,2.3e-05,disagree,")
}

func TestPublishedTargetOfOutsideMethod(t *testing.T) {
	text := oneOutside + "[published]\nfile = 'paper.csv'\nreplications = 1000"
	if got := produce(t, text, twoTargets, "paper.csv", "target,value\nb,0.25\n").verdicts(); got != (Verdicts{Agree: 1}) {
		t.Errorf("verdicts = %+v", got)
	}
	if w := attempt(t, text, twoTargets, "paper.csv", "target,value\nc,0.25\n"); w.err == nil {
		t.Error("a target that the method did not give was accepted")
	}
}

func TestDifferencesAreInThePapersUnits(t *testing.T) {
	w := produce(t, withPublished+"percent = true\nreplications = 10000", nil, "paper.csv", "n,shift,A\n20,0,9.5\n")
	reporttest.WantParts(t, strings.Join(strings.Fields(w.terminal), " "), "A 5.00 9.5 -4.50 -12.27 disagree %",
		"an error of 1.4 percentage points in one value")
	reporttest.WantParts(t, w.read("comparison.csv"), ",0.095,-12.27,", ",disagree,,%,-4.5,1.42,\n")
}
