//go:build unix

package cli_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	fenced    = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	namedFile = regexp.MustCompile("`([\\w-]+\\.(toml|R|py|csv))`")
	link      = regexp.MustCompile(`\]\(([^)#:]*)(#[^)]*)?\)`)
	outside   = regexp.MustCompile(`(use|generator) = "(r|python|command)"|apply (r|python) |examples/own-method`)
)

// brief makes the commands of the docs quick, and keeps them off any cluster.
const brief = `set -e
simstudy() {
  verb=$1
  shift
  case $verb in
    run | reproduce | report | status | merge | export) command simstudy "$verb" "$@" --reps 20 ;;
    solve) command simstudy solve "$@" --reps 20 --max-reps 1 ;;
    submit) command simstudy submit --dry-run "$@" ;;
    *) command simstudy "$verb" "$@" ;;
  esac
}
`

func pages(t *testing.T) map[string]string {
	top, _ := filepath.Glob("../docs/*.md")
	nested, _ := filepath.Glob("../docs/*/*.md")
	all := map[string]string{}
	for _, path := range slices.Concat([]string{"../README.md"}, top, nested) {
		text, err := os.ReadFile(path)
		must(t, err)
		all[path] = string(text)
	}
	return all
}

func TestDocs(t *testing.T) { runDocs(t, false) }

// runDocs follows each page in an empty folder that has the examples. It saves a
// block under the file name last given before it, runs every whole spec, and runs
// the simstudy commands of every sh block. It takes either the pages that run R or
// Python, or the others.
func runDocs(t *testing.T, interpreters bool) {
	for path, text := range pages(t) {
		if outside.MatchString(strings.Join(fenced.FindAllString(text, -1), "")) != interpreters {
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			dir, script, end := t.TempDir(), brief, 0
			must(t, os.CopyFS(filepath.Join(dir, "examples"), os.DirFS("../examples")))
			for i, at := range fenced.FindAllStringSubmatchIndex(text, -1) {
				language, body, name := text[at[2]:at[3]], text[at[4]:at[5]], fmt.Sprintf("block%d.toml", i)
				if names := namedFile.FindAllStringSubmatch(text[end:at[0]], -1); names != nil && language != "" &&
					strings.EqualFold(names[len(names)-1][2], strings.TrimSuffix(language, "thon")) {
					name = names[len(names)-1][1]
				}
				end = at[1]
				must(t, os.WriteFile(filepath.Join(dir, name), []byte(body), 0o600))
				if language == "toml" && strings.Contains(body, "[data]") {
					script += "simstudy run " + name + " --out whole\n"
				}
				for line := range strings.Lines(strings.ReplaceAll(body, "\\\n", "")) {
					if line = strings.Replace(line, "go run ./cmd/simstudy", "simstudy", 1); language == "sh" && strings.HasPrefix(line, "simstudy ") {
						script += line
					}
				}
			}
			shell := exec.CommandContext(t.Context(), "sh", "-x", "-c", script)
			shell.Dir, shell.Env = dir, append(os.Environ(), "GORACE=atexit_sleep_ms=0")
			var messages strings.Builder
			if shell.Stderr = &messages; shell.Run() != nil {
				t.Error(messages.String())
			}
		})
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	all := pages(t)
	for path, text := range all {
		for _, match := range link.FindAllStringSubmatch(fenced.ReplaceAllString(text, ""), -1) {
			target := filepath.Join(filepath.Dir(path), match[1])
			if match[1] == "" {
				target = path
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", path, err)
			}
			heading := "(?mi)^#+ \\W*" + strings.ReplaceAll(regexp.QuoteMeta(strings.TrimPrefix(match[2], "#")), "-", `\W+`) + `\W*$`
			if match[2] != "" && !regexp.MustCompile(heading).MatchString(strings.ReplaceAll(all[target], "'", "")) {
				t.Errorf("%s: %s has no heading %s", path, target, match[2])
			}
		}
	}
}

func TestExamplesRun(t *testing.T) {
	specs, _ := filepath.Glob("../examples/*.toml")
	gallery, _ := filepath.Glob("../examples/gallery/*.toml")
	specs = append(specs, gallery...)
	for _, spec := range specs {
		if strings.Contains(spec, "own-method") {
			call(t, "check", spec)
		} else {
			call(t, "run", spec, "--reps", "20", "--out", t.TempDir())
		}
	}
	if len(specs) < 15 {
		t.Errorf("found only %q", specs)
	}
}

func TestReadmeShowsTheCurrentTable(t *testing.T) {
	table, err := os.ReadFile("../results/chang-li-qi-table3/table3.md")
	must(t, err)
	if !strings.Contains(pages(t)["../README.md"], string(table)) {
		t.Error("paste results/chang-li-qi-table3/table3.md into the README")
	}
}
