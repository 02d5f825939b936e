package variables

import (
	"math"
	"slices"
	"strconv"

	"simstudy/internal/expr"
	"simstudy/internal/num/vector"
	"simstudy/internal/simulate/laws"
	"simstudy/sim"
	"simstudy/sim/random"
)

// law is the distribution of a variable. The table works out the formulas among its
// parameters, so that they can use factors and whole columns, and the laws.Model
// sees only their values, as the variables p1, p2, ...
type law struct {
	name   string
	args   sim.Value // with those names for the formulas
	inputs []*formula
	model  *laws.Model
	filler *laws.Filler
	byCopy bool // it differs between the variable's copies
}

// ownKeys are the keys of a variable that are not its distribution's.
var ownKeys = []string{"per", "copies", "missing", "correlation"}

func (m *model) newLaw(c *column, v sim.Value) (*law, error) {
	var keys []string
	var values []sim.Value
	for i, key := range v.Keys() {
		if x := v.List()[i]; !slices.Contains(ownKeys, key) && (key != "scale" || x.Form() != sim.TextForm) {
			keys, values = append(keys, key), append(values, x)
		}
	}
	l := &law{name: v.Get("dist").Text()}
	r := lawReader{m, l, c}
	var err error
	if l.args, err = r.read(sim.TableValue(keys, values), c.path, false); err != nil {
		return nil, err
	}
	names := make([]string, len(l.inputs))
	for i := range names {
		names[i] = inputName(i)
	}
	if l.model, err = laws.Compile(l.args, names); err != nil {
		return nil, c.path.wrap(err)
	}
	m.warn(l.model.Warnings()...)
	l.filler = l.model.Filler()
	return l, nil
}

func inputName(i int) string { return "p" + strconv.Itoa(i+1) }

// lawReader takes the formulas out of a distribution.
type lawReader struct {
	*model
	law    *law
	column *column
}

// read returns v with names for its formulas. That of a hazard is timed: it is a formula in t too.
func (r lawReader) read(v sim.Value, at place, timed bool) (sim.Value, error) {
	if v.Form() == sim.FormulaForm {
		return r.readFormula(v, at, timed)
	}
	if !holdsFormula(v) {
		return v, nil
	}
	parts := make([]sim.Value, len(v.List()))
	for i, part := range v.List() {
		inner := at.element(i)
		if v.Form() == sim.TableForm {
			inner = at.in(v.Keys()[i])
		}
		var err error
		if parts[i], err = r.read(part, inner, v.Get("dist").Text() == "hazard"); err != nil {
			return v, err
		}
	}
	if v.Form() == sim.TableForm {
		return sim.TableValue(v.Keys(), parts), nil
	}
	return sim.ListValue(parts...), nil
}

func (r lawReader) readFormula(v sim.Value, at place, timed bool) (sim.Value, error) {
	written, err := parse(v)
	if err != nil {
		return v, at.wrap(err)
	}
	node := r.numberCopy(written, r.column)
	r.law.byCopy = r.law.byCopy || len(node.Names()) < len(written.Names())
	if len(node.Names()) == 0 {
		x, err := expr.Evaluate(node)
		if err == nil && (len(x.Numbers) != 1 || math.IsNaN(x.Numbers[0])) {
			return v, at.errorf("%q is not a number for %s; if it indexes a list, is that long enough?", v, r.column.name)
		}
		return sim.NumberValue(append(x.Numbers, 0)[0]), at.wrap(err)
	}
	var kept []string
	if timed {
		if kept = []string{"t"}; r.named["t"] != nil {
			return v, at.errorf("in a hazard t is the time, so the variable t needs another name")
		}
	}
	node = r.takeOut(node, kept, func(part *expr.Node) {
		if err == nil {
			var f *formula
			f, err = r.addFormula(part, v.String(), use{at: at, by: r.column, level: r.column.level})
			r.law.inputs = append(r.law.inputs, f)
		}
	})
	return sim.FormulaValue(node.String(), v.String()), err
}

// takeOut passes on the largest parts of n that use none of the kept names, and
// puts the names of inputs in their places.
func (r lawReader) takeOut(n *expr.Node, kept []string, take func(*expr.Node)) *expr.Node {
	names := n.Names()
	usesKept := slices.ContainsFunc(kept, func(name string) bool {
		return slices.Contains(names, name) || name == "#" && n.Holds(name)
	})
	switch {
	case len(names) == 0:
		return n
	case kept == nil, !usesKept && !n.IsVector(func(string) bool { return false }):
		take(n)
		return &expr.Node{Op: expr.Name, Name: inputName(len(r.law.inputs) - 1)}
	}
	return rewrite(n, func(_ int, arg *expr.Node) *expr.Node {
		return r.takeOut(arg, append(slices.Clip(kept), n.Bound(), "#"), take)
	})
}

// parameter returns the formula of a parameter, or else its number.
func (l *law) parameter(name string) (input int, x float64) {
	v := l.args.Get(name)
	for i := range l.inputs {
		if v.Text() == inputName(i) {
			return i, math.NaN()
		}
	}
	return -1, v.Float()
}

// meanNames gives the parameter that is the mean, for the laws that have one.
var meanNames = map[string]string{"normal": "mean", "bernoulli": "prob", "poisson": "lambda", "negative-binomial": "mu"}

// sampler draws one worker's columns from a law.
type sampler struct {
	*law
	general *laws.Filler
	values  [][]float64 // of the inputs
	// The normal and Bernoulli laws have loops of their own, which read these.
	mean, sd operand
}

// operand is a parameter that is one of a law's inputs, or else a number.
type operand struct {
	input  int
	number [1]float64
}

func (l *law) operand(name string) operand {
	input, x := l.parameter(name)
	return operand{input, [1]float64{x}}
}

// of returns the values, and the mask that takes a row to its position among them.
func (o *operand) of(s *sampler) (values []float64, mask int) {
	if o.input < 0 {
		return o.number[:], 0
	}
	return s.values[o.input], -1
}

func (l *law) sampler() *sampler {
	return &sampler{
		law: l, general: l.filler.Clone(), values: make([][]float64, len(l.inputs)),
		mean: l.operand(meanNames[l.name]), sd: l.operand("sd"),
	}
}

// draw fills dst with independent draws, once the values of the inputs are set.
// The quick ways use the same random words as the general one.
func (s *sampler) draw(stream *random.Stream, dst []float64) error {
	switch {
	case len(s.inputs) == 0:
	case s.name == "normal" && s.isValidNormal():
		stream.Normals(dst)
		s.shiftAndScale(dst)
		return nil
	case s.name == "bernoulli" && allUpTo(s.values[0], 1):
		drawBernoulli(stream, dst, s.values[0])
		return nil
	}
	return s.general.Draw(stream, dst, s.values)
}

// fromScores replaces each standard normal score in dst by the law's value there.
func (s *sampler) fromScores(dst []float64) error {
	if s.name != "normal" || !s.isValidNormal() {
		return s.general.FromScores(dst, s.values)
	}
	s.shiftAndScale(dst)
	return nil
}

func (s *sampler) isValidNormal() bool {
	mean, _ := s.mean.of(s)
	sd, _ := s.sd.of(s)
	return vector.AllFinite(mean) && allUpTo(sd, math.MaxFloat64)
}

func (s *sampler) shiftAndScale(z []float64) {
	mean, everyMean := s.mean.of(s)
	sd, everySD := s.sd.of(s)
	if everyMean|everySD == 0 && mean[0] == 0 && sd[0] == 1 {
		return
	}
	for i := range z {
		z[i] = float64(sd[i&everySD]*z[i]) + mean[i&everyMean]
	}
}

// drawBernoulli sets dst to 1 with the chances given, and otherwise to 0.
func drawBernoulli(stream *random.Stream, dst, chances []float64) {
	stream.Float64s(dst)
	for i, p := range chances[:len(dst)] {
		dst[i] = float64(int64(math.Float64bits(dst[i]-p) >> 63)) // the sign needs no branch
	}
}

// allUpTo reports whether every value lies from 0 to hi, which NaN does not.
func allUpTo(values []float64, hi float64) bool {
	for _, x := range values {
		if !(x >= 0 && x <= hi) {
			return false
		}
	}
	return true
}
