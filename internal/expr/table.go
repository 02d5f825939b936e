package expr

import (
	"fmt"
	"math"
	"strings"

	"simstudy/internal/num/quad"
	"simstudy/internal/text/english"
)

// Kind says how an operator or function treats vectors.
type Kind uint8

// The kinds of function.
const (
	Elementwise Kind = iota // works along vectors; a single number goes with every element
	Summary                 // makes a number of a vector
	Transform               // makes a vector of a vector
	Builder                 // makes a new vector
	Binder                  // gives a name a meaning within one of its arguments
)

// Function describes an operator or function.
type Function struct {
	Name  string
	Usage string // as in mean(x, [trim]), where brackets mark what may be left out
	Help  string
	Kind  Kind
	// OfLaw marks the density, distribution and quantile functions.
	OfLaw bool
}

// builder compiles a call from its compiled arguments.
type builder func(s *Scope, args []*term) (*term, error)

// function is a row of the table.
type function struct {
	name, usage, help string
	kind              Kind
	least, most       int // arguments

	// An elementwise function is defined by one of these three, by the number of
	// its arguments. With more than two arguments, two is applied from the left.
	one  func(x float64) float64
	two  func(a, b float64) float64
	many func(args []float64) float64
	// loop, if there is one, does the same for whole vectors, and sooner.
	loop func(dst []float64, args []operand)
	// Any other function has build.
	build builder

	logical  bool      // it gives conditions
	relation relation  // of a comparison
	sharp    *function // the same comparison with no allowance for rounding
	pools    bool      // it takes all its arguments together, as one vector
	moves    bool      // it does not look at the elements of what it rearranges or counts
	text     int       // the argument, from 1, that is a word in quotes

	ofLaw    bool // it is a density, distribution or quantile function
	flattens bool // its parameters may be lists, and it is elementwise in its first argument alone
	// along applies it in place to many values of its first argument, given the others.
	along func(x, parameters []float64)
	// hints says where it changes in its first argument, given the others.
	hints func(parameters []float64) quad.Hints
}

type option func(*function)

func logical(f *function) { f.logical = true }
func pools(f *function)   { f.pools = true }
func moves(f *function)   { f.moves = true }

func textAt(position int) option                   { return func(f *function) { f.text = position } }
func loop(l func([]float64, []operand)) option     { return func(f *function) { f.loop = l } }
func of1(kernel func(float64) float64) option      { return func(f *function) { f.one = kernel } }
func of2(kernel func(a, b float64) float64) option { return func(f *function) { f.two = kernel } }
func ofAll(kernel func([]float64) float64) option  { return func(f *function) { f.many = kernel } }
func built(b builder) option                       { return func(f *function) { f.build = b } }

func comparison(r relation) option {
	return func(f *function) {
		f.relation, f.two, f.logical = r, r.compare, true
		f.sharp = &function{name: f.name, usage: "sharp", kind: Elementwise, most: 2, two: r.compareExactly, logical: true}
	}
}

var (
	table     []*function // in the order of the reference
	operators = map[string]*function{}
	functions = map[string]*function{}
)

func operator(kind Kind, name, usage, help string, options ...option) {
	operators[name] = enter(&function{name: name, usage: usage, help: help, kind: kind, most: math.MaxInt}, options)
}

// define adds a function, whose usage gives its name and its number of arguments.
func define(kind Kind, usage, help string, options ...option) {
	name, arguments, _ := strings.Cut(usage, "(")
	f := &function{name: name, usage: usage, help: help, kind: kind}
	for argument := range strings.SplitSeq(arguments, ", ") {
		if strings.HasPrefix(argument, "...") {
			f.most = math.MaxInt
			break
		}
		if f.most++; argument[0] != '[' && !strings.Contains(argument, "=") {
			f.least++
		}
	}
	functions[name] = enter(f, options)
}

func enter(f *function, options []option) *function {
	for _, set := range options {
		set(f)
	}
	table = append(table, f)
	return f
}

func synonym(name, of string) {
	f := *functions[of]
	f.name, f.usage, f.help = name, name+strings.TrimPrefix(f.usage, of), "the same as "+of
	functions[name] = enter(&f, nil)
}

func init() {
	defineOperators()
	defineElementwise()
	defineSummaries()
	defineVectors()
	defineLaws()
}

func defineOperators() {
	operator(Elementwise, "+", "a + b", "the sum", of2(add), loop(addAll))
	operator(Elementwise, "-", "a - b", "the difference", of2(subtract), loop(subtractAll))
	operator(Elementwise, "*", "a * b", "the product", of2(multiply), loop(multiplyAll))
	operator(Elementwise, "/", "a / b", "the quotient, in floating point", of2(divide), loop(divideAll))
	operator(Elementwise, "%", "a % b", "the remainder, with the sign of b", of2(remainder))
	operator(Elementwise, "^", "a ^ b", "the power", of2(power), loop(powerAll))
	operator(Elementwise, "neg", "-a", "the negative", of1(negate))
	operator(Elementwise, "==", "a == b", "equal, or apart by rounding error alone", comparison(level))
	operator(Elementwise, "!=", "a != b", "not equal", comparison(below|above))
	operator(Elementwise, "<", "a < b", "less, and not equal", comparison(below))
	operator(Elementwise, "<=", "a <= b", "less or equal", comparison(below|level))
	operator(Elementwise, ">", "a > b", "greater, and not equal", comparison(above))
	operator(Elementwise, ">=", "a >= b", "greater or equal", comparison(above|level))
	operator(Elementwise, "&&", "a && b", "both; false if one is, even beside a missing value", of2(both), logical)
	operator(Elementwise, "||", "a || b", "either; true if one is, even beside a missing value", of2(either), logical)
	operator(Elementwise, "!", "!a", "not", of1(not), logical)
	operator(Elementwise, "?:", "a ? b : c", "b where a holds, and otherwise c", ofAll(ifelse))
	operator(Transform, "in", "x in set", "whether each element equals one of the set", built((*Scope).membership))
	operator(Transform, "[]", "x[i]", "the elements at positions from 1, or where a condition holds",
		built((*Scope).index), moves)
	operator(Builder, "..", "a..b", "the numbers from a up to b, in steps of 1", built((*Scope).span))
}

func defineElementwise() {
	define(Elementwise, "abs(x)", "the absolute value", of1(math.Abs), loop(absAll))
	define(Elementwise, "sign(x)", "-1, 0 or 1", of1(sign))
	define(Elementwise, "sqrt(x)", "the square root", of1(math.Sqrt))
	define(Elementwise, "pow(a, b)", "the same as a ^ b", of2(power), loop(powerAll))
	define(Elementwise, "exp(x)", "the exponential", of1(math.Exp))
	define(Elementwise, "expm1(x)", "exp(x) - 1, accurate near 0", of1(math.Expm1))
	define(Elementwise, "log(x)", "the natural logarithm", of1(math.Log))
	define(Elementwise, "log1p(x)", "log(1 + x), accurate near 0", of1(math.Log1p))
	define(Elementwise, "log2(x)", "the logarithm to base 2", of1(math.Log2))
	define(Elementwise, "log10(x)", "the logarithm to base 10", of1(math.Log10))
	define(Elementwise, "floor(x)", "x rounded down", of1(math.Floor))
	define(Elementwise, "ceiling(x)", "x rounded up", of1(math.Ceil))
	synonym("ceil", "ceiling")
	define(Elementwise, "int(x)", "x rounded towards 0", of1(math.Trunc))
	define(Elementwise, "round(x, digits = 0)", "x rounded, with halves going to the even side", ofAll(round))
	define(Elementwise, "sin(x)", "the sine", of1(math.Sin))
	define(Elementwise, "cos(x)", "the cosine", of1(math.Cos))
	define(Elementwise, "tan(x)", "the tangent", of1(math.Tan))
	define(Elementwise, "atan(x)", "the inverse tangent", of1(math.Atan))
	define(Elementwise, "sinh(x)", "the hyperbolic sine", of1(math.Sinh))
	define(Elementwise, "cosh(x)", "the hyperbolic cosine", of1(math.Cosh))
	define(Elementwise, "tanh(x)", "the hyperbolic tangent", of1(math.Tanh))
	define(Elementwise, "gamma(x)", "the gamma function", of1(math.Gamma))
	define(Elementwise, "lgamma(x)", "the logarithm of its absolute value", of1(lgamma))
	define(Elementwise, "factorial(x)", "gamma(x + 1)", of1(factorial))
	define(Elementwise, "choose(n, k)", "the binomial coefficient", of2(choose))
	define(Elementwise, "pmin(x, ...)", "the least, element by element", of2(least))
	define(Elementwise, "pmax(x, ...)", "the greatest, element by element", of2(greatest))
	define(Elementwise, "ifelse(condition, yes, no)", "the same as condition ? yes : no", ofAll(ifelse))
	define(Elementwise, "level_number(x)", "the position of a factor's label, from 1", of1(func(x float64) float64 { return x }))
	define(Elementwise, "is_na(x)", "whether a value is missing (NaN)", of1(isMissing), logical)
}

func defineSummaries() {
	define(Summary, "length(x, ...)", "the number of elements, missing ones included", summary(size), pools, moves)
	synonym("len", "length")
	define(Summary, "sum(x, ...)", "the sum of all the elements", summary(sum), pools)
	define(Summary, "prod(x, ...)", "their product", summary(product), pools)
	define(Summary, "min(x, ...)", "the least of them", summary(extreme(minimum)), pools)
	define(Summary, "max(x, ...)", "the greatest of them", summary(extreme(maximum)), pools)
	define(Summary, "mean(x, ...)", "their mean; mean(vector, trim) first drops that share from each end",
		built((*Scope).mean), pools)
	define(Summary, "var(x)", "the variance, with the divisor n - 1", summary(variance))
	define(Summary, "sd(x)", "the standard deviation, likewise", summary(deviation))
	define(Summary, "cov(x, y)", "the covariance, likewise", pairSummary(covariance))
	define(Summary, "cor(x, y)", "Pearson's correlation", pairSummary(correlation))
	define(Summary, "skewness(x)", "m3 / m2^1.5, of the central moments with the divisor n", summary(skewness))
	define(Summary, "kurtosis(x)", "m4 / m2^2, likewise, which is 3 for a normal law", summary(kurtosis))
	define(Summary, "median(x)", "the median", orderSummary(median))
	define(Summary, "quantile(x, p)", "a quantile for each p, as R's of type 7", built((*Scope).quantiles))
	define(Summary, "IQR(x)", "the distance between the quartiles", orderSummary(interquartile))
	define(Summary, "mad(x)", "the median distance from the median, times 1.4826", orderSummary(mad))
	define(Summary, "dot(x, beta)", "the sum of products; x may be a list of columns, or stand for x1, x2, ...",
		built((*Scope).dot))
}

func defineVectors() {
	define(Transform, "sort(x)", "the elements in increasing order", built(rearrangement(same, sorted)))
	define(Transform, "unique(x)", "the distinct values, in increasing order", built(rearrangement(unknown, distinct)))
	define(Transform, "interaction(x, ...)", "a number from 1 for each combination of the arguments' values that occurs",
		built((*Scope).interaction))
	define(Transform, "rev(x, ...)", "the elements in reverse", built(rearrangement(same, reversed)), pools, moves)
	define(Transform, "order(x)", "the positions that sort x", built(byOrder(positions)))
	define(Transform, "rank(x)", "the ranks; ties share their mean rank", built(byOrder(ranks)))
	define(Transform, "which(condition)", "the positions at which it holds, and is not missing", built(transform(unknown, which)))
	define(Transform, "diff(x)", "each element less the one before", built(transform(oneFewer, differences)))
	define(Transform, "lag(x, k = 1)", "the element k places before, or after if k < 0; missing past the ends",
		built((*Scope).lag))
	define(Transform, "cumsum(x)", "the running sum", built(transform(same, cumulative(add))))
	define(Transform, "cumprod(x)", "the running product", built(transform(same, cumulative(multiply))))
	define(Transform, "cummin(x)", "the least so far", built(transform(same, cumulative(least))))
	define(Transform, "cummax(x)", "the greatest so far", built(transform(same, cumulative(greatest))))
	define(Transform, `tapply(x, group, "summary", [more])`,
		`any summary of x in each group, as in tapply(y, group, "quantile", 0.9)`, built((*Scope).tapply), textAt(3))
	define(Transform, `ave(x, group, summary = "mean", [more])`, "for each element, that summary of its group",
		built((*Scope).ave), textAt(3))
	define(Transform, `p_adjust(p, "correction")`, "adjusted p-values: bonferroni, holm, hochberg, BH, BY or none",
		built((*Scope).adjust), textAt(2))

	define(Builder, "c(x, ...)", "the elements of all the arguments", built(joined), pools, moves)
	synonym("concat", "c")
	define(Builder, "seq(from, ...)", "seq(from, to, by) counts in steps of by, which is 1 or -1 if left out",
		built((*Scope).sequence), pools)
	define(Builder, "rep(x, times)", "x over and over", built((*Scope).repeat), moves)

	define(Binder, "map(list, formula)", "the formula for each element, which it calls #")
	define(Binder, "filter(list, condition)", "the elements, each called #, for which the condition holds")
	define(Binder, "integrate(formula, s, from, to)", "the integral over s; either limit may be infinite")
}

// Functions lists the operators and functions.
func Functions() []Function {
	all := make([]Function, len(table))
	for i, f := range table {
		all[i] = Function{Name: f.name, Usage: f.usage, Help: f.help, Kind: f.kind, OfLaw: f.ofLaw}
	}
	return all
}

// function returns the row of the table that n applies, or nil.
func (n *Node) function() *function {
	switch n.Op {
	case Operator:
		if n.sharp {
			return operators[n.Name].sharp
		}
		return operators[n.Name]
	case Index:
		return operators["[]"]
	case Call:
		return functions[n.Name]
	}
	return nil
}

// checkedFunction is function, and checks the name and the number of arguments.
func (n *Node) checkedFunction() (*function, error) {
	f := n.function()
	switch {
	case f == nil:
		var names []string
		for _, known := range table {
			if functions[known.name] != nil {
				names = append(names, known.name)
			}
		}
		return nil, fmt.Errorf("unknown function %q%s", n.Name, english.Hint(n.Name, names))
	case n.Op == Call && n.Name == "integrate" && n.Bound() == "":
		return nil, errIntegralForm
	case len(n.Args) < f.least || len(n.Args) > f.most:
		return nil, fmt.Errorf("%s cannot take %d argument(s); write %s", n.Name, len(n.Args), f.usage)
	}
	return f, nil
}

// at applies an elementwise function to numbers.
func (f *function) at(args []float64) float64 {
	switch {
	case f.one != nil:
		return f.one(args[0])
	case f.many != nil:
		return f.many(args)
	}
	x := args[0]
	for _, next := range args[1:] {
		x = f.two(x, next)
	}
	return x
}

func (f *function) chooses() bool { return f.name == "?:" || f.name == "ifelse" }
