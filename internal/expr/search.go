package expr

import (
	"math"
	"slices"

	"simstudy/internal/num/root"
)

// This file finds the places of the features that are not linear in the variable.

// search finds the places of any feature, from its values on the grid.
func (v *survey) search(f feature) {
	slices.Sort(v.grid)
	v.grid = slices.Compact(v.grid)
	grid, width := v.grid, 0 // points added during the search lie past this slice's end
	v.seen = v.seen[:0]
	for _, s := range grid {
		before := len(v.seen)
		v.seen = v.gapsAt(v.seen, f, s)
		width = max(width, len(v.seen)-before)
	}
	// A law has no hints where its parameters are out of range.
	padded := func(dst []gap, s float64) []gap {
		end := len(dst) + width
		for dst = v.gapsAt(dst, f, s); len(dst) < end; {
			dst = append(dst, gap{value: nan})
		}
		return dst[:end]
	}
	if len(v.seen) != width*len(grid) {
		v.seen = v.seen[:0]
		for _, s := range grid {
			v.seen = padded(v.seen, s)
		}
	}
	for k := range width {
		t := trace{survey: v, left: 4 * v.mostSteps, at: func(s float64) gap {
			v.near = padded(v.near[:0], s)
			return v.near[k]
		}}
		for i := 1; i < len(grid); i++ {
			before, here := v.seen[(i-1)*width+k], v.seen[i*width+k]
			if v.astride(grid[i-1], grid[i]) {
				continue
			}
			if before.class() != here.class() {
				t.changes(grid[i-1], grid[i])
			}
			if i+1 < len(grid) && t.left >= 0 && !v.astride(grid[i], grid[i+1]) {
				t.turn(grid[i-1], grid[i+1], before, here, v.seen[(i+1)*width+k])
			}
		}
	}
}

// trace follows one gap along the range.
type trace struct {
	*survey
	at   func(s float64) gap
	left int // of the places that it may mark
}

// changes marks the points from a to b at which the gap's class changes.
func (t *trace) changes(a, b float64) {
	for last := t.at(b).class(); t.left >= 0; t.left-- {
		class := t.at(a).class()
		if class == last {
			return
		}
		if t.left == 0 {
			t.leave(a, t.to)
		}
		before := a
		a = root.Least(a, b, func(s float64) bool { return t.at(s).class() != class })
		g, step := t.at(a), math.Abs(a)*0x1p-20
		scale := g.scale * step / math.Abs(t.at(a+step).value-g.value)
		if !(scale < math.Inf(1)) {
			scale = 0
		}
		if g.sense == steps {
			scale = a - before
		}
		t.note(a, scale, g.sense)
	}
}

// turn looks for the turning point between a and b, if the gap's values there and
// in between show one. The gap may touch 0 unseen at it, or a peak may stand on it.
func (t *trace) turn(a, b float64, before, here, after gap) {
	up := sign(here.value - before.value)
	noise := 0x1p-40 * math.Abs(here.value)
	if !(math.Abs(here.value-before.value) > noise && up*(here.value-after.value) >= 0) {
		return
	}
	const golden = math.Phi - 1
	low, high := a, b
	left, right := high-golden*(high-low), low+golden*(high-low)
	atLeft, atRight := up*t.at(left).value, up*t.at(right).value
	for i := 0; i < 80 && left < right; i++ {
		if atLeft < atRight {
			low, left, atLeft = left, right, atRight
			right = left + (1-golden)*(high-left)
			atRight = up * t.at(right).value
		} else {
			high, right, atRight = right, left, atLeft
			left = right - (1-golden)*(right-low)
			atLeft = up * t.at(left).value
		}
	}
	low = left
	if t.at(low).class() != here.class() {
		t.changes(a, low)
		t.changes(low, b)
	}
	if here.sense == peaks || here.sense == centres || up*here.value < 0 {
		t.note(low, 0, centres)
	}
}
