package inputs

import (
	"os"
	"path/filepath"
	"slices"
	"time"
)

// Snapshot is the state of the user's files when a study was submitted. Which of
// them a script will read cannot be known then, so it holds those near the
// scripts. Any other file counts as unchanged if it is older than the snapshot.
type Snapshot struct {
	// Files holds versions by full paths. Large files have no digest, unless they are known to be read.
	Files map[string]version
	// Folders lists those of which Files holds every file.
	Folders []string

	taken time.Time
}

// A snapshot looks at so many files and folders, and reads so much of one file and of all that are not code.
const (
	maxEntries    = 5000
	maxBytes      = 4 << 20
	maxTotalBytes = 64 << 20
)

// Snapshot returns the present state of the files that the study's scripts may read.
func (l *Ledger) Snapshot() *Snapshot {
	l.mu.Lock()
	defer l.mu.Unlock()
	s := &Snapshot{Files: map[string]version{}}
	var queue []string
	var total int64
	for path := range l.declared {
		if isCode(path) {
			queue = append(queue, filepath.Dir(path), l.root.named)
		}
	}
	slices.Sort(queue)
	for left := maxEntries; len(queue) > 0; queue = queue[1:] {
		folder := queue[0]
		if slices.Contains(s.Folders, folder) {
			continue
		}
		entries, err := os.ReadDir(folder)
		if err != nil || len(entries) > left {
			continue
		}
		s.Folders, left = append(s.Folders, folder), left-len(entries)
		s.Files[filepath.Join(folder, allCode)], _ = inspectAnswer(filepath.Join(folder, allCode))
		for _, entry := range entries {
			name, path := entry.Name(), filepath.Join(folder, entry.Name())
			switch info, err := os.Stat(path); {
			case err != nil:
			case !info.IsDir() && (isCode(path) || !hidden(name) && info.Size() <= maxBytes && total < maxTotalBytes):
				s.Files[path], _ = inspect(path, false)
				total += info.Size()
			case !info.IsDir():
				s.Files[path] = version{stamp: stampOf(info)}
			case !hidden(name) && !slices.Contains(toolFolders, name) && name != "results" && name != "plots":
				queue = append(queue, path)
			}
		}
	}
	for path, pinned := range l.pins {
		if _, declared := l.declared[path]; !declared {
			s.Files[path] = pinned.version
		}
	}
	return s
}

// Freeze makes the study use files as they were when the snapshot was taken, or refuse them.
func (l *Ledger) Freeze(s *Snapshot, taken time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.snapshot, s.taken = s, taken
}

// pin returns the version that a file had. If that is lost, no file matches it.
func (s *Snapshot) pin(path string) *pin {
	then, listed := s.Files[path]
	if then.Digest != "" {
		return &pin{version: then, relied: true}
	}
	present, changed := inspect(path, false)
	if isPresence(path) {
		file, listed := s.Files[subject(path)]
		switch {
		case listed && file.stamp != missing:
			return &pin{version: there, relied: true}
		case isCode(path) && slices.Contains(s.Folders, filepath.Dir(subject(path))):
			return &pin{version: version{stamp: missing}, relied: true}
		}
		return &pin{version: present, fresh: !isCode(path)}
	}
	switch wasMissing := then.stamp == missing || !listed && slices.Contains(s.Folders, filepath.Dir(path)); {
	case wasMissing && isCode(path):
		return &pin{version: version{stamp: missing}, relied: true}
	case wasMissing: // another task's script may have made it
		return &pin{version: present, fresh: true}
	case listed && present.matches(then.stamp), !listed && !changed.After(s.taken):
		return &pin{version: present, relied: true}
	}
	return &pin{version: version{then.stamp, unknownDigest()}, relied: true}
}
