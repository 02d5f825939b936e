package datafile

import (
	"bytes"
	"fmt"
	"io"
)

// What to do with rows that look like totals or means of the others.
const (
	Drop = "drop"
	Keep = "keep"
)

// Options are what a user can say about a file besides its name.
type Options struct {
	// Sheet names the sheet of a workbook. By default it is the first that is not hidden.
	Sheet string
	// Totals is Drop or Keep. By default it is taken from a line "# totals = keep"
	// above the header, and without one such rows are refused.
	Totals string
	// NotePercents makes [Reader.IsPercent] work, at the cost of memory for each such cell.
	NotePercents bool
	// InSpec makes messages speak of keys rather than flags.
	InSpec bool
}

// spell returns an option as the user would write it.
func (o Options) spell(name, value string) string {
	if o.InSpec {
		return fmt.Sprintf("%s = %q", name, value)
	}
	return "--" + name + " " + value
}

// Open opens the table in a file, which may be a pipe.
func (o Options) Open(path string) (*Reader, error) {
	file, err := OpenFile(path)
	if err != nil {
		return nil, err
	}
	var r *Reader
	info, err := file.Stat()
	if err == nil {
		r, err = o.open(path, io.NewSectionReader(file, 0, info.Size()))
	}
	if err != nil {
		_ = file.Close() // it has only been read
		return nil, err
	}
	r.closer = file
	return r, nil
}

// FromBytes opens the table in data. Messages call it name.
func (o Options) FromBytes(name string, data []byte) (*Reader, error) {
	return o.open(name, io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
}

// Open is [Options.Open] with the default options.
func Open(path string) (*Reader, error) { return Options{}.Open(path) }

// FromBytes is [Options.FromBytes] with the default options.
func FromBytes(name string, data []byte) (*Reader, error) { return Options{}.FromBytes(name, data) }
