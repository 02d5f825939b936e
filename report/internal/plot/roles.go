package plot

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"simstudy/internal/text/english"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/numeral"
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
	*frame.Frame
	x, y, series, facet []frame.Column
}

func (r *roles) all() []frame.Column { return slices.Concat(r.x, r.y, r.series, r.facet) }

// unused returns those of the columns that have no role.
func (r *roles) unused(columns ...frame.Column) []frame.Column {
	used := frame.NamesOf(r.all())
	return slices.DeleteFunc(columns, func(c frame.Column) bool { return slices.Contains(used, c.Name) })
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
func (p *plot) assign(f *frame.Frame) (*roles, error) {
	r := &roles{Frame: f}
	keys, slots := []string{"x", "y", "series", "facet"}, []*[]frame.Column{&r.x, &r.y, &r.series, &r.facet}
	var offered []string
	for i, key := range keys {
		if p.takes(key) || key == "facet" {
			offered = append(offered, key)
		}
		for _, name := range frame.Texts(p.args.Get(key)) {
			c, err := f.Find(name)
			if err != nil && name == "t" {
				c, err = f.Find("target")
			}
			switch {
			case err != nil:
				return nil, sim.At(key, err)
			case len(r.unused(c[0])) == 0:
				return nil, sim.At(key, fmt.Errorf("%q is used twice among %s", name, frame.Quoted(offered)))
			case p.single && (c[0].Name == "measure" || c[0].Name == "level"):
				return nil, sim.At(key, fmt.Errorf("a plot of kind %q draws single replicates, which have no %s", p.Name, name))
			}
			*slots[i] = append(*slots[i], c[0])
		}
	}
	if len(f.Rows) == 0 {
		return r, nil
	}
	if p.defaults != nil {
		p.defaults(r)
	}
	switch lacking := f.Lacking(r.all()); {
	case p.Name == "published": // a cloud of points needs only its measures apart
		if measure := f.MeasureColumn(); r.facet == nil && f.Varies(measure) {
			r.facet = []frame.Column{measure}
		}
	case lacking == nil:
	case !p.args.Has("facet"):
		r.facet = r.withTied(lacking)
	case p.takes("series") && !p.args.Has("series"):
		r.series = append(r.series, r.withTied(lacking)...)
	default:
		return nil, fmt.Errorf("%s cannot tell what it draws apart: add %s to %s, or choose one level with `where`",
			frame.Quoted(offered), frame.Quoted(frame.NamesOf(lacking)), map[bool]string{true: "it", false: "one of them"}[len(offered) == 1])
	}
	return r, p.checkRoles(r)
}

// withTied adds the factors that vary only as one of the columns does, since
// labels should name them too.
func (r *roles) withTied(columns []frame.Column) (all []frame.Column) {
	for _, c := range columns {
		all = append(all, c)
		for _, factor := range r.unused(r.Columns()[:len(r.Factors)]...) {
			named := slices.Contains(frame.NamesOf(slices.Concat(columns, all)), factor.Name)
			if !named && r.Varies(factor) && len(r.Groups([]frame.Column{c, factor})) == len(r.Groups([]frame.Column{c})) {
				all = append(all, factor)
			}
		}
	}
	return all
}

func (p *plot) checkRoles(r *roles) error {
	for _, limit := range []struct {
		columns []frame.Column
		most    int
		noun    string
	}{
		{r.facet, maxPanels, "panels"}, {r.series, maxSeries, "series"},
		{r.x, maxPositions, "positions along x"}, {r.y, maxPositions, "positions along y"},
	} {
		if n := len(r.Groups(limit.columns)); n > limit.most {
			return fmt.Errorf("it has %s %s, by %s, over the limit of %s; narrow it with `where`",
				english.Count(n), limit.noun, frame.Quoted(frame.NamesOf(limit.columns)), english.Count(limit.most))
		}
	}
	if r.Planned && slices.Contains(frame.NamesOf(r.x), "target") && len(r.Filter(r.Guessed).Rows) > 0 {
		return nil // whether the targets are times is not known yet
	}
	numbers := r.Numbers(r.x)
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
		return sim.At("log", fmt.Errorf("%s has the level %s, which a logarithmic axis cannot show", r.x[0].Name, numeral.Exact(numbers[0])))
	}
	return nil
}

// richest returns the unused factor or target with most levels, or else the
// method, or else nothing. With numeric set, a numeric one that varies comes first.
func (r *roles) richest(numeric bool) []frame.Column {
	var best []frame.Column
	most := 0
	for _, c := range r.unused(append(r.Columns()[:len(r.Factors)], r.TargetColumn())...) {
		n := len(r.Groups(slices.Concat(r.x, r.y, r.series, r.facet, []frame.Column{c})))
		if n == len(r.Groups(r.all())) { // it tells no more rows apart
			continue
		}
		if n = len(r.Groups([]frame.Column{c})); numeric && r.Numbers([]frame.Column{c}) != nil {
			n += len(r.Rows)
		}
		if n > most {
			best, most = []frame.Column{c}, n
		}
	}
	if best == nil {
		return r.unused(r.MethodColumn())
	}
	return best
}

// methodSeries lets the legend tell methods apart.
func methodSeries(r *roles) {
	if method := r.MethodColumn(); len(r.series) == 0 && r.Varies(method) {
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
		r.y = r.unused(r.MethodColumn())
	}
	if len(r.y) == 0 {
		r.y = r.richest(false)
	}
}

func loopRoles(r *roles) {
	methodSeries(r)
	if r.x == nil {
		r.x = r.withTied(r.Lacking(append(r.all(), r.MethodColumn(), r.MeasureColumn(), r.LevelColumn())))
	}
}
