//go:build qemu

package cli_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// This must run on amd64.
func TestQemuStoresTravel(t *testing.T) {
	program := filepath.Join(t.TempDir(), "simstudy")
	build := exec.CommandContext(t.Context(), "go", "build", "-o", program, "../cmd/simstudy")
	build.Env = append(os.Environ(), "GOARCH=arm64")
	if printed, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, printed)
	}
	amd64, arm64 := call, func(t *testing.T, args ...string) string {
		t.Helper()
		printed, err := exec.CommandContext(t.Context(), "qemu-aarch64", append([]string{program}, args...)...).CombinedOutput()
		if err != nil {
			t.Fatalf("%q: %v\n%s", args, err, printed)
		}
		return string(printed)
	}
	reportsReleasedStores(t, arm64)

	clean := t.TempDir()
	amd64(t, "run", travelling, "--out", clean, "--reps", "40")
	for name, c := range map[string][2]func(*testing.T, ...string) string{"to arm64": {amd64, arm64}, "to amd64": {arm64, amd64}} {
		t.Run(name, func(t *testing.T) {
			first, second, out := c[0], c[1], t.TempDir()
			first(t, "run", travelling, "--out", out)
			want := summary(t, out)
			if printed := second(t, "report", travelling, "--out", out); strings.Contains(printed, "earlier release") {
				t.Error(printed)
			}
			if sameButForLastDigits(t, summary(t, out), want); summary(t, out) == want {
				t.Error("the processors agree to the last bit, so this study tests nothing")
			}
			second(t, "prune", travelling, "--out", out)
			if printed := second(t, "run", travelling, "--out", out, "--reps", "40"); !strings.Contains(printed, "reused 400 (50%)") {
				t.Error(printed)
			}
			sameButForLastDigits(t, summary(t, out), summary(t, clean))

			one, two, joined := t.TempDir(), t.TempDir(), t.TempDir()
			first(t, "run", travelling, "--out", one, "--reps", "40", "--shard", "1/2")
			second(t, "run", travelling, "--out", two, "--reps", "40", "--shard", "2/2")
			second(t, "merge", travelling, one, two, "--out", joined, "--reps", "40")
			sameButForLastDigits(t, summary(t, joined), summary(t, clean))
		})
	}
}
