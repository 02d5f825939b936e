package cli_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"simstudy/cli"
	"simstudy/sim/spec"
)

// The file holds a digest of the keys of all the streams that the first release
// gave each of its studies and examples.
func TestStreamsAreAsReleased(t *testing.T) {
	golden, err := os.ReadFile("testdata/streams.tsv")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(golden)) {
		path, want, _ := strings.Cut(strings.TrimSpace(line), "\t")
		study, err := spec.Load(filepath.Join("..", path), cli.Builtin(), spec.Options{})
		if err != nil {
			t.Error(err)
			continue
		}
		digest := sha256.New()
		for i := range study.Len() {
			scenario, err := study.Scenario(i)
			if err != nil {
				t.Fatal(err)
			}
			fmt.Fprintln(digest, scenario.Stream)
			for _, cell := range scenario.Cells {
				fmt.Fprintln(digest, cell.Stream)
			}
		}
		if got := fmt.Sprintf("%x", digest.Sum(nil)[:8]); got != want {
			t.Errorf("%s: the digest of its streams is %s, want %s", path, got, want)
		}
	}
}
