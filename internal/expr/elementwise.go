package expr

import (
	"math"
	"slices"

	"simstudy/internal/num/scratch"
)

// commonLength returns the length of an elementwise result. A single number
// goes with every element; nothing else is recycled.
func commonLength(args []*term) (int, error) {
	length := 1
	for _, arg := range args {
		if length == 1 || length == varying && arg.length != 1 {
			length = arg.length
		} else if err := paired(length, arg.length); err != nil && arg.length != 1 {
			return 0, err
		}
	}
	return length, nil
}

func anyList(args []*term) bool {
	return slices.ContainsFunc(args, func(t *term) bool { return t.list })
}

// operand is an argument of an elementwise operation.
type operand struct {
	values []float64
	mask   int // of the position: 0 for a single number, else all ones
}

func (o operand) at(i int) float64 { return o.values[i&o.mask] }
func (o operand) single() bool     { return o.mask == 0 }

// along returns a term whose values kernel computes from those of args.
func (s *Scope) along(args []*term, kernel func(dst []float64, args []operand)) (*term, error) {
	length, err := commonLength(args)
	if err != nil {
		return nil, err
	}
	operands := make([]operand, len(args))
	for i, arg := range args {
		if arg.length != 1 {
			operands[i].mask = -1
		}
	}
	t := s.vector(length, func(dst []float64) []float64 {
		n := length
		for i, arg := range args {
			o := &operands[i]
			if o.values = arg.get(); o.single() {
				continue
			}
			if n == varying {
				n = len(o.values)
			} else if n != len(o.values) {
				s.fail(errLengths)
				return spoil(scratch.Resize(dst, n))
			}
		}
		dst = scratch.Resize(dst, n)
		kernel(dst, operands)
		return dst
	})
	t.list = anyList(args)
	return t, nil
}

// elementwise applies a function of numbers to each element.
func (s *Scope) elementwise(f *function, args []*term) (t *term, err error) {
	if single(args...) == nil {
		t = s.number(f.ofSingles(args))
		t.list = anyList(args)
	} else if t, err = s.along(args, f.kernel(len(args))); err != nil {
		return nil, err
	}
	t.logical = f.logical
	if f.chooses() {
		t.logical = args[1].logical && args[2].logical
		if args[1].factor == args[2].factor || args[2].isMissing() {
			t.factor = args[1].factor
		} else if args[1].isMissing() {
			t.factor = args[2].factor
		}
	}
	return t, nil
}

// ofSingles evaluates only the arguments that decide the result.
func (f *function) ofSingles(args []*term) func() float64 {
	switch {
	case f.one != nil:
		return func() float64 { return f.one(args[0].number()) }
	case f.name == "&&" || f.name == "||":
		decisive := Truth(f.name == "&&")
		return func() float64 {
			a := args[0].number()
			if not(a) == decisive {
				return 1 - decisive
			}
			return f.two(a, args[1].number())
		}
	case f.two != nil && len(args) == 2:
		return func() float64 { return f.two(args[0].number(), args[1].number()) }
	case f.chooses():
		return func() float64 {
			switch c := args[0].number(); {
			case math.IsNaN(c):
				return c
			case c != 0:
				return args[1].number()
			}
			return args[2].number()
		}
	}
	values := make([]float64, len(args))
	return func() float64 {
		for i, arg := range args {
			values[i] = arg.number()
		}
		return f.at(values)
	}
}

// kernel returns the loop of a function for arguments of which at least one is a vector.
func (f *function) kernel(arguments int) func(dst []float64, args []operand) {
	switch {
	case f.loop != nil:
		return f.loop
	case f.relation != 0:
		return f.relation.kernel()
	case f.along != nil:
		return f.lawKernel(arguments)
	}
	return f.generalKernel(arguments)
}

// lawKernel reads a law's parameters only once if they are single numbers.
func (f *function) lawKernel(arguments int) func(dst []float64, args []operand) {
	general, parameters := f.generalKernel(arguments), make([]float64, arguments-1)
	return func(dst []float64, args []operand) {
		for j, arg := range args[1:] {
			if !arg.single() {
				general(dst, args)
				return
			}
			parameters[j] = arg.values[0]
		}
		copy(dst, args[0].values)
		f.along(dst, parameters)
	}
}

// generalKernel is the definition that every written-out loop must agree with.
func (f *function) generalKernel(arguments int) func(dst []float64, args []operand) {
	switch {
	case f.one != nil:
		return func(dst []float64, args []operand) {
			for i, x := range args[0].values {
				dst[i] = f.one(x)
			}
		}
	case f.two != nil && arguments == 2:
		return func(dst []float64, args []operand) {
			a, b := args[0], args[1]
			for i := range dst {
				dst[i] = f.two(a.at(i), b.at(i))
			}
		}
	}
	values := make([]float64, arguments)
	return func(dst []float64, args []operand) {
		for i := range dst {
			for j, arg := range args {
				values[j] = arg.at(i)
			}
			dst[i] = f.at(values)
		}
	}
}
