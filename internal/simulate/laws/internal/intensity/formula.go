package intensity

import (
	"math"
	"slices"
	"strconv"

	"simstudy/internal/expr"
)

// formula is a rate, taken apart to learn where it could hide a narrow feature
// between the points of a wide panel.
//
// Its parts in t alone are the same for all subjects, and the [grid] resolves them.
// Where t meets the covariates, arithmetic hides nothing. A steep function or a
// comparison could, and gets a guard that tells when. If that fails even on a narrow
// panel, the formula is surveyed for the subject's landmarks. Anything else makes the
// formula opaque, and it is then surveyed for each subject, and followed in narrow panels.
type formula struct {
	variables []string
	whole     *expr.Node
	body      *expr.Node // with names in place of the parts and exponentials
	parts     []part
	guards    []guard
	// exponents are those of the exponentials, the innermost first, which are worked out apart.
	exponents []*expr.Node
	// switches are linear in t, and the rate may jump or bend where one is 0.
	switches []expr.Func
	// stairs are linear in t too, and the rate may jump wherever one is a whole number.
	stairs []expr.Func
	opaque bool
	err    error
}

// part is a part of a formula that uses t and no covariate.
type part struct {
	name  string
	node  *expr.Node
	value expr.Func
}

// guard watches the argument of a steep function, which must not vary by more than
// spread within a wide panel. With a spread of 0 it is a gap, which must keep its sign.
type guard struct {
	node   *expr.Node
	spread float64
}

// spreads holds, for each steep function, a range of its argument over which the
// points of one panel still see all of its shape.
var spreads = map[string]float64{
	"exp": 24, "expm1": 24, "cosh": 24, "sinh": 24, "plogis": 24, "dlogis": 24,
	"tanh": 12, "sin": 12, "cos": 12, "pnorm": 6, "dnorm": 6,
}

func operator(name string, args ...*expr.Node) *expr.Node {
	return &expr.Node{Op: expr.Operator, Name: name, Args: args}
}

func usesTime(n *expr.Node) bool { return slices.Contains(n.Names(), "t") }

// takeApart returns n with names in place of its parts.
func (f *formula) takeApart(n *expr.Node) *expr.Node {
	switch {
	case !usesTime(n) || n.Op == expr.Name:
		return n
	case !slices.ContainsFunc(n.Names(), func(name string) bool { return slices.Contains(f.variables, name) }):
		p := part{name: "part " + strconv.Itoa(len(f.parts)), node: n, value: f.compile(n, []string{"t"})}
		f.parts = append(f.parts, p)
		return &expr.Node{Op: expr.Name, Name: p.name}
	case n.Op != expr.Operator && n.Op != expr.Call || n.Bound() != "" ||
		slices.ContainsFunc(n.Args, func(arg *expr.Node) bool { return arg.IsVector(func(string) bool { return false }) }):
		f.opaque = true
		return n
	}
	rebuilt := *n
	rebuilt.Args = make([]*expr.Node, len(n.Args))
	for i, arg := range n.Args {
		rebuilt.Args[i] = f.takeApart(arg)
	}
	f.opaque = !f.watch(n, rebuilt.Args) || f.opaque
	if n.Name == "exp" {
		f.exponents = append(f.exponents, rebuilt.Args[0])
		return &expr.Node{Op: expr.Name, Name: exponentialName(len(f.exponents) - 1)}
	}
	return &rebuilt
}

func exponentialName(i int) string { return "exponential " + strconv.Itoa(i) }

func (f *formula) compile(n *expr.Node, variables []string) expr.Func {
	value, err := expr.Compile(n, variables)
	if err != nil {
		f.err = err
	}
	return value
}

// watch adds the guards that a function of t and the covariates needs, given its
// arguments as taken apart. It reports whether those are enough.
func (f *formula) watch(n *expr.Node, args []*expr.Node) bool {
	switch n.Name {
	case "+", "-", "*", "neg", "!", "&&", "||", "?:", "ifelse", "log", "log1p", "log2", "log10", "sqrt", "atan":
	case "/":
		f.watchDivisor(n.Args[1], args[1])
	case "floor", "ceil", "ceiling":
		return f.watchStairs(n.Args[0])
	case "%":
		return f.watchStairs(operator("/", n.Args...))
	case "dunif", "punif":
		for i := 1; i < len(args); i++ {
			f.watchGap(operator("-", n.Args[0], n.Args[i]), operator("-", args[0], args[i]))
		}
		return len(args) == 3 && !n.Args[0].MayPulse("t") && !slices.ContainsFunc(n.Args[1:], usesTime)
	case "<", "<=", ">", ">=", "min", "max", "pmin", "pmax":
		if n.MayPulse("t") {
			return false
		}
		for i := range args {
			for j := range i {
				f.watchGap(operator("-", n.Args[i], n.Args[j]), operator("-", args[i], args[j]))
			}
		}
	case "abs", "sign":
		f.watchGap(n.Args[0], args[0])
		return !n.MayPulse("t")
	case "^", "pow":
		exponent := n.Args[1]
		if !isPower(n.Args[0]) && !(exponent.Op == expr.Number && exponent.Value <= 4) || usesTime(exponent) {
			logarithm := &expr.Node{Op: expr.Call, Name: "log", Args: args[:1]}
			f.guards = append(f.guards, guard{operator("*", args[1], logarithm), spreads["exp"]})
			f.watchDivisor(n.Args[0], args[0])
		}
	default:
		if spreads[n.Name] == 0 {
			return f.watchLaw(n, args)
		}
		standard := args[0]
		for i, arg := range args[1:] { // a law's location and scale
			standard = operator([]string{"-", "/"}[min(i, 1)], standard, arg)
		}
		f.guards = append(f.guards, guard{standard, spreads[n.Name]})
	}
	return true
}

// watchLaw guards a density or distribution function of time by its logarithm, which
// is steep wherever the law is narrow.
func (f *formula) watchLaw(n *expr.Node, args []*expr.Node) bool {
	if len(args) < 2 || n.Name[0] != 'd' && n.Name[0] != 'p' || !isPower(n.Args[0]) || slices.ContainsFunc(n.Args[1:], usesTime) {
		return false
	}
	value := &expr.Node{Op: expr.Call, Name: n.Name, Args: args}
	if n.Name[0] == 'p' {
		value = operator("*", value, operator("-", expr.NewNumber(1), value))
	}
	// The spread leaves room for a density that rises as t does from the first panel's first point.
	f.guards = append(f.guards, guard{&expr.Node{Op: expr.Call, Name: "log", Args: []*expr.Node{value}}, 2 * spreads["exp"]})
	return true
}

// watchDivisor guards against the peak where a divisor turns near 0. The grid sees that of a part.
func (f *formula) watchDivisor(written, divisor *expr.Node) {
	if divisor.Op != expr.Name && !isLinear(written) && !isPower(written) {
		f.guards = append(f.guards, guard{node: divisor})
	}
}

func (f *formula) watchStairs(height *expr.Node) bool {
	if !isLinear(height) {
		return false
	}
	f.stairs = append(f.stairs, f.compile(height, append(slices.Clip(f.variables), "t")))
	return true
}

func (f *formula) watchGap(written, gap *expr.Node) {
	switch {
	case !usesTime(written):
	case isLinear(written):
		f.switches = append(f.switches, f.compile(written, append(slices.Clip(f.variables), "t")))
	default:
		f.guards = append(f.guards, guard{node: gap})
	}
}

// isLinear reports whether n is a + b·t.
func isLinear(n *expr.Node) bool {
	if !usesTime(n) || n.Op == expr.Name {
		return true
	}
	if n.Op != expr.Operator || slices.ContainsFunc(n.Args, func(arg *expr.Node) bool { return !isLinear(arg) }) {
		return false
	}
	return n.Name == "+" || n.Name == "-" || n.Name == "neg" ||
		n.Name == "*" && !usesTime(n.Args[0]) || (n.Name == "*" || n.Name == "/") && !usesTime(n.Args[1])
}

// isPower reports whether n is built from t by factors, powers and logarithms alone.
// It is then smooth on the scale of log t, though perhaps not at 0.
func isPower(n *expr.Node) bool {
	if !usesTime(n) || n.Op == expr.Name {
		return true
	}
	switch n.Name {
	case "^", "pow":
		return isPower(n.Args[0]) && !usesTime(n.Args[1])
	case "*", "/", "neg", "sqrt", "log":
		return !slices.ContainsFunc(n.Args, func(arg *expr.Node) bool { return !isPower(arg) })
	}
	return false
}

// holds reports whether a guard's values over a panel show that it hides nothing.
func (g guard) holds(values []float64) bool {
	least, greatest := values[0], values[0]
	for _, x := range values[1:] {
		if x < least {
			least = x
		} else if !(x <= greatest) {
			if greatest = x; math.IsNaN(x) {
				return false
			}
		}
	}
	if g.spread > 0 {
		return greatest-least <= g.spread
	}
	rises := 0
	for j, x := range values[1:] {
		if x > values[j] {
			rises++
		}
	}
	// A gap that turns near 0 could touch it unseen, even between the two points at an end.
	margin, lastStep := max(least, -greatest), values[2]-values[0]
	if math.Abs(values[degree]) < math.Abs(values[0]) {
		lastStep = values[degree] - values[degree-2]
	}
	return margin > 0 && (rises%degree == 0 && margin > math.Abs(lastStep) || margin > (greatest-least)/4)
}
