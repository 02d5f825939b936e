package inputs

import (
	"io/fs"
	"syscall"
	"time"
)

// changed returns when a file was last written or put in its place. A file that
// is moved, or copied with its dates, keeps an older time of modification.
func changed(info fs.FileInfo) time.Time {
	if status, ok := info.Sys().(*syscall.Stat_t); ok {
		return time.Unix(status.Ctim.Unix())
	}
	return info.ModTime()
}
