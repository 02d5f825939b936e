package published

import (
	"fmt"
	"math"
	"slices"

	"simstudy/report/internal/agreement"
	"simstudy/report/internal/frame"
	"simstudy/report/internal/numeral"
)

// shift is the test of whether some values of one measure differ from ours in the same direction.
type shift struct {
	agreement.Shift
	members []int // indices of claims
	// byMethod and byTarget say whether the members were chosen to have one method, and one target and level.
	byMethod, byTarget bool
	adjusted           float64 // the p-value, after Holm's correction
	detectable         float64
}

func (s *shift) found() bool { return s.adjusted <= falseAlarm }

// findShifts tests all values of each measure, and also those of each method, of
// each target and level, and of both, as far as these are other sets.
func (c *Comparison) findShifts() {
	mine, theirs := c.dataGroups()
	seen := map[string]bool{}
	for _, by := range []shift{{}, {byMethod: true}, {byTarget: true}, {byMethod: true, byTarget: true}} {
		for _, family := range c.families(by.byMethod, by.byTarget) {
			s := by
			s.members = c.withoutStrays(family)
			key := fmt.Sprint(s.members)
			if seen[key] || !slices.ContainsFunc(s.members, func(i int) bool { return mine[i] != mine[s.members[0]] }) {
				continue
			}
			seen[key] = true
			differences := c.differences(s.members)
			for k, i := range s.members {
				differences[k].Groups = [2]int{mine[i], theirs[i]}
			}
			if s.Shift = agreement.SharedShift(differences); s.SE > 0 {
				c.shifts = append(c.shifts, s)
			}
		}
	}
	p := make([]float64, len(c.shifts))
	for i := range p {
		p[i] = c.shifts[i].P
	}
	for i, adjusted := range agreement.Holm(p) {
		s := &c.shifts[i]
		s.adjusted, s.detectable = adjusted, s.Rounding+float64((critical(len(p))+zPower)*s.SE)
	}
}

// families divides the claims that can show a shift by their measure, and as asked by more.
func (c *Comparison) families(byMethod, byTarget bool) (families [][]int) {
	type key struct{ measure, method, target, level string }
	index := map[key]int{}
	for i := range c.Claims {
		p := c.pair(i)
		if p.misprint != "" || p.bound != 0 || p.ours.Replications == 0 ||
			!isFinite(p.difference()) || !isFinite(math.Hypot(p.errors())) {
			continue
		}
		k := key{measure: p.ours.Measure}
		if byMethod {
			k.method = p.ours.Method
		}
		if byTarget {
			k.target, k.level = p.ours.Target, numeral.Exact(p.ours.Level)
		}
		j, seen := index[k]
		if !seen {
			j, index[k], families = len(families), len(families), append(families, nil)
		}
		families[j] = append(families[j], i)
	}
	return families
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// withoutStrays leaves out the values that disagree on their own, unless most do,
// so that a misprint that nobody has listed is not taken for a shift of all.
func (c *Comparison) withoutStrays(family []int) []int {
	agreeing := slices.DeleteFunc(slices.Clone(family), func(i int) bool { return c.Verdicts[i] != Agree })
	if 2*len(agreeing) < len(family) {
		return family
	}
	return agreeing
}

// differences returns the members' differences with their weights. A weight must not
// depend on the noise of its difference, or the mean of a correct table would drift from 0.
func (c *Comparison) differences(members []int) []agreement.Difference {
	differences := make([]agreement.Difference, len(members))
	for k, i := range members {
		p, d := c.pair(i), &differences[k]
		lo, hi := p.interval()
		n, m := p.replicates()
		d.Value, d.Rounding, d.Weight = p.difference(), (hi-lo)/2, 1/math.Sqrt(1/n+1/m)
		if d.SE[0], d.SE[1] = p.errors(); !frame.IsRate(p.ours) {
			continue
		}
		// Given the pooled rate, the difference has mean 0. A count near 0 is far
		// from normal, so two replicates are added to its error, and its weight fades.
		se := math.Hypot(d.SE[0], d.SE[1])
		d.SE[0], d.SE[1] = math.Hypot(d.SE[0], 2/n), math.Hypot(d.SE[1], 2/m)
		d.Weight = se / (float64(d.SE[0]*d.SE[0]) + float64(d.SE[1]*d.SE[1]))
		if !p.exact {
			least, most := p.counts()
			d.Value, d.Rounding = p.ours.Value-(least+most)/(2*m), (most-least)/(2*m)
		}
	}
	if frame.IsRate(c.pair(members[0]).ours) {
		return differences
	}
	// The MCSE of a skewed estimate rises with its value, so it cannot serve as the weight. The
	// differences count alike, or relative to the pooled value if that evens out their errors better.
	relative := slices.Clone(differences)
	for k, i := range members {
		size := math.Abs(c.pair(i).pooled())
		if size <= math.Hypot(c.pair(i).errors()) {
			return differences
		}
		relative[k].Weight /= size
	}
	if evenness(relative) > evenness(differences) {
		return relative
	}
	return differences
}

// evenness returns how many differences of equal weighted error would be worth as much as these.
func evenness(differences []agreement.Difference) float64 {
	var sum, squares float64
	for _, d := range differences {
		x := float64(d.Weight * math.Hypot(d.SE[0], d.SE[1]))
		sum, squares = sum+x, squares+float64(x*x)
	}
	return sum * sum / squares
}

// dataGroups numbers, for each claim, the data that our value rests on and those that theirs does.
// Scenarios with equal data are one group, and adjusted power ties a scenario to its null scenario.
func (c *Comparison) dataGroups() (mine, theirs []int) {
	var ours, papers partition
	study := c.study
	dataOf := func(scenario int) string {
		key := study.DataKey(scenario)
		return "data " + string(key[:])
	}
	for i := range c.Claims {
		row := c.pair(i).ours
		data := dataOf(row.Scenario)
		if frame.MeasureOf(row).Adjusted {
			ours.join(data, dataOf(study.Null[row.Scenario]))
			papers.join(data, dataOf(study.Null[row.Scenario]))
		}
		rest := "levels"
		for f, same := range c.sameData {
			if !same {
				rest += fmt.Sprint(" ", study.Level(row.Scenario, f))
			}
		}
		papers.join(data, rest)
	}
	for i := range c.Claims {
		data := dataOf(c.Ours.Rows[i].Scenario)
		mine, theirs = append(mine, ours.find(data)), append(theirs, papers.find(data))
	}
	return mine, theirs
}

// partition holds disjoint sets of names. In the zero value each name is alone.
type partition struct {
	index  map[string]int
	parent []int
}

// find returns the number of a name's set.
func (p *partition) find(name string) int {
	i, known := p.index[name]
	if !known {
		if p.index == nil {
			p.index = map[string]int{}
		}
		i = len(p.parent)
		p.index[name], p.parent = i, append(p.parent, i)
	}
	for p.parent[i] != i {
		p.parent[i] = p.parent[p.parent[i]]
		i = p.parent[i]
	}
	return i
}

func (p *partition) join(a, b string) {
	i, j := p.find(a), p.find(b)
	p.parent[max(i, j)] = min(i, j)
}
