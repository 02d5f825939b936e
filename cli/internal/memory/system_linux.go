package memory

import (
	"math"
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

func system() int64 {
	least := int64(math.MaxInt64)
	if available, ok := field("/proc/meminfo", "MemAvailable:"); ok {
		least = available << 10
	}
	// The Go runtime has already reserved much address space that it may never use.
	for resource, used := range map[int]string{unix.RLIMIT_AS: "VmSize:", unix.RLIMIT_DATA: "VmData:"} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil && limit.Cur < math.MaxInt64 {
			taken, _ := field("/proc/self/status", used)
			least = min(least, max(int64(limit.Cur)-taken<<10, 0))
		}
	}
	groups, _ := os.ReadFile("/proc/self/cgroup") // without it there is no limit to find
	for line := range strings.Lines(string(groups)) {
		parts := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(parts) < 3 || parts[1] != "" && parts[1] != "memory" {
			continue
		}
		for group := path.Clean("/" + parts[2]); ; group = path.Dir(group) {
			for _, file := range []string{"/sys/fs/cgroup" + group + "/memory.max", "/sys/fs/cgroup/memory" + group + "/memory.limit_in_bytes"} {
				if limit, ok := field(file, ""); ok {
					least = min(least, limit)
				}
			}
			if group == "/" {
				break
			}
		}
	}
	return least
}

// field returns the number that follows a label in a file.
func field(file, label string) (int64, bool) {
	contents, _ := os.ReadFile(file)
	_, rest, _ := strings.Cut(string(contents), label)
	words := strings.Fields(rest)
	if len(words) == 0 {
		return 0, false
	}
	n, err := strconv.ParseInt(words[0], 10, 64)
	return n, err == nil
}
