package report

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"simstudy/report/internal/ledger"
	"simstudy/report/internal/plot"
)

// origins returns, for the name of each file of a plot, a digest of all that it is drawn
// from. It leaves out the tables and the other plots, which do not change a figure.
func (o *output) origins() map[string]string {
	shared := sha256.New()
	for _, name := range []string{"summary.csv", "theory.csv", "comparison.csv"} {
		fmt.Fprintln(shared, o.files.Digest(ledger.Results, name))
	}
	for _, key := range []string{"grid", "define", "methods", "labels", "compare"} {
		fmt.Fprintln(shared, o.study.Written(key))
	}
	origins, sections := map[string]string{}, o.study.Written("plots")
	for _, file := range o.plots.Files() {
		digest, section := sha256.New(), sections.Get(file.Plot)
		digest.Write(shared.Sum(nil))
		for i, key := range section.Keys() {
			if key != "formats" {
				fmt.Fprintln(digest, key, section.List()[i])
			}
		}
		origins[file.Name] = hex.EncodeToString(digest.Sum(nil)[:12])
	}
	return origins
}

// keepFigures leaves the figures of earlier runs in place, and says which are out of date.
func (o *output) keepFigures(files []plot.File, origins map[string]string) {
	paths := map[ledger.Freshness][]string{}
	for _, file := range files {
		if from := origins[file.Name]; !o.files.Repeats(file.Name, o.study.Text, from) {
			freshness := o.files.Keep(file.Name, from)
			paths[freshness] = append(paths[freshness], o.files.Path(ledger.Plots, file.Name))
		}
	}
	const remedy = " out of date; `report` without --no-plots draws them again: "
	if outdated := paths[ledger.Outdated]; outdated != nil {
		o.notify("these figures are" + remedy + ledger.List(outdated))
	}
	if unknown := paths[ledger.Unknown]; unknown != nil {
		o.notify("these figures may be" + remedy + ledger.List(unknown))
	}
}

// tidy removes what earlier runs wrote and this one has not.
func (o *output) tidy() ledger.Entries {
	entries, notices := o.files.Close()
	for _, notice := range notices {
		o.notify(notice)
	}
	return entries
}

// saySetAside names the user's files that were in the way.
func (o *output) saySetAside() {
	if paths := o.files.SetAside(); paths != nil {
		o.notify("replaced what no run wrote, or was edited since, and kept it as " + ledger.List(paths))
	}
}

// inputs returns the files that the spec names, and those that its scripts read, given by their paths from the spec.
func (r *Report) inputs(read map[string]string) ledger.Inputs {
	paths := append(slices.Collect(maps.Keys(r.study.Files())), r.study.Path)
	for path := range read {
		if path = filepath.FromSlash(path); !filepath.IsAbs(path) {
			path = filepath.Join(filepath.Dir(r.study.Path), path)
		}
		paths = append(paths, path)
	}
	return ledger.NewInputs(paths)
}

// CheckOutputs returns an error if a file that the spec names is one that it is sure to write under out.
func (r *Report) CheckOutputs(out string) error {
	names := []string{"summary.csv", "manifest.json", "report.html"}
	if r.published != nil {
		names = append(names, "comparison.csv")
	}
	for _, stem := range r.stems {
		names = append(names, stem+".csv", stem+".md", stem+".tex")
	}
	inputs := r.inputs(nil)
	for _, name := range names {
		if err := inputs.Protect(filepath.Join(out, ledger.Results, r.study.Name, name)); err != nil {
			return err
		}
	}
	return nil
}

func (o *output) notify(notice string) {
	if o.Notify != nil {
		o.Notify(notice)
	}
}
