package spec

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestFilePastItsLimitIsNotRead(t *testing.T) {
	const limit = 64 << 20
	path := filepath.Join(t.TempDir(), "large.csv")
	if os.WriteFile(path, nil, 0o600) != nil || os.Truncate(path, limit+1) != nil {
		t.Fatal("cannot make the file")
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := new(files).contents(path, limit)
	runtime.ReadMemStats(&after)
	if err == nil || !strings.Contains(err.Error(), "limit of 64 MiB") || after.TotalAlloc-before.TotalAlloc > limit/8 {
		t.Errorf("got %v after allocating %d bytes", err, after.TotalAlloc-before.TotalAlloc)
	}
}
