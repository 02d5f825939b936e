package report

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"simstudy/internal/testkit/simtest"
	"simstudy/report/internal/reporttest"
	"simstudy/sim"
	"simstudy/sim/generators"
	"simstudy/sim/methods"
)

func TestManualShowsWhatItsSpecPrints(t *testing.T) {
	manual, err := os.ReadFile("../docs/tables.md")
	if err != nil {
		t.Fatal(err)
	}
	blocks := regexp.MustCompile("(?s)```toml\n(.*?)```\n\n```\n(.*?)```").FindStringSubmatch(strings.ReplaceAll(string(manual), "\r", ""))
	var registry sim.Registry
	generators.Register(&registry)
	methods.Register(&registry)
	r, err := New(simtest.Load(t, &registry, blocks[1]))
	if err != nil {
		t.Fatal(err)
	}
	var terminal strings.Builder
	if err := r.Write(t.Context(), Results{Summary: simtest.Run(t, &registry, blocks[1])}, Options{Out: t.TempDir(), Stdout: &terminal}); err != nil {
		t.Fatal(err)
	}
	reporttest.WantText(t, terminal.String(), "study\n\n"+blocks[2]+"\n")
}
