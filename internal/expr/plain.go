package expr

// This file is a short cut for arithmetic on single numbers, of which an integrand
// is mostly made. Such a term has no faults to pass on, and needs no closure.

type plainOp uint8

const (
	notPlain plainOp = iota
	plainAdd
	plainSubtract
	plainMultiply
	plainDivide
	plainOfOne
	plainOfTwo
	plainOfMany
)

var plainOps = map[string]plainOp{"+": plainAdd, "-": plainSubtract, "*": plainMultiply, "/": plainDivide}

type plain struct {
	op   plainOp
	a, b *term     // the first and the last argument
	all  []float64 // room for the values of all
}

// makePlain takes the short cut if the term and all that it is made of allow it.
func (t *term) makePlain() {
	f := t.f
	if t.fill == nil || f.kind != Elementwise || f.chooses() || f.name == "&&" || f.name == "||" {
		return
	}
	for _, arg := range t.args {
		if arg.length != 1 || arg.fill != nil && arg.plain.op == notPlain {
			return
		}
	}
	t.plain = plain{op: plainOps[f.name], a: t.args[0], b: t.args[len(t.args)-1]}
	switch {
	case t.plain.op != notPlain:
	case f.one != nil:
		t.plain.op = plainOfOne
	case f.two != nil && len(t.args) == 2:
		t.plain.op = plainOfTwo
	default:
		t.plain.op, t.plain.all = plainOfMany, make([]float64, len(t.args))
	}
	t.values = make([]float64, 1)
}

func (t *term) compute() {
	p := &t.plain
	if p.a.stale {
		p.a.compute()
	}
	if p.b.stale {
		p.b.compute()
	}
	x, y := p.a.values[0], p.b.values[0]
	switch p.op {
	case plainAdd:
		x += y
	case plainSubtract:
		x -= y
	case plainMultiply:
		x *= y
	case plainDivide:
		x /= y
	case plainOfOne:
		x = t.f.one(x)
	case plainOfTwo:
		x = t.f.two(x, y)
	default:
		for i, arg := range t.args {
			p.all[i] = arg.number()
		}
		x = t.f.at(p.all)
	}
	t.values[0], t.stale = x, false
}
