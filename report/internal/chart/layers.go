package chart

import (
	"math"
	"slices"
)

// Layer is something drawn in a panel.
type Layer interface {
	// extend adds the layer's data to the ranges of the axes.
	extend(x, y *span)
	draw(d *Drawing, f *frame)
}

const markerRadius = 2.1

func extendByPoints(points []XY, x, y *span) {
	for _, p := range points {
		x.add(p.X)
		if drawable(p.X, x.log) {
			y.add(p.Y)
		}
	}
}

// Line joins points. The style's marker is put on each point, or on every
// second, third and so on if they would crowd.
type Line struct {
	Points []XY
	Style  Style
	// Steps holds each y until the next x.
	Steps bool
	// Dense says that the points only trace a curve, so markers are put at intervals.
	Dense bool
	// Backdrop keeps the line from widening the axes.
	Backdrop bool
}

func (l Line) extend(x, y *span) {
	if !l.Backdrop {
		extendByPoints(l.Points, x, y)
	}
}

func (l Line) draw(d *Drawing, f *frame) {
	points := l.Points
	if l.Steps {
		points = make([]XY, 0, 2*len(l.Points))
		for i, p := range l.Points {
			if i > 0 {
				points = append(points, XY{p.X, l.Points[i-1].Y})
			}
			points = append(points, p)
		}
	}
	s := stroked(l.Style)
	var marks []XY
	traced := l.Steps || l.Dense
	every := 1 + int(4*markerRadius*float64(len(l.Points))/f.width())
	for _, run := range f.runs(points) {
		for i := 0; i < len(run) && !traced; i += every {
			marks = append(marks, run[i])
		}
		for _, piece := range f.clipLine(run) {
			piece = simplify(piece)
			s.line(piece...)
			if traced {
				marks = append(marks, spaced(piece, 3*float64(l.Style.Marker), 28)...)
			}
		}
	}
	d.add(s)
	d.markers(f.visible(marks), l.Style, markerRadius)
}

// visible returns the points that are in the box, one for each spot.
func (b box) visible(points []XY) []XY {
	taken := map[XY]bool{}
	return slices.DeleteFunc(points, func(p XY) bool {
		spot := XY{math.Round(2 * p.X), math.Round(2 * p.Y)}
		hidden := taken[spot] || !b.contains(p)
		taken[spot] = true
		return hidden
	})
}

// Points puts the style's marker on each point.
type Points struct {
	Points []XY
	Style  Style
	Radius float64 // in points; 0 chooses
}

func (p Points) extend(x, y *span) { extendByPoints(p.Points, x, y) }

func (p Points) draw(d *Drawing, f *frame) {
	if p.Radius == 0 {
		p.Radius = markerRadius
	}
	d.markers(f.visible(slices.Concat(f.runs(p.Points)...)), p.Style, p.Radius)
}

// Interval is a range of y at one x.
type Interval struct{ X, Lo, Hi float64 }

// Band fills the area that a row of intervals sweeps.
type Band struct {
	Intervals []Interval
	Fill      Color
}

func (b Band) extend(x, y *span) {
	for _, v := range b.Intervals {
		extendByPoints([]XY{{v.X, v.Lo}, {v.X, v.Hi}}, x, y)
	}
}

func (b Band) draw(d *Drawing, f *frame) {
	s := shape{fill: b.Fill}
	var lower, upper []XY
	finish := func() {
		if len(lower) == 1 { // an interval alone is a narrow bar
			lo, hi := lower[0], upper[0]
			s.polygon(f.clipPolygon(box{lo.X - 3, hi.Y, lo.X + 3, lo.Y}.corners()))
		} else {
			slices.Reverse(upper)
			s.polygon(f.clipPolygon(slices.Concat(simplify(lower), simplify(upper))))
		}
		lower, upper = nil, nil
	}
	for _, v := range b.Intervals {
		lo, okLo := f.place(f.bounded(XY{v.X, v.Lo}))
		hi, okHi := f.place(f.bounded(XY{v.X, v.Hi}))
		if !okLo || !okHi {
			finish()
			continue
		}
		lower, upper = append(lower, lo), append(upper, hi)
	}
	finish()
	d.add(s)
}

// bounded moves the end of an interval that lies beyond all of an axis, such as
// infinity, or zero on a logarithmic axis, to that edge of the panel.
func (f *frame) bounded(p XY) XY {
	onto := func(s scale, x float64) float64 {
		switch {
		case drawable(x, s.axis.Log) || math.IsNaN(x):
			return x
		case x > 1:
			return s.value(1)
		}
		return s.value(0)
	}
	return XY{onto(f.x, p.X), onto(f.y, p.Y)}
}

// Segments draws straight lines between pairs of points. An infinite end
// reaches the edge of the panel.
type Segments struct {
	Ends  [][2]XY
	Style Style
	// Backdrop keeps the segments from widening the axes.
	Backdrop bool
}

func (g Segments) extend(x, y *span) {
	if g.Backdrop {
		return
	}
	for _, ends := range g.Ends {
		extendByPoints(ends[:], x, y)
	}
}

func (g Segments) draw(d *Drawing, f *frame) {
	s := stroked(g.Style)
	for _, ends := range g.Ends {
		for _, piece := range f.clipLine(f.runs([]XY{f.bounded(ends[0]), f.bounded(ends[1])})[0]) {
			s.line(piece...)
		}
	}
	d.add(s)
}

// Direction is the direction of a [Rule].
type Direction uint8

// The directions.
const (
	Horizontal Direction = iota // y = At
	Vertical                    // x = At
	Diagonal                    // y = x
)

// Rule is a reference line across the whole panel. The axis reaches a
// horizontal or vertical one.
type Rule struct {
	Direction Direction
	At        float64
	Style     Style
}

func (r Rule) extend(x, y *span) {
	switch r.Direction {
	case Horizontal:
		y.add(r.At)
	case Vertical:
		x.add(r.At)
	}
}

func (r Rule) draw(d *Drawing, f *frame) {
	if r.Direction == Horizontal && !drawable(r.At, f.y.axis.Log) || r.Direction == Vertical && !drawable(r.At, f.x.axis.Log) {
		return
	}
	switch r.Direction {
	case Horizontal:
		Segments{Ends: [][2]XY{{{math.Inf(-1), r.At}, {math.Inf(1), r.At}}}, Style: r.Style}.draw(d, f)
	case Vertical:
		Segments{Ends: [][2]XY{{{r.At, math.Inf(-1)}, {r.At, math.Inf(1)}}}, Style: r.Style}.draw(d, f)
	case Diagonal:
		Function{func(x float64) float64 { return x }, r.Style}.draw(d, f)
	}
}

// Bars draws adjoining bars that rise from zero: Heights[i] between Edges[i]
// and Edges[i+1]. The style draws their common outline.
type Bars struct {
	Edges, Heights []float64
	Fill           Color
	Style          Style
}

func (b Bars) outline() (points []XY) {
	for i, height := range b.Heights {
		points = append(points, XY{b.Edges[i], height}, XY{b.Edges[i+1], height})
	}
	if points == nil {
		return nil
	}
	return slices.Concat([]XY{{b.Edges[0], 0}}, points, []XY{{b.Edges[len(b.Heights)], 0}})
}

func (b Bars) extend(x, y *span) { extendByPoints(b.outline(), x, y) }

func (b Bars) draw(d *Drawing, f *frame) {
	points := b.outline()
	for i, p := range points {
		points[i] = f.bounded(p)
	}
	s := shape{fill: b.Fill}
	s.polygon(f.clipPolygon(simplify(slices.Concat(f.runs(points)...))))
	d.add(s)
	b.Style.Marker = NoMarker
	Line{Points: points, Style: b.Style}.draw(d, f)
}

// Function draws y = F(x) across the whole panel, without widening the axes.
type Function struct {
	F     func(x float64) float64
	Style Style
}

func (Function) extend(_, _ *span) {}

func (g Function) draw(d *Drawing, f *frame) {
	points := make([]XY, int(f.width())+1)
	for i := range points {
		x := f.x.value(float64(i) / float64(len(points)-1))
		points[i] = XY{x, g.F(x)}
	}
	g.Style.Marker = NoMarker
	Line{Points: points, Style: g.Style}.draw(d, f)
}

// Reach draws nothing, and makes the axes reach its points.
type Reach []XY

func (r Reach) extend(x, y *span)   { extendByPoints(r, x, y) }
func (Reach) draw(*Drawing, *frame) {}
