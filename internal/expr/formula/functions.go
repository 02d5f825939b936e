package formula

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"simstudy/internal/text/english"
)

// Function is a built-in function of numbers.
type Function struct {
	MinArgs, MaxArgs int
	// Call must not keep args.
	Call func(args []float64) float64
	one  func(float64) float64 // the same as Call, if there is just one argument
}

func unary(f func(float64) float64) Function {
	return Function{MinArgs: 1, MaxArgs: 1, Call: func(a []float64) float64 { return f(a[0]) }, one: f}
}

func binary(f func(a, b float64) float64) Function {
	return Function{MinArgs: 2, MaxArgs: 2, Call: func(a []float64) float64 { return f(a[0], a[1]) }}
}

func lgamma(x float64) float64 {
	y, _ := math.Lgamma(x)
	return y
}

// choose is n (n − 1) ⋯ (n − k + 1) / k! for any real n, with k rounded, as in R.
func choose(n, k float64) float64 {
	k = math.Round(k)
	whole := n == math.Trunc(n)
	if whole && n >= 0 {
		k = min(k, n-k)
	}
	switch {
	case k < 0:
		return 0
	case !(k <= 1e6):
		return math.NaN()
	}
	product := 1.0
	for j := 1.0; j <= k; j++ {
		product = product * (n - j + 1) / j
	}
	if whole {
		return math.Round(product)
	}
	return product
}

// round rounds halves to even, as R does.
func round(args []float64) float64 {
	if len(args) == 1 {
		return math.RoundToEven(args[0])
	}
	scale := math.Pow(10, args[1])
	return math.RoundToEven(args[0]*scale) / scale
}

func ifelse(args []float64) float64 {
	switch {
	case math.IsNaN(args[0]):
		return args[0]
	case args[0] != 0:
		return args[1]
	}
	return args[2]
}

var functions = map[string]Function{
	"abs": unary(math.Abs), "sqrt": unary(math.Sqrt), "exp": unary(math.Exp), "expm1": unary(math.Expm1),
	"log": unary(math.Log), "log1p": unary(math.Log1p), "log2": unary(math.Log2), "log10": unary(math.Log10),
	"floor": unary(math.Floor), "ceil": unary(math.Ceil), "ceiling": unary(math.Ceil), "int": unary(math.Trunc),
	"sin": unary(math.Sin), "cos": unary(math.Cos), "tan": unary(math.Tan), "atan": unary(math.Atan),
	"sinh": unary(math.Sinh), "cosh": unary(math.Cosh), "tanh": unary(math.Tanh),
	"gamma": unary(math.Gamma), "lgamma": unary(lgamma),
	"factorial": unary(func(x float64) float64 { return math.Gamma(x + 1) }),
	"sign":      unary(func(x float64) float64 { return Binary(">")(x, 0) - Binary("<")(x, 0) }),
	"choose":    binary(choose), "pow": binary(math.Pow),
	"round":  {MinArgs: 1, MaxArgs: 2, Call: round},
	"ifelse": {MinArgs: 3, MaxArgs: 3, Call: ifelse},
	"min":    {MinArgs: 1, MaxArgs: math.MaxInt, Call: slices.Min[[]float64]},
	"max":    {MinArgs: 1, MaxArgs: math.MaxInt, Call: slices.Max[[]float64]},
}

// Lookup finds a function and checks that it takes that many arguments. The
// caller's own functions are among the names that the error may suggest.
func Lookup(name string, args int, own ...string) (Function, error) {
	f, ok := functions[name]
	if !ok {
		known := append(slices.Sorted(maps.Keys(functions)), own...)
		return f, fmt.Errorf("unknown function %q%s", name, english.Hint(name, known))
	}
	if args < f.MinArgs || args > f.MaxArgs {
		return f, fmt.Errorf("%s cannot take %d argument(s)", name, args)
	}
	return f, nil
}

// Constant returns the value of a built-in name.
func Constant(name string) (float64, bool) {
	switch name {
	case "pi":
		return math.Pi, true
	case "inf", "Inf":
		return math.Inf(1), true
	}
	return 0, false
}

// Truth returns 1 for true and 0 for false.
func Truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// condition is Truth, but NaN if an operand is: a fault must not pass for false.
func condition(b bool, x, y float64) float64 {
	if math.IsNaN(x) || math.IsNaN(y) {
		return math.NaN()
	}
	return Truth(b)
}

var operators = map[string]func(a, b float64) float64{
	"+":  func(a, b float64) float64 { return a + b },
	"-":  func(a, b float64) float64 { return a - b },
	"*":  func(a, b float64) float64 { return a * b },
	"/":  func(a, b float64) float64 { return a / b },
	"%":  func(a, b float64) float64 { return a - float64(math.Floor(a/b)*b) },
	"^":  math.Pow,
	"==": func(a, b float64) float64 { return condition(a == b, a, b) },
	"!=": func(a, b float64) float64 { return condition(a != b, a, b) },
	"<":  func(a, b float64) float64 { return condition(a < b, a, b) },
	"<=": func(a, b float64) float64 { return condition(a <= b, a, b) },
	">":  func(a, b float64) float64 { return condition(a > b, a, b) },
	">=": func(a, b float64) float64 { return condition(a >= b, a, b) },
	"&&": func(a, b float64) float64 { return condition(a != 0 && b != 0, a, b) },
	"||": func(a, b float64) float64 { return condition(a != 0 || b != 0, a, b) },
}

// Binary returns the operator on two numbers with that name, or nil.
func Binary(name string) func(a, b float64) float64 { return operators[name] }
