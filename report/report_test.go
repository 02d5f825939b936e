package report

import (
	"context"
	"crypto/sha256"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"simstudy/internal/testkit/simtest"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/reporttest"
	"simstudy/sim/measures"
)

func TestSummaryFile(t *testing.T) {
	w := produce(t, strings.Replace(reporttest.TwoTests, "[20, 100]", "[1_000_000]", 1), func(s *measures.Summary) {
		for i, x := range []float64{1.0 / 3, -1e-7, math.NaN(), math.Inf(1)} {
			s.Rows[i].Value, s.Rows[i].MCSE, s.Rows[i].Failures = x, math.Copysign(0, -1), int64(i)
		}
	})
	reporttest.WantText(t, w.read("summary.csv"), `
n,shift,method,target,measure,level,value,mcse,replications,failures
1000000,0,A,,rejection,0.05,0.3333333333333333,0,10000,0
1000000,0,B,,rejection,0.05,-1e-07,0,10000,1
1000000,0.5,A,,rejection,0.05,,0,10000,2
1000000,0.5,B,,rejection,0.05,Inf,0,10000,3
`)
}

const onePublished = "n,shift,method,value,replications\n20,0,A,0.05,100\n"

func TestManifest(t *testing.T) {
	text := "seed = 9007199254740993\nrng = 'pcg'\n" + withPublished
	var m manifest
	if err := json.Unmarshal([]byte(produce(t, text, nil, "paper.csv", onePublished).read("manifest.json")), &m); err != nil {
		t.Fatal(err)
	}
	if m.Seed != 9007199254740993 || m.Engine != "pcg" || m.Spec != text || m.Platform != runtime.GOOS+"/"+runtime.GOARCH ||
		m.Versions.Simstudy != "v9.8.7" || m.Versions.Generators["none"] != 3 || m.Versions.Methods["test"] != 2 ||
		m.Files["paper.csv"] != fmt.Sprintf("%x", sha256.Sum256([]byte(onePublished))) {
		t.Errorf("manifest = %+v", m)
	}
}

// awkwardLabels is a study with markup in every name and label.
const awkwardLabels = `title = "</title><script>alert(1)</script>"
aims = "<img src=x onerror=alert(1)> 100%s"
[grid]
"=SUM(A1)" = [-1, 2, 10]
[grid.shape]
"@x" = "<b>"
"a|b" = 2
[data]
generator = "none"
[methods]
"=1+1" = { use = "test", label = "<script>" }
"-B" = { use = "test", label = "50% & up_1" }
[tables."../<script>"]
title = "</pre></table><script>alert(2)</script>"
[published]
file = "paper.csv"
source = "<script>"
`

func produceAwkward(t *testing.T) written {
	return produce(t, awkwardLabels, func(s *measures.Summary) {
		s.Notes = []measures.Note{{Method: "-B", Message: "<script>alert(3)</script>\n=cmd()", Count: 1}}
	}, "paper.csv", "'=SUM(A1),shape,method,value,reps,misprint\n-1,'@x,'=1+1,0.9,1000,=HYPERLINK(<script>)\n")
}

func TestLabelsStayTextInEveryFile(t *testing.T) {
	w := produceAwkward(t)
	for _, name := range []string{"summary.csv", "comparison.csv", "script.csv"} {
		records, err := csv.NewReader(strings.NewReader(w.read(name))).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		if records[1][0] != "-1" {
			t.Errorf("%s: the level -1 became %q", name, records[1][0])
		}
		for _, record := range records {
			for _, field := range record {
				if strings.IndexAny(field, "=@") == 0 || field == "-B" {
					t.Errorf("%s: a spreadsheet would run %q", name, field)
				}
			}
		}
	}
	page := w.read("report.html")
	if strings.Count(page, "<script") != 1 || strings.Contains(page, "<img src=x") || strings.Contains(page, "<b>") {
		t.Errorf("markup got into the page:\n%s", page)
	}
	reporttest.WantParts(t, page, "&lt;script&gt;alert(3)", "100%s")
	reporttest.WantParts(t, w.read("script.md"), `a\|b`, "&lt;script&gt;", `50% &amp; up\_1`)
	reporttest.WantParts(t, w.read("script.tex"), `50\% \& up\_1`)
}

func TestSameBytesWithoutVersionsOrPaths(t *testing.T) {
	first, second := produceAwkward(t), produceAwkward(t)
	entries, err := os.ReadDir(first.dir)
	if err != nil || len(entries) != 7 {
		t.Fatalf("files = %v, %v", entries, err)
	}
	for _, entry := range entries {
		name := entry.Name()
		contents := first.read(name)
		if contents != second.read(name) {
			t.Errorf("%s differs between runs", name)
		}
		if name != "manifest.json" && name != "report.html" && (strings.Contains(contents, "v9.8.7") || strings.Contains(contents, "study.toml")) {
			t.Errorf("%s holds a version or a path", name)
		}
	}
}

func TestStaleComparisonIsRemoved(t *testing.T) {
	w := produce(t, withPublished, nil, "paper.csv", onePublished)
	w.read("comparison.csv")
	r, err := New(simtest.Load(t, reporttest.Outlines(), reporttest.TwoTests))
	if err != nil {
		t.Fatal(err)
	}
	if err := r.Write(t.Context(), Results{Summary: w.summary}, Options{Out: filepath.Dir(filepath.Dir(w.dir))}); err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(filepath.Join(w.dir, "comparison.csv")); err == nil {
		t.Error("comparison.csv of the earlier spec is still there")
	}
}

func TestInterruptLeavesEarlierOutput(t *testing.T) {
	w := produce(t, reporttest.TwoTests, nil)
	before := w.read("summary.csv")
	w.summary.Rows[0].Value = 1
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := w.report.Write(ctx, Results{Summary: w.summary}, Options{Out: filepath.Dir(filepath.Dir(w.dir))}); !errors.Is(err, context.Canceled) {
		t.Errorf("error = %v", err)
	}
	reporttest.WantText(t, w.read("summary.csv"), before)
}

func BenchmarkSummaryRow(b *testing.B) {
	study := simtest.Load(b, reporttest.Outlines(), strings.Replace(reporttest.TwoTests, "[20, 100]", `"seq(1, 2500)"`, 1))
	f := &frame.Frame{Grid: frame.GridOf(study), Rows: reporttest.Invent(study).Rows}
	b.ReportAllocs()
	for b.Loop() {
		if err := frame.WriteSummary(b.Context(), io.Discard, f); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(f.Rows)), "ns/row")
}

// hundredCells has a table of a hundred cells, each of them published.
var hundredCells = strings.Replace(withPublished, "[20, 100]", `"seq(1, 25)"`, 1) + "[tables.t]"

func hundredValues() string {
	file := "n,shift,method,value,replications\n"
	for i := range 100 {
		file += fmt.Sprintf("%d,%v,%c,%.4f,10000\n", 1+i/4, float64(i/2%2)/2, 'A'+i%2, float64(51+i)/1000)
	}
	return file
}

func BenchmarkWrite(b *testing.B) {
	w := produce(b, hundredCells, nil, "paper.csv", hundredValues())
	options := Options{Out: b.TempDir(), Stdout: io.Discard}
	b.ReportAllocs()
	for b.Loop() {
		if err := w.report.Write(b.Context(), Results{Summary: w.summary}, options); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkNew(b *testing.B) {
	study := simtest.Load(b, reporttest.Outlines(), hundredCells, "paper.csv", hundredValues())
	for b.Loop() {
		if _, err := New(study); err != nil {
			b.Fatal(err)
		}
	}
}
