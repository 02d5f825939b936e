//go:build !linux

package inputs

import (
	"io/fs"
	"time"
)

// changed returns when a file was last written.
func changed(info fs.FileInfo) time.Time { return info.ModTime() }
