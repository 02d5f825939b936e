package expr

import (
	"errors"
	"math"
	"slices"
	"strings"

	"simstudy/internal/num/root"
)

// This file guards an integral against a tail that is lost in rounding, as 1 - F(s) is
// where F(s) rounds to 1.

var errLostTail = errors.New("the integrand's tail is lost in rounding, as a difference of nearly equal numbers; " +
	"write it without the difference, as with pnorm_upper(s) for 1 - pnorm(s)")

// withOtherTails returns n with 1 - pnorm(x) as pnorm_upper(x), and likewise for every law and tail,
// and with 1 - exp(x) as -expm1(x).
func (n *Node) withOtherTails() *Node {
	n = n.withArgs(func(_ int, arg *Node) *Node { return arg.withOtherTails() })
	if n.Op != Operator || n.Name != "-" || n.Args[0].Op != Number || n.Args[0].Value != 1 {
		return n
	}
	tail := n.Args[1]
	if tail.Op == Call && tail.Name == "exp" && len(tail.Args) == 1 {
		return &Node{Op: Operator, Name: "neg", Args: []*Node{{Op: Call, Name: "expm1", Args: tail.Args}}}
	}
	if f, err := tail.checkedFunction(); tail.Op != Call || err != nil || !f.ofLaw || f.name[0] != 'p' {
		return n
	}
	name, upper := strings.CutSuffix(tail.Name, "_upper")
	if !upper {
		name += "_upper"
	}
	return &Node{Op: Call, Name: name, Args: tail.Args}
}

// differences appends the sums and differences within t of which both sides may matter far out.
func (t *term) differences(found []*term, variable *Input) []*term {
	if t.f == nil || !t.dependsOn(variable) || slices.Contains(found, t) {
		return found
	}
	for _, arg := range t.args {
		found = arg.differences(found, variable)
	}
	if (t.f.name == "-" || t.f.name == "+") && t.length == 1 {
		found = append(found, t)
	}
	return found
}

// losesTail reports whether a difference rounds to 0 on the way from the origin to an
// end of the range, while more than allowed of the integral is still to come.
func (q *integration) losesTail(origin, end, allowed float64) bool {
	reach := min(math.Abs(end-origin), 1e60)
	if reach < 1e4 {
		return false
	}
	at := func(distance float64) float64 { return origin + math.Copysign(distance, end-origin) }
	for _, d := range q.differences {
		cancels := func(distance, share float64) bool {
			q.variable.SetNumber(at(distance))
			return math.Abs(d.number()) < share*math.Abs(d.args[0].number())
		}
		if !cancels(reach, 0x1p-50) {
			continue
		}
		// The difference's part in the integrand is measured where it has 17 and 7 bits left.
		var x, part [2]float64
		for i, share := range [...]float64{0x1p-36, 0x1p-46} {
			x[i] = root.Least(1, reach, func(distance float64) bool { return cancels(distance, share) })
			part[i] = q.partOf(d, at(x[i]))
		}
		if !(x[1] > x[0] && part[0] > 0 && part[1] > 0) {
			continue
		}
		// It is carried on as a power of the distance, from where no bit is left.
		power := 1 + math.Log(part[1]/part[0])/math.Log(x[1]/x[0])
		gone, far := math.Pow(x[1]/x[0], 0.7), math.Abs(end-origin)/x[1]
		lost := part[1] * x[1] * (math.Pow(far, power) - math.Pow(gone, power)) / power
		// An inner integrand may be lost as a whole, for a few values of the outer variable.
		if lost > allowed && (q.integrand.scope.work.depth == 0 || lost > roughly*math.Abs(d.args[0].number())) {
			return true
		}
	}
	return false
}

// partOf returns by how much the integrand at x would change if a term in it were 0.
func (q *integration) partOf(d *term, x float64) float64 {
	with := q.integrandAt(x)
	q.variable.SetNumber(x)
	d.get()[0] = 0
	part := math.Abs(with - q.integrand.number())
	q.variable.changed()
	if part > 0x1p-40*math.Abs(with) && part <= math.MaxFloat64 {
		return part
	}
	return 0
}
