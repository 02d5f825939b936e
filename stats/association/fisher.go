package association

import (
	"math"

	"simstudy/internal/num/portable"
	"simstudy/internal/num/root"
	"simstudy/internal/num/scratch"
	"simstudy/stats/hypothesis"
)

// sameChance is the share by which the chances of two tables may differ from rounding alone.
const sameChance = 1e-7

// weigh finds the law of the first cell of a fourfold table, given the margins.
// It returns the place of the observed count among those that are possible.
func (t *Table) weigh() (at int) {
	least, most := max(0, t.rows[0]-t.columns[1]), min(t.rows[0], t.columns[0])
	at, last := int(t.cells[0]-least), int(most-least)
	// The logarithms of the hypergeometric chances, relative to that of this table.
	t.weights = scratch.Resize(t.weights, last+1)
	step := func(i int) float64 {
		a := least + float64(i)
		return portable.Log((t.rows[0] - a) * (t.columns[0] - a) / ((a + 1) * (t.columns[1] - t.rows[0] + a + 1)))
	}
	t.weights[at] = 0
	for i := at; i < last; i++ {
		t.weights[i+1] = t.weights[i] + step(i)
	}
	for i := at; i > 0; i-- {
		t.weights[i-1] = t.weights[i] - step(i-1)
	}
	return at
}

// Fisher returns the p-value of the exact test of a [Table.Fourfold] table. The
// two-sided one is the chance, given the margins, of a table no more likely than this.
func (t *Table) Fisher(alternative hypothesis.Alternative) float64 {
	null := t.tilted(t.weigh(), 0)
	if alternative == hypothesis.TwoSided {
		return min(null.unlikely, 1)
	}
	return alternative.P(null.lower, null.upper)
}

// OddsRatio returns the odds ratio of greatest conditional likelihood for a
// fourfold table, which may be 0 or infinite, and the interval that inverts
// Fisher's one-sided tests.
func (t *Table) OddsRatio(alternative hypothesis.Alternative, confidence float64) (estimate, lower, upper float64) {
	at := t.weigh()
	last := len(t.weights) - 1
	if at == last {
		estimate = math.Inf(1)
	} else if at > 0 {
		estimate = t.solve(at, func(s tilt) float64 { return s.excess })
	}
	above, below := alternative.Outside(confidence)
	if at > 0 && above > 0 {
		lower = t.solve(at, func(s tilt) float64 { return s.upper - above })
	}
	if upper = math.Inf(1); at < last && below > 0 {
		upper = t.solve(at, func(s tilt) float64 { return below - s.lower })
	}
	return estimate, lower, upper
}

// tilt describes the law of the first cell under some odds ratio, from the observed count.
type tilt struct {
	lower, upper float64 // the tails that include it
	unlikely     float64 // the chance of the counts that under independence are no more likely
	excess       float64 // the mean less it
}

func (t *Table) tilted(at int, logOdds float64) (s tilt) {
	top := 0.0
	for i, w := range t.weights {
		top = max(top, portable.MulAdd(float64(i-at), logOdds, w))
	}
	var total float64
	for i, w := range t.weights {
		exponent := portable.MulAdd(float64(i-at), logOdds, w) - top
		if exponent < -40 && logOdds != 0 { // only the p-value needs the far tails
			continue
		}
		mass := portable.Exp(exponent)
		total, s.excess = total+mass, portable.MulAdd(float64(i-at), mass, s.excess)
		if i <= at {
			s.lower += mass
		}
		if i >= at {
			s.upper += mass
		}
		if w <= sameChance {
			s.unlikely += mass
		}
	}
	return tilt{s.lower / total, s.upper / total, s.unlikely / total, s.excess / total}
}

// solve returns the odds ratio at which an increasing function of the law is 0.
func (t *Table) solve(at int, f func(tilt) float64) float64 {
	of := func(logOdds float64) float64 { return f(t.tilted(at, logOdds)) }
	centre, width := portable.Log((t.cells[0]+0.5)*(t.cells[3]+0.5)/((t.cells[1]+0.5)*(t.cells[2]+0.5))), 0.0
	for _, count := range t.cells {
		width += 9 / (count + 0.5)
	}
	for width = math.Sqrt(width); ; width *= 2 {
		a, b := root.Sample{X: centre - width, Y: of(centre - width)}, root.Sample{X: centre + width, Y: of(centre + width)}
		if a.Y > 0 || b.Y < 0 {
			continue
		}
		if a, b = root.Narrow(of, a, b, 1e-12); math.Abs(b.Y) < math.Abs(a.Y) {
			a = b
		}
		return portable.Exp(a.X)
	}
}
