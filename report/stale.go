package report

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"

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

func (o *output) notify(notice string) {
	if o.Notify != nil {
		o.Notify(notice)
	}
}
