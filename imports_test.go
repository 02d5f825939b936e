package simstudy_test

import (
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"
)

// The sets of groups that several rules name.
const (
	helpers    = "internal/num internal/text internal/files"
	language   = helpers + " stats sim/random internal/catalogue internal/expr"
	vocabulary = language + " sim/internal sim internal/simulate"
)

// mayUse gives each group of packages those that it may depend on, directly or
// not, besides itself. It is the one-way flow of docs/architecture.md.
var mayUse = map[string]string{
	"internal/num":       "",
	"internal/text":      "",
	"internal/files":     "internal/text",
	"stats":              "internal/num",
	"sim/random":         "internal/num",
	"sim/store":          "",
	"internal/catalogue": "internal/num stats sim/random",
	"internal/expr":      language,
	"sim":                language + " sim/internal",
	"sim/internal":       vocabulary,
	"sim/generators":     vocabulary,
	"sim/methods":        vocabulary,
	"sim/spec":           vocabulary,
	"internal/simulate":  vocabulary + " sim/spec sim/store",
	"sim/measures":       vocabulary + " sim/spec",
	"sim/runner":         vocabulary + " sim/spec sim/measures sim/store",
	"report":             vocabulary + " sim/spec sim/measures",
	"studies":            "",
	"cli":                vocabulary + " sim/spec sim/measures sim/store sim/runner sim/generators sim/methods report studies",
}

// outside lists the groups that may use any other, and that none of those in mayUse may use.
var outside = []string{".", "cmd", "bench", "internal/testkit", "internal/promises"}

// group returns the group of a package, or "" if it has none. The packages of a
// group lie in its folder, and the public ones are in stats or are listed themselves.
func group(importPath string) string {
	own := path.Clean("./" + strings.TrimPrefix(importPath, "simstudy"))
	private := strings.Contains("/"+own+"/", "/internal/")
	for dir := own; ; dir = path.Dir(dir) {
		_, listed := mayUse[dir]
		if dir == own && listed || listed && (private || dir == "stats") || slices.Contains(outside, dir) && (dir != "." || own == ".") {
			return dir
		}
		if dir == "." {
			return ""
		}
	}
}

func TestImportsFlowOneWay(t *testing.T) {
	listed, err := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	seen := map[string]bool{}
	for line := range strings.Lines(string(listed)) {
		paths := strings.Fields(line)
		from := group(paths[0])
		if seen[from] = true; from == "" {
			t.Errorf("%s is in no group; give it a place in the flow", paths[0])
		}
		allowed, ruled := mayUse[from]
		for _, used := range paths[1:] {
			if !ruled || !strings.HasPrefix(used, "simstudy/") {
				continue
			}
			if to := group(used); to != from && !slices.Contains(strings.Fields(allowed), to) {
				t.Errorf("%s depends on %s", paths[0], used)
			}
		}
	}
	for name := range mayUse {
		if !seen[name] {
			t.Errorf("the group %s has no package", name)
		}
	}
}
