// Package observed reads a user's file as the data set that a method needs, and
// writes simulated data sets in the same form.
package observed

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"simstudy/internal/files/datafile"
	"simstudy/internal/simulate/frame"
	"simstudy/sim"
)

// column is a column of the file on its way into a data set.
type column struct {
	sim.Column
	index int
	role  bool // it is count, y, time, status or group
	// needed says that a row without a value here cannot be used.
	needed bool
	// text is the first cell that shows a further column to be no covariate.
	text error
}

// reading is the state of one call of Read.
type reading struct {
	*Request
	file     *datafile.Reader
	kind     sim.Kind
	columns  []column
	groups   *grouper
	censored string // the status that is not Event
	lines    []int  // of the rows kept
	dropped  []int  // lines
	notes    []string
}

// Read returns the data set in a table, with notes on what it left out.
func Read(file *datafile.Reader, q Request) (*sim.Dataset, []string, error) {
	r := &reading{Request: &q, file: file, kind: q.kind(file)}
	var err error
	if r.groups, err = newGrouper(file, q.Groups); err != nil {
		return nil, nil, err
	}
	if err := r.findRoles(); err != nil {
		return nil, nil, err
	}
	r.findCovariates()
	if err := r.readRows(); err != nil {
		return nil, nil, err
	}
	d, err := r.dataset()
	return d, r.notes, err
}

func (r *reading) note(format string, args ...any) {
	r.notes = append(r.notes, r.file.Name()+": "+fmt.Sprintf(format, args...))
}

func (r *reading) find(index int) *column {
	if i := slices.IndexFunc(r.columns, func(c column) bool { return c.index == index }); i >= 0 {
		return &r.columns[i]
	}
	return nil
}

func (r *reading) findRoles() error {
	roles := r.kind.Roles()
	if name, given := r.Columns[frame.Group]; r.kind != sim.Multinomial && (name != "" || !given && (r.file.Has(frame.Group) || r.Groups != nil)) {
		roles = append(roles, frame.Group)
	}
	for _, role := range []string{frame.Count, frame.Y, frame.Time, frame.Status, frame.Group} {
		if r.Columns[role] != "" && !slices.Contains(roles, role) {
			return fmt.Errorf("--%s does not apply: %s reads the columns %s", role, r.Method.Name, strings.Join(roles, ", "))
		}
	}
	if r.Event != "" && !slices.Contains(roles, frame.Status) {
		return fmt.Errorf("--event does not apply: %s reads no status", r.Method.Name)
	}
	named := slices.DeleteFunc(slices.Clone(r.file.Header()), func(name string) bool { return name == "" })
	for _, role := range roles {
		name := r.Columns[role]
		if name == "" {
			if name = role; len(roles) == 1 && len(named) == 1 && !r.file.Has(role) {
				name = named[0]
				r.note("the only column, %q, is taken as %s", name, role)
			}
		}
		index, err := r.file.Column(name)
		if err != nil {
			return fmt.Errorf("%w; say which column to use with --%s NAME", err, role)
		}
		if other := r.find(index); other != nil {
			return fmt.Errorf("%s: column %q cannot be both %s and %s", r.file.Name(), name, other.Name, role)
		}
		r.columns = append(r.columns, column{Column: sim.Column{Name: role}, index: index, role: true, needed: true})
	}
	return nil
}

// findCovariates adds the other columns, under the names that the arguments use for them.
func (r *reading) findCovariates() {
	header, taken := r.file.Header(), append(r.kind.Roles(), frame.Group)
	asked := map[int]string{}
	for _, name := range r.mentioned() {
		if index, err := datafile.Find(header, name); err == nil {
			asked[index] = name
		}
	}
	for index, name := range header {
		if asked[index] != "" {
			name = asked[index]
		}
		if name != "" && r.find(index) == nil && !slices.Contains(taken, name) && !strings.EqualFold(name, frame.Group) {
			r.columns, taken = append(r.columns, column{Column: sim.Column{Name: name}, index: index, needed: asked[index] != ""}), append(taken, name)
		}
	}
}

func (r *reading) readRows() error {
	for r.file.Next() {
		if len(r.lines) == sim.MaxSize {
			return r.file.Errorf("more than the limit of %d rows", sim.MaxSize)
		}
		r.lines = append(r.lines, r.file.Line())
		for i := range r.columns {
			if c := &r.columns[i]; c.text == nil {
				x, err := r.cell(c)
				if err != nil && c.needed {
					return err
				}
				c.Values, c.text = append(c.Values, x), err
			}
		}
	}
	r.notes = append(r.notes, r.file.Notes()...)
	return r.file.Err()
}

func (r *reading) cell(c *column) (float64, error) {
	text := r.file.Text(c.index)
	switch {
	case c.role && c.Name == frame.Group:
		position, err := r.groups.number(text)
		if err != nil {
			return 0, r.file.Errorf("%w", err)
		}
		if position == 0 {
			return math.NaN(), nil
		}
		return float64(position), nil
	case c.role && c.Name == frame.Status && r.Event != "" && !datafile.IsMissing(text):
		return r.event(text)
	}
	x, err := r.file.Number(c.index)
	if c.role && c.Name == frame.Status && errors.Is(err, datafile.ErrNotNumber) {
		err = fmt.Errorf("%w; say which label is an event with --event LABEL", err)
	}
	return x, err
}

func (r *reading) event(status string) (float64, error) {
	same := func(label string) bool {
		names := tidy([]string{status, label})
		return strings.EqualFold(names[0], names[1])
	}
	switch {
	case status == r.Event || status != r.censored && same(r.Event):
		return 1, nil
	case r.censored == "":
		r.censored = status
	case status != r.censored && !same(r.censored):
		return 0, r.file.Errorf("with --event %s the status may have one other value, but it has %q and %q", r.Event, r.censored, status)
	}
	return 0, nil
}

// dropColumns removes those that hold text or nothing, and says so if the method might have used them.
func (r *reading) dropColumns() {
	all := r.regressesOnAll()
	r.columns = slices.DeleteFunc(r.columns, func(c column) bool {
		if c.text != nil && (all || r.Method.Accepts == nil) {
			r.notes = append(r.notes, fmt.Sprintf("%v, so that column is left out", c.text))
		}
		return c.text != nil || !c.needed && !slices.ContainsFunc(c.Values, func(x float64) bool { return !math.IsNaN(x) })
	})
	for i := range r.columns {
		r.columns[i].needed = r.columns[i].needed || all
	}
}

// dropRows removes those that lack a needed value, and says so.
func (r *reading) dropRows() {
	kept, lacking := 0, map[int]bool{}
	for row, line := range r.lines {
		complete := true
		for i, c := range r.columns {
			if c.Values[kept] = c.Values[row]; c.needed && math.IsNaN(c.Values[row]) {
				complete, lacking[i] = false, true
			}
		}
		if r.lines[kept] = line; complete {
			kept++
		} else {
			r.dropped = append(r.dropped, line)
		}
	}
	var names []string
	for i := range r.columns {
		if r.columns[i].Values = r.columns[i].Values[:kept]; lacking[i] {
			names = append(names, r.file.Header()[r.columns[i].index])
		}
	}
	if n := len(r.dropped); n > 0 {
		where := fmt.Sprintf("line %d", r.dropped[0])
		if n > 1 {
			where = "the first on " + where
		}
		r.note("left out %d of %d rows with missing values in %s (%s)", n, len(r.lines), strings.Join(names, ", "), where)
	}
	r.lines = r.lines[:kept]
}

func (r *reading) dataset() (*sim.Dataset, error) {
	r.dropColumns()
	r.dropRows()
	if len(r.lines) == 0 {
		return nil, fmt.Errorf("%s: no complete rows below the header (%d with missing values)", r.file.Name(), len(r.dropped))
	}
	var needed, spare []sim.Column
	for _, c := range r.columns {
		switch {
		case c.role && c.Name == frame.Group:
			c.Levels = r.groups.finish(c.Values)
			r.noteLookalikes(c.Levels)
		case c.role && c.Name == frame.Status:
			if err := r.settleStatus(c); err != nil {
				return nil, err
			}
		}
		if c.needed {
			needed = append(needed, c.Column)
		}
		if !c.role {
			spare = append(spare, c.Column)
		}
	}
	d := new(sim.Dataset)
	if err := frame.Fill(d, r.kind, needed); err != nil {
		return nil, r.explain(err)
	}
	d.Covariates = spare // in the file's order; those that no argument names may hold NaN
	return d, nil
}

func (r *reading) noteLookalikes(groups []string) {
	seen := map[string]string{}
	for _, label := range groups {
		if other, ok := seen[strings.ToLower(label)]; ok {
			r.note("%q and %q are taken as two groups", other, label)
		}
		seen[strings.ToLower(label)] = label
	}
}

const codedOneTwo = "if 1 is censored and 2 an event, as in some of R's data sets, add --event 2"

// settleStatus narrows the kind to what the status shows, and refuses the
// coding 1/2 where it could pass for two causes that nobody asked about.
func (r *reading) settleStatus(c column) error {
	lo, hi := slices.Min(c.Values), slices.Max(c.Values)
	if r.Event != "" && hi == 0 {
		return fmt.Errorf("%s: no row has the status %q of --event", r.file.Name(), r.Event)
	}
	if hi <= 1 && r.accepts(sim.RightCensored) {
		r.kind = sim.RightCensored
	}
	if lo < 1 || hi != 2 || r.kind == sim.RightCensored {
		return nil
	}
	if _, given := r.arg("cause"); given {
		return nil
	}
	if r.hasParam("cause") && !r.hasParam("among") {
		return fmt.Errorf("%s:%d: column %q holds 2 and never 0, but 0 means censored and 1 an event; %s; if they are two causes, say which with cause=1 or cause=2",
			r.file.Name(), r.lines[slices.Index(c.Values, 2)], r.file.Header()[c.index], codedOneTwo)
	}
	r.note("the status is never 0 (right-censored); %s", codedOneTwo)
	return nil
}

// explain gives a fault in a cell its line and a remedy.
func (r *reading) explain(err error) error {
	cell, ok := errors.AsType[*frame.CellError](err)
	if !ok {
		return fmt.Errorf("%s: %w", r.file.Name(), err)
	}
	c := r.columns[slices.IndexFunc(r.columns, func(c column) bool { return c.Name == cell.Column })]
	remedy := "correct it, or write NA to leave the row out"
	switch {
	case c.role && c.Name == frame.Time && cell.Value < 0:
		remedy = "measure time from the start of follow-up, or write NA to leave the row out"
	case c.role && c.Name == frame.Status && slices.Min(c.Values) >= 1 && slices.Max(c.Values) == 2:
		remedy = "recode it, or " + codedOneTwo
	case c.role && c.Name == frame.Status && r.kind == sim.RightCensored:
		remedy = "recode it, or use a method for competing risks or doubly censored data"
	}
	return fmt.Errorf("%s:%d: column %q %s, but has %v; %s",
		r.file.Name(), r.lines[cell.Row], r.file.Header()[c.index], cell.Rule, sim.NumberValue(cell.Value), remedy)
}
