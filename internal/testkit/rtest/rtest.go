// Package rtest runs R for the tests that compare with it.
package rtest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

const prelude = `out <- function(...) cat(sprintf("%.17g", as.numeric(c(...))), "\n")
message(R.version.string)
`

// Run runs a script and returns the numbers of each of its calls to out(...),
// with NaN for NA. It logs the version of R, and fails the test if there is no R.
func Run(t testing.TB, script string) [][]float64 {
	t.Helper()
	path := filepath.Join(t.TempDir(), "script.R")
	if err := os.WriteFile(path, []byte(prelude+script), 0o600); err != nil {
		t.Fatal(err)
	}
	var messages strings.Builder
	cmd := exec.CommandContext(t.Context(), "Rscript", "--vanilla", path)
	cmd.Stderr = &messages
	printed, err := cmd.Output()
	if err != nil {
		t.Fatalf("Rscript: %v\n%s", err, &messages)
	}
	version, _, _ := strings.Cut(messages.String(), "\n")
	t.Log(version)
	var lines [][]float64
	for line := range strings.Lines(string(printed)) {
		var numbers []float64
		for _, field := range strings.Fields(line) {
			if field == "NA" {
				field = "NaN"
			}
			x, err := strconv.ParseFloat(field, 64)
			if err != nil {
				t.Fatalf("R printed %q", line)
			}
			numbers = append(numbers, x)
		}
		lines = append(lines, numbers)
	}
	return lines
}

// Vector writes numbers as an R vector, exact to the bit.
func Vector[T float64 | int | int32 | uint8](xs []T) string {
	items := make([]string, len(xs))
	for i, x := range xs {
		items[i] = strconv.FormatFloat(float64(x), 'x', -1, 64)
	}
	return "c(" + strings.Join(items, ",\n") + ")"
}
