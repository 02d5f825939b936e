//go:build promises

package promises

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestCommandsFlagsAndKeys(t *testing.T) {
	eachRelease(t, func(t *testing.T, r *release) {
		r.judge(t, lostNames(strings.Split(string(r.read(t, "names.txt")), "\n"), today.names(t)))
	})
}

func lostNames(old, current []string) []string {
	return slices.DeleteFunc(slices.Clone(old), func(name string) bool { return slices.Contains(current, name) })
}

// names lists what a user can write on the command line or in a spec.
func (s *source) names(t *testing.T) []string {
	help := string(s.call(t, ".", "--help"))
	names := flagsIn("simstudy", help)
	for _, match := range commandLine.FindAllStringSubmatch(help, -1) {
		names = append(names, "command "+match[1])
		names = append(names, flagsIn(match[1], string(s.call(t, ".", match[1], "--help")))...)
	}
	names = append(names, keysIn(string(s.call(t, ".", "list", "--format", "markdown")))...)
	slices.Sort(names)
	return slices.Compact(names)
}

var (
	commandLine = regexp.MustCompile(`(?m)^  ([a-z-]+)  +[A-Z]`)
	flagLine    = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)`)
	quoted      = regexp.MustCompile(`"[^"]+"`)
)

func flagsIn(command, help string) []string {
	var names []string
	_, flags, _ := strings.Cut(help, "\nFlags:")
	for _, match := range flagLine.FindAllStringSubmatch(flags, -1) {
		if names = append(names, "flag "+command+" "+match[2]); match[1] != "" {
			names = append(names, "flag "+command+" "+match[1]+" for "+match[2])
		}
	}
	return names
}

// keysIn lists the entries of the reference, with their keys and each key's choices and default.
func keysIn(reference string) []string {
	var names []string
	var section, entry string
	for line := range strings.Lines(strings.ReplaceAll(reference, "`", "")) {
		line = strings.TrimSpace(line)
		if title, ok := strings.CutPrefix(line, "## "); ok {
			section = "key " + strings.ToLower(title)
			entry = section
		}
		if section == "key commands" { // their own help says more
			continue
		}
		if title, ok := strings.CutPrefix(line, "### "); ok {
			entry = section + " " + title
			names = append(names, entry)
		}
		cells := strings.Split(strings.Trim(line, "| "), " | ")
		if !strings.HasPrefix(line, "| ") || cells[0] != strings.ToLower(cells[0]) { // a heading has a capital
			continue
		}
		key := entry + " " + cells[0]
		if names = append(names, key); len(cells) < 4 {
			continue
		}
		for _, choice := range quoted.FindAllString(cells[1], -1) {
			names = append(names, key+" may be "+choice)
		}
		if cells[2] != "required" && cells[2] != "optional" {
			names = append(names, key+" defaults to "+cells[2])
		}
	}
	return names
}

func TestALostFlagOrKeyIsSeen(t *testing.T) {
	const text = "Usage\nFlags:\n  -q, --quiet  hush\n      --reps N  more\n" +
		"## Methods\n### `ks`\n| Key | Value | Default | Meaning |\n|---|---|---|---|\n| `ties` | \"a\" or \"b\" | \"a\" | how |\n"
	names := func(text string) []string { return append(flagsIn("run", text), keysIn(text)...) }
	for _, c := range [][3]string{
		{"-q, ", "    ", "flag run -q for --quiet"},
		{"--reps", "--replications", "flag run --reps"},
		{"`ks`", "`kolmogorov`", "key methods ks"},
		{"`ties`", "`tied`", "key methods ks ties"},
		{` or "b"`, "", `key methods ks ties may be "b"`},
		{`| "a" |`, `| "b" |`, `key methods ks ties defaults to "a"`},
	} {
		if lost := lostNames(names(text), names(strings.Replace(text, c[0], c[1], 1))); !slices.Contains(lost, c[2]) {
			t.Errorf("without %s, lost %q", c[0], lost)
		}
	}
}
