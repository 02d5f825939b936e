// Package observed reads a user's file as the data set that a method needs, and
// writes simulated data sets in the same form.
package observed

import (
	"fmt"
	"slices"
	"strings"

	"simstudy/internal/files/datafile"
	"simstudy/internal/simulate/frame"
	"simstudy/sim"
)

// reading is the state of one call of Read.
type reading struct {
	*Request
	file    *datafile.Reader
	kind    sim.Kind
	columns []*column
	status  statusCodes
	lines   []int // of the rows kept
	notes   []string
}

// Read returns the data set in a table, with notes on what it left out. It has
// the rows that are complete in the columns which the method reads. Other
// columns keep their missing values.
func Read(file *datafile.Reader, q Request) (*sim.Dataset, []string, error) {
	q.takeSurv(file)
	r := &reading{Request: &q, file: file, kind: q.kind(file)}
	for _, step := range []func() error{r.findRoles, r.findCovariates, r.declareLevels, r.readRows, r.checkCodes} {
		if err := step(); err != nil {
			return nil, r.notes, err
		}
	}
	r.dropColumns()
	d, err := r.completeDataset()
	return d, r.notes, err
}

func (r *reading) note(format string, args ...any) {
	r.notes = append(r.notes, r.file.Name()+": "+fmt.Sprintf(format, args...))
}

// find returns the column that is read from one of the file's, or nil.
func (r *reading) find(index int) *column {
	if i := slices.IndexFunc(r.columns, func(c *column) bool { return c.index == index }); i >= 0 {
		return r.columns[i]
	}
	return nil
}

// heading returns the name that a column has in the file.
func (r *reading) heading(c *column) string {
	if name := r.file.Header()[c.index]; name != "" {
		return name
	}
	return c.Name
}

func namedColumns(file *datafile.Reader) []string {
	return slices.DeleteFunc(slices.Clone(file.Header()), func(name string) bool { return name == "" })
}

func (r *reading) findRoles() error {
	roles := r.kind.Roles()
	name, given := r.Columns[frame.Group]
	if r.kind != sim.Multinomial && (name != "" || !given && (r.file.Has(frame.Group) || r.Groups != nil)) {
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
	named := namedColumns(r.file)
	for _, role := range roles {
		name := r.Columns[role]
		if name == "" {
			if name = role; len(roles) == 1 && role != frame.Group && len(named) == 1 && !r.file.Has(role) {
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
		r.columns = append(r.columns, &column{Column: sim.Column{Name: role}, index: index, role: role, asked: true})
	}
	return nil
}

// findCovariates adds the other columns. Each has its name in the file, unless
// the arguments spell it otherwise. A column that has a role is added under its
// own name as well, if the arguments use that.
func (r *reading) findCovariates() error {
	header, roles, asked := r.file.Header(), slices.Clone(r.columns), map[int]string{}
	taken := map[string]bool{frame.Group: true}
	for _, role := range r.kind.Roles() {
		taken[role] = true
	}
	for _, name := range r.mentioned(header) {
		if taken[name] || !r.file.Has(name) {
			continue
		}
		index, err := r.file.Column(name)
		if err != nil {
			return err
		}
		if asked[index] != header[index] || header[index] == "" {
			asked[index] = name
		}
	}
	for index, name := range header {
		c := &column{Column: sim.Column{Name: name}, index: index, asked: asked[index] != ""}
		if c.asked {
			c.Name = asked[index]
		}
		if i := slices.IndexFunc(roles, func(role *column) bool { return role.index == index }); i >= 0 {
			c.twin = roles[i]
		}
		if c.Name != "" && !taken[c.Name] && (c.asked || c.twin == nil && !strings.EqualFold(name, frame.Group)) {
			r.columns, taken[c.Name] = append(r.columns, c), true
		}
	}
	return nil
}

// dropColumns removes those that could not be read. For a regression that has
// not been told its covariates, it also removes those that are unlikely to be any.
func (r *reading) dropColumns() {
	all, dot := r.regressesOnAll(), r.formulaHasDot()
	r.columns = slices.DeleteFunc(r.columns, func(c *column) bool {
		switch {
		case c.fault != nil:
			if all || dot || r.Method.Accepts == nil {
				r.notes = append(r.notes, fmt.Sprintf("%v, so that column is left out%s", c.fault, c.remedy()))
			}
			return true
		case all && c.twin != nil: // it would be regressed on itself
			return true
		case c.asked || c.declared:
			return false
		case c.isIndex() && (all || dot):
			r.note("column %q only numbers the rows, and is left out", c.Name)
			return true
		case all && c.firstText != nil:
			const remedy = "name it in terms to fit it as a factor"
			r.notes = append(r.notes, fmt.Sprintf("%v, so that column is left out; %s", c.firstText, remedy))
			return true
		}
		return all && c.numbers == 0
	})
}
