package returned

import (
	"fmt"
	"math"
	"slices"
)

// splitPair makes lower and upper of two numbers, of two vectors with an end for
// each target, or of two ends for each target.
func (r *Reader) splitPair(f *fields) error {
	v := f.of[pair]
	if v == nil || f.of[lower] != nil || f.of[upper] != nil || !v.hasParts() {
		f.release(pair)
		return nil
	}
	ends := slices.Clone(v.Parts)
	if across := transpose(v.Parts); len(across) == 2 {
		byTarget, known := true, true
		if len(ends) == 2 {
			byTarget, known = r.orient(f, ends, across)
		}
		if !known {
			return fmt.Errorf("the value named %.40q may hold the two lower ends first, or the first target's interval; "+
				"return lower and upper", v.Name)
		}
		if byTarget {
			ends = across
		}
	}
	if len(ends) != 2 {
		return fmt.Errorf("the value named %.40q must hold two ends for each target", v.Name)
	}
	if r.meaning(ends[0].Name).slot == upper {
		slices.Reverse(ends)
	}
	f.ends = levelOf(r.meaning(ends[0].Name).share, r.meaning(ends[1].Name).share)
	ends[0].Name, ends[1].Name = v.Name, v.Name
	f.of[lower], f.of[upper], f.of[pair] = &ends[0], &ends[1], nil
	return nil
}

// transpose returns the two columns of rows that have two elements each, or else nil.
func transpose(rows []Value) []Value {
	var columns []Value
	for _, row := range rows {
		if len(row.Parts) != 2 {
			return nil
		}
		if columns == nil {
			columns = []Value{{Name: row.Parts[0].Name, Form: Vector}, {Name: row.Parts[1].Name, Form: Vector}}
		}
		swapped := row.Parts[0].Name != columns[0].Name && row.Parts[1].Name == columns[0].Name
		for i, end := range row.Parts {
			if end.Name = row.Name; swapped {
				i = 1 - i
			}
			columns[i].Parts = append(columns[i].Parts, end)
		}
	}
	return columns
}

// orient reports whether two parts of two numbers each are the intervals of two
// targets, as against the two ends. Across is their transpose. Names decide, and
// without them the numbers, if they make more sense one way.
func (r *Reader) orient(f *fields, parts, across []Value) (byTarget, known bool) {
	var l layout
	if f.first != nil {
		l = f.layout()
	}
	areEnds := func(two []Value) bool {
		m := r.meaning(two[0].Name)
		return m.share > 0 || m.slot == lower || m.slot == upper || m.resembles == lower
	}
	areTargets := func(two []Value) bool {
		return (l.labels != nil || f.of[targets] != nil) &&
			slices.Contains(l.targets, two[0].Name) && slices.Contains(l.targets, two[1].Name)
	}
	switch {
	case areTargets(parts) != areTargets(across):
		return areTargets(parts), true
	case areEnds(parts) != areEnds(across):
		return areEnds(across), true
	}
	estimates := []float64{math.NaN(), math.NaN()}
	if v := f.of[estimate]; v != nil && len(v.Parts) == 2 {
		estimates = []float64{v.Parts[0].Number, v.Parts[1].Number}
	}
	asEnds, asTargets := sense(parts, estimates), sense(across, estimates)
	one, other := parts[0].Parts[1].Number, parts[1].Parts[0].Number // the two that change places
	return asTargets > asEnds, asTargets != asEnds || one == other || math.IsNaN(one) && math.IsNaN(other)
}

// sense scores vectors of lower and upper ends as intervals. Each counts for more
// if its ends are in order, if it also holds its estimate, and if that is its centre.
func sense(ends []Value, estimates []float64) (score int) {
	for i, b := range estimates {
		switch low, high := ends[0].Parts[i].Number, ends[1].Parts[i].Number; {
		case centred(b, low, high) || centred(math.Log(b), math.Log(low), math.Log(high)):
			score += 3
		case low <= b && b <= high:
			score += 2
		case low <= high:
			score++
		}
	}
	return score
}
