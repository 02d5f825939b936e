package simstudy_test

import (
	"os/exec"
	"strings"
	"testing"
)

// mayUse lists the public packages that each may depend on, directly or through
// internal ones. It is the one-way flow of docs/architecture.md.
var mayUse = map[string]string{
	"stats":          "stats",
	"sim/random":     "",
	"sim/store":      "",
	"studies":        "",
	"sim":            "stats sim/random",
	"sim/generators": "stats sim/random sim",
	"sim/methods":    "stats sim/random sim",
	"sim/spec":       "stats sim/random sim",
	"sim/measures":   "stats sim/random sim sim/spec",
	"sim/runner":     "stats sim/random sim sim/spec sim/measures sim/store",
	"report":         "stats sim/random sim sim/spec sim/measures",
	"cli":            "stats sim/random sim sim/spec sim/measures sim/store sim/runner sim/generators sim/methods report studies",
}

// layer returns the name by which mayUse knows a package, or "" if it is not public.
func layer(path string) string {
	path, ours := strings.CutPrefix(path, "simstudy/")
	switch first, _, _ := strings.Cut(path, "/"); {
	case !ours || first == "cmd" || first == "bench" || strings.Contains("/"+path, "/internal/"):
		return ""
	case first == "stats":
		return first
	}
	return path
}

func TestImportsFlowOneWay(t *testing.T) {
	listed, err := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	seen := map[string]bool{}
	for line := range strings.Lines(string(listed)) {
		paths := strings.Fields(line)
		from := layer(paths[0])
		if from == "" {
			continue
		}
		allowed, known := mayUse[from]
		if seen[from] = true; !known {
			t.Errorf("%s is a new public package; give it a place in the flow", paths[0])
		}
		for _, path := range paths[1:] {
			if to := layer(path); to != "" && !strings.Contains(" "+allowed+" ", " "+to+" ") {
				t.Errorf("%s depends on %s", paths[0], path)
			}
		}
	}
	if len(seen) != len(mayUse) {
		t.Errorf("found only %v", seen)
	}
}
