package observed

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"simstudy/internal/files/datafile"
	"simstudy/internal/simulate/frame"
	"simstudy/sim"
)

// Request says what a file is read for.
type Request struct {
	Method *sim.Method
	Args   []string // the method's, as key=value
	// Columns maps count, y, time, status or group to the column that holds it.
	// A group column of "" means one population.
	Columns map[string]string
	// Event, if set, is the status of an event; all others are censoring.
	Event string
	// Groups, if set, lists the groups in their order.
	Groups []string
	// Factors names columns to read as factors, though they hold numbers.
	Factors []string
	// KeepMissing gives a method in another language every row. By default it
	// gets those that are complete in y, time, status and group.
	KeepMissing bool
	// Prepare prepares the method, which tells the columns that it reads.
	Prepare func(sim.Shape) (*sim.Procedure, error)
}

func (q *Request) accepts(kind sim.Kind) bool {
	return q.Method.Accepts == nil || slices.Contains(q.Method.Accepts, kind)
}

// kind returns the kind of data to read. Lifetimes get the widest coding of
// the status that the method allows.
func (q *Request) kind(r *datafile.Reader) sim.Kind {
	kind := frame.KindOf(func(role string) bool { return q.Columns[role] != "" })
	if kind == sim.Unknown {
		if kind = frame.KindOf(r.Has); q.isTable(r, kind) {
			return sim.Table
		}
	}
	if kind == sim.Unknown {
		kind = sim.Sample
	}
	candidates := []sim.Kind{kind}
	if kind == sim.RightCensored {
		candidates = nil
	}
	candidates = append(candidates, sim.CompetingRisks, sim.DoublyCensored, sim.RightCensored, sim.Sample, sim.Multinomial)
	if i := slices.IndexFunc(candidates, q.accepts); i >= 0 {
		return candidates[i]
	}
	return sim.Table
}

// isTable reports whether to read a plain table, from a file whose header suggests a kind.
func (q *Request) isTable(r *datafile.Reader, suggested sim.Kind) bool {
	switch {
	case !q.accepts(sim.Table) || q.Event != "":
		return false
	case q.hasFormula(): // it says itself what each column is for
		return true
	case suggested == sim.RightCensored:
		return !r.Has(frame.Status)
	}
	return suggested == sim.Unknown && len(namedColumns(r)) > 1
}

func (q *Request) hasFormula() bool {
	_, given := q.arg("formula")
	return given
}

var dotTerm = regexp.MustCompile(`[~+*:(\s]\.($|[^\pL\pN_.])`)

// formulaHasDot reports whether a model formula takes in all other columns.
func (q *Request) formulaHasDot() bool {
	formula, _ := q.arg("formula")
	return dotTerm.MatchString(formula)
}

var surv = regexp.MustCompile("^[\\s\"']*Surv\\(([^,()]+),([^,()]+)\\)\\s*~")

// takeSurv takes the columns of a formula's Surv(time, status), unless flags name others.
func (q *Request) takeSurv(r *datafile.Reader) {
	formula, _ := q.arg("formula")
	m := surv.FindStringSubmatch(formula)
	if m == nil || q.Columns[frame.Time] != "" || q.Columns[frame.Status] != "" {
		return
	}
	if time, status := strings.Trim(m[1], " `"), strings.Trim(m[2], " `"); r.Has(time) && r.Has(status) {
		columns := map[string]string{}
		maps.Copy(columns, q.Columns)
		columns[frame.Time], columns[frame.Status], q.Columns = time, status, columns
	}
}

// isOutside reports whether the method is a program in another language.
func (q *Request) isOutside() bool {
	return slices.Contains([]string{"r", "python", "command"}, q.Method.Name)
}

// tellsCodesApart reports whether the method's result would be wrong if competing
// events, or left-censored times, were taken as right-censored.
func (q *Request) tellsCodesApart() bool {
	return q.Method.Name == "partial-transition" || !q.accepts(sim.RightCensored) ||
		slices.Contains(q.Method.Accepts, sim.DoublyCensored)
}

func (q *Request) arg(key string) (value string, given bool) {
	for _, arg := range q.Args {
		if k, v, _ := strings.Cut(arg, "="); strings.TrimSpace(k) == key {
			return v, true
		}
	}
	return "", false
}

func (q *Request) hasParam(name string) bool {
	return slices.ContainsFunc(q.Method.Params, func(p sim.Param) bool { return p.Name == name })
}

// termParams are the parameters by which regressions choose their covariates.
var termParams = []string{"terms", "covariates"}

// regressesOnAll reports whether the method is a regression that has not been told its covariates.
func (q *Request) regressesOnAll() bool {
	return !q.hasFormula() && slices.ContainsFunc(termParams, func(name string) bool {
		_, given := q.arg(name)
		return q.hasParam(name) && !given
	})
}

// columnKeys are the parameters whose text speaks of columns, besides those that are declared as formulas in them.
var columnKeys = []string{"formula", "cluster", "strata", "weights", "within", "shuffle", "subset", "derive", "aggregate", "of", "paired"}

var (
	variable = regexp.MustCompile("`[^`]+`|" + `[\pL_](\.?[\pL\pN_])*\s*\(?`)
	term     = regexp.MustCompile(`[^\[\],"']+`)
)

// mentioned returns what may be names of columns in the method's arguments.
func (q *Request) mentioned(header []string) []string {
	var names []string
	for _, arg := range q.Args {
		key, value, _ := strings.Cut(arg, "=")
		key, _, _ = strings.Cut(strings.TrimSpace(key), ".")
		declared := slices.ContainsFunc(q.Method.Params, func(p sim.Param) bool { return p.Name == key && inColumns(p.Type) })
		words, whole := variable.FindAllString(value, -1), term.FindAllString(value, -1)
		switch {
		case declared:
			names = append(names, words...)
		case slices.Contains(termParams, key):
			names = append(names, whole...)
		case slices.Contains(columnKeys, key):
			names = slices.Concat(names, words, whole)
		case key == "args": // of an outside program, which may well name a column
			names = append(names, slices.DeleteFunc(append(words, whole...), func(word string) bool {
				return !slices.Contains(header, strings.TrimSpace(word))
			})...)
		}
	}
	for i, name := range names {
		names[i] = strings.Trim(name, " \t`")
	}
	return names
}

func inColumns(t sim.Type) bool { return t.Columns || slices.ContainsFunc(t.Of, inColumns) }

var (
	unitKeys = []string{"cluster", "strata", "within", "aggregate", "paired"}
	// unitUse matches the parts of arguments that name units: a random term's grouping, the
	// groups of ave and tapply, cluster(), strata() and factor(), and those keys of an inner method.
	unitUse = regexp.MustCompile(`\|[^|()~]*\)|\b(cluster|strata|factor)\([^()]*\)|\b(ave|tapply)\(([^(),]|\([^()]*\))*,(?P<groups>[^(),]*)|` +
		`\b(` + strings.Join(unitKeys, "|") + `)\s*=\s*(\[[^\]]*\]|[^,}]*)`)
)

// namesUnits reports whether the arguments use a column to tell clusters, strata or pairs apart.
func (q *Request) namesUnits(column string) bool {
	for _, arg := range q.Args {
		for _, match := range unitUse.FindAllStringSubmatch(strings.ReplaceAll(arg, "||", "|"), -1) {
			_, part, found := strings.Cut(match[0], "=")
			if !found {
				part = match[0]
			}
			part = cmp.Or(match[unitUse.SubexpIndex("groups")], part)
			names := append(variable.FindAllString(part, -1), term.FindAllString(part, -1)...)
			if slices.ContainsFunc(names, func(name string) bool { return strings.Trim(name, " \t`") == column }) {
				return true
			}
		}
	}
	return false
}
