package inputs

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Survey says what a study's stored work rests on.
type Survey struct {
	// Used holds the bases of the work that is in use.
	Used map[*Basis]bool
	// Changes explain why stored work cannot fill what is missing.
	Changes map[Change]bool
	// Retries counts the outcomes that the next run tries again.
	Retries int64
}

// Stale returns a clause for each file whose change has made stored work useless.
func (s *Survey) Stale() []string {
	users := map[Change][]string{}
	for change := range s.Changes {
		script := change.Script
		change.Script = ""
		users[change] = append(users[change], script)
	}
	var clauses []string
	for change, scripts := range users {
		slices.Sort(scripts)
		if scripts[0] == change.File {
			clauses = append(clauses, change.File+" "+change.How)
		} else {
			clauses = append(clauses, fmt.Sprintf("%s, read by %s, %s", change.File, strings.Join(scripts, " and "), change.How))
		}
	}
	slices.Sort(clauses)
	return clauses
}

// Files returns the digests of the files that the work in use has read, by their paths from the spec.
func (s *Survey) Files() map[string]string {
	files, made := map[string]string{}, map[string]bool{}
	for b := range s.Used {
		for _, u := range b.Programs {
			maps.Copy(files, u.Files)
			maps.Copy(made, u.Made)
		}
	}
	maps.DeleteFunc(files, func(name, digest string) bool { return digest == "" || made[name] || isAnswer(name) })
	return files
}

// versions holds, for each interpreter and package, the versions that have been used, in order.
type versions map[string][]string

func (s *Survey) software() map[identity]versions {
	all := map[identity]versions{}
	for b := range s.Used {
		for _, u := range b.Programs {
			for name, version := range u.Software {
				if all[u.identity()] == nil {
					all[u.identity()] = versions{}
				}
				known := all[u.identity()]
				if i, found := slices.BinarySearch(known[name], version); !found {
					known[name] = slices.Insert(known[name], i, version)
				}
			}
		}
	}
	return all
}

// Software returns, for each script, the versions of the interpreter and the
// packages that did the work in use. Several versions are divided by commas.
func (s *Survey) Software() map[string]map[string]string {
	all := map[string]map[string]string{}
	for id, known := range s.software() {
		script := id.script
		if id.interpreter != "" {
			script += " (" + id.interpreter + ")"
		}
		all[script] = map[string]string{}
		for name, used := range known {
			all[script][name] = strings.Join(used, ", ")
		}
	}
	return all
}

// AskVersions learns the present versions from each interpreter that has done
// work in use, if this study has not run it. The programs must have been opened.
func (l *Ledger) AskVersions(s *Survey) {
	for id, known := range s.software() {
		l.mu.Lock()
		p := l.programs[id]
		var ask Ask
		if p != nil && !p.started {
			ask = p.ask
		}
		l.mu.Unlock()
		if ask == nil {
			continue
		}
		// A version with a remark is from a library that only the script knows of.
		maps.DeleteFunc(known, func(_ string, used []string) bool { return strings.Contains(used[0], " ") })
		present := ask(slices.Sorted(maps.Keys(known)))
		l.mu.Lock()
		maps.Copy(p.usage.Software, present)
		l.mu.Unlock()
	}
}

// Warnings returns what a user should know about the work in use: versions that
// differ, and files that have changed or could not be followed.
func (l *Ledger) Warnings(s *Survey) []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	var warnings []string
	for id, known := range s.software() {
		var differences []string
		for _, name := range slices.Sorted(maps.Keys(known)) {
			used, present := known[name], ""
			if p := l.programs[id]; p != nil {
				present = p.usage.Software[name]
			}
			if len(used) > 1 || used[0] != cmp.Or(present, used[0]) {
				difference := name + " " + strings.Join(used, " and ")
				if present != "" {
					difference += " (now " + present + ")"
				}
				differences = append(differences, difference)
			}
		}
		if differences != nil {
			warnings = append(warnings, fmt.Sprintf(
				"versions differ: the stored work of %s was done with %s; `run --fresh` computes it again",
				id.script, strings.Join(differences, ", ")))
		}
	}
	for _, p := range l.programs {
		warnings = append(warnings, p.warnings()...)
	}
	slices.Sort(warnings)
	return slices.Compact(warnings)
}

func (p *Program) warnings() (warnings []string) {
	l := p.ledger
	if p.overflow {
		warnings = append(warnings, fmt.Sprintf("%s reads over %d files, and a change to the later ones will not be noticed",
			p.usage.Script, maxFiles))
	}
	for name := range p.usage.Made {
		if pinned := l.pins[l.path(name)]; pinned != nil && pinned.guessed && !l.isWritten(l.path(name)) {
			warnings = append(warnings, fmt.Sprintf("%s changed while the study ran, and is taken to be made by %s; "+
				"if you changed it, run again with --fresh and list it under `files`", shown(name), p.usage.Script))
		}
	}
	for name, digest := range p.usage.Files {
		file := l.path(name)
		if l.isWritten(file) || l.pins[file].matches(stampAt(file)) {
			continue
		}
		if present, _ := inspect(file, false); present.Digest != digest {
			warnings = append(warnings, shown(name)+" changed while the study ran: "+
				"these results are from its earlier version, and the next run computes them again")
		}
	}
	return warnings
}
