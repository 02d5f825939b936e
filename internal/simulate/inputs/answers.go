package inputs

import (
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// A script depends not only on what files hold, but on the answers to what it asks
// about them. Each answer is followed as a file that does not exist, with one of these names.
const (
	// allCode, in a folder, is the list of the code in it.
	allCode = "*"
	// dataList, in a folder and followed by the rest of a pattern that begins with
	// a star, is the list of the other files and folders that match.
	dataList = "**"
	// presence, below any path, is there if that path is.
	presence = "?"
)

// there is the version of a presence whose path exists.
var there = version{stamp{Size: 1}, "present"}

func isDataList(path string) bool { return strings.HasPrefix(filepath.Base(path), dataList) }

func isPresence(path string) bool { return filepath.Base(path) == presence }

func isAnswer(path string) bool {
	return filepath.Base(path) == allCode || isDataList(path) || isPresence(path)
}

// subject returns the path whose presence is meant, or else the path itself.
func subject(path string) string {
	if isPresence(path) {
		return filepath.Dir(path)
	}
	return path
}

// shown returns the name of a file or an answer as messages give it.
func shown(name string) string {
	return strings.Replace(strings.TrimSuffix(name, "/"+presence), dataList, "*", 1)
}

// listsFor returns the lists that hold all the names which match a pattern of the shell.
func listsFor(pattern string) []string {
	// Only stars and question marks mean the same in every language.
	pattern = strings.ToLower(strings.TrimLeft(pattern[strings.LastIndexAny(pattern, `[]{}\/`)+1:], "*"))
	lists := []string{dataList + pattern}
	if ending := filepath.Ext(pattern); ending == "" || isCode(ending) || strings.ContainsAny(ending, "*?") {
		lists = append(lists, allCode)
	}
	return lists
}

// isListed reports whether a list would hold a name. None holds what simstudy itself writes.
func isListed(list, name string) bool {
	if hidden(name) || slices.Contains(toolFolders, name) || name == "results" || name == "plots" {
		return false
	}
	if list == allCode || isCode(name) {
		return list == allCode && isCode(name)
	}
	matched, _ := filepath.Match(list, strings.ToLower(name)) // listsFor leaves nothing that could be malformed
	return matched
}

// inspectAnswer is [inspect] for an answer. Only a list of code has a time.
func inspectAnswer(path string) (version, time.Time) {
	var latest time.Time
	if isPresence(path) {
		if _, err := os.Stat(subject(path)); err != nil {
			return version{stamp: missing}, latest
		}
		return there, latest
	}
	entries, _ := os.ReadDir(filepath.Dir(path)) // a folder that is missing holds nothing
	list := filepath.Base(path)
	var names []byte
	for _, entry := range entries {
		if !isListed(list, entry.Name()) {
			continue
		}
		if names = append(names, entry.Name()+"/"...); list != allCode {
			continue
		}
		if info, err := entry.Info(); err == nil && changed(info).After(latest) {
			latest = changed(info)
		}
	}
	if names == nil {
		return version{stamp: missing}, latest
	}
	return version{stamp{Size: int64(crc32.ChecksumIEEE(names)) + 1}, digest(names)}, latest
}

// isWritten reports whether a process was seen to write a file, or one that an answer is about.
func (l *Ledger) isWritten(path string) bool {
	if !isDataList(path) {
		return l.written[subject(path)]
	}
	for file := range l.written {
		if filepath.Dir(file) == filepath.Dir(path) && isListed(filepath.Base(path), filepath.Base(file)) {
			return true
		}
	}
	return false
}

// unsettle records that the answers about a file that the program writes are none of its inputs.
func (p *Program) unsettle(file string) {
	if path := filepath.Join(file, presence); p.ledger.pins[path] != nil {
		p.makes(path)
	}
	for list := range p.lists[filepath.Dir(file)] {
		if isListed(list, filepath.Base(file)) {
			p.makes(filepath.Join(filepath.Dir(file), list))
		}
	}
}

// listed records that a process has listed the names in a folder that match a pattern.
func (w *Watch) listed(folder, pattern string) error {
	p := w.program
	for _, list := range listsFor(pattern) {
		path, ours := w.locate(filepath.Join(folder, list))
		if !ours {
			continue
		}
		if list != allCode {
			if p.lists[filepath.Dir(path)] == nil {
				p.lists[filepath.Dir(path)] = map[string]bool{}
			}
			p.lists[filepath.Dir(path)][list] = true
		}
		if err := p.read(path, stampAt(path)); err != nil {
			return err
		}
	}
	return nil
}
