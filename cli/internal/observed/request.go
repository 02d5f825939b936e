package observed

import (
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
	// Event, if set, is the status of an event; the other value is censoring.
	Event string
	// Groups, if set, lists the groups in their order.
	Groups []string
}

func (q *Request) accepts(kind sim.Kind) bool {
	return q.Method.Accepts == nil || slices.Contains(q.Method.Accepts, kind)
}

// kind returns the kind of data to read. Lifetimes get the widest coding of
// the status that the method allows.
func (q *Request) kind(r *datafile.Reader) sim.Kind {
	kind := frame.KindOf(func(role string) bool { return q.Columns[role] != "" })
	if kind == sim.Unknown {
		kind = frame.KindOf(r.Has)
	}
	if kind == sim.Unknown {
		kind = sim.Sample
	}
	candidates := []sim.Kind{kind}
	if kind == sim.RightCensored {
		candidates = nil
	}
	candidates = append(candidates, sim.CompetingRisks, sim.DoublyCensored, sim.RightCensored, sim.Sample)
	if i := slices.IndexFunc(candidates, q.accepts); i >= 0 {
		return candidates[i]
	}
	return sim.Multinomial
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
	return slices.ContainsFunc(termParams, func(name string) bool {
		_, given := q.arg(name)
		return q.hasParam(name) && !given
	})
}

var (
	variable = regexp.MustCompile(`[\pL_](\.?[\pL\pN_])*\s*\(?`)
	term     = regexp.MustCompile(`[^\[\],"']+`)
)

// mentioned returns the names in the method's formulas and lists of terms.
func (q *Request) mentioned() []string {
	var names []string
	for _, p := range q.Method.Params {
		value, _ := q.arg(p.Name)
		if inColumns(p.Type) {
			names = append(names, variable.FindAllString(value, -1)...)
		} else if slices.Contains(termParams, p.Name) {
			names = append(names, term.FindAllString(value, -1)...)
		}
	}
	for i, name := range names {
		names[i] = strings.TrimSpace(name)
	}
	return names
}

func inColumns(t sim.Type) bool { return t.Columns || slices.ContainsFunc(t.Of, inColumns) }
