package formula

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"simstudy/internal/text/english"
)

// Func evaluates a formula at the values of its variables. Conditions are 1 or 0.
type Func = func(values []float64) float64

// Compile turns an expression in numbers into a function of the variables that
// is safe for concurrent use. Only integrate allocates when it is called.
func Compile(n *Node, variables []string) (Func, error) {
	switch n.Op {
	case Number, Bool:
		return constant(n.Value), nil
	case Name:
		// The last match is the innermost binding.
		for i, name := range slices.Backward(variables) {
			if name == n.Name {
				return func(v []float64) float64 { return v[i] }, nil
			}
		}
		if x, ok := Constant(n.Name); ok {
			return constant(x), nil
		}
		return nil, fmt.Errorf("unknown name %q%s", n.Name, english.Hint(n.Name, variables))
	case Call:
		if n.Name == "integrate" {
			return compileIntegral(n, variables)
		}
		return compileCall(n, variables)
	case Operator:
		if n.Name != "in" && n.Name != ".." {
			return compileOperator(n, variables)
		}
	}
	return nil, fmt.Errorf("%.60s is not a number", n)
}

func constant(x float64) Func { return func([]float64) float64 { return x } }

func compileAll(nodes []*Node, variables []string) ([]Func, error) {
	funcs := make([]Func, len(nodes))
	for i, node := range nodes {
		var err error
		if funcs[i], err = Compile(node, variables); err != nil {
			return nil, err
		}
	}
	return funcs, nil
}

func compileOperator(n *Node, variables []string) (Func, error) {
	args, err := compileAll(n.Args, variables)
	if err != nil {
		return nil, err
	}
	a, b := args[0], args[len(args)-1]
	switch n.Name {
	case "neg":
		return func(v []float64) float64 { return -a(v) }, nil
	case "!":
		equal := Binary("==")
		return func(v []float64) float64 { return equal(a(v), 0) }, nil
	case "?:":
		return func(v []float64) float64 {
			switch c := a(v); {
			case math.IsNaN(c):
				return c
			case c != 0:
				return args[1](v)
			}
			return b(v)
		}, nil
	case "+":
		return func(v []float64) float64 { return a(v) + b(v) }, nil
	case "*":
		return func(v []float64) float64 { return a(v) * b(v) }, nil
	case "^":
		if exponent := n.Args[1]; exponent.Op == Number && exponent.Value == 2 {
			return func(v []float64) float64 { x := a(v); return x * x }, nil
		}
	}
	op := Binary(n.Name)
	return func(v []float64) float64 { return op(a(v), b(v)) }, nil
}

func compileCall(n *Node, variables []string) (Func, error) {
	f, err := Lookup(n.Name, len(n.Args), "integrate")
	if err != nil {
		return nil, err
	}
	args, err := compileAll(n.Args, variables)
	if err != nil {
		return nil, err
	}
	if f.one != nil {
		one, a := f.one, args[0]
		return func(v []float64) float64 { return one(a(v)) }, nil
	}
	scratch := sync.Pool{New: func() any { return new(make([]float64, len(args))) }}
	return func(v []float64) float64 {
		values, _ := scratch.Get().(*[]float64)
		for i, arg := range args {
			(*values)[i] = arg(v)
		}
		x := f.Call(*values)
		scratch.Put(values)
		return x
	}, nil
}

func compileIntegral(n *Node, variables []string) (Func, error) {
	if n.Bound() == "" {
		return nil, errors.New("write an integral as integrate(exp(-s), s, 0, 1)")
	}
	integrand, err := Compile(n.Args[0], append(slices.Clip(variables), n.Bound()))
	if err != nil {
		return nil, err
	}
	limits, err := compileAll(n.Args[2:], variables)
	if err != nil {
		return nil, err
	}
	last := len(variables)
	return func(v []float64) float64 {
		inner := append(slices.Clone(v[:last]), 0)
		return integrate(func(s float64) float64 {
			inner[last] = s
			return integrand(inner)
		}, limits[0](v), limits[1](v))
	}, nil
}
