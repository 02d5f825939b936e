package laws

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"runtime"
	"slices"
	"sync"

	"simstudy/internal/files/datafile"
	"simstudy/internal/simulate/filekeys"
	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/dist"
)

func resampleKind() kind {
	return kind{
		name: "resample", help: "draws with replacement from a column of a file",
		params: append([]sim.Param{
			required("file", sim.File(), "a table with a header: CSV, .xlsx or Parquet"),
			{Name: "column", Type: sim.Text(), Default: sim.TextValue("y"), Help: "the column's name"},
		}, filekeys.Params()...),
		read: readColumn,
		behaviour: simple(func(p []float64) dist.Empirical { return dist.Empirical{Sorted: p} },
			func(s *random.Stream, d dist.Empirical) float64 { return d.Sorted[s.IntN(len(d.Sorted))] }),
	}
}

// columnKey identifies a column of a file, as it was read.
type columnKey struct {
	path, digest, column string
	options              datafile.Options
}

// fileColumn is the sorted numbers of a column, which models share and never change.
type fileColumn struct {
	numbers []float64
	notes   []string
}

// parsed holds the columns that have been read, so that all scenarios share one
// copy. An entry goes when the contents of its file do.
var parsed = struct {
	sync.Mutex
	columns map[columnKey]fileColumn
}{columns: map[columnKey]fileColumn{}}

func readColumn(m *Model, v sim.Value) error {
	c, err := sharedColumn(v)
	m.numbers, m.notes = slices.Clip(c.numbers), append(m.notes, c.notes...)
	return err
}

func sharedColumn(v sim.Value) (fileColumn, error) {
	path, contents := v.Get("file").File()
	if len(contents) == 0 {
		return parseColumn(v)
	}
	key := columnKey{path, v.Get("file").Text(), v.Get("column").Text(), filekeys.Options(v)}
	parsed.Lock()
	defer parsed.Unlock()
	if c, ok := parsed.columns[key]; ok {
		return c, nil
	}
	c, err := parseColumn(v)
	if err == nil {
		parsed.columns[key] = c
		runtime.AddCleanup(&contents[0], forgetColumn, key)
	}
	return c, err
}

func forgetColumn(key columnKey) {
	parsed.Lock()
	defer parsed.Unlock()
	delete(parsed.columns, key)
}

func parseColumn(v sim.Value) (c fileColumn, err error) {
	path, contents := v.Get("file").File()
	r, err := filekeys.Options(v).FromBytes(filepath.Base(path), contents)
	if err != nil {
		return c, sim.At("file", err)
	}
	name := v.Get("column").Text()
	index, err := r.Column(name)
	if err != nil {
		return c, sim.At("column", err)
	}
	missing := 0
	for r.Next() {
		switch x, err := r.Number(index); {
		case err != nil:
			return c, sim.At("file", err)
		case math.IsInf(x, 0):
			return c, sim.At("file", r.Errorf("%s is infinite", name))
		case math.IsNaN(x):
			missing++
		default:
			c.numbers = append(c.numbers, x)
		}
	}
	switch c.notes = r.Notes(); {
	case r.Err() != nil:
		return c, sim.At("file", r.Err())
	case len(c.numbers) == 0:
		return c, sim.At("column", errors.New(r.Name()+" has no numbers in this column"))
	case missing > 0:
		c.notes = append(c.notes, fmt.Sprintf("%s: %d of %d rows have no %s and are left out",
			r.Name(), missing, missing+len(c.numbers), name))
	}
	slices.Sort(c.numbers)
	return c, nil
}
