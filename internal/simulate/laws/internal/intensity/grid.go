package intensity

import (
	"math"
	"slices"

	"simstudy/internal/expr"
)

const (
	// A panel whose end is at most narrow times its start has its points as close
	// together as those of a table, and so misses no more. Below earliest any will do.
	narrow, earliest = 1.19, 0x1p-40
	// Before noisy, a formula such as 1 − exp(−t) is a staircase, whose steps are not worth finding.
	noisy     = 0x1p-14
	latest    = 0x1p60
	maxPanels = 4000
)

// grid cuts time into the widest panels on which every part of a formula is a
// polynomial, so that their jumps and bends fall on the ends. It grows as far as it
// is needed, and is the same however it has grown.
type grid struct {
	parts   []part
	hints   []float64 // increasing
	horizon float64
	panels  []panel
	marks   []*expr.Landmarks // of the parts that have any; nil until the grid first grows
}

// panel holds the points of a stretch of time, and the value of each part at them.
type panel struct {
	start, end float64
	times      samples
	parts      []samples
}

func (g *grid) fill(p *panel, start, end float64, at []float64) {
	p.start, p.end = start, end
	place(&p.times, start, end)
	for i := range p.parts {
		for j, t := range &p.times {
			at[0] = t
			p.parts[i][j] = g.parts[i].value(at)
		}
	}
}

// panel returns panel i, or nil if the grid ends before it. They must be asked for in order.
func (g *grid) panel(i int) *panel {
	if i < len(g.panels) {
		return &g.panels[i]
	}
	start := 0.0
	if i > 0 {
		start = g.panels[i-1].end
	}
	if start >= min(g.horizon, latest) || i == maxPanels {
		return nil
	}
	p, at := panel{parts: make([]samples, len(g.parts))}, []float64{0}
	resolves := func(end float64) bool {
		g.fill(&p, start, end, at)
		return g.resolves(&p, at)
	}
	good, bad := start*(1+16*inset), max(4*start, 2)
	if start < noisy {
		good = max(narrow*start, earliest)
		if next, _ := slices.BinarySearch(g.hints, math.Nextafter(start, 1)); next < len(g.hints) {
			good = min(good, g.hints[next])
		}
	}
	if g.horizon < 1.5*bad {
		bad = g.horizon
	}
	if bad = g.firstMark(start, bad); bad == start {
		return nil
	}
	if good >= bad || resolves(bad) {
		good = bad
	}
	for bad-good > inset*good/2 {
		if middle := math.Sqrt(good) * math.Sqrt(bad); resolves(middle) {
			good = middle
		} else {
			bad = middle
		}
	}
	g.fill(&p, start, good, at)
	g.panels = append(g.panels, p)
	return &g.panels[i]
}

// firstMark returns the first time after start at which a part's formula shows that it
// jumps or peaks, or else end. It returns start if there are too many to find.
func (g *grid) firstMark(start, end float64) float64 {
	if g.marks == nil {
		g.marks = []*expr.Landmarks{}
		for _, p := range g.parts {
			if marks := expr.NewLandmarks(p.node, []string{"t"}, []float64{0}); marks != nil {
				g.marks = append(g.marks, marks)
			}
		}
	}
	after := start * (1 + 16*inset)
	for _, marks := range g.marks {
		// Pulses that repeat come about as closely as before, and a short search is quick.
		if n := len(g.panels); n >= 4 {
			end = min(end, start+2*(start-g.panels[n-4].start))
		}
		times, ok := marks.Between(after, end, 0)
		for !ok {
			if end = start + (end-start)/16; end <= max(after, earliest) {
				return start
			}
			times, ok = marks.Between(after, end, 0)
		}
		if len(times) > 0 {
			end = min(end, times[0])
		}
	}
	return end
}

// resolves reports whether each part agrees with its polynomial at the hints, and at
// times 1% apart. A part that has no finite value on the panel, as in a branch that
// is not taken, must have none at those either.
func (g *grid) resolves(p *panel, at []float64) bool {
	for i, part := range g.parts {
		values := &p.parts[i]
		if p.start == 0 && isPower(part.node) {
			continue
		}
		size, void := 1e-280, !slices.ContainsFunc(values[:], isFinite)
		for _, x := range values {
			size = max(size, math.Abs(x))
		}
		// The last term is what the insets and the rounding of t do to a steep part.
		allowed := 1e-12*size + inset*p.end/(p.end-p.start)*(slices.Max(values[:])-slices.Min(values[:]))
		if _, misfit := assess(values); !void && !(misfit <= allowed && isFinite(size)) {
			return false
		}
		var c series
		c.fit(values)
		agrees := func(t float64) bool {
			if t <= p.times[0] || t >= p.times[degree] {
				return true
			}
			at[0] = t
			x := part.value(at)
			return void && !isFinite(x) || math.Abs(x-c.at((t-p.start)/(p.end-p.start))) <= 100*allowed
		}
		for t := p.end; t > max(p.start, earliest); t *= 0.99 {
			if !agrees(t) {
				return false
			}
		}
		if slices.ContainsFunc(g.hints, func(t float64) bool { return !agrees(t) }) {
			return false
		}
	}
	return true
}

func isFinite(x float64) bool { return x-x == 0 }
