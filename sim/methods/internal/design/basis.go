package design

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/expr"
	"simstudy/internal/expr/model"
	"simstudy/internal/num/vector"
	"simstudy/stats/basis"
)

// expansion is a function that makes columns from all the values of a variable.
type expansion struct {
	function    string
	degree      int
	raw         bool
	spline      basis.Spline
	innerKnots  int // to be put at quantiles
	hasBoundary bool
}

var basisArguments = map[string][]string{
	"scale": {"x"},
	"poly":  {"x", "degree", "raw"},
	"bs":    {"x", "df", "knots", "degree", "intercept", "Boundary.knots"},
	"ns":    {"x", "df", "knots", "intercept", "Boundary.knots"},
}

// settings are the constant arguments of a call, by name.
type settings map[string][]float64

// whole returns a setting that is one whole number in a range.
func (s settings) whole(name string, fallback, least, most int) (int, error) {
	x, given := s[name]
	switch {
	case !given:
		return fallback, nil
	case len(x) != 1 || x[0] != math.Trunc(x[0]) || x[0] < float64(least) || x[0] > float64(most):
		return 0, fmt.Errorf("%s must be a whole number from %d to %d", name, least, most)
	}
	return int(x[0]), nil
}

func (p *Plan) readBasis(v *variable, n *model.Node) error {
	names := basisArguments[n.Name]
	args, err := arguments(n, 1, names...)
	if err != nil {
		return err
	}
	if err := p.read(v, args[0]); err != nil {
		return err
	}
	if v.isFactor() || v.basis != nil {
		return fmt.Errorf("%s() needs a column of numbers, which %s is not", n.Name, args[0])
	}
	given := settings{}
	for i, arg := range args {
		if i > 0 && arg != nil {
			if given[names[i]], err = p.constant(arg); err != nil {
				return fmt.Errorf("%s of %.60s: %w", names[i], n, err)
			}
		}
	}
	v.basis = &expansion{function: n.Name}
	switch n.Name {
	case "poly":
		v.width, err = v.basis.readPoly(given)
	case "bs", "ns":
		v.width, err = v.basis.readSpline(given)
	}
	if err != nil {
		return fmt.Errorf("in %.60s, %w", n, err)
	}
	return nil
}

// constant evaluates an argument that must not depend on the data.
func (p *Plan) constant(n *model.Node) ([]float64, error) {
	e, err := p.constants.Expression(n, func(string) bool { return false })
	if err != nil {
		return nil, err
	}
	if names := e.Names(); len(names) > 0 {
		return nil, fmt.Errorf("it must be a constant, which %q is not", names[0])
	}
	formula, err := expr.NewScope(1).Vector(e)
	if err != nil {
		return nil, err
	}
	values, err := formula.Values()
	if err == nil && !vector.AllFinite(values) {
		err = errors.New("it is not finite")
	}
	return slices.Clone(values), err
}

const maxDegree = 25

func (e *expansion) readPoly(given settings) (width int, err error) {
	if e.degree, err = given.whole("degree", 1, 1, maxDegree); err != nil {
		return 0, err
	}
	raw, err := given.whole("raw", 0, 0, 1)
	e.raw = raw == 1
	return e.degree, err
}

func (e *expansion) readSpline(given settings) (width int, err error) {
	s := &e.spline
	if s.Degree, err = given.whole("degree", 3, 1, maxDegree); err != nil {
		return 0, err
	}
	intercept, err := given.whole("intercept", 0, 0, 1)
	if err != nil {
		return 0, err
	}
	s.Natural, s.Intercept, s.Knots = e.function == "ns", intercept == 1, given["knots"]
	vector.Sort(s.Knots)
	if ends, ok := given["Boundary.knots"]; ok {
		if len(ends) != 2 || ends[0] == ends[1] {
			return 0, errors.New("the Boundary.knots must be two different numbers")
		}
		s.Lower, s.Upper, e.hasBoundary = slices.Min(ends), slices.Max(ends), true
	}
	if width = s.Width(); s.Knots != nil {
		return width, nil
	}
	df, err := given.whole("df", width, width, MaxColumns)
	e.innerKnots = df - width
	return df, err
}

// expander holds one worker's scratch space for an expansion.
type expander struct {
	spline        basis.Spline
	sorted, knots []float64
}

// expand fills the columns from x, which has no missing value.
func (w *expander) expand(e *expansion, dst [][]float64, x []float64) error {
	switch {
	case e.function == "scale":
		return basis.Standardize(dst[0], x)
	case e.function == "poly" && e.raw:
		basis.Powers(dst, x)
		return nil
	case e.function == "poly":
		return basis.Orthogonal(dst, x)
	}
	s, from := &w.spline, &e.spline
	s.Degree, s.Natural, s.Intercept, s.Knots = from.Degree, from.Natural, from.Intercept, from.Knots
	if s.Lower, s.Upper = from.Lower, from.Upper; !e.hasBoundary {
		s.Lower, s.Upper = slices.Min(x), slices.Max(x)
	}
	if e.innerKnots > 0 {
		w.sorted = slices.DeleteFunc(append(w.sorted[:0], x...), func(x float64) bool { return x < s.Lower || x > s.Upper })
		if len(w.sorted) == 0 {
			return basis.ErrKnots
		}
		vector.Sort(w.sorted)
		w.knots = basis.QuantileKnots(w.knots, w.sorted, e.innerKnots)
		s.Knots = w.knots
	}
	return s.Fill(dst, x)
}
