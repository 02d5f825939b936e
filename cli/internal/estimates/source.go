package estimates

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"simstudy/internal/files/datafile"
	"simstudy/sim"
)

// source is a table that is read a row at a time, as a [datafile.Reader] is.
type source interface {
	Has(name string) bool
	Column(name string) (int, error)
	Next() bool
	Err() error
	Text(column int) string
	Number(column int) (float64, error)
	Errorf(format string, args ...any) error
}

func openSource(name string, file *datafile.File) (source, error) {
	magic := make([]byte, 4)
	if _, err := file.ReadAt(magic, 0); err != nil || string(magic) != "PAR1" {
		return datafile.New(name, file)
	}
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	t := &parquetTable{name: name}
	t.guard(func() error {
		f, err := parquet.OpenFile(file, info.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
		if err != nil {
			return err
		}
		t.all, t.rows = f.Root().Columns(), f.NumRows()
		for _, c := range t.all {
			t.header = append(t.header, c.Name())
		}
		return nil
	})
	return t, t.err
}

// parquetTable decodes only the columns that are asked for, a page at a time.
type parquetTable struct {
	name      string
	header    []string
	all       []*parquet.Column
	cursors   []*cursor
	row, rows int64
	err       error
}

type cursor struct {
	name   string
	pages  parquet.Pages
	page   parquet.Page
	values []parquet.Value // the current one and the rest of its page
	buffer []parquet.Value
	reader parquet.ValueReader
	// scale divides the whole numbers in which decimals are stored.
	scale float64
}

// guard records the error of read, or the panic to which a damaged file can lead.
func (t *parquetTable) guard(read func() error) {
	defer func() {
		if cause := recover(); cause != nil {
			t.err = fmt.Errorf("%s: damaged Parquet file: %v", t.name, cause)
		}
	}()
	if err := read(); err != nil {
		t.err = fmt.Errorf("%s: damaged or unsupported Parquet file: %w", t.name, err)
	}
}

func (t *parquetTable) Has(name string) bool {
	_, err := datafile.Find(t.header, name)
	return err == nil
}

func (t *parquetTable) Column(name string) (int, error) {
	i, err := datafile.Find(t.header, name)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", t.name, err)
	}
	c := t.all[i]
	if !c.Leaf() || c.Repeated() || c.Type().Kind() == parquet.FixedLenByteArray || c.Type().Kind() == parquet.Int96 {
		return 0, fmt.Errorf("%s: column %q must hold plain numbers or text", t.name, name)
	}
	scale := 1.0
	if logical := c.Type().LogicalType(); logical != nil {
		if decimal, ok := logical.Value.(*format.DecimalType); ok {
			scale = math.Pow10(int(decimal.Scale))
		}
	}
	t.cursors = append(t.cursors, &cursor{name: name, pages: c.Pages(), buffer: make([]parquet.Value, 1024), scale: scale})
	return len(t.cursors) - 1, nil
}

func (t *parquetTable) Next() bool {
	if t.row++; t.row > t.rows {
		return false
	}
	for _, c := range t.cursors {
		if len(c.values) > 1 {
			c.values = c.values[1:]
		} else if t.guard(c.fill); t.err != nil {
			return false
		}
	}
	return true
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

func (t *parquetTable) Err() error { return t.err }

func (t *parquetTable) Text(column int) string {
	switch v := t.cursors[column].values[0]; {
	case v.IsNull():
		return ""
	case v.Kind() == parquet.Double:
		return sim.NumberValue(v.Double()).String()
	case t.cursors[column].scale != 1:
		return sim.NumberValue(float64(v.Int64()) / t.cursors[column].scale).String()
	default:
		return v.String()
	}
}

func (t *parquetTable) Number(column int) (float64, error) {
	c := t.cursors[column]
	switch v := c.values[0]; {
	case v.IsNull():
		return math.NaN(), nil
	case v.Kind() == parquet.Double:
		return v.Double(), nil
	case v.Kind() == parquet.Float:
		return float64(v.Float()), nil
	case v.Kind() == parquet.Int32:
		return float64(v.Int32()) / c.scale, nil
	case v.Kind() == parquet.Int64:
		return float64(v.Int64()) / c.scale, nil
	}
	text := strings.TrimSpace(t.Text(column))
	if datafile.IsMissing(text) {
		return math.NaN(), nil
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, t.Errorf("column %q: %.40q %w", c.name, text, datafile.ErrNotNumber)
	}
	return x, nil
}

func (t *parquetTable) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: row %d: %w", t.name, t.row, fmt.Errorf(format, args...))
}
