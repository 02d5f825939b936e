package report

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"simstudy/internal/text/english"
	"simstudy/sim"
)

// The limits of a plot, beyond which nobody could read it.
const (
	maxPanels    = 240
	maxSeries    = 63
	maxPositions = 5000
)

// roles says which columns place a plot's rows along its axes, in its legend
// and in its panels.
type roles struct {
	*frame
	x, y, series, facet []column
}

func (r *roles) all() []column { return slices.Concat(r.x, r.y, r.series, r.facet) }

// unused returns those of the columns that have no role.
func (r *roles) unused(columns ...column) []column {
	used := namesOf(r.all())
	return slices.DeleteFunc(columns, func(c column) bool { return slices.Contains(used, c.name) })
}

// fault returns an error about one of the plot's keys.
func (p *plot) fault(key, message string) error {
	return p.section.Locate(sim.At(key, errors.New(message)))
}

func (p *plot) logarithmic(axis string) bool {
	return strings.Contains(p.args.Get("log").Text(), axis)
}

// assign gives the columns the roles that the spec names, and finds one for
// each further column that it takes to tell the rows apart.
func (p *plot) assign(f *frame) (*roles, error) {
	r := &roles{frame: f}
	keys, slots := []string{"x", "y", "series", "facet"}, []*[]column{&r.x, &r.y, &r.series, &r.facet}
	var offered []string
	for i, key := range keys {
		if p.takes(key) || key == "facet" {
			offered = append(offered, key)
		}
		for _, name := range texts(p.args.Get(key)) {
			c, err := f.find(name)
			if err != nil && name == "t" {
				c, err = f.find("target")
			}
			switch {
			case err != nil:
				return nil, sim.At(key, err)
			case len(r.unused(c[0])) == 0:
				return nil, sim.At(key, fmt.Errorf("%q is used twice among %s", name, quoted(offered)))
			case p.single && (c[0].name == "measure" || c[0].name == "level"):
				return nil, sim.At(key, fmt.Errorf("a plot of kind %q draws single replicates, which have no %s", p.Name, name))
			}
			*slots[i] = append(*slots[i], c[0])
		}
	}
	if len(f.rows) == 0 {
		return r, nil
	}
	if p.defaults != nil {
		p.defaults(r)
	}
	switch lacking := f.lacking(r.all()); {
	case p.Name == "published": // a cloud of points needs only its measures apart
		if measure := f.measureColumn(); r.facet == nil && f.varies(measure) {
			r.facet = []column{measure}
		}
	case lacking == nil:
	case !p.args.Has("facet"):
		r.facet = r.withTied(lacking)
	case p.takes("series") && !p.args.Has("series"):
		r.series = append(r.series, r.withTied(lacking)...)
	default:
		return nil, fmt.Errorf("%s cannot tell what it draws apart: add %s to %s, or choose one level with `where`",
			quoted(offered), quoted(namesOf(lacking)), map[bool]string{true: "it", false: "one of them"}[len(offered) == 1])
	}
	return r, p.checkRoles(r)
}

// withTied adds the factors that vary only as one of the columns does, since
// labels should name them too.
func (r *roles) withTied(columns []column) (all []column) {
	for _, c := range columns {
		all = append(all, c)
		for _, factor := range r.unused(r.columns()[:len(r.factors)]...) {
			named := slices.Contains(namesOf(slices.Concat(columns, all)), factor.name)
			if !named && r.varies(factor) && len(r.groups([]column{c, factor})) == len(r.groups([]column{c})) {
				all = append(all, factor)
			}
		}
	}
	return all
}

func (p *plot) checkRoles(r *roles) error {
	for _, limit := range []struct {
		columns []column
		most    int
		noun    string
	}{{r.facet, maxPanels, "panels"}, {r.series, maxSeries, "series"}, {r.x, maxPositions, "positions along x"}, {r.y, maxPositions, "positions along y"}} {
		if n := len(r.groups(limit.columns)); n > limit.most {
			return fmt.Errorf("it has %s %s, by %s, over the limit of %s; narrow it with `where`",
				english.Count(n), limit.noun, quoted(namesOf(limit.columns)), english.Count(limit.most))
		}
	}
	if r.planned && slices.Contains(namesOf(r.x), "target") && len(r.filter(r.guessed).rows) > 0 {
		return nil // whether the targets are times is not known yet
	}
	numbers := r.numbers(r.x)
	for _, axis := range []string{"x", "y"} {
		const listed = "the %s axis lists levels, and has no scale of numbers"
		switch {
		case !p.takes(axis) || p.Name == "curve" && numbers != nil:
		case p.logarithmic(axis):
			return sim.At("log", fmt.Errorf(listed, axis))
		case p.args.Has(axis + "_limits"):
			return sim.At(axis+"_limits", fmt.Errorf(listed, axis))
		}
	}
	if p.logarithmic("x") && numbers != nil && numbers[0] <= 0 {
		return sim.At("log", fmt.Errorf("%s has the level %s, which a logarithmic axis cannot show", r.x[0].name, exact(numbers[0])))
	}
	return nil
}

// numbers returns the distinct levels of a single numeric column in increasing
// order, and otherwise nil.
func (f *frame) numbers(columns []column) (numbers []float64) {
	if len(columns) != 1 {
		return nil
	}
	for _, g := range f.groups(columns) {
		l := g.levels[0]
		if l.named || math.IsNaN(l.number) || math.IsInf(l.number, 0) {
			return nil
		}
		numbers = append(numbers, l.number)
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

// richest returns the unused factor or target with most levels, or else the
// method, or else nothing. With numeric set, a numeric one that varies comes first.
func (r *roles) richest(numeric bool) []column {
	var best []column
	most := 0
	for _, c := range r.unused(append(r.columns()[:len(r.factors)], r.targetColumn())...) {
		n := len(r.groups(slices.Concat(r.x, r.y, r.series, r.facet, []column{c})))
		if n == len(r.groups(r.all())) { // it tells no more rows apart
			continue
		}
		if n = len(r.groups([]column{c})); numeric && r.numbers([]column{c}) != nil {
			n += len(r.rows)
		}
		if n > most {
			best, most = []column{c}, n
		}
	}
	if best == nil {
		return r.unused(r.methodColumn())
	}
	return best
}

// methodSeries lets the legend tell methods apart.
func methodSeries(r *roles) {
	if method := r.methodColumn(); len(r.series) == 0 && r.varies(method) {
		r.series = r.unused(method)
	}
}

func curveRoles(r *roles) {
	if r.x == nil {
		r.x = r.richest(true)
	}
	methodSeries(r)
}

func heatmapRoles(r *roles) {
	if r.x == nil {
		r.x = r.richest(false)
	}
	if r.y == nil {
		r.y = r.richest(false)
	}
}

func lollipopRoles(r *roles) {
	if r.y == nil {
		r.y = r.unused(r.methodColumn())
	}
	if len(r.y) == 0 {
		r.y = r.richest(false)
	}
}

func loopRoles(r *roles) {
	methodSeries(r)
	if r.x == nil {
		r.x = r.withTied(r.lacking(append(r.all(), r.methodColumn(), r.measureColumn(), r.levelColumn())))
	}
}
