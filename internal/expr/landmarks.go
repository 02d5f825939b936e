package expr

import (
	"math"
	"slices"
)

// Landmarks knows where a formula in time jumps, bends or peaks. It serves one goroutine.
type Landmarks struct {
	formula *term
	inputs  []*Input // by variable
	survey  *survey
	lasting []float64 // those of all time, short of the many that repeat
	near    []float64
}

// NewLandmarks surveys a formula for one row over the positive values of the last of
// its variables. The others have the given values. It returns nil if nothing in the
// formula repeats and no two of its landmarks are so close that looking might miss them.
func NewLandmarks(n *Node, variables []string, values []float64) *Landmarks {
	if l := PrepareLandmarks(n, variables); l != nil && l.Survey(values) {
		return l
	}
	return nil
}

// PrepareLandmarks serves one row after another; see [Landmarks.Survey]. It returns nil
// if the formula is not a number.
func PrepareLandmarks(n *Node, variables []string) *Landmarks {
	s := NewScope(1)
	inputs := make([]*Input, len(variables))
	for i, name := range variables {
		inputs[i] = s.Variable(name)
		inputs[i].SetNumber(0)
	}
	f, err := s.Number(n)
	if err != nil {
		return nil
	}
	l := &Landmarks{formula: f.term, inputs: inputs, survey: newSurvey(f.term, inputs[len(inputs)-1])}
	l.survey.marksTurns = true
	return l
}

// Survey moves to another row, and reports whether it has landmarks that looking might miss.
func (l *Landmarks) Survey(values []float64) bool {
	for i, input := range l.inputs {
		input.SetNumber(values[i])
	}
	l.lasting = l.find(l.lasting[:0], 0, math.Inf(1), 16)
	for i := 1; i < len(l.lasting); i++ {
		if gap := 1 - l.lasting[i-1]/l.lasting[i]; gap > 0x1p-40 && gap < 0.05 {
			return true
		}
	}
	return len(l.survey.unfollowed) > 0
}

// Between returns the landmarks from one time to another, in order. Those that repeat
// are left out if they change the formula's integral by less than allowed. It reports
// false if there are too many. The result lasts until the next call.
func (l *Landmarks) Between(from, to, allowed float64) ([]float64, bool) {
	if l.survey.bound(l.formula, from, to).wobble*(to-from) > allowed {
		l.near = l.find(l.near[:0], from, to, mostSteps)
		return l.near, len(l.survey.unfollowed) == 0
	}
	first, _ := slices.BinarySearch(l.lasting, from)
	end, _ := slices.BinarySearch(l.lasting, to)
	return l.lasting[first:end], true
}

func (l *Landmarks) find(dst []float64, from, to float64, steps int) []float64 {
	hints := l.survey.hints(from, to, steps)
	dst = append(dst, hints.Breaks...)
	for _, p := range hints.Places {
		dst = append(dst, p.At-p.Scale, p.At, p.At+p.Scale)
	}
	dst = slices.DeleteFunc(dst, func(t float64) bool { return !(from < t && t < to) })
	slices.Sort(dst)
	return dst
}

// MayPulse reports whether n may jump over and over as a variable grows: it takes a
// remainder of it or rounds it, or compares a wave in it with something.
func (n *Node) MayPulse(variable string) bool {
	if !n.Holds(variable) {
		return false
	}
	if n.Op == Operator && n.Name == "%" || n.Op == Call && slices.Contains(roundings, n.Name) {
		return true
	}
	f := n.function()
	cuts := f != nil && (f.relation != 0 || n.sharp || slices.Contains([]string{"min", "max", "pmin", "pmax", "sign"}, f.name))
	return slices.ContainsFunc(n.Args, func(arg *Node) bool { return arg.MayPulse(variable) || cuts && arg.waves(variable) })
}

func (n *Node) waves(variable string) bool {
	return n.Op == Call && (n.Name == "sin" || n.Name == "cos" || n.Name == "tan") && n.Holds(variable) ||
		slices.ContainsFunc(n.Args, func(arg *Node) bool { return arg.waves(variable) })
}
