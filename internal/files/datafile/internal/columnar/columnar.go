// Package columnar reads a Parquet file a row at a time. It decodes only the
// columns that are asked for, a page at a time.
package columnar

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"simstudy/internal/files/datafile/internal/spelling"
)

// File is an open Parquet file.
type File struct {
	columns []*parquet.Column
	rows    int64
	// halves names the columns of 16-bit floats, a type that the library reads as bytes.
	halves map[string]bool
}

// guard returns the error of read, or the panic to which a damaged file can lead.
func guard(read func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("damaged Parquet file: %v", cause)
		}
	}()
	if err := read(); errors.Is(err, io.EOF) {
		return errors.New("damaged Parquet file: it ends too soon")
	} else if err != nil {
		return fmt.Errorf("damaged or unsupported Parquet file: %w", err)
	}
	return nil
}

// Open reads the description of a file.
func Open(source io.ReaderAt, size int64) (*File, error) {
	f := &File{halves: map[string]bool{}}
	return f, guard(func() error {
		file, err := parquet.OpenFile(source, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
		if err != nil {
			return err
		}
		f.columns, f.rows = file.Root().Columns(), file.NumRows()
		for _, element := range file.Metadata().Schema {
			if _, ok := element.LogicalType.Value.(*format.Float16Type); ok {
				f.halves[element.Name] = true
			}
		}
		return nil
	})
}

// Names returns the names of the columns.
func (f *File) Names() []string {
	names := make([]string, len(f.columns))
	for j, c := range f.columns {
		names[j] = c.Name()
	}
	return names
}

// Plain reports whether a column has one number or text in each row, rather than
// a list or a record. Other columns read as missing.
func (f *File) Plain(column int) bool {
	return f.columns[column].Leaf() && !f.columns[column].Repeated()
}

// Rows steps through a file.
type Rows struct {
	file    *File
	cursors []*cursor // nil until the column is asked for
	row     int64
	err     error
}

type cursor struct {
	decoder
	pages  parquet.Pages
	page   parquet.Page
	reader parquet.ValueReader
	buffer []parquet.Value
	values []parquet.Value // the part of the buffer that is filled
	before int64           // the number of rows before those values
}

// Rows returns a reader before the first row.
func (f *File) Rows() *Rows { return &Rows{file: f, cursors: make([]*cursor, len(f.columns))} }

// Next moves to the next row, and returns io.EOF at the end. It also reports
// any damage that was met in the row before.
func (r *Rows) Next() error {
	if r.row++; r.err == nil && r.row > r.file.rows {
		return io.EOF
	}
	return r.err
}

// Line returns the number of the current row, from 1.
func (r *Rows) Line() int { return int(r.row) }

// value returns a cell of the current row, or nil if it is missing.
func (r *Rows) value(column int) (*parquet.Value, *decoder) {
	c := r.cursors[column]
	if c == nil {
		if !r.file.Plain(column) {
			return nil, nil
		}
		source := r.file.columns[column]
		c = &cursor{decoder: decoderOf(source.Type()), pages: source.Pages(), buffer: make([]parquet.Value, 256)}
		if r.file.halves[source.Name()] && source.Type().Kind() == parquet.FixedLenByteArray {
			c.decoder = decoder{number: func(v *parquet.Value) float64 { return half(v.ByteArray()) }}
		}
		r.cursors[column] = c
	}
	for r.err == nil && r.row > c.before+int64(len(c.values)) {
		c.before += int64(len(c.values))
		r.err = guard(c.fill)
	}
	if r.err != nil || c.values[r.row-c.before-1].IsNull() {
		return nil, nil
	}
	return &c.values[r.row-c.before-1], &c.decoder
}

func (c *cursor) fill() error {
	for {
		if c.reader != nil {
			n, err := c.reader.ReadValues(c.buffer)
			if c.values = c.buffer[:n]; n > 0 {
				return nil
			}
			if err != nil && !errors.Is(err, io.EOF) {
				return err
			}
			parquet.Release(c.page)
		}
		var err error
		if c.page, err = c.pages.ReadPage(); err != nil {
			return err
		}
		c.reader = c.page.Values()
	}
}

// Number returns a cell that is stored as a number, or NaN for a missing one.
func (r *Rows) Number(column int) (x float64, ok bool) {
	switch v, d := r.value(column); {
	case v == nil:
		return math.NaN(), true
	case d.number != nil:
		return d.number(v), true
	}
	return 0, false
}

// Text returns a cell as it would be written in a CSV file.
func (r *Rows) Text(column int) string {
	switch v, d := r.value(column); {
	case v == nil:
		return ""
	case d.text != nil:
		return d.text(v)
	default:
		return spelling.Number(d.number(v))
	}
}
