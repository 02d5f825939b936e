//go:build r || python

package external

import (
	"os"
	"strings"
	"testing"

	"simstudy/sim"
)

func readTestdata(t *testing.T, name string) string {
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// returnedCases returns the expressions of one language in the table that both share, and their results.
func returnedCases(t *testing.T, mark string) (expressions, want []string) {
	for line := range strings.Lines(readTestdata(t, "returned.txt")) {
		first, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		if rest = strings.TrimSpace(rest); first == mark {
			expressions = append(expressions, rest)
		}
		for first == "=" && len(want) < len(expressions) {
			want = append(want, rest)
		}
	}
	return expressions, want
}

// expectCases checks the cases one by one and all together, which may take other ways.
func expectCases(t *testing.T, l *Language, s settings, expressions, want []string) {
	w := newWorker(t.Context(), t)
	for _, batch := range []int{1, len(want)} {
		results, err := applyAll(w, l, s, twoArms(len(want)), batch)
		if err != nil {
			t.Fatal(err)
		}
		for i, expression := range expressions {
			if got := describe(results[i]); !matches(got, want[i]) {
				t.Errorf("%s\n got %s\nwant %s", expression, got, want[i])
			}
		}
	}
}

// drawAll draws n data sets on one worker.
func drawAll(t *testing.T, w *sim.Worker, l *Language, s settings, n int) []*sim.Dataset {
	t.Helper()
	source, err := l.Generator().Prepare(s.table())
	if err != nil {
		t.Fatal(err)
	}
	draw, err := source.NewDraw(w)
	data := make([]*sim.Dataset, n)
	for i := 0; i < n && err == nil; i++ {
		data[i] = new(sim.Dataset)
		err = draw(stream(i), data[i])
	}
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// expectWarnings draws 70 data sets from each function of a script, and checks the warnings of the last.
func expectWarnings(t *testing.T, l *Language, s settings, want map[string]string) {
	w := newWorker(t.Context(), t)
	for function, warning := range want {
		data := drawAll(t, w, l, s.with("function", sim.TextValue(function)), 70)
		if got := strings.Join(data[69].Warnings, "; "); !matches(got, warning) {
			t.Errorf("%s: got the warnings %q, want %q", function, got, warning)
		}
	}
}

// expectTable checks a generator g of a table with factors and missing values, and a method f that
// returns as statistic the number of missing values, and as estimate the x of the row whose id is é.
func expectTable(t *testing.T, l *Language, s settings) {
	w := newWorker(t.Context(), t)
	data := drawAll(t, w, l, s.with("function", sim.TextValue("g")).with("missing", sim.BoolValue(true)), 2)
	const want = "a table with no column y, nor time and status [treated control] " +
		"group[1 2 NaN] id[2 1 NaN][z é] dose[2 2 1][low high] x[5 NaN 7] z[0 0 0]"
	if got := describeData(data[0]); got != want || len(data[0].Warnings) > 0 {
		t.Errorf("got %s with the warnings %q", got, data[0].Warnings)
	}
	data[1].Covariates[0].Levels = []string{"é", "z"}
	data[1].Covariates[2].Values[1] = 6
	results, err := applyAll(w, l, s.with("function", sim.TextValue("f")), append(data, data...), 4)
	if err != nil {
		t.Fatal(err)
	}
	expect(t, results, "statistic=3 estimate=5", "statistic=2 estimate=6", "statistic=3 estimate=5", "statistic=2 estimate=6")
}

// expectTypes checks that a method f finds no fault with the data of a generator g, in several replicates at once.
func expectTypes(t *testing.T, l *Language, s settings) {
	data := drawAll(t, newWorker(t.Context(), t), l, s.with("function", sim.TextValue("g")), 4)
	expect(t, mustApply(t, l, s.with("function", sim.TextValue("f")), data, 4), "p=1", "p=1", "p=1", "p=1")
}
