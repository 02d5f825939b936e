package expr

import (
	"fmt"
	"math"
	"slices"
	"sync"
)

func noName(string) bool { return false }

// aboutColumn reports whether n, in a formula for one row, applies a function of
// vectors to what is a single number there, as mean(x), lag(x) and x[1] do.
func (n *Node) aboutColumn(isColumn func(name string) bool) bool {
	f := n.function()
	if f == nil || f.kind != Summary && f.kind != Transform || n.Name == "in" || len(n.Args) == 0 {
		return false
	}
	trimmed := n.Name == "mean" && len(n.Args) == 2 && n.Args[1].Op == Number && n.Args[1].Value <= 0.5
	return (!f.pools || len(n.Args) == 1 || trimmed) && !n.Args[0].IsVector(noName) && n.Args[0].mentions(isColumn)
}

func (s *Scope) isColumn(name string) bool {
	t := s.find(name)
	return t != nil && t.list
}

// row compiles an expression in which a column stands for its value in one row.
// The term has an element for each row, or one for all.
func (s *Scope) row(n *Node) (*term, error) {
	f := n.function()
	ofNumbers := !slices.ContainsFunc(n.Args, func(arg *Node) bool { return arg.IsVector(noName) })
	switch {
	case f == nil && n.Op != List || !n.mentions(s.isColumn):
		return s.compile(n)
	case f == nil:
		return nil, errNotNumber(n)
	case f.kind == Elementwise && ofNumbers, n.aboutColumn(s.isColumn):
		return s.compileWith(n, s.row)
	case (n.Name == "min" || n.Name == "max") && ofNumbers:
		return s.compileWith(&Node{Op: Call, Name: "p" + n.Name, Args: n.Args}, s.row)
	case n.Name == "in" && !n.Args[1].mentions(s.isColumn), n.Op == Index && !n.Args[0].mentions(s.isColumn):
		return s.compileWith(n, s.row)
	case n.Name == "dot" && len(n.Args) == 2 && isListOfNumbers(n.Args[0]) &&
		(isListOfNumbers(n.Args[1]) || !n.Args[1].mentions(s.isColumn)):
		return s.compileWith(n, s.row)
	}
	return s.rowByRow(n)
}

func isListOfNumbers(n *Node) bool {
	return n.Op == List && !slices.ContainsFunc(n.Args, func(arg *Node) bool { return arg.IsVector(noName) })
}

// rowByRow is the general way for what makes lists within a row, as sd([x1, x2, x3]) does.
func (s *Scope) rowByRow(n *Node) (*term, error) {
	defer s.forget(len(s.names))
	h := hoister{scope: s, outer: s.row}
	body := h.hoistFrom(n, nil, func(arg *Node, holdsBound bool) treatment {
		switch {
		case holdsBound && arg.aboutColumn(s.isColumn):
			return leave
		case holdsBound || arg.IsVector(noName):
			return lookInside
		}
		return takeOut
	})
	if h.err != nil {
		return nil, h.err
	}
	t, err := s.compile(body)
	if err != nil {
		return nil, err
	}
	if t.length != 1 || t.words != nil {
		return nil, errNotNumber(n)
	}
	return h.repeat(t)
}

// Check finds the faults that a formula for one row has whatever its columns are.
func Check(n *Node) error {
	s := NewVaryingScope(1)
	s.unchecked = true
	for _, name := range n.Names() {
		s.Column(name)
	}
	_, err := s.PerRow(n)
	return err
}

// Func evaluates a formula at the values of its variables. A fault, such as an
// integral that does not converge, gives NaN.
type Func = func(values []float64) float64

// Compile turns a formula for one row into a function of the variables that is
// safe for concurrent use. Of equal names, the last counts.
func Compile(n *Node, variables []string) (Func, error) {
	return compileRow(n.Join(variables), slices.Clone(variables))
}

func compileRow(n *Node, variables []string) (Func, error) {
	switch n.Op {
	case Number, Bool:
		return func([]float64) float64 { return n.Value }, nil
	case Name:
		for i, name := range slices.Backward(variables) {
			if name == n.Name {
				return func(v []float64) float64 { return v[i] }, nil
			}
		}
	}
	if n.IsVector(noName) {
		return nil, errNotNumber(n)
	}
	f, err := n.checkedFunction()
	if err == nil && (n.Name == "min" || n.Name == "max") && len(n.Args) > 1 {
		f = functions["p"+n.Name]
	}
	if err != nil || f.kind != Elementwise ||
		slices.ContainsFunc(n.Args, func(arg *Node) bool { return arg.Op == Text || arg.IsVector(noName) }) {
		return compileInScopes(n, variables)
	}
	args := make([]Func, len(n.Args))
	for i, arg := range n.Args {
		if args[i], err = compileRow(arg, variables); err != nil {
			return nil, err
		}
	}
	return f.closure(args), nil
}

// closure applies an elementwise function to functions of one row.
func (f *function) closure(args []Func) Func {
	a, b := args[0], args[len(args)-1]
	switch one, two := f.one, f.two; {
	case f.name == "+":
		return func(v []float64) float64 { return a(v) + b(v) }
	case f.name == "*":
		return func(v []float64) float64 { return a(v) * b(v) }
	case one != nil:
		return func(v []float64) float64 { return one(a(v)) }
	case two != nil && len(args) == 1:
		return a
	case two != nil:
		a = f.closure(args[:len(args)-1])
		return func(v []float64) float64 { return two(a(v), b(v)) }
	case f.chooses():
		return func(v []float64) float64 {
			switch c := a(v); {
			case math.IsNaN(c):
				return c
			case c != 0:
				return args[1](v)
			}
			return b(v)
		}
	}
	buffers := sync.Pool{New: func() any { return new(make([]float64, len(args))) }}
	return func(v []float64) float64 {
		values, _ := buffers.Get().(*[]float64)
		for i, arg := range args {
			(*values)[i] = arg(v)
		}
		x := f.many(*values)
		buffers.Put(values)
		return x
	}
}

// compileInScopes serves what needs memory of its own, with a scope for each goroutine.
func compileInScopes(n *Node, variables []string) (Func, error) {
	if part := n.findAboutColumn(variables); part != nil {
		return nil, fmt.Errorf("%.60s needs a whole column, but this formula sees one value at a time", part)
	}
	compile := func() (Func, error) {
		s := NewScope(1)
		inputs := make([]*Input, len(variables))
		for i, name := range variables {
			inputs[i] = s.Variable(name)
		}
		formula, err := s.Number(n)
		return func(v []float64) float64 {
			for i, in := range inputs {
				if math.Float64bits(v[i]) != math.Float64bits(in.one[0]) {
					in.SetNumber(v[i])
				}
			}
			x, err := formula.Number()
			if err != nil {
				return nan
			}
			return x
		}, err
	}
	if _, err := compile(); err != nil {
		return nil, err
	}
	compiled := sync.Pool{New: func() any {
		f, _ := compile() // as it did above
		return f
	}}
	return func(v []float64) float64 {
		kept := compiled.Get()
		f, _ := kept.(Func)
		x := f(v)
		compiled.Put(kept)
		return x
	}, nil
}

// WholeColumn returns a part of a formula for one row that needs the other rows
// too, as mean(x) and lag(x) do, or nil.
func (n *Node) WholeColumn() *Node { return n.findAboutColumn(n.Names()) }

func (n *Node) findAboutColumn(variables []string) *Node {
	if n.aboutColumn(func(name string) bool { return slices.Contains(variables, name) }) {
		return n
	}
	for _, arg := range n.Args {
		if part := arg.findAboutColumn(variables); part != nil {
			return part
		}
	}
	return nil
}
