package observed

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"simstudy/internal/simulate/frame"
	"simstudy/internal/text/english"
	"simstudy/sim"
)

// completeDataset builds the data set from the rows that the method can use.
// The method is prepared for all rows, to learn which columns it reads. If it
// cannot be, the rows that lack a role's value go first: they may hold a third group.
func (r *reading) completeDataset() (*sim.Dataset, error) {
	if len(r.lines) == 0 {
		return nil, fmt.Errorf("%s: no rows below the header", r.file.Name())
	}
	var gone dropped
	hasRole := func(c *column) bool { return c.role != "" }
	reads, err := r.reads()
	if err != nil {
		r.dropRows(hasRole, &gone)
		reads, err = r.reads()
	}
	if err != nil {
		reads = hasRole // the caller meets the fault again, unless it is in the data
	}
	r.dropRows(reads, &gone)
	if len(r.lines) == 0 {
		return nil, fmt.Errorf("%s: no complete rows below the header (%d with missing values in %s)",
			r.file.Name(), gone.rows, strings.Join(gone.columns, ", "))
	}
	if gone.rows > 0 {
		r.noteDropped(gone)
	}
	d, note, err := r.dataset(reads)
	if note != "" {
		r.note("%s", note)
	}
	if err == nil {
		r.noteLookalikes(reads)
	}
	return d, err
}

// reads returns a test for the columns in which the method needs every value.
func (r *reading) reads() (func(*column) bool, error) {
	if r.isOutside() {
		return func(c *column) bool { return c.role != "" && !r.KeepMissing }, nil
	}
	// Preparing may be slow, and tells nothing if all values are there and finite.
	if !slices.ContainsFunc(r.columns, func(c *column) bool {
		return slices.ContainsFunc(c.Values, func(x float64) bool { return x-x != 0 })
	}) {
		return func(c *column) bool { return c.asked }, nil
	}
	d, _, err := r.dataset(func(*column) bool { return false })
	if err != nil {
		return nil, err
	}
	p, err := r.Prepare(d.Shape())
	if err != nil {
		return nil, err
	}
	return func(c *column) bool {
		return !p.AllRows && (p.Reads == nil && c.role != "" || slices.Contains(p.Reads, c.Name))
	}, nil
}

// dropped describes the rows that were left out.
type dropped struct {
	rows, firstLine int
	columns         []string
}

// dropRows removes the rows that lack a needed value, and the labels that only they had.
func (r *reading) dropRows(needed func(*column) bool, gone *dropped) {
	lacking := make([]bool, len(r.lines))
	for _, c := range r.columns {
		if !needed(c) || !slices.ContainsFunc(c.Values, math.IsNaN) {
			continue
		}
		if !slices.Contains(gone.columns, r.heading(c)) {
			gone.columns = append(gone.columns, r.heading(c))
		}
		for row, x := range c.Values {
			lacking[row] = lacking[row] || math.IsNaN(x)
		}
	}
	first := slices.Index(lacking, true)
	if first < 0 {
		return
	}
	if gone.rows == 0 || r.lines[first] < gone.firstLine {
		gone.firstLine = r.lines[first]
	}
	r.lines = without(r.lines, lacking)
	gone.rows += len(lacking) - len(r.lines)
	for _, c := range r.columns {
		if c.Values = without(c.Values, lacking); c.labels != nil && !c.labels.declared {
			c.dropEmptyLevels()
		}
	}
}

func without[T int | float64](values []T, lacking []bool) []T {
	kept := values[:0]
	for row, x := range values {
		if !lacking[row] {
			kept = append(kept, x)
		}
	}
	return kept
}

func (c *column) dropEmptyLevels() {
	positions := make([]int, len(c.Levels))
	for _, x := range c.Values {
		if !math.IsNaN(x) {
			positions[int(x)-1] = 1
		}
	}
	var levels []string
	for i, label := range c.Levels {
		if positions[i] > 0 {
			levels = append(levels, label)
			positions[i] = len(levels)
		}
	}
	c.Levels = levels
	renumber(c.Values, positions)
}

func (r *reading) noteDropped(gone dropped) {
	where, hint := fmt.Sprintf("line %d", gone.firstLine), ""
	if gone.rows > 1 {
		where = "the first on " + where
	}
	if r.isOutside() {
		hint = "; --keep-missing gives the method every row"
	}
	r.note("left out %d of %d rows with missing values in %s (%s); %s used%s", gone.rows, gone.rows+len(r.lines),
		strings.Join(gone.columns, ", "), where, english.Plural(len(r.lines), "row"), hint)
}

// dataset builds the data set from the rows as they stand. It checks the values
// of the roles, and of the covariates that pass the test.
func (r *reading) dataset(check func(*column) bool) (d *sim.Dataset, note string, err error) {
	var checked, covariates []sim.Column
	kind := r.kind
	for _, c := range r.columns {
		if c.role == frame.Status {
			if kind, note, err = r.settleStatus(c); err != nil {
				return nil, "", err
			}
		}
		if c.role != "" || check(c) {
			checked = append(checked, c.Column)
		}
		if c.role == "" {
			covariates = append(covariates, c.Column)
		}
	}
	d = new(sim.Dataset)
	if err := frame.Fill(d, kind, checked); err != nil {
		return nil, "", r.explain(err, kind)
	}
	d.Covariates = covariates // in the file's order
	d.Types = map[string]string{}
	for _, c := range r.columns {
		if c.isLogical() {
			d.Types[c.Name] = "logical"
		}
	}
	return d, note, nil
}

// noteLookalikes warns of labels that differ only in case.
func (r *reading) noteLookalikes(reads func(*column) bool) {
	for _, c := range r.columns {
		if c.twin != nil || !c.asked && !reads(c) {
			continue
		}
		seen := map[string]string{}
		for _, label := range c.Levels {
			if other, ok := seen[strings.ToLower(label)]; ok {
				r.note("%q and %q are taken as two %ss", other, label, c.levelNoun())
				break
			}
			seen[strings.ToLower(label)] = label
		}
	}
}

// explain gives a fault in a cell its line and a remedy.
func (r *reading) explain(err error, kind sim.Kind) error {
	cell, ok := errors.AsType[*frame.CellError](err)
	if !ok {
		return fmt.Errorf("%s: %w", r.file.Name(), err)
	}
	c := r.columns[slices.IndexFunc(r.columns, func(c *column) bool { return c.Name == cell.Column })]
	remedy := "correct it, or write NA to leave the row out"
	switch {
	case c.role == frame.Count:
		remedy = "correct it"
	case c.role == frame.Time && cell.Value < 0:
		remedy = "measure time from the start of follow-up, or write NA to leave the row out"
	case c.role == frame.Status && kind == sim.RightCensored:
		remedy = r.statusRemedy(c)
	}
	return fmt.Errorf("%s: column %q %s, but has %v; %s",
		r.file.Place(r.lines[cell.Row]), r.heading(c), cell.Rule, sim.NumberValue(cell.Value), remedy)
}
