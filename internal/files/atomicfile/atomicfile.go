// Package atomicfile replaces files so that a reader, a kill or a full disk
// never meets half of one.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"syscall"
)

// Write replaces the file at path with what write produces, and makes its
// folder if need be. The bytes go through a buffer to a temporary file in that
// folder, which is renamed when it is whole; after an error the old file is
// untouched and the temporary one gone. A failed write is reported even if
// write ignores it. Errors name path and wrap their cause.
//
// Write does not wait for the disk, as what it is used for can be made again.
func Write(path string, write func(io.Writer) error) error {
	return describe(path, replace(path, write))
}

func replace(path string, write func(io.Writer) error) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	// os.CreateTemp would ignore the umask and leave the file private.
	temporary := filepath.Join(dir, fmt.Sprintf(".%016x.tmp", rand.Uint64()))
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return cause(err)
	}
	renamed := false
	defer func() {
		if !renamed {
			_ = file.Close()
			_ = os.Remove(temporary)
		}
	}()
	if err := fill(file, write); err != nil {
		return err
	}
	if err := file.Close(); err != nil {
		return cause(err)
	}
	if err := os.Rename(temporary, path); err != nil {
		return cause(err)
	}
	renamed = true
	return nil
}

func fill(file io.Writer, write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(file, 32<<10)
	err := write(buffer)
	if flushErr := buffer.Flush(); flushErr != nil {
		return cause(flushErr)
	}
	return err
}

// cause drops the temporary file's name from an error.
func cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		return linkErr.Err
	}
	return err
}

func describe(path string, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT):
		return fmt.Errorf("cannot write %s: %w (the disk is full: free some space, or write elsewhere)", path, err)
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
