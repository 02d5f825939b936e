package laws_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strings"
	"testing"
)

// Published results depend on these draws, so a line of the golden file must
// never change. Seven digits are pinned, since the last bits of exp and log
// differ between processors.
func TestGolden(t *testing.T) {
	golden, err := os.ReadFile("testdata/golden.txt")
	if err != nil {
		t.Fatal(err)
	}
	draws := make([]float64, 1000)
	for _, law := range examples {
		digest := sha256.New()
		for _, fill := range samplers(compile(t, law)) {
			fill(newStream(law), draws)
			fmt.Fprintf(digest, "%.7g", draws)
		}
		if line := fmt.Sprintf("%.8x %s", digest.Sum(nil), law); !strings.Contains(string(golden), line) {
			t.Errorf("not pinned: %s", line)
		}
	}
}
