package variables

import (
	"math"
	"slices"

	"simstudy/internal/num/scratch"
	"simstudy/sim"
	"simstudy/sim/random"
	"simstudy/stats/dist"
)

const maxBlock = 10_000

// assignment deals values to units at random, in exact shares.
type assignment struct {
	values []float64 // for labels, their positions
	upTo   []float64 // the cumulative shares, of which the last is 1
	strata []*formula
	blocks [][]float64 // the contents of a block of each size
}

func (m *model) newAssignment(c *column, v sim.Value) (*assignment, error) {
	a := new(assignment)
	if err := a.readValues(c, v.Get("assign").List()); err != nil {
		return nil, err
	}
	ratio := v.Get("ratio").Floats()
	if ratio == nil {
		ratio = slices.Repeat([]float64{1}, len(a.values))
	}
	total := 0.0
	for _, x := range ratio {
		total += x
		a.upTo = append(a.upTo, total)
	}
	if len(ratio) != len(a.values) || total == 0 || math.IsInf(total, 0) {
		return nil, c.path.in("ratio").errorf("%d values need as many shares, not all 0, but the ratio is %v",
			len(a.values), v.Get("ratio"))
	}
	for i := range a.upTo {
		a.upTo[i] /= total
	}
	for i, size := range v.Get("block").Floats() {
		var block []float64
		for j, x := range ratio {
			share := size * x / total
			if math.Abs(share-math.Round(share)) > 1e-9 {
				return nil, c.path.in("block").element(i).errorf("a block of %v cannot hold the values in the ratio %v", size, ratio)
			}
			block = append(block, slices.Repeat(a.values[j:j+1], int(math.Round(share)))...)
		}
		a.blocks = append(a.blocks, block)
	}
	for i, stratum := range v.Get("strata").List() {
		f, err := m.readStratum(stratum, use{at: c.path.in("strata").element(i), by: c, level: c.level})
		if err != nil {
			return nil, err
		}
		a.strata = append(a.strata, f)
	}
	return a, nil
}

func (a *assignment) readValues(c *column, list []sim.Value) error {
	mixed := slices.ContainsFunc(list, func(v sim.Value) bool {
		number := v.Form() == sim.NumberForm && sim.Number().Contains(v.Float())
		return v.Form() != list[0].Form() || v.Form() != sim.TextForm && !number
	})
	if len(list) == 0 || mixed {
		return c.path.in("assign").errorf(`expected a list of numbers or a list of labels, as in [0, 1] or ["control", "treated"]`)
	}
	for _, v := range list {
		x := v.Float()
		if v.Form() == sim.TextForm {
			if !slices.Contains(c.labels, v.Text()) {
				c.labels = append(c.labels, v.Text())
			}
			x = float64(slices.Index(c.labels, v.Text()) + 1)
		}
		a.values = append(a.values, x)
	}
	return nil
}

func (m *model) readStratum(v sim.Value, u use) (*formula, error) {
	node, err := parse(v)
	if err != nil {
		return nil, u.at.wrap(err)
	}
	if c := m.named[node.Name]; c == nil || c.level < u.level { // a unit's own number serves as a time or a position
		node = m.nesting().Units(node)
	}
	u.factor = true
	f, err := m.addFormula(m.numberCopy(node, u.by), v.String(), u)
	if err != nil {
		return nil, err
	}
	if c := f.alias(); c != nil && c.level == u.level && c.law != nil &&
		(c.law.name == "normal" || !c.law.model.Varies() && dist.IsContinuous(c.law.model.Distribution())) {
		return nil, u.at.errorf(`%s is continuous, so each stratum would hold one unit; cut it, as in "%[1]s > 0"`, c.name)
	}
	return f, nil
}

// at returns the value whose share covers u, which lies in [0, 1).
func (a *assignment) at(u float64) float64 {
	j := 0
	for j < len(a.upTo)-1 && u >= a.upTo[j] {
		j++
	}
	return a.values[j]
}

// deal assigns the units of one stratum, in the order in which they come.
func (a *assignment) deal(stream *random.Stream, dst []float64, block *[]float64) {
	if a.blocks == nil {
		// Evenly spaced points with a random start give each value its share rounded up
		// or down, and on average exactly that share.
		start, n, from := stream.Float64(), float64(len(dst)), 0
		for j, upTo := range a.upTo {
			end := float64(upTo * n)
			if whole := math.Round(end); math.Abs(end-whole) < 1e-7 {
				end = whole
			}
			to := int(end)
			if start < end-math.Floor(end) {
				to++
			}
			fill(dst[from:to], a.values[j])
			from = to
		}
		shuffle(stream, dst)
		return
	}
	for len(dst) > 0 {
		*block = append((*block)[:0], a.blocks[stream.IntN(len(a.blocks))]...)
		shuffle(stream, *block)
		dst = dst[copy(dst, *block):]
	}
}

func shuffle(stream *random.Stream, values []float64) {
	for i := len(values) - 1; i > 0; i-- {
		j := stream.IntN(i + 1)
		values[i], values[j] = values[j], values[i]
	}
}

// dealer is the scratch space of assignments.
type dealer struct {
	block, dealt []float64
	stratum      []int32 // of each unit, numbered as they first appear
	next         []int32 // by stratum, the place in dealt of its next unit
	numbers      map[refinement]int32
}

// refinement is the part of a stratum in which one more formula has some value.
type refinement struct {
	stratum int32
	value   float64
}

func (d *dealer) assign(stream *random.Stream, dst []float64, a *assignment, t *table) error {
	if a.strata == nil {
		a.deal(stream, dst, &d.block)
		return nil
	}
	d.stratum = scratch.Zeroed(d.stratum, len(dst))
	for _, f := range a.strata {
		values, err := t.evaluate(f)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(values, math.IsNaN) {
			return f.at.errorf("%q is not a number for some units", f.written)
		}
		d.refine(values)
	}
	d.next, d.dealt = scratch.Zeroed(d.next, len(d.numbers)), scratch.Resize(d.dealt, len(dst))
	for _, s := range d.stratum {
		d.next[s]++
	}
	start := int32(0)
	for s, size := range d.next {
		a.deal(stream, d.dealt[start:start+size], &d.block)
		d.next[s], start = start, start+size
	}
	for i, s := range d.stratum {
		dst[i] = d.dealt[d.next[s]]
		d.next[s]++
	}
	return nil
}

// refine splits the strata by the values of one more formula.
func (d *dealer) refine(values []float64) {
	if d.numbers == nil {
		d.numbers = map[refinement]int32{}
	}
	clear(d.numbers)
	last, number := refinement{stratum: -1}, int32(0)
	for i, x := range values {
		if part := (refinement{d.stratum[i], x}); part != last {
			var known bool
			if number, known = d.numbers[part]; !known {
				number = int32(len(d.numbers))
				d.numbers[part] = number
			}
			last = part
		}
		d.stratum[i] = number
	}
}
