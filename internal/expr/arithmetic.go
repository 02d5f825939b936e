package expr

import "math"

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
func Truth(b bool) float64 { return float64(bit(b)) }

// bit compiles to no branch, which shuffled groups would make unpredictable.
func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// Near reports whether two numbers differ by rounding only, as 3 * 0.1 and 0.3 do.
// Every comparison takes such numbers for equal.
func Near(a, b float64) bool {
	gap := math.Abs(a - b)
	return a == b || gap <= 0x1p-50*math.Abs(a) && gap <= 0x1p-50*math.Abs(b) && gap <= math.MaxFloat64
}

// Snap removes the rounding error from a number meant to be whole.
func Snap(x float64) float64 {
	if whole := math.Round(x); Near(x, whole) {
		return whole
	}
	return x
}

func isWhole(x float64) bool { return Near(x, math.Round(x)) }

// relation is a comparison, as the set of orders of two numbers in which it holds.
type relation uint8

const (
	below relation = 1 << iota
	level
	above
)

// mirrored returns the relation that holds with the two sides exchanged.
func (r relation) mirrored() relation { return r&level | r&below<<2 | r&above>>2 }

// compare gives NaN if an operand is: a fault must not pass for false.
func (r relation) compare(a, b float64) float64 {
	if Near(a, b) {
		b = a
	}
	return r.compareExactly(a, b)
}

func (r relation) compareExactly(a, b float64) float64 {
	switch {
	case a == b:
		return Truth(r&level != 0)
	case a < b:
		return Truth(r&below != 0)
	case a > b:
		return Truth(r&above != 0)
	}
	return nan
}

// both and either follow R: a NaN matters only if the other side does not decide.
func both(a, b float64) float64 {
	if math.IsNaN(a) && b != 0 || math.IsNaN(b) && a != 0 {
		return nan
	}
	return float64(bit(a != 0) & bit(b != 0))
}

func either(a, b float64) float64 { return not(both(not(a), not(b))) }

func not(x float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	return Truth(x == 0)
}

func add(a, b float64) float64       { return a + b }
func subtract(a, b float64) float64  { return a - b }
func multiply(a, b float64) float64  { return a * b }
func divide(a, b float64) float64    { return a / b }
func remainder(a, b float64) float64 { return a - float64(math.Floor(a/b)*b) }
func negate(x float64) float64       { return -x }
func least(a, b float64) float64     { return min(a, b) }
func greatest(a, b float64) float64  { return max(a, b) }
func factorial(x float64) float64    { return math.Gamma(x + 1) }
func isMissing(x float64) float64    { return Truth(math.IsNaN(x)) }

func sign(x float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	return float64(bit(x > 0) - bit(x < 0))
}

func power(a, b float64) float64 {
	if b == 2 {
		return a * a
	}
	return math.Pow(a, b)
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

// round takes the nearer of the two decimals on either side of a number, as floats
// measure it, and the even one if they are equally near. So does R 4.
func round(args []float64) float64 {
	if len(args) == 1 {
		return math.RoundToEven(args[0])
	}
	x, digits := math.Abs(args[0]), roundDigits(args[1])
	switch {
	case math.IsNaN(digits):
		return nan
	case digits > 308 || math.IsInf(x, 0):
		return args[0]
	case digits < -308:
		return 0 * args[0]
	}
	scale := math.Pow10(int(math.Abs(digits)))
	units, back := x*scale, divide
	if digits < 0 {
		units, back = x/scale, multiply
	}
	if units >= 1e15 { // it has no more digits than that
		return args[0]
	}
	down, up := float64(back(math.Floor(units), scale)), float64(back(math.Ceil(units), scale))
	if x-down < up-x || x-down == up-x && int64(units)%2 == 0 {
		return math.Copysign(down, args[0])
	}
	return math.Copysign(up, args[0])
}

func roundDigits(digits float64) float64 { return math.Floor(digits + 0.5) }

// roundings are the functions whose values go up in steps.
var roundings = []string{"floor", "ceil", "ceiling", "int", "round"}

func ifelse(args []float64) float64 {
	switch {
	case math.IsNaN(args[0]):
		return args[0]
	case args[0] != 0:
		return args[1]
	}
	return args[2]
}
