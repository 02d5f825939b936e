package variables

import (
	"math"
	"slices"
	"sync"

	"simstudy/internal/num/vector"
	"simstudy/stats/dist"
)

// The means that constants are solved for are taken over a Korobov lattice of a
// prime number of points. The two multipliers had the least worst-case error P₂ in
// twelve dimensions among 500 that were tried. The second checks the first.
const latticeSize = 65521

var multipliers = [2]int{13911, 17220}

// maxLatticeColumns bounds the memory of a lattice, at about 1 MB for each column.
const maxLatticeColumns = 500

// midScores holds the normal quantile at the middle of each of latticeSize equal parts.
var midScores = sync.OnceValue(func() []float64 {
	scores := make([]float64, latticeSize)
	for i := range latticeSize / 2 {
		// Rounding drops the last bits, which differ between processors.
		z := math.Round(dist.Normal{SD: 1}.Quantile(middle(i))*0x1p24) / 0x1p24
		scores[i], scores[latticeSize-1-i] = z, -z
	}
	return scores
})

func middle(part int) float64 { return (float64(part) + 0.5) / latticeSize }

// lattice stands in for the population. Each of its points is a row in units of its own.
type lattice struct {
	*table
	order      []*column // those that are needed, as they are drawn
	multiplier int
	step       int // from one point to the next, in the next dimension
	dimensions int
	// inputs holds by column its normal scores, or for a unit or an assignment its uniform numbers.
	inputs [][]float64
	stale  []bool // by column
}

func (m *model) newLattice(needed []bool, multiplier int) *lattice {
	l := &lattice{
		table: m.newTable(), multiplier: multiplier, step: 1,
		inputs: make([][]float64, len(m.columns)), stale: slices.Clone(needed),
	}
	l.flat = true
	for i, level := range m.levels {
		l.units[i].count = latticeSize
		for _, c := range level.columns {
			if needed[c.id] {
				l.order = append(l.order, c)
			}
		}
	}
	scores := midScores()
	score := func(part int) float64 { return scores[part] }
	for _, c := range l.order {
		switch {
		case c.formula != nil || l.inputs[c.id] != nil:
		case c.law == nil:
			l.inputs[c.id] = l.coordinate(middle)
		case c.copula == nil:
			l.inputs[c.id] = l.coordinate(score)
		default:
			l.correlate(c.copula, needed, score)
		}
	}
	return l
}

// correlate gives scores to the members of a copula that are needed.
func (l *lattice) correlate(whole *copula, needed []bool, score func(int) float64) {
	var kept []int
	part := new(copula)
	for i, c := range whole.members {
		if needed[c.id] {
			kept, part.members, l.inputs[c.id] = append(kept, i), append(part.members, c), l.coordinate(score)
		}
	}
	for n, i := range kept {
		row := make([]float64, n+1)
		for j := range row {
			row[j] = whole.between(i, kept[j])
		}
		part.matrix = append(part.matrix, row)
	}
	_ = part.factorise() // part of a positive definite matrix is one too
	part.mix(func(i int) []float64 { return l.inputs[part.members[i].id] }, &l.spare)
}

// coordinate returns the next dimension of every point. It is shifted, and folded
// like a tent, which makes any integrand periodic. Each of the equal parts of the
// unit interval holds one point, and f says what stands for that part.
func (l *lattice) coordinate(f func(part int) float64) []float64 {
	l.dimensions++
	values, residue := make([]float64, latticeSize), l.dimensions*l.dimensions*1009%latticeSize
	for i := range values {
		values[i] = f(min(2*residue, 2*(latticeSize-residue)-1))
		if residue += l.step; residue >= latticeSize {
			residue -= latticeSize
		}
	}
	l.step = l.step * l.multiplier % latticeSize
	return values
}

// set gives a constant a value, and marks the columns that depend on it.
func (l *lattice) set(k *constant, x float64) {
	k.value = x
	for _, u := range l.units {
		if input := u.constants[k]; input != nil {
			input.SetNumber(x)
		}
	}
	for _, c := range l.order {
		for _, f := range l.formulasOf(c) {
			l.stale[c.id] = l.stale[c.id] || slices.Contains(f.constants, k) ||
				slices.ContainsFunc(f.columns, func(used *column) bool { return l.stale[used.id] })
		}
	}
}

// formulasOf returns the formulas on which the law of a column depends.
func (m *model) formulasOf(c *column) []*formula {
	switch {
	case c.formula != nil:
		return []*formula{c.formula}
	case c.law != nil:
		return c.law.inputs
	case c.counts != 0:
		return []*formula{m.levels[c.level].size}
	}
	return nil
}

// refresh works out the stale columns among some.
func (l *lattice) refresh(needed []bool) error {
	for _, c := range l.order {
		if !l.stale[c.id] || !needed[c.id] {
			continue
		}
		dst := l.room(c)
		copy(dst, l.inputs[c.id])
		switch {
		case c.assignment != nil:
			for i, u := range dst {
				dst[i] = c.assignment.at(u)
			}
		case c.counts != 0:
			sizes, err := l.evaluate(l.levels[c.level].size)
			if err != nil {
				return err
			}
			for i, u := range dst {
				dst[i] = max(math.Ceil(u*sizes[i]), 1)
			}
		default:
			if err := l.compute(nil, dst, c); err != nil {
				return err
			}
		}
		l.stale[c.id] = false
	}
	return nil
}

// moments describes a formula over the units of the population.
type moments struct {
	mean, sd float64
	whole    bool // all its values are whole numbers, so that its mean moves in steps
}

// moments weighs each point by the number of units that it stands for.
func (l *lattice) moments(k *constant) (m moments, err error) {
	if err := l.refresh(k.needs); err != nil {
		return m, err
	}
	weights := slices.Grow(l.spare[:0], latticeSize)[:latticeSize]
	l.spare = weights
	fill(weights, 1)
	for _, size := range k.sizes {
		sizes, err := l.evaluate(size)
		if err != nil {
			return m, err
		}
		for i, n := range sizes {
			weights[i] *= n
		}
	}
	values, err := l.evaluate(k.mean)
	if err != nil {
		return m, err
	}
	if k.isChance && !allUpTo(values, 1) {
		return m, k.mean.at.errorf("%q must be a chance from 0 to 1, but is not for some values of the variables", k.mean.written)
	}
	var total, sum, squares float64
	m.whole = true
	for i, x := range values {
		w, gap := weights[i], x-k.equals
		total, sum, squares = total+w, sum+float64(w*gap), squares+float64(w*gap*gap)
		m.whole = m.whole && x == math.Trunc(x)
	}
	sum, squares = sum/total, squares/total
	m.mean, m.sd = k.equals+sum, math.Sqrt(max(squares-float64(sum*sum), 0))
	if !vector.AllFinite([]float64{m.mean}) {
		return m, k.at.in("mean").errorf("this has no finite mean")
	}
	return m, nil
}
