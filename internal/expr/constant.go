package expr

// Value is a constant: a number, a condition, a vector of either, or a word.
type Value struct {
	Numbers []float64
	List    bool // it is a vector, even if of one element
	Logical bool
	Word    string // if there are no Numbers and it is no List
}

// Signature tells an evaluator of constants how an operator or function takes its
// arguments, so that it can serve values that are not numbers.
type Signature struct{ f *function }

// SignatureOf looks up the operator, index or call at the top of an expression,
// and checks its name and its number of arguments.
func SignatureOf(n *Node) (Signature, error) {
	f, err := n.checkedFunction()
	return Signature{f}, err
}

// Kind returns how the function treats vectors.
func (s Signature) Kind() Kind { return s.f.kind }

// Moves reports whether the function only counts or rearranges the elements of an
// argument, from 0. Their positions may then stand in for elements of any type.
func (s Signature) Moves(argument int) bool { return s.f.moves && (s.f.pools || argument == 0) }

// Pools reports whether the function takes all its arguments together, as one vector.
func (s Signature) Pools() bool { return s.f.pools }

// TakesWord reports whether an argument, from 0, is a word in quotes.
func (s Signature) TakesWord(argument int) bool { return s.f.text == argument+1 }

// Apply works out a function of constants. It does not serve a [Binder].
func Apply(signature Signature, args []Value) (Value, error) {
	f := signature.f
	if x, ok := singles(args); ok && f.kind == Elementwise {
		logical := f.logical || f.chooses() && args[1].Logical && args[2].Logical
		return Value{Numbers: append(x[:0], f.at(x)), Logical: logical}, nil
	}
	s := NewScope(0)
	terms := make([]*term, len(args))
	for i, arg := range args {
		if !arg.List && len(arg.Numbers) == 0 {
			terms[i] = s.text(arg.Word)
			continue
		}
		terms[i] = s.newTerm(len(arg.Numbers))
		terms[i].values, terms[i].list, terms[i].logical = arg.Numbers, arg.List, arg.Logical
	}
	t, err := s.apply(f, terms...)
	if err != nil {
		return Value{}, err
	}
	return t.value(), nil
}

// singles returns the arguments if each is one number, which needs no scope.
func singles(args []Value) ([]float64, bool) {
	x := make([]float64, len(args))
	for i, arg := range args {
		if arg.List || len(arg.Numbers) == 0 {
			return nil, false
		}
		x[i] = arg.Numbers[0]
	}
	return x, true
}

// Evaluate works out an expression that has no free names.
func Evaluate(n *Node) (Value, error) {
	f, err := NewScope(0).Vector(n)
	if err != nil {
		return Value{}, err
	}
	return f.term.value(), nil
}

func (t *term) value() Value { return Value{Numbers: t.values, List: t.list, Logical: t.logical} }
