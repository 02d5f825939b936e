package report

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"simstudy/report/internal/reporttest"
	"simstudy/sim/spec"
)

// folder is an output folder in which specs are run one after another.
type folder struct {
	t    *testing.T
	root string
}

func (f folder) check(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f folder) put(name, text string) {
	f.t.Helper()
	path := filepath.Join(f.root, name)
	f.check(os.MkdirAll(filepath.Dir(path), 0o777))
	f.check(os.WriteFile(path, []byte(text), 0o666))
}

// run reports on a spec of two tests with further sections, and returns the notices.
func (f folder) run(path, sections string, noPlots bool) string {
	f.t.Helper()
	f.put(path, reporttest.TwoTests+sections)
	study, err := spec.Load(filepath.Join(f.root, path), reporttest.Outlines(), spec.Options{})
	f.check(err)
	r, err := New(study)
	f.check(err)
	var notices []string
	f.check(r.Write(f.t.Context(), Results{Summary: reporttest.Invent(study)}, Options{
		Out: f.root, NoPlots: noPlots, Notify: func(notice string) { notices = append(notices, notice) },
	}))
	return filepath.ToSlash(strings.ReplaceAll(strings.Join(notices, "\n"), f.root, ""))
}

// wantFiles compares the study's files, but for those that every run writes.
func (f folder) wantFiles(want string) {
	f.t.Helper()
	paths, _ := filepath.Glob(filepath.Join(f.root, "*", "s", "*"))
	var names []string
	for _, path := range paths {
		if name := filepath.Base(path); name != "summary.csv" && name != "manifest.json" && name != "report.html" {
			names = append(names, name)
		}
	}
	reporttest.WantText(f.t, strings.Join(names, " "), want)
}

func (f folder) editManifest(edit func(map[string]any)) {
	f.t.Helper()
	contents, err := os.ReadFile(filepath.Join(f.root, "results/s/manifest.json"))
	f.check(err)
	var m map[string]any
	f.check(json.Unmarshal(contents, &m))
	edit(m)
	contents, err = json.Marshal(m)
	f.check(err)
	f.put("results/s/manifest.json", string(contents))
}

func (f folder) touch(name string, after time.Duration) {
	f.t.Helper()
	f.check(os.Chtimes(filepath.Join(f.root, name), time.Time{}, time.Now().Add(after)))
}

const (
	svgPlot = "[plots.p]\nkind = 'curve'\nformats = 'svg'\n"
	twoForm = "[plots.p]\nkind = 'curve'\nformats = ['svg', 'png']\ndpi = 30\n"
)

func TestOldOutputIsRemovedAndNothingElse(t *testing.T) {
	f := folder{t, t.TempDir()}
	reporttest.WantText(t, f.run("s.toml", "[tables.a]\n[tables.b]\n"+twoForm, false), "")
	f.put("results/s/theory.csv", "mine")
	f.put("results/s/b.tex", "edited")
	f.put("plots/s/p.pdf", "mine")
	reporttest.WantParts(t, f.run("s.toml", "[tables.c]\n"+svgPlot, false),
		"removed what the spec no longer gives: /plots/s/p.png, /results/s/a.csv, a.md, a.tex, b.csv, b.md\n",
		"may have been edited; its numbers are old, so remove or rename it: /results/s/b.tex")
	f.wantFiles("p.pdf p.svg b.tex c.csv c.md c.tex theory.csv")

	reporttest.WantParts(t, f.run("s.toml", "[tables.c]\n", true), "gives: /plots/s/p.svg\n", "/results/s/b.tex")
	f.wantFiles("p.pdf b.tex c.csv c.md c.tex theory.csv")
}

func TestNoPlotsSaysWhenFiguresAreOutOfDate(t *testing.T) {
	f := folder{t, t.TempDir()}
	reporttest.WantText(t, f.run("s.toml", "[tables.a]\n"+svgPlot, true), "")
	f.run("s.toml", "[tables.a]\n"+svgPlot, false)
	reporttest.WantText(t, f.run("s.toml", "[tables.a]\ndigits = 2\n"+svgPlot, true), "")
	for _, change := range []string{"title = 'New'", "title = 'New'", "[labels]\nn = 'Size'", "[compare]\nreference = 'A'"} {
		reporttest.WantParts(t, f.run("s.toml", "[tables.a]\n"+svgPlot+change, true), "figures are out of date", "/plots/s/p.svg")
	}
	reporttest.WantText(t, f.run("s.toml", "[tables.a]\n"+svgPlot, true), "")
}

func TestSpecsOfOneNameKeepEachOthersFiles(t *testing.T) {
	f := folder{t, t.TempDir()}
	f.run("one/s.toml", "[tables.a]", false)
	reporttest.WantParts(t, f.run("two/s.toml", "[tables.b]", false), "another spec of the same name")
	f.run("one/s.toml", "[tables.c]", false)
	f.wantFiles("b.csv b.md b.tex c.csv c.md c.tex")
	f.check(os.Rename(filepath.Join(f.root, "two"), filepath.Join(f.root, "moved")))
	f.run("moved/s.toml", "[tables.d]", false)
	f.wantFiles("c.csv c.md c.tex d.csv d.md d.tex")
}

func TestFoldersOfTheFirstRelease(t *testing.T) {
	released := func(sections string) folder {
		f := folder{t, t.TempDir()}
		f.run("s.toml", sections, false)
		f.editManifest(func(m map[string]any) { delete(m, "outputs") })
		return f
	}
	f := released("[tables.a]\n" + twoForm)
	f.touch("results/s/a.md", time.Minute)
	f.put("results/s/lost.tex", `\label{tab:lost}`)
	f.put("results/s/copy.tex", `\label{tab:a}`)
	reporttest.WantParts(t, f.run("s.toml", "[tables.b]", false), "rename it: /results/s/a.md\n", "if so: /results/s/lost.tex")
	f.wantFiles("a.md b.csv b.md b.tex copy.tex lost.tex")

	f = released(svgPlot)
	f.put("results/s/data.csv", "mine")
	f.touch("results/s/data.csv", -time.Hour)
	reporttest.WantText(t, f.run("s.toml", svgPlot, true), "")
	f.run("s.toml", "[tables.b]", true)
	f.wantFiles("b.csv b.md b.tex data.csv")

	// In a copy of a folder, the times of the files say nothing of edits.
	f = released("[tables.a]")
	f.touch("results/s/summary.csv", time.Second)
	reporttest.WantParts(t, f.run("s.toml", "[tables.b]", false), "added .old")
	f.wantFiles("a.csv.old a.md.old a.tex.old b.csv b.md b.tex")
}

func TestAManifestCannotNameOtherFolders(t *testing.T) {
	f := folder{t, t.TempDir()}
	f.run("s.toml", "[tables.a]", false)
	f.check(os.Rename(filepath.Join(f.root, "results/s/a.tex"), filepath.Join(f.root, "paper.tex")))
	f.editManifest(func(m map[string]any) {
		outputs := m["outputs"].(map[string]any)
		outputs["results/../../paper.tex"] = outputs["results/a.tex"]
	})
	f.run("s.toml", "[tables.b]", false)
	_, err := os.Stat(filepath.Join(f.root, "paper.tex"))
	f.check(err)
}

func (f folder) wantContents(name, want string) {
	f.t.Helper()
	contents, err := os.ReadFile(filepath.Join(f.root, name))
	f.check(err)
	reporttest.WantText(f.t, string(contents), want)
}

func TestAUsersFileIsNeverLost(t *testing.T) {
	f := folder{t, t.TempDir()}
	mine := []string{"results/s/a.csv", "results/s/summary.csv", "results/s/report.html", "results/s/manifest.json", "plots/s/p.svg"}
	for _, name := range mine {
		f.put(name, "mine")
	}
	reporttest.WantParts(t, f.run("s.toml", "[tables.a]\n"+svgPlot, false), "kept it as /plots/s/p.svg.old, /results/s/a.csv.old")
	for _, name := range mine {
		f.wantContents(name+".old", "mine")
	}
	reporttest.WantText(t, f.run("s.toml", "[tables.a]\ndigits = 1\n"+svgPlot+"title = 'New'", false), "")

	f.put("results/s/a.csv", "edited")
	page, err := os.ReadFile(filepath.Join(f.root, "results/s/report.html"))
	f.check(err)
	f.put("results/s/report.html", strings.Replace(string(page), "<nav>", "<nav>Note", 1))
	reporttest.WantParts(t, f.run("s.toml", "[tables.a]\n"+svgPlot, false), "kept it as /results/s/a.csv.old2, report.html.old2")
	f.wantContents("results/s/a.csv.old", "mine")
	f.wantContents("results/s/a.csv.old2", "edited")
}

func TestFoldersWithoutDigestsUpdateWithoutLitter(t *testing.T) {
	for _, forget := range []func(f folder){
		func(f folder) { f.check(os.Remove(filepath.Join(f.root, "results/s/manifest.json"))) },
		func(f folder) { f.editManifest(func(m map[string]any) { delete(m, "outputs") }) },
	} {
		f := folder{t, t.TempDir()}
		f.run("s.toml", "[tables.a]\n"+twoForm, false)
		forget(f)
		f.put("results/s/a.md", "edited")
		f.touch("results/s/a.md", time.Minute)
		const changed = "[tables.a]\ndigits = 1\n[labels]\nn = 'Size'\n" + twoForm
		f.run("s.toml", changed, true)
		reporttest.WantText(t, f.run("s.toml", changed, false), "")
		f.wantFiles("p.png p.svg a.csv a.md a.md.old a.tex")
	}
}

func TestACopyOfAFolderOfTheFirstReleaseUpdatesWithoutLitter(t *testing.T) {
	f := folder{t, t.TempDir()}
	f.run("s.toml", "[tables.a]\n"+svgPlot, false)
	f.editManifest(func(m map[string]any) { delete(m, "outputs") })
	for _, name := range []string{"results/s/a.md", "results/s", "plots/s", "plots/s/p.svg"} {
		f.touch(name, 100*time.Millisecond)
	}
	reporttest.WantText(t, f.run("s.toml", "[tables.a]\n[labels]\nn = 'Size'\n"+svgPlot, false), "")
}

func TestAnInputIsNeverAnOutput(t *testing.T) {
	const paper, published = "n,shift,method,value\n20,0,A,0.9\n", "[published]\nreplications = 100\nfile = 'results/s/%s.csv'\n"
	for name, tables := range map[string]string{"a": "[tables.a]\n", "tests": "", "summary": ""} {
		f := folder{t, t.TempDir()}
		f.put("results/s/"+name+".csv", paper)
		f.put("s.toml", reporttest.TwoTests+tables+fmt.Sprintf(published, name))
		study, err := spec.Load(filepath.Join(f.root, "s.toml"), reporttest.Outlines(), spec.Options{})
		f.check(err)
		r, err := New(study)
		f.check(err)
		err = r.Write(t.Context(), Results{Summary: reporttest.Invent(study)}, Options{Out: f.root})
		reporttest.WantParts(t, fmt.Sprint(err), name+".csv: the spec reads this file")
		f.wantContents("results/s/"+name+".csv", paper)
	}

	// A table that has become an input stays.
	f := folder{t, t.TempDir()}
	f.run("s.toml", "[tables.a]\nmeasure = 'rejection'\ncolumns = ['method']\n", true)
	f.run("s.toml", "[tables.b]\n"+fmt.Sprintf(published, "a"), true)
	f.wantFiles("a.csv b.csv b.md b.tex comparison.csv")
}
