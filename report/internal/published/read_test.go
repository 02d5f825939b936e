package published

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"simstudy/internal/testkit/simtest"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/reporttest"
	"simstudy/sim/measures"
)

// mixed has two tests and an estimator of a curve, and ends within [published].
const mixed = `replications = 1000
[grid]
n = [20, 100]
shift = [0, 0.5]
[data]
generator = "none"
[methods]
A = { use = "test" }
B = { use = "test", label = "Wald (B₁)" }
C = { use = "curve", truth = 1 }
[labels]
shift = "δ"
[published]
file = "paper.csv"
`

func load(t testing.TB, text, file string) (*Values, *frame.Frame, error) {
	t.Helper()
	study := simtest.Load(t, reporttest.Outlines(), text, "paper.csv", file)
	grid := frame.GridOf(study)
	v, err := New(study, &frame.Frame{Grid: grid, Rows: measures.Skeleton(study), Planned: true})
	return v, &frame.Frame{Grid: grid, Rows: reporttest.Invent(study).Rows}, err
}

// claims returns a line for each value of a file: its row, value and rounding, and any standard error.
func claims(t *testing.T, keys, file string) string {
	t.Helper()
	v, all, err := load(t, mixed+"replications = 1000\n"+keys, file)
	if err != nil {
		t.Errorf("%s\n%v", file, err)
		return ""
	}
	rows, _ := v.Match(all)
	var lines []string
	for i, c := range v.Claims {
		row := rows.Rows[i]
		line := fmt.Sprintf("%d %s%s %s %s%v/%d", row.Scenario, row.Method, row.Target, row.Measure,
			[...]string{"<", "", ">"}[c.bound+1], c.Value, c.decimals)
		if c.mcse >= 0 {
			line += fmt.Sprint("±", c.mcse)
		}
		if c.exact {
			line += " exact"
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "; ")
}

func TestTypedValues(t *testing.T) {
	for cell, want := range map[string]string{
		"0.05 (0.002)": "0.05/2±0.002", "0.05(0.002)*": "0.05/2±0.002", "0.050 ± 0.002": "0.05/3±0.002",
		"0.05 [.002]": "0.05/2±0.002", "0.05 (0.04, 0.06)": "0.05/2", "0,051 (0,002)": "0.051/3±0.002",
		"0.064*": "0.064/3", "**0.064**": "0.064/3", "0.064†": "0.064/3", "0.064ᵃ": "0.064/3", "0.064²": "0.064/3",
		"0.064b": "0.064/3", `$\mathbf{0.064}^{*}$`: "0.064/3", "0·049": "0.049/3", "−0·049": "-0.049/3", "– 0.049": "-0.049/3",
		">0.999": ">0.999/3", "≥ .999": ">0.999/3", "<0.001": "<0.001/3", ">99.9%": ">0.999/3", "5.1% (0.2)": "0.051/3±0.002",
		"1.20×10⁻³": "0.0012/5", "1.2 x 10^-3": "0.0012/4", "1.20E-03": "0.0012/5", "1.2×10³": "1200/-2", "12,345.6": "12345.6/1",
	} {
		got := claims(t, "", "n,shift,method,target,measure,value\n20,0,C,1,bias,\""+cell+"\"\n")
		if want = "0 C1 bias " + want; got != want {
			t.Errorf("%s: got %s, want %s", cell, got, want)
		}
	}
}

func TestTablesAsPapersSetThem(t *testing.T) {
	const (
		tests = "0 A rejection 0.051/3; 0 B rejection 0.062/3; 1 A rejection 0.73/3; 1 B rejection 0.84/3"
		curve = "0 C1 bias 0.012/3; 0 C1 empirical_se 0.31/2; 0 C1 coverage 0.948/3"
	)
	for _, c := range []struct{ keys, file, want string }{
		{"", "n,shift,A,B\n20,0,0.051,0.062\n20,0.5,0.730,0.840\n", tests},
		{"", "Table 2\n\nn;δ;a;Wald (B1)\n20;0;0,051;0,062*\n;0,5;0,730;0,840\n100;0;—;–\n* Too high;;;\n", tests},
		{"", "n,δ = 0 / A,δ = 0 / Wald (B₁),δ = 0.5 / A,δ = 0.5 / Wald (B₁)\n20,0.051,0.062,0.73,0.84\n", tests},
		{"", "n,A_shift_0,B.shift0,A (δ=0.5),\"B, 0.5\"\n20,0.051,0.062,0.73,0.84\n", tests},
		{"", ",δ = 0,,δ = 0.5,\nn,A,B,A,B\n20,0.051,0.062,0.73,0.84\n", tests},
		{"", "n,δ = 0,,δ = 0.5,\n,A,B,A,B\n20,0.051,0.062,0.73,0.84\n", tests},
		{"", "n,δ = 0,δ = 0,δ = 0.5,δ = 0.5\n,A,B,A,B\n20,0.051,0.062,0.73,0.84\n", tests},
		{"", "shift,A,B\nn = 20,,\n0,0.051,0.062\n0.5,0.73,0.84\n", tests},
		{"", "n,shift,A (%),B (%)\n20,0,5.1,6.2\n20,0.5,73,84\n", tests},
		{"", "n,shift,method,Power\n20,0,A,0.051\n,,B,0.062\n,0.5,A,0.73\n,,B,0.84\n", tests},
		{"", "shift,method,20,100\n0,A,0.05,0.06\n0.5,A,0.7,0.8\n",
			"0 A rejection 0.05/2; 2 A rejection 0.06/2; 1 A rejection 0.7/2; 3 A rejection 0.8/2"},
		{"", "\"\",n=20 δ=0,n=100 δ=0\nA,0.05,0.06\n", "0 A rejection 0.05/2; 2 A rejection 0.06/2"},
		{"", "n,shift,method,t,Bias,Empirical SE,Coverage (%)\n20,0,C,1,0.012,0.31,94.8\n", curve},
		{"", "n,shift,t,measure,C\n20,0,1,Bias ×100,1.2\n,,1,EmpSE,0.31\n,,1,Coverage,94.8%\n", curve},
		{"percent = true\nscale = { bias = 1000 }", "n,shift,target,C_bias,C_empirical_se,C_coverage\n20,0,1,12,0.31,94.8\n", curve},
		{"measure = 'Empirical SE'", "n,shift,method,t = 0.5,t = 1\n20,0,C,0.2,0.3\n", "0 C0.5 empirical_se 0.2/1; 0 C1 empirical_se 0.3/1"},
		{"", "n,shift,method,t,measure,value\n20,0,C,1,SE error (%),-3.2%\n100,0,C,1,Empirical SE,—\n", "0 C1 se_error -3.2/1"},
		{"", "n,shift,A,A / MCSE,B,MCSE\n20,0,0.05,0.002,0.06,0.003\n", "0 A rejection 0.05/2±0.002; 0 B rejection 0.06/2±0.003"},
		{"", "n,shift,A,B\n20,0,0.05,0.06\n,,(0.002),(0.003)\n", "0 A rejection 0.05/2±0.002; 0 B rejection 0.06/2±0.003"},
		{"totals = 'drop'", "n,shift,A,B\n20,0,0.051,0.062\n20,0.5,0.730,0.840\nMean,,0.3905,0.451\n", tests},
		{"", "n,shift,t,,C\n20,0,1,Bias,0.2\n20,0,1,MSE,0.4\n20,0,1,Mean,0.3\n", "0 C1 bias 0.2/1; 0 C1 mse 0.4/1; 0 C1 mean 0.3/1"},
		{"digits = 4", "n,shift,A,reps,exact\n20,0,0.05,,yes\n100,0,0.05,exact,\n20,0.5,0.7,,\n",
			"0 A rejection 0.05/4 exact; 2 A rejection 0.05/4 exact; 1 A rejection 0.7/4"},
	} {
		if got := claims(t, c.keys, c.file); got != c.want && got != "" {
			t.Errorf("%s\n got %s\nwant %s", c.file, got, c.want)
		}
	}
}

func TestTablesThatCouldMisleadAreRefused(t *testing.T) {
	for _, c := range []struct{ keys, file, want string }{
		{"", "n,shift,method,value,reps\n20,0,A,0.50,1.000\n", `paper.csv:2: replications: "1.000" is ambiguous: it could mean 1 or 1000`},
		{"", "n;shift;method;value;reps\n20;0;A;0,50;10,000\n", `"10,000" is ambiguous`},
		{"", "n,shift,A,B\n20,0,0.05,0.06\n", "give `replications` or `exact = true`"},
		{"exact = true", "n,shift,A,A\n20,0,0.05,0.06\n", "columns 3 and 4 are about the same values"},
		{"exact = true", "n,shift,X,Y\n20,0,0.05,0.06\n", "none of them names a method, a measure or a level"},
		{"exact = true", "n,shift,Power\n20,0,0.05\n", "paper.csv:2: the row matches no cell: no method is named"},
		{"exact = true", "n,shift,A\n20,0,(0.05)\n", `"(0.05)" is not a number`},
		{"exact = true", "n,shift,A\n20,0,0.05-0.06\n", `"0.05-0.06" is not a number`},
		{"exact = true", "n,method,measure,0.5\n20,C,bias,0.1\n", `the column "0.5" could be about shift or about target`},
		{"exact = true", "shift,A\nn = 20,\n0,0.05\nn = 30,\n0,0.06\n", "paper.csv:5: the row matches 2 cells"},
		{"exact = true", "n,shift,A\n20,0,0.05\n100,0,0.07\nMean,,0.06\n", `totals = "drop"`},
		{"scale = { bias = 50 }", "", "published.scale: expected a power of ten"},
		{"same_data = ['shfit']", "", `published.same_data: unknown factor "shfit" (did you mean "shift"?)`},
	} {
		_, _, err := load(t, mixed+c.keys, c.file)
		reporttest.WantParts(t, fmt.Sprint(err), c.want)
	}
}

func TestWhatIsNotComparedIsNamed(t *testing.T) {
	v, all, err := load(t, mixed+"replications = 1000", "n,shift,A,Other,B\n20,0,0.05,0.06,—\n")
	if err != nil {
		t.Fatal(err)
	}
	c, _ := v.Compare(all, nil)
	reporttest.WantParts(t, strings.Join(c.Remarks(), " "), `nothing of that name: "Other".`, "gives no value: 1 cell.")
}

func FuzzRead(f *testing.F) {
	f.Add(",δ = 0,,δ = 0.5,\nn,A,B,A,B\n20,0.051 (0.002),>0.062*,—,8.4×10⁻¹\n,(0.1),,,\n")
	f.Add("n,shift,method,t,measure,value\n20,0,C,1,SE error (%),-3.2%\n")
	f.Fuzz(func(t *testing.T, file string) {
		v, all, err := load(t, mixed+"replications = 100", file)
		if err != nil {
			return
		}
		c, err := v.Compare(all, nil)
		if err != nil {
			t.Fatalf("what was accepted cannot be compared: %v", err)
		}
		if n := len(c.Sheet("", Agree, Misprint, Disagree).Rows); n != len(v.Claims) || c.Remarks() == nil {
			t.Errorf("%d of %d values are shown", n, len(v.Claims))
		}
	})
}

func TestUnitsInHeadings(t *testing.T) {
	for heading, want := range map[string]string{
		"Bias (×10⁻²)": "0.005/3", "Bias × 10^-2": "0.005/3", "Bias (x 10^{−3})": "0.0005/4", "Bias (×10²)": "0.005/3",
		"Bias (10⁻²)": "0.005/3", "Bias (×0.01)": "0.005/3", "Bias (×1e-3)": "0.0005/4", "100 × Bias": "0.005/3",
		"10³×Bias": "0.0005/4", "Bias × 10,000": "5e-05/5", "Bias x1000": "0.0005/4", "Bias [×10]": "0.05/2",
	} {
		got := claims(t, "", "n,shift,method,target,\""+heading+"\"\n20,0,C,1,0.5\n")
		if want = "0 C1 bias " + want; got != want {
			t.Errorf("%s: got %s, want %s", heading, got, want)
		}
	}
}

func TestCellsFormattedAsPerCentAreNotScaledAgain(t *testing.T) {
	book, custom := excelize.NewFile(), "0.0%"
	builtIn, _ := book.NewStyle(&excelize.Style{NumFmt: 10})
	own, _ := book.NewStyle(&excelize.Style{CustomNumFmt: &custom})
	var file strings.Builder
	if err := errors.Join(
		book.SetSheetRow("Sheet1", "A1", &[]string{"n", "shift", "A (%)", "B"}),
		book.SetSheetRow("Sheet1", "A2", &[]float64{20, 0, 0.051, 0.049}),
		book.SetSheetRow("Sheet1", "A3", &[]float64{100, 0, 0.5, 4.8}),
		book.SetCellStyle("Sheet1", "C2", "C2", builtIn), book.SetCellStyle("Sheet1", "D2", "D2", own), book.Write(&file),
	); err != nil {
		t.Fatal(err)
	}
	reporttest.WantText(t, claims(t, "percent = true", file.String()),
		"0 A rejection 0.051/3; 0 B rejection 0.049/3; 2 A rejection 0.005/3; 2 B rejection 0.048/3")
}

func TestAStandardDeviationIsNoMCSE(t *testing.T) {
	for mcse, want := range map[string]bool{"0.316": true, "0.011": false, "0.0001": true} {
		v, all, err := load(t, mixed, "n,shift,method,target,measure,value,reps,mcse\n20,0,C,1,mean,0.901,1000,"+mcse+"\n")
		if err != nil {
			t.Fatal(err)
		}
		for i := range all.Rows {
			all.Rows[i].Value, all.Rows[i].MCSE, all.Rows[i].Replications = 0.503, 0.005, 4000
		}
		c, err := v.Compare(all, nil)
		if err != nil {
			t.Fatal(err)
		}
		if remarked := strings.Contains(c.Remarks()[0], "Not taken for a Monte Carlo"); remarked != want || c.Counts.Disagree != 1 {
			t.Errorf("%s: %v; %q", mcse, c.Counts, c.Remarks())
		}
	}
}
