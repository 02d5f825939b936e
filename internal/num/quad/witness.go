package quad

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// witness is a value of the integrand that the final panels must explain. It
// costs one evaluation, where a panel costs twenty-five.
type witness struct {
	side side
	u, y float64
}

// look makes a witness of x, if it is between a and b.
func (q *integral) look(x, a, b float64) {
	if a < x && x < b && !q.Budget.exhausted() {
		s, u := q.coordinate(x)
		if y := q.at(s, u); u > 0 || s == inside {
			q.witnesses = append(q.witnesses, witness{s, u, y})
		}
	}
}

// ladder looks at distances from x that grow by a ratio, from near up to far.
// A negative near leads down.
func (q *integral) ladder(x, near, far, ratio, a, b float64) {
	near = math.Copysign(max(math.Abs(near), 64*grain(x), 1e-280), near)
	for d := near; math.Abs(d) < far; d = float64(d * ratio) {
		q.look(x+d, a, b)
	}
}

// farthest is how far the survey looks into an infinite range.
const farthest = 1e9

// survey looks around the hinted places, and on every scale away from each cut.
// An integral within another is computed hundreds of times, and looks less closely.
func (q *integral) survey(a, b float64) {
	ratio := 3.0
	if q.nested {
		ratio = 20
	}
	for i, x := range q.cuts {
		previous, next := a, b
		if i > 0 {
			previous = q.cuts[i-1]
		}
		if i+1 < len(q.cuts) {
			next = q.cuts[i+1]
		}
		for _, room := range [2]float64{previous - x, next - x} {
			// The nodes of a finite panel already look at all but its outermost parts.
			far := math.Abs(room) / 32
			if !finite(room) {
				far = farthest * max(1, math.Abs(x))
			}
			if room != 0 {
				q.ladder(x, math.Copysign(min(1, math.Abs(room))/700, room), far, ratio, a, b)
			}
		}
	}
	for i, place := range q.Hints.Places {
		if !finite(place.At) || slices.Contains(q.Hints.Places[max(i-64, 0):i], place) {
			continue
		}
		near, far, ratio := 0.3*math.Abs(place.Scale), 10*math.Abs(place.Scale), 3.0
		if !(near > 0 && finite(far)) {
			far = cmp.Or(math.Abs(place.At), 1)
			near, ratio = 1e-9*far, 30
		}
		q.ladder(place.At, near, far, ratio, a, b)
		q.ladder(place.At, -near, far, ratio, a, b)
	}
}

// search looks much more closely, for an integrand that has been 0 everywhere.
func (q *integral) search(a, b float64) {
	ratio, steps := 1.02, 2000
	if q.nested {
		ratio, steps = 2, 20
	}
	far := min(b-a, math.MaxFloat64)
	if !finite(b - a) {
		far, steps = 1e6*farthest*max(1, math.Abs(q.origin)), 0
	}
	near := 1e-9 * min(1, far)
	q.ladder(q.origin, near, far, ratio, a, b)
	q.ladder(q.origin, -near, far, ratio, a, b)
	for i := range steps {
		q.look(a+(b-a)*(float64(i)+0.5)/float64(steps), a, b)
	}
}

// explains reports whether the panels agree with all witnesses. If one does
// not, it is cut at the witness that it misses most.
func (q *integral) explains(allowed float64) bool {
	if len(q.witnesses) == 0 {
		return true
	}
	q.order = q.order[:0]
	for i := range q.panels {
		q.order = append(q.order, suspect{panel: i})
	}
	slices.SortFunc(q.order, func(s, t suspect) int {
		p, r := &q.panels[s.panel], &q.panels[t.panel]
		return cmp.Or(cmp.Compare(p.side, r.side), cmp.Compare(p.a, r.a))
	})
	for i := range q.witnesses {
		w := &q.witnesses[i]
		s := &q.order[sort.Search(len(q.order)-1, func(j int) bool {
			p := &q.panels[q.order[j].panel]
			return p.side > w.side || p.side == w.side && p.b > w.u
		})]
		p := &q.panels[s.panel]
		// A point at which f is not finite is settled by a cut there.
		if p.side != w.side || !p.divisible() || !finite(w.y) && w.u == p.a {
			continue
		}
		miss := math.Abs(w.y-p.predict(w.u)) * (p.b - p.a)
		switch {
		case !finite(w.y):
			miss = math.Inf(1)
		case p.pole.height != 0: // only the ratio means anything next to a pole
			miss = math.Abs(w.y/p.predict(w.u)-1) * p.size
		}
		if miss > max(10*allowed, s.miss) {
			s.miss, s.at = miss, w.u
		}
	}
	explained := true
	for _, s := range q.order {
		if s.miss > 0 && q.fault == nil {
			explained = false
			q.split(s.panel, q.panels[s.panel].within(s.at))
		}
	}
	if !explained && len(q.panels) > maxPanels+len(q.cuts) {
		q.fault = ErrDiverges
	}
	return explained
}

// suspect is a panel with the witness that it misses most, if any.
type suspect struct {
	panel    int
	miss, at float64
}
