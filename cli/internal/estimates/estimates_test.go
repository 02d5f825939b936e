package estimates

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
)

func write(t testing.TB, data string) string {
	path := filepath.Join(t.TempDir(), "f")
	if err := os.WriteFile(path, []byte(data), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

var usual = Options{Estimate: "b", SE: "se", Truth: "1", Method: "m", Alpha: []float64{0.05}, Confidence: 0.95}

// summarize returns "value n failures" by "levels/method/target/measure".
func summarize(t *testing.T, data string, options Options) map[string]string {
	t.Helper()
	result, err := Summarize(t.Context(), write(t, data), options)
	if err != nil {
		t.Fatal(err)
	}
	rows := map[string]string{}
	for _, r := range result.Summary.Rows {
		key := strings.Join([]string{strings.Join(result.Levels[r.Scenario], ","), r.Method, r.Target, r.Measure}, "/")
		rows[key] = fmt.Sprintf("%.10g %d %d", r.Value, r.Replications, r.Failures)
	}
	return rows
}

func expect(t *testing.T, got, want map[string]string) {
	t.Helper()
	for key, w := range want {
		if got[key] != w {
			t.Errorf("%s: got %q, want %q", key, got[key], w)
		}
	}
}

func TestWorkedByHand(t *testing.T) {
	// The pairs are replicates 1, 2 and 4: A has 0, 2, 4 and B has 1, 2, 3.
	got := summarize(t, "rep,m,b,se\n1,A,0,0\n2,A,2,1\n3,A,6,1\n4,A,4,3\n4,B,3,2\n3,B,NA,1\n1e0,B,1,1\n5,B,2,1\n2,B,2,1\n", usual)
	expect(t, got, map[string]string{
		"/A//bias": "2 4 0", "/A//mse": "9 4 0", "/A//coverage": "0.5 4 0", "/A//rejection": "0.5 4 0",
		"/B//mean": "2 4 1", "/B//relative_precision": "300 3 2", "/B//mse_difference": "-2 3 2",
		"/B//coverage_difference": "0.3333333333 3 2", "/A//relative_precision": "0 4 0",
	})
}

func TestTruthOfEachRow(t *testing.T) {
	// A errs by -1, 1 and 3, and B by 0, 1 and 2. A row with no truth still has its test.
	options := usual
	options.Truth = "theta"
	got := summarize(t, "m,b,se,theta\nA,0,1,1\nA,11,1,10\nA,22,1,19\nA,5,1,NA\nB,1,2,1\nB,11,2,10\nB,21,2,19\nB,5,2,NA\n", options)
	expect(t, got, map[string]string{
		"/A//mean": "11 3 1", "/A//bias": "1 3 1", "/A//mse": "3.666666667 3 1", "/A//empirical_se": "2 3 1", "/A//relative_bias": "",
		"/A//coverage": "0.6666666667 3 1", "/A//rejection": "0.75 4 0",
		"/B//relative_precision": "300 3 1", "/B//mse_difference": "-2 3 1", "/B//coverage_difference": "0.3333333333 3 1",
	})
}

func TestGroupsTargetsAndIntervals(t *testing.T) {
	options := usual
	options.SE, options.Lower, options.Upper, options.Truth, options.By, options.Reference = "", "lo", "hi", "theta", []string{"n", "target"}, "B"
	got := summarize(t, "n;target;m;b;lo;hi;theta\n5;x;A;1,5;0;2;1\n5;y;A;1;0;2;3\n5;x;B;3;2;4;1\n9;x;A;1;0;4;1\n9;x;A;1;0;4;1\n9;x;B;1;0;2;1\n", options)
	expect(t, got, map[string]string{
		"5/A/x/bias": "0.5 1 0", "5/A/y/coverage": "0 1 0", "9/A/x/width": "4 2 0", "5/A/x/coverage_difference": "1 1 0",
		"5/A/x/rejection": "", "5/A/y/mse_difference": "", "9/A/x/mse_difference": "", // no SE, no partner, unequal rows
	})
}

type parquetRow struct {
	Rep int32    `parquet:"rep"`
	M   string   `parquet:"m,dict"`
	B   *float64 `parquet:"b,optional"`
	SE  float32  `parquet:"se"`
}

func bothForms(t testing.TB, n int) (csv, packed string) {
	var text, binary bytes.Buffer
	w := parquet.NewGenericWriter[parquetRow](&binary, parquet.MaxRowsPerRowGroup(1500), parquet.PageBufferSize(4096), parquet.Compression(&parquet.Snappy))
	text.WriteString("rep,m,b,se\n")
	source := rand.New(rand.NewPCG(1, 2))
	for i := range n {
		b := source.NormFloat64()
		row := parquetRow{int32(i / 2), "AB"[i%2:][:1], &b, 0.5}
		if i%97 == 0 {
			row.B, b = nil, math.NaN()
		}
		fmt.Fprintf(&text, "%d,%s,%v,0.5\n", row.Rep, row.M, b)
		if _, err := w.Write([]parquetRow{row}); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return text.String(), binary.String()
}

func TestParquetGivesWhatCSVGives(t *testing.T) {
	csv, packed := bothForms(t, 5000)
	want := summarize(t, csv, usual)
	if !strings.HasSuffix(want["/B//relative_precision"], " 2448 52") {
		t.Errorf("relative precision: %s", want["/B//relative_precision"])
	}
	expect(t, summarize(t, packed, usual), want)
	if _, err := Summarize(t.Context(), write(t, packed[:len(packed)/2]), usual); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("half a file: %v", err)
	}
}

func TestRefusals(t *testing.T) {
	options := usual
	options.Truth = "theta"
	for data, want := range map[string]string{
		"m,b,se,theta\nA,1,1,0\nA,big,1,0\n":                  `:3: column "b": "big" is not a number`,
		"m,b,se,theta\n,1,1,0\n":                              `:2: column "m" is empty`,
		"m,b,se,theta\n":                                      "no rows",
		"m,b,sd,theta\nA,1,1,0\n":                             "named by --se",
		"rep,m,b,se,theta\n1,A,1,1,0\n1,A,1,1,0\n2,B,1,1,0\n": `method "A" has two rows with the same rep`,
	} {
		if _, err := Summarize(t.Context(), write(t, data), options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", data, err, want)
		}
	}
}

func BenchmarkSummarize(b *testing.B) {
	csv, _ := bothForms(b, 200_000)
	path := write(b, csv)
	for b.Loop() {
		if _, err := Summarize(b.Context(), path, usual); err != nil {
			b.Fatal(err)
		}
	}
}
