package laws

import (
	"math"
	"slices"

	"simstudy/internal/expr"
	"simstudy/sim"
	"simstudy/stats/dist"
)

// A hazard model is a table, in built, times a ratio, in numbers[0].
func hazardKind() kind {
	return kind{
		name: "hazard", help: "the first event of a Poisson process with any intensity",
		params:    []sim.Param{required("rate", sim.Formula("t"), "the intensity at time t")},
		read:      readHazard,
		behaviour: proportionalBehaviour,
	}
}

// readHazard tabulates the rate once if it is a product of a part in t and a
// part in the variables. Otherwise its shape is each subject's own.
func readHazard(m *Model, v sim.Value) error {
	rate := v.Get("rate")
	node := &expr.Node{Op: expr.Number, Value: rate.Float()}
	var err error
	if rate.Form() == sim.FormulaForm {
		if node, err = expr.Parse(rate.Text()); err != nil {
			return sim.At("rate", err)
		}
	}
	baseline, ratio, separable := separate(node, m.variables)
	if !separable {
		m.numbers, m.varies = []float64{1}, true
		m.shapes, err = newHazardShapes(node, m.variables, m.horizon)
		return sim.At("rate", err)
	}
	factor := sim.NumberValue(1)
	if mentions(ratio, m.variables) {
		factor = sim.FormulaValue(ratio.String(), rate.String())
	}
	if err := m.readValue(factor, sim.Number().AtLeast(0), []string{"rate"}); err != nil {
		return err
	}
	f, err := expr.Compile(baseline.Over("t"), []string{"t"})
	if err == nil {
		marks := expr.NewLandmarks(baseline.Over("t"), []string{"t"}, []float64{0})
		m.built, err = newHazard(f, marks, []float64{0}, constants(baseline), m.horizon)
	}
	return sim.At("rate", err)
}

// newHazard tabulates rate as a function of the last of values. It stops at the
// horizon only if it must, so that a valid rate's draws do not depend on that.
func newHazard(rate expr.Func, marks *expr.Landmarks, values, hints []float64, horizon float64) (*dist.Hazard, error) {
	at := func(t float64) float64 {
		values[len(values)-1] = t
		return rate(values)
	}
	tabulate := func(at func(float64) float64, end float64, hints []float64) (*dist.Hazard, error) {
		if marks == nil {
			return dist.NewHazard(at, hints...)
		}
		return dist.NewHazardWithJumps(at, func(from, to, allowed float64) ([]float64, bool) {
			if from >= end {
				return nil, true
			}
			return marks.Between(from, to, allowed)
		}, hints...)
	}
	table, err := tabulate(at, math.Inf(1), hints)
	if err == nil || horizon >= math.MaxFloat64 {
		return table, err
	}
	return tabulate(func(t float64) float64 {
		if t > horizon {
			return 0
		}
		return at(t)
	}, horizon, append(slices.Clip(hints), horizon))
}

func mentions(n *expr.Node, names []string) bool {
	return slices.ContainsFunc(n.Names(), func(name string) bool { return slices.Contains(names, name) })
}

// separate writes n as baseline × ratio, with no variable in the baseline and
// no t in the ratio. It sees through products, quotients and exp of a sum.
func separate(n *expr.Node, variables []string) (baseline, ratio *expr.Node, ok bool) {
	one := &expr.Node{Op: expr.Number, Value: 1}
	operator := func(name string, a, b *expr.Node) *expr.Node {
		return &expr.Node{Op: expr.Operator, Name: name, Args: []*expr.Node{a, b}}
	}
	exp := func(a *expr.Node) *expr.Node {
		return &expr.Node{Op: expr.Call, Name: "exp", Args: []*expr.Node{a}}
	}
	switch {
	case !mentions(n, variables):
		return n, one, true
	case !mentions(n, []string{"t"}):
		return one, n, true
	case n.Op == expr.Operator && (n.Name == "*" || n.Name == "/"):
		a, x, left := separate(n.Args[0], variables)
		b, y, right := separate(n.Args[1], variables)
		return operator(n.Name, a, b), operator(n.Name, x, y), left && right
	case n.Op == expr.Call && n.Name == "exp" && len(n.Args) == 1 && n.Args[0].Op == expr.Operator:
		if name, found := map[string]string{"+": "*", "-": "/"}[n.Args[0].Name]; found {
			return separate(operator(name, exp(n.Args[0].Args[0]), exp(n.Args[0].Args[1])), variables)
		}
	}
	return nil, nil, false
}

// constants returns the values of the largest parts of a formula that use no
// name. A narrow peak or step is likely to lie at one of them.
func constants(n *expr.Node) []float64 {
	if f, err := expr.Compile(n, nil); err == nil {
		return []float64{f(nil)}
	}
	var found []float64
	for _, arg := range n.Args {
		found = append(found, constants(arg)...)
	}
	return found
}
