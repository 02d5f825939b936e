package chart

import (
	"math"
	"slices"
)

const (
	stairsHeight = 10
	tickLength   = 2.5
	tickRoom     = tickLength + 2 // from the frame to the labels
)

var frameLine = shape{stroke: frameColor, width: 0.5}

// xTicks returns the ticks of a horizontal axis, and whether their labels are
// turned upright.
func (s scale) xTicks(length float64) (ticks []tick, turned bool) {
	names := s.axis.Categories
	if len(names) == 0 {
		return s.numberTicks(length, func(text string) float64 { return measure(tickSize, text) + 6 }), false
	}
	slot := length/float64(len(names)) - 3
	for i, name := range names {
		lines := wrap(name, tickSize, slot, 5)
		if len(lines) > 4 || measure(tickSize, words(name)...) > slot {
			return s.crossingTicks(length), true
		}
		ticks = append(ticks, tick{s.share(float64(i)), lines})
	}
	return ticks, false
}

// yTicks returns the ticks of a vertical axis.
func (s scale) yTicks(length float64) []tick {
	if len(s.axis.Categories) > 0 {
		return s.crossingTicks(length)
	}
	return s.numberTicks(length, func(string) float64 { return 1.8 * tickSize })
}

// categoryRoom returns the longest line of a category's name that crosses its
// axis. Many names get long lines, so that each needs few.
func categoryRoom(names []string) float64 {
	if len(names) > 15 {
		return 210
	}
	return 130
}

// crossingTicks returns ticks for categories whose names are written across
// the axis. If not all fit, it names every second, every third and so on.
func (s scale) crossingTicks(length float64) (ticks []tick) {
	names := s.axis.Categories
	slot := length / float64(len(names))
	for i := 0; i < len(names); i += int(math.Ceil(tickSize / slot)) {
		lines := wrap(names[i], tickSize, categoryRoom(names), max(1, int(slot/depth(tickSize, 1))))
		ticks = append(ticks, tick{s.share(float64(i)), lines})
	}
	return ticks
}

// crossingLength returns the length of axis that shows all names of categories
// in full, written across it.
func crossingLength(names []string) float64 {
	lines := 1
	for _, name := range names {
		lines = max(lines, len(wrap(name, tickSize, categoryRoom(names), 4)))
	}
	return min(float64(len(names))*(depth(tickSize, lines)+2), 1500)
}

// tickExtent returns the longest line and the greatest depth of the labels.
func tickExtent(ticks []tick) (length, height float64) {
	for _, t := range ticks {
		length, height = max(length, measure(tickSize, t.lines...)), max(height, depth(tickSize, len(t.lines)))
	}
	return length, height
}

// xAxis adds ticks and their labels under b.
func (d *Drawing) xAxis(b box, ticks []tick, turned bool) {
	marks := frameLine
	for _, t := range ticks {
		x := b.left + t.share*b.width()
		marks.line(XY{x, b.bottom}, XY{x, b.bottom + tickLength})
		l := label{at: XY{x, b.bottom + tickRoom}, size: tickSize, anchor: end, turn: 1}
		if !turned {
			l.at.Y += depth(tickSize, len(t.lines))/2 - 1
			l.anchor, l.turn = middle, 0
		}
		d.paragraph(t.lines, l)
	}
	d.add(marks)
}

// lines returns the loop's label under a panel of the given width.
func (l Loop) lines(width float64) []string { return wrap(l.Label, noteSize, 0.98*width, 4) }

// depth returns the height of the loop's label and staircase.
func (l Loop) depth(width float64) float64 {
	return depth(noteSize, len(l.lines(width))) + stairsHeight + 6
}

// loops adds the staircases of the x axis under f.
func (d *Drawing) loops(f *frame) {
	bottom := f.bottom
	for _, loop := range f.x.axis.Loops {
		top := bottom
		bottom += loop.depth(f.width())
		highest := float64(max(1, slices.Max(loop.Levels)))
		var points []XY
		for j, level := range loop.Levels {
			y := bottom - stairsHeight*float64(level)/highest
			for _, x := range []int{j, j + 1} {
				points = append(points, XY{f.left + f.x.share(float64(x))*f.width(), y})
			}
		}
		stairs := shape{stroke: Grey, width: 0.6}
		stairs.line(simplify(points)...)
		d.add(stairs)
		lines := loop.lines(f.width())
		d.paragraph(lines, label{at: XY{points[0].X, top + 4.5 + depth(noteSize, len(lines))/2}, size: noteSize})
	}
}

// yAxis adds ticks and their labels to the left of f.
func (d *Drawing) yAxis(f *frame, ticks []tick) {
	marks := frameLine
	for _, t := range ticks {
		y := f.level(t.share)
		marks.line(XY{f.left, y}, XY{f.left - tickLength, y})
		d.paragraph(t.lines, label{at: XY{f.left - tickRoom, y}, size: tickSize, anchor: end})
	}
	d.add(marks)
}

// grid adds faint lines across f at the ticks of numbers.
func (d *Drawing) grid(f *frame, xTicks, yTicks []tick) {
	lines := shape{stroke: gridColor, width: 0.5}
	if len(f.x.axis.Categories) == 0 {
		for _, t := range xTicks {
			x := f.left + t.share*f.width()
			lines.line(XY{x, f.top}, XY{x, f.bottom})
		}
	}
	if len(f.y.axis.Categories) == 0 {
		for _, t := range yTicks {
			lines.line(XY{f.left, f.level(t.share)}, XY{f.right, f.level(t.share)})
		}
	}
	d.add(lines)
}
