package cli_test

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"simstudy/cli"
)

func printed(t *testing.T, args ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	if code := cli.Run(t.Context(), cli.Builtin(), args, &stdout, &stderr); code != 0 {
		t.Fatalf("%q: exit code %d\n%s", args, code, &stderr)
	}
	return stdout.String()
}

// outcomeCells returns the cells of a CSV text in the columns that apply prints.
func outcomeCells(t *testing.T, text string) (cells []string) {
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("%v in\n%s", err, text)
	}
	for _, row := range rows[1:] {
		for _, name := range []string{"target", "statistic", "p", "estimate", "se", "lower", "upper"} {
			cells = append(cells, row[slices.Index(rows[0], name)])
		}
	}
	return cells
}

func TestApplyToSampleGivesTheReplicate(t *testing.T) {
	const (
		arms = `generator = "lifetimes"
covariates = { x = { dist = "normal" } }
censoring = { dist = "exponential", rate = 0.3 }
populations = [{ name = "treated", n = 15, lifetime = { dist = "exponential" } }, { name = "control", n = 20, lifetime = { dist = "exponential", rate = 2 } }]`
		withEmpty = `generator = "sample"
distribution = { dist = "cauchy" }
populations = [{ n = 4, copies = 10 }, { n = 0 }, { n = 3 }]`
	)
	for _, c := range []struct {
		data, method string
		args         []string
	}{
		{`generator = "multinomial"` + "\nn = 50\nprobabilities = { family = \"uniform\", k = 200 }", "sparse-gof", nil},
		{arms, "cox", nil},
		{arms, "logrank", nil},
		{arms, "km-integral", []string{`phi=["time", "x * time"]`}},
		{withEmpty, "expression", []string{`estimate="sum(y * group)"`}},
		{`generator = "competing-risks"` + "\nn = 40\ncauses = [{ dist = \"poisson\", lambda = 3 }, { dist = \"exponential\" }]", "nelson-aalen", []string{"cause=2", "at=[1, 2]"}},
	} {
		spec, file := filepath.Join(t.TempDir(), "s.toml"), filepath.Join(t.TempDir(), "d.csv")
		text := fmt.Sprintf("[data]\n%s\n[methods.m]\nuse = %q\n%s\n", c.data, c.method, strings.Join(c.args, "\n"))
		if err := os.WriteFile(spec, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(file, []byte(printed(t, "sample", spec, "--replicate", "7")), 0o600); err != nil {
			t.Fatal(err)
		}
		got := outcomeCells(t, printed(t, append([]string{"apply", c.method, file, "--format", "csv"}, c.args...)...))
		if want := outcomeCells(t, printed(t, "replay", spec, "--replicate", "7", "--format", "csv")); !slices.Equal(got, want) {
			t.Errorf("%s:\n got %q\nwant %q", c.method, got, want)
		}
	}
}
