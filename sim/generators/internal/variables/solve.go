package variables

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"simstudy/internal/num/root"
	"simstudy/sim"
)

// constant is a number that is solved for, so that a formula has a given mean.
type constant struct {
	name   string
	at     place
	value  float64
	equals float64
	mean   *formula
	// isChance says that the formula stands for an event, whose chance it is.
	isChance bool
	sizes    []*formula // those that vary, down to the level of the mean
	needs    []bool     // by column, whether the mean depends on it
}

func (m *model) constant(name string) *constant {
	if i := slices.IndexFunc(m.constants, func(k *constant) bool { return k.name == name }); i >= 0 {
		return m.constants[i]
	}
	return nil
}

func (m *model) nameConstants(args sim.Value) error {
	for i, name := range args.Get("solve").Keys() {
		v, at := args.Get("solve").List()[i], place{"solve", name}
		if err := cmp.Or(m.checkName(name, at), fixed(v, at, "equals")); err != nil {
			return err
		}
		m.constants = append(m.constants, &constant{name: name, at: at, equals: v.Get("equals").Float()})
	}
	return nil
}

// readMean reads the formula whose mean is given. Where another has the same mean
// and is smoother, as the chance of an event is, it takes that one.
func (m *model) readMean(k *constant, v sim.Value) error {
	at := k.at.in("mean")
	node, err := parse(v)
	if err != nil {
		return at.wrap(err)
	}
	if c := m.named[node.TestedAsItIs()]; c != nil && node.Name == "is_na" {
		if k.mean, k.isChance = c.missing, true; c.missing == nil {
			return at.errorf("%s is never missing; give it missing = ...", c.name)
		}
		return nil
	}
	if k.mean, err = m.addFormula(node, v.String(), use{at: at, level: natural}); err != nil {
		return err
	}
	if c := k.mean.alias(); c != nil && c.law != nil && c.copula == nil {
		if input, _ := c.law.parameter(meanNames[c.law.name]); input >= 0 {
			k.mean, k.isChance = c.law.inputs[input], c.law.name == "bernoulli"
		}
	}
	return nil
}

// trace finds the columns on which a constant's mean depends, and checks that the constant is among the causes.
func (m *model) trace(k *constant) error {
	for _, l := range m.levels[1 : k.mean.level+1] {
		if !l.size.isFixed() {
			k.sizes = append(k.sizes, l.size)
		}
	}
	k.needs = make([]bool, len(m.columns))
	acts := false
	for queue := append(slices.Clone(k.sizes), k.mean); len(queue) > 0; queue = queue[1:] {
		f := queue[0]
		if part := f.node.WholeColumn(); part != nil {
			return k.at.errorf("the mean depends on %.60s, which joins several rows; "+
				"only what each row has by itself can be solved for", part)
		}
		acts = acts || slices.Contains(f.constants, k)
		for _, c := range f.columns {
			if !k.needs[c.id] {
				k.needs[c.id], queue = true, append(queue, m.formulasOf(c)...)
			}
		}
	}
	if !acts {
		return k.at.errorf("the mean does not depend on %s; use %[1]s in a variable that it comes from", k.name)
	}
	return nil
}

// maxRounds bounds the turns that constants take when each moves the others' means.
const maxRounds = 200

func (m *model) solve(args sim.Value) error {
	if m.constants == nil {
		return nil
	}
	needed, count := make([]bool, len(m.columns)), 0
	for i, k := range m.constants {
		if err := m.readMean(k, args.Get("solve").List()[i].Get("mean")); err != nil {
			return err
		}
		if err := m.trace(k); err != nil {
			return err
		}
		for id, needs := range k.needs {
			if needs && !needed[id] {
				needed[id], count = true, count+1
			}
		}
	}
	if count > maxLatticeColumns {
		return place{"solve"}.errorf("the means depend on over the limit of %d columns", maxLatticeColumns)
	}
	l := m.newLattice(needed, multipliers[0])
	if err := l.start(); err != nil {
		return err
	}
	if err := l.settle(); err != nil {
		return err
	}
	return m.newLattice(needed, multipliers[1]).verify()
}

// starts are the values that constants are first tried at.
var starts = []float64{0, 1, 0.5, 0.1, 0.01, -1, 10, -10, 100, 1e4, 1e-4}

// start finds values of the constants at which every law is valid. Each constant
// goes through the starts, the first most quickly, for a bounded number of tries.
func (l *lattice) start() (first error) {
	const tries = 150
	for try := range min(tries, int(math.Pow(float64(len(starts)), float64(min(len(l.constants), 3))))+len(starts)) {
		rest := try - len(starts)
		for _, k := range l.constants {
			if try < len(starts) { // all alike, which most often serves
				l.set(k, starts[try])
				continue
			}
			l.set(k, starts[rest%len(starts)])
			rest /= len(starts)
		}
		var fault error
		for _, k := range l.constants {
			_, err := l.moments(k)
			fault = cmp.Or(fault, err)
		}
		if first = cmp.Or(first, fault); fault == nil {
			return nil
		}
	}
	return first
}

// scale is the size against which an error in the mean is judged.
func (k *constant) scale(m moments) float64 {
	size := math.Abs(k.equals)
	if k.isChance {
		return max(min(size, math.Abs(1-size)), 1e-12)
	}
	if size == 0 || m.sd > 1e-3*size && m.sd < size {
		size = m.sd
	}
	return cmp.Or(size, 1)
}

// aim is how near the mean must come. One that moves in steps can come no nearer than half a step.
func (k *constant) aim(m moments) float64 {
	if m.whole && m.sd > 0 {
		return 0.6 / latticeSize
	}
	return 1e-9 * k.scale(m)
}

// settle solves for each constant in turn, until none has to move. One whose mean is
// out of reach may come within it once the others have moved.
func (l *lattice) settle() error {
	var fault error
	for round := range maxRounds {
		moved := false
		fault = nil
		for _, k := range l.constants {
			before := k.value
			fault = cmp.Or(fault, l.search(k))
			moved = moved || math.Abs(k.value-before) > 1e-8*math.Abs(before)
		}
		if !moved || len(l.constants) == 1 || fault != nil && round > 2 {
			return fault
		}
	}
	return place{"solve"}.errorf("no values were found that give all these means together; " +
		"pair each constant with the mean that it moves most")
}

// search solves for one constant, from the value that it has. It leaves that as it was if it fails.
func (l *lattice) search(k *constant) error {
	m, err := l.moments(k)
	if err != nil || math.Abs(m.mean-k.equals) <= k.aim(m) {
		return err
	}
	from := root.Sample{X: k.value, Y: m.mean - k.equals}
	least, most := m.mean, m.mean
	excess := func(x float64) float64 {
		l.set(k, x)
		at, err := l.moments(k)
		if err != nil {
			return math.NaN()
		}
		m, least, most = at, min(least, at.mean), max(most, at.mean)
		return at.mean - k.equals
	}
	a, b, found := bracket(excess, from)
	if !found {
		l.set(k, from.X)
		return k.at.in("equals").errorf("no value of %s gives a mean of %v; those tried give from %.4g to %.4g",
			k.name, sim.NumberValue(k.equals), least, most)
	}
	if a, b = root.Narrow(excess, a, b, k.aim(m)); !(math.Abs(a.Y) <= math.Abs(b.Y)) {
		a = b
	}
	if !(math.Abs(a.Y) <= max(roughly*k.scale(m), k.aim(m))) {
		l.set(k, from.X)
		return k.at.in("equals").errorf("no value of %s gives a mean of %v, which it jumps past near %[1]s = %.6[3]g",
			k.name, sim.NumberValue(k.equals), a.X)
	}
	l.set(k, a.X)
	return nil
}

// bracket walks away from a point on both sides, upwards first, until f changes its
// sign. Its steps grow, and shrink again where f has no value.
func bracket(f func(float64) float64, from root.Sample) (a, b root.Sample, found bool) {
	const maxSteps = 48
	first := cmp.Or(math.Abs(from.X)/2, 1)
	ends, steps, walled := [2]root.Sample{from, from}, [2]float64{first, -first}, [2]bool{}
	for i := range 2 * maxSteps {
		side := i % 2
		x := ends[side].X + steps[side]
		next := root.Sample{X: x, Y: f(x)}
		switch {
		case math.IsNaN(next.Y):
			walled[side] = true
		case next.Y == 0 || next.Y < 0 != (from.Y < 0):
			return ends[side], next, true
		default:
			ends[side] = next
		}
		if steps[side] *= 2; walled[side] {
			steps[side] /= 4
		}
	}
	return a, b, false
}

// roughly is the error in a mean, relative to its scale, above which the user is told.
const roughly = 0.005

// verify warns of the means that come out otherwise on this lattice than on the first.
func (l *lattice) verify() error {
	for _, k := range l.constants {
		m, err := l.moments(k)
		if err != nil {
			return err
		}
		if gap := math.Abs(m.mean - k.equals); gap > roughly*k.scale(m) {
			l.warn(fmt.Sprintf("%s is solved for only roughly: the mean may be off by about %.2g", k.name, gap))
		}
	}
	return nil
}
