package expr

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"simstudy/internal/text/english"
)

func errNotNumber(n *Node) error { return fmt.Errorf("%.60s is not a number", n) }

func errText(n *Node) error {
	return fmt.Errorf("%.60s is text, which can only be compared with group or another factor", n)
}

// compile compiles an expression in which columns stand for all their values.
func (s *Scope) compile(n *Node) (*term, error) { return s.compileWith(n, s.compile) }

// compileWith compiles the top of an expression, and leaves its arguments to inner.
func (s *Scope) compileWith(n *Node, inner func(*Node) (*term, error)) (*term, error) {
	switch n.Op {
	case Number, Bool:
		return s.literal(n.Value, n.Op == Bool), nil
	case Text:
		return s.text(n.Name), nil
	case Name:
		return s.lookup(n.Name)
	case Table:
		return nil, fmt.Errorf("%.60s is a table, not a number", n)
	}
	f, operands := functions["c"], n.Args
	if n.Op != List {
		var err error
		if f, err = n.checkedFunction(); err != nil {
			return nil, err
		}
	}
	switch {
	case f.name == "integrate":
		return s.integral(n)
	case f.kind == Binder:
		return s.each(n)
	case f.name == "dot" && n.Args[0].Op == List:
		return s.combination(n, inner)
	}
	args := make([]*term, len(operands))
	for i, operand := range operands {
		var err error
		if args[i], err = inner(operand); err != nil {
			return nil, err
		}
	}
	if err := s.readFactors(n, f, args); err != nil {
		return nil, err
	}
	for i, arg := range args {
		if arg.words != nil && f.text != i+1 && f.name != "c" {
			return nil, errText(operands[i])
		}
	}
	t, err := s.apply(f, args...)
	if err != nil {
		return nil, fmt.Errorf("in %.60s: %w", n, err)
	}
	return t, nil
}

func (s *Scope) find(name string) *term {
	for i, known := range slices.Backward(s.names) {
		if known == name {
			return s.bound[i]
		}
	}
	return nil
}

func (s *Scope) lookup(name string) (*term, error) {
	if t := s.find(name); t != nil {
		return t, nil
	}
	if x, ok := Constant(name); ok {
		return s.literal(x, false), nil
	}
	return nil, fmt.Errorf("unknown name %q%s", name, english.Hint(name, s.names))
}

// literal returns the one term for a number, so that what is made of it is shared.
func (s *Scope) literal(x float64, logical bool) *term {
	key := strconv.FormatUint(math.Float64bits(x), 16) + strconv.FormatBool(logical)
	if s.shared[key] == nil {
		s.shared[key] = s.constant(x)
		s.shared[key].logical = logical
	}
	return s.shared[key]
}

func (s *Scope) text(word string) *term {
	key := `"` + word
	if s.shared[key] == nil {
		s.shared[key] = s.constant(nan)
		s.shared[key].words = map[int]string{0: word}
	}
	return s.shared[key]
}

// apply returns the term for a function of terms. It is made only once, and is
// worked out here if it depends on no input.
func (s *Scope) apply(f *function, args ...*term) (*term, error) {
	if s.Portable {
		f = f.portable(len(args))
	}
	key := []byte(f.name + f.usage)
	for _, arg := range args {
		key = strconv.AppendInt(append(key, ' '), int64(arg.id), 10)
	}
	if t := s.shared[string(key)]; t != nil {
		return t, nil
	}
	if i := f.text - 1; i >= 0 && i < len(args) && (args[i].words == nil || args[i].list) {
		return nil, fmt.Errorf("argument %d must be a word in quotes, as in %s", f.text, f.usage)
	}
	var t *term
	var err error
	if f.flattens && anyList(args[1:]) {
		if args, err = s.flatten(args); err != nil {
			return nil, err
		}
	}
	if f.kind == Elementwise {
		t, err = s.elementwise(f, args)
	} else {
		t, err = f.build(s, args)
	}
	if err != nil {
		return nil, err
	}
	if t.fill != nil {
		t.f, t.args = f, args
		t.dependOn(args)
	}
	if err := t.fold(); err != nil {
		return nil, err
	}
	t.makePlain()
	s.shared[string(key)] = t
	return t, nil
}

// fold makes a constant of a term that depends on no input.
func (t *term) fold() error {
	if len(t.inputs) > 0 || t.fill == nil {
		return nil
	}
	values, err := t.evaluate()
	t.length, t.fill, t.fault = len(values), nil, nil
	return err
}

// each compiles map(x, formula) and filter(x, condition), with all of x standing for #.
func (s *Scope) each(n *Node) (*term, error) {
	if !n.Args[1].Along("#") {
		return nil, fmt.Errorf("in %.60s: over the data, # may only be used element by element", n)
	}
	x, err := s.compile(n.Args[0])
	if err != nil {
		return nil, err
	}
	defer s.forget(len(s.names))
	s.bind("#", x)
	body, err := s.compile(n.Args[1])
	switch {
	case err != nil:
		return nil, err
	case body.words != nil || x.words != nil:
		return nil, errText(n)
	case n.Name == "filter" && !body.logical:
		return nil, fmt.Errorf("filter expects true or false, got %.60s", n.Args[1])
	case !n.Args[1].Holds("#"):
		return nil, fmt.Errorf("in %.60s: the second argument does not use #", n)
	case n.Name == "filter":
		return s.apply(operators["[]"], x, body)
	}
	return body, nil
}

// combination compiles dot([x1, x2, ...], beta) as x1 * beta[1] + x2 * beta[2] + ...
func (s *Scope) combination(n *Node, inner func(*Node) (*term, error)) (*term, error) {
	columns := n.Args[0].Args
	var weights []*term
	if list := n.Args[1]; list.Op == List && len(list.Args) == len(columns) {
		for _, item := range list.Args {
			weight, err := inner(item)
			if err != nil {
				return nil, err
			}
			weights = append(weights, weight)
		}
	} else {
		beta, err := s.compile(list)
		if err != nil {
			return nil, err
		}
		if beta.length != len(columns) || beta.words != nil {
			return nil, fmt.Errorf("in %.60s: there are %d columns, and %s to multiply them by", n, len(columns), beta.count())
		}
		for j := range columns {
			weight, err := s.apply(operators["[]"], beta, s.literal(float64(j+1), false))
			if err != nil {
				return nil, err
			}
			weights = append(weights, weight)
		}
	}
	args := make([]*term, 0, 2*len(columns))
	for j, column := range columns {
		x, err := inner(column)
		if err == nil {
			x, err = s.asNumber(x)
		}
		if err != nil {
			return nil, err
		}
		if x.words != nil || weights[j].words != nil {
			return nil, errText(n)
		}
		args = append(args, x, weights[j])
	}
	t, err := s.apply(sumOfProducts, args...)
	if err != nil {
		return nil, fmt.Errorf("in %.60s: %w", n, err)
	}
	return t, nil
}

// sumOfProducts takes columns and their weights by turns.
var sumOfProducts = &function{name: "dot of columns", kind: Elementwise, loop: addProducts,
	many: func(args []float64) (total float64) {
		for j := 0; j < len(args); j += 2 {
			total += float64(args[j] * args[j+1])
		}
		return total
	},
}
