package laws

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"simstudy/internal/files/datafile"
	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/dist"
)

func resampleKind() kind {
	return kind{
		name: "resample", help: "draws with replacement from a column of a file",
		params: []sim.Param{
			required("file", sim.File(), "a table with a header, such as a CSV file"),
			{Name: "column", Type: sim.Text(), Default: sim.TextValue("y"), Help: "the column's name"},
		},
		read: readColumn,
		behaviour: simple(func(p []float64) dist.Empirical { return dist.Empirical{Sorted: p} },
			func(s *random.Stream, d dist.Empirical) float64 { return d.Sorted[s.IntN(len(d.Sorted))] }),
	}
}

func readColumn(m *Model, v sim.Value) error {
	path, contents := v.Get("file").File()
	r, err := datafile.FromBytes(filepath.Base(path), contents)
	if err != nil {
		return sim.At("file", err)
	}
	name := v.Get("column").Text()
	column, err := r.Column(name)
	if err != nil {
		return sim.At("column", err)
	}
	missing := 0
	for r.Next() {
		switch x, err := r.Number(column); {
		case err != nil:
			return sim.At("file", err)
		case math.IsInf(x, 0):
			return sim.At("file", r.Errorf("%s is infinite", name))
		case math.IsNaN(x):
			missing++
		default:
			m.numbers = append(m.numbers, x)
		}
	}
	switch {
	case r.Err() != nil:
		return sim.At("file", r.Err())
	case len(m.numbers) == 0:
		return sim.At("column", errors.New(r.Name()+" has no numbers in this column"))
	case missing > 0:
		m.notes = append(m.notes, fmt.Sprintf("%s: %d of %d rows have no %s and are left out", r.Name(), missing, missing+len(m.numbers), name))
	}
	slices.Sort(m.numbers)
	return nil
}
