package datafile

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"

	"simstudy/internal/files/textfile"
)

// File is a file that can be read more than once.
type File struct {
	*os.File
	temporary bool
}

// OpenFile opens a file. What comes from a pipe is first copied to a
// temporary file.
func OpenFile(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		if cause, ok := errors.AsType[*fs.PathError](err); ok {
			err = cause.Err
		}
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() {
		return &File{File: file}, nil
	}
	defer file.Close() //nolint:errcheck // it is only read
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, fmt.Errorf("%s: is a folder, not a file", path)
	}
	copied, err := Temporary()
	if err != nil {
		return nil, err
	}
	if _, err := io.Copy(copied, file); err != nil {
		return nil, errors.Join(err, copied.Close())
	}
	return copied, nil
}

// Temporary creates a file that is gone once it is closed.
func Temporary() (*File, error) {
	file, err := os.CreateTemp("", "simstudy-table-")
	if err != nil {
		return nil, err
	}
	// Where an open file can be removed, not even a kill leaves it behind.
	return &File{File: file, temporary: os.Remove(file.Name()) != nil}, nil
}

// Close closes the file and removes any temporary copy.
func (f *File) Close() error {
	err := f.File.Close()
	if f.temporary {
		err = errors.Join(err, os.Remove(f.Name()))
	}
	return err
}

// unpack returns the bytes of source from its start, unpacked if it is in gzip format.
func unpack(source io.ReaderAt) io.Reader {
	if unpacked, err := gzip.NewReader(io.NewSectionReader(source, 0, math.MaxInt64)); err == nil {
		return unpacked
	}
	return io.NewSectionReader(source, 0, math.MaxInt64)
}

// decode returns the text of source from its start.
func decode(name string, source io.ReaderAt) (io.Reader, error) {
	text, err := textfile.NewReader(unpack(source))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return text, nil
}
