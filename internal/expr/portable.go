package expr

import (
	"math"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/vector"
)

// portableOfOne holds the functions of one argument that have a portable version.
var portableOfOne = map[string]func(float64) float64{
	"exp": portable.Exp, "expm1": portable.Expm1, "log": portable.Log, "log1p": portable.Log1p,
	"plogis": func(x float64) float64 { return 1 / (1 + portable.Exp(-x)) },
	"pnorm":  func(x float64) float64 { return portable.NormalTail(-x) },
}

// portable returns the version of f for [Scope.Portable], or f if it has none.
func (f *function) portable(arguments int) *function {
	twin := *f
	switch one := portableOfOne[f.name]; {
	case one != nil && arguments == 1:
		twin.one, twin.many, twin.along = one, nil, nil
		if f.name == "exp" {
			twin.loop = portableExpAll
		}
	case f.name == "^" || f.name == "pow":
		twin.two, twin.loop = portablePower, nil
	default:
		return f
	}
	return &twin
}

// portableExpAll is portable.Exp of a whole column, with the same bits.
func portableExpAll(dst []float64, args []operand) {
	x := args[0]
	for i := range dst {
		dst[i] = x.at(i)
	}
	vector.Exp(dst)
}

// portablePower leaves whole powers and square roots to power, which only multiplies for them.
func portablePower(a, b float64) float64 {
	if b == math.Trunc(b) || b == 0.5 || !(a > 0) {
		return power(a, b)
	}
	return portable.Pow(a, b)
}
