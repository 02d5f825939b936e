package published

import (
	"fmt"
	"slices"
	"strings"

	"simstudy/internal/files/datafile"
	"simstudy/internal/text/english"
	"simstudy/internal/text/escape"
	"simstudy/report/internal/frame"
)

// detailColumns are the columns that tell of a value without saying which it is,
// each with the other names that it goes by.
var detailColumns = [][]string{
	{"value", "published"}, {"replications", "reps", "nsim"}, {"misprint"}, {"mcse"}, {"digits"}, {"exact"},
}

// layout says what each column of a file holds.
type layout struct {
	columns map[*aspect]int
	details map[string]int // by their first name in detailColumns
	values  []valueColumn
	// labels lists the columns whose cells are headings, as the row names of a matrix are.
	labels []int
	// secondHeader says that the first row goes on with the header.
	secondHeader bool
}

// valueColumn is a column of published values.
type valueColumn struct {
	index int
	heading
	errors int // the column of their standard errors, or -1
}

// taken stands for the name of a column whose use has been found.
const taken = "\x00"

// findColumns reads the header. A file with a column of values is long, and any other is wide.
func (r *reader) findColumns() error {
	names := unguardedAll(r.Header())
	isValue := func(name string) bool { return slices.Contains(detailColumns[0], strings.ToLower(name)) }
	if r.wide = !slices.ContainsFunc(names, isValue); r.wide {
		return r.findWideColumns(names)
	}
	if err := r.findNamed(names); err != nil {
		return err
	}
	if _, found := r.details["value"]; !found {
		return r.noColumn("value")
	}
	if _, found := r.columns[r.method]; !found && len(r.method.texts) > 1 {
		return r.noColumn("method")
	}
	r.values = []valueColumn{{index: r.details["value"], errors: -1}}
	if j, found := r.details["mcse"]; found {
		r.values[0].errors = j
	}
	return r.setAside(names)
}

// findNamed finds the columns of the aspects and the details, and marks their names as taken.
func (r *reader) findNamed(names []string) error {
	r.columns, r.details = map[*aspect]int{}, map[string]int{}
	// Exact names go first, so that the factors n and N each find their own.
	for pass := range 4 {
		find := func(known []string) (int, error) {
			name := known[min(max(pass-1, 0), len(known)-1)]
			if _, isMethod := r.method.spelled(name); r.wide && isMethod || pass == 0 && !slices.Contains(names, name) {
				return -1, nil
			}
			j, err := datafile.Find(names, name)
			if err == nil {
				names[j] = taken
				return j, nil
			}
			if slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, name) }) {
				return -1, fmt.Errorf("%s: %w", r.File, err)
			}
			return -1, nil
		}
		for _, a := range r.all {
			if _, found := r.columns[a]; found {
				continue
			}
			if j, err := find(a.names); err != nil {
				return err
			} else if j >= 0 {
				r.columns[a] = j
			}
		}
		for _, known := range detailColumns {
			if _, found := r.details[known[0]]; found || r.wide && known[0] == "mcse" {
				continue
			}
			if j, err := find(known); err != nil {
				return err
			} else if j >= 0 {
				r.details[known[0]] = j
			}
		}
	}
	return nil
}

// setAside notes the columns that are left, and refuses one that is a slip away
// from a useful one, since that would change the verdict without a word.
func (r *reader) setAside(names []string) error {
	r.ignored = slices.DeleteFunc(names, func(name string) bool { return name == taken || name == "" })
	var missing []string
	for _, a := range r.all {
		if _, found := r.columns[a]; !found && a != r.level {
			missing = append(missing, a.names[0])
		}
	}
	for _, name := range []string{"value", "replications", "misprint", "digits"} {
		if _, found := r.details[name]; !found {
			missing = append(missing, name)
		}
	}
	for _, name := range missing {
		if near := english.Nearest(name, r.ignored); len(name) > 4 && len(near) > 4 {
			return fmt.Errorf("%s: unknown column %q (did you mean %q?)", r.File, near, name)
		}
	}
	_, hasReplications := r.details["replications"]
	_, hasExact := r.details["exact"]
	if len(r.values) == 0 {
		return fmt.Errorf("%w, and none of them names a method, a measure or a level", r.noColumn("value"))
	}
	if !hasReplications && !hasExact && !r.args.Has("replications") && !r.args.Get("exact").Bool() {
		return fmt.Errorf("%w; add it, or give `replications` or `exact = true` in [published]", r.noColumn("replications"))
	}
	return nil
}

func (r *reader) noColumn(name string) error {
	return fmt.Errorf("%s: there is no column %q; the columns are %s", r.File, name, frame.Quoted(r.Header()))
}

// unguarded drops the apostrophe that keeps a spreadsheet from running text.
func unguarded(text string) string {
	if bare := strings.TrimPrefix(text, "'"); escape.Spreadsheet(bare) == text {
		return bare
	}
	return text
}

func unguardedAll(texts []string) (bare []string) {
	for _, text := range texts {
		bare = append(bare, unguarded(text))
	}
	return bare
}
