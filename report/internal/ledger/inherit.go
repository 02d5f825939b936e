package ledger

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/BurntSushi/toml"

	"simstudy/internal/text/escape"
	"simstudy/internal/text/pivot"
)

// The first release kept no entries, and a folder checked out of version control
// may have no manifest. This file finds out what can be known of such a folder.

// manifest is the part of manifest.json that says what was written.
type manifest struct {
	Key     string  `json:"key"`
	Spec    string  `json:"spec"`
	Outputs Entries `json:"outputs"`
}

// readManifest returns an empty manifest if there is none that can be read.
func readManifest(path string) (m manifest) {
	contents, err := os.ReadFile(path)
	if err != nil || json.Unmarshal(contents, &m) != nil {
		return manifest{}
	}
	return m
}

// inheritance is what the last run in a folder without entries was made from.
type inheritance struct{ spec, summary string }

// inherit makes entries for what the spec in the manifest asked for. A file
// counts as untouched if it is no newer than the end of that run.
func (l *Ledger) inherit(m manifest) {
	l.before, l.inherited = Entries{}, &inheritance{m.Spec, digestOf(l.Path(Results, "summary.csv"))}
	summary, end := l.modified("summary.csv"), l.modified("manifest.json")
	// A run writes its summary first, so the other order shows that the folder was copied, just then.
	copied := summary.After(end) && !end.IsZero()
	if copied {
		end = summary.Add(2 * time.Second)
	}
	l.recognize(summary, end)
	adopt := func(key string, from string, written bool) {
		if info, err := os.Lstat(l.pathOf(key)); err == nil {
			entry := Entry{From: from}
			if written && !info.ModTime().After(end) {
				entry.SHA256, entry.unsure = digestOf(l.pathOf(key)), copied
			}
			l.before[key] = entry
		}
	}
	for _, name := range []string{"comparison.csv", "theory.csv"} {
		if l.looksOurs(Results, name) {
			adopt(Results+"/"+name, "", true)
		}
	}
	var asked struct {
		Tables map[string]struct{}
		Plots  map[string]struct{ Formats formats }
	}
	if _, err := toml.Decode(m.Spec, &asked); err != nil || m.Spec == "" {
		return
	}
	if len(asked.Tables) == 0 {
		asked.Tables = map[string]struct{}{"tests": {}, "estimates": {}, "data": {}}
	}
	for name := range asked.Tables {
		if stem := escape.FileName(name); l.isTable(stem) {
			for _, extension := range tableExtensions {
				adopt(Results+"/"+stem+extension, "", true)
			}
		}
	}
	// After a run without plots, nothing shows when the figures were drawn, or by whom.
	drawn, from := holds(l.Path(Results, "report.html"), `<section id="figures">`), ""
	if drawn {
		from = lastRun
	}
	for name, plot := range asked.Plots {
		if plot.Formats == nil {
			plot.Formats = formats{"svg", "png"}
		}
		for _, format := range plot.Formats {
			adopt(Plots+"/"+escape.FileName(name)+"."+format, from, drawn)
		}
	}
}

// recognize finds the files that look like ours and are no newer than the last run: by its
// manifest, or in a checkout without one by the summary, which is then as old as the rest.
func (l *Ledger) recognize(summary, end time.Time) {
	const checkout, drawing = 2 * time.Second, time.Minute // the time that each may take
	for folder, slack := range map[string]time.Duration{Results: checkout, Plots: drawing} {
		latest := end
		if end.IsZero() {
			latest = summary.Add(slack)
		} else if info, err := os.Stat(l.Path(folder, "")); err == nil && info.ModTime().After(end) {
			// A copy takes its files in any order, and the folder's time is when the last was begun.
			if latest = end.Add(checkout); folder == Results && info.ModTime().Before(latest) {
				latest = info.ModTime().Add(time.Millisecond) // a run also changes this folder after its manifest
			}
		}
		files, _ := os.ReadDir(l.Path(folder, "")) // a folder that is not there has none
		for _, file := range files {
			info, err := file.Info()
			if err != nil || info.ModTime().After(latest) || !l.looksOurs(folder, file.Name()) {
				continue
			}
			// Only its LaTeX form shows a table to be ours, so an older file of that name may be someone else's.
			stem := strings.TrimSuffix(file.Name(), filepath.Ext(file.Name()))
			if folder == Plots || info.ModTime().After(l.modified(stem+".tex").Add(-checkout)) {
				l.found[folder+"/"+file.Name()] = digestOf(l.Path(folder, file.Name()))
			}
		}
	}
}

// headers holds how the header of each file with a fixed name goes on after the level.
var headers = map[string]string{
	"summary.csv": "value,mcse,replications", "comparison.csv": "ours,mcse,theirs,z", "theory.csv": "simulated,mcse,theory,z",
}

// looksOurs reports whether a file, or another format of the same table or figure, bears the marks of simstudy.
func (l *Ledger) looksOurs(folder, name string) bool {
	extension := filepath.Ext(name)
	stem := strings.TrimSuffix(name, extension)
	if folder == Plots {
		return holds(l.Path(Plots, stem+".svg"), `role="img" font-family="'Liberation Sans'`)
	}
	if header, fixed := headers[name]; fixed {
		return holds(l.Path(Results, name), "method,target,measure,level,"+header)
	}
	return slices.Contains(tableExtensions, extension) && l.isTable(stem)
}

// modified returns the time of a file of the results, or the zero time if there is none.
func (l *Ledger) modified(name string) time.Time {
	info, err := os.Stat(l.Path(Results, name))
	if err != nil {
		return time.Time{}
	}
	return info.ModTime()
}

// lastRun is the From of a figure that the last run in a folder without entries drew.
const lastRun = "the last run"

// Repeats reports whether a figure is from a run that kept no entries, and had the spec and summary of this one.
// If so it is up to date, and from then on counts as drawn from from.
func (l *Ledger) Repeats(name, spec, from string) bool {
	key := Plots + "/" + name
	entry := l.before[key]
	if l.inherited == nil || entry.From != lastRun || *l.inherited != (inheritance{spec, l.Digest(Results, "summary.csv")}) {
		return false
	}
	entry.From = from
	l.carry(key, entry)
	return true
}

// formats is one format of a plot, or a list of them.
type formats []string

// UnmarshalTOML keeps the formats that simstudy writes.
func (f *formats) UnmarshalTOML(value any) error {
	list, isList := value.([]any)
	*f = formats{}
	for _, format := range []string{"svg", "png", "pdf"} {
		if isList && slices.Contains(list, any(format)) || !isList && value == format {
			*f = append(*f, format)
		}
	}
	return nil
}

var tableExtensions = []string{".csv", ".md", ".tex"}

// isTable reports whether the results hold a LaTeX table that simstudy wrote under that name.
func (l *Ledger) isTable(stem string) bool {
	return holds(l.Path(Results, stem+".tex"), pivot.LaTeXLabel(stem))
}

func holds(path, text string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	contents, err := os.ReadFile(path)
	return err == nil && bytes.Contains(contents, []byte(text))
}

// strays lists, in a folder that had no entries, the tables and figures that look
// like ours and that nothing accounts for. They may be a user's copies, so they stay.
func (l *Ledger) strays() (paths []string) {
	if l.inherited == nil {
		return nil
	}
	for _, folder := range []string{Results, Plots} {
		files, _ := os.ReadDir(l.Path(folder, "")) // a folder that is not there has none
		for _, file := range files {
			key := folder + "/" + file.Name()
			_, now := l.now[key]
			if _, before := l.before[key]; !now && !before && l.looksOurs(folder, file.Name()) && !l.inputs.has(l.pathOf(key)) {
				paths = append(paths, l.pathOf(key))
			}
		}
	}
	return paths
}
