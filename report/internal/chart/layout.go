package chart

import (
	"math"
	"strings"
)

// Sizes of type and distances, in points.
const (
	titleSize = 10.5
	axisSize  = 9
	textSize  = 8
	tickSize  = 7.5
	noteSize  = 7

	inch     = 72
	margin   = 6
	panelGap = 8
	// smallestPanel is the side below which a panel does not shrink.
	smallestPanel = 36
)

// layout holds the measurements of a figure. Panels all have the same size.
type layout struct {
	*Figure
	rows, columns int
	isGrid        bool
	cells         []cell
	// ownX and ownY say that every panel needs labels on that axis.
	ownX, ownY bool

	width                   float64 // of the page
	panelWidth, panelHeight float64
	// The room beside panels: for strips, for labels of ticks, for the y title.
	topStrip, rightStrip float64
	xLabels, yLabels     float64
	overhang             float64 // of a label of x, beyond its panel
	yTitle               []string
}

// cell is a panel's scales and ticks.
type cell struct {
	x, y           scale
	xTicks, yTicks []tick
	turned         bool
}

// Draw lays the figure out.
func (f *Figure) Draw() *Drawing {
	l := &layout{Figure: f, isGrid: len(f.RowLabels) > 0 && len(f.ColumnLabels) > 0}
	l.arrange()
	l.fitScales()
	// Ticks, strips and the size of panels depend on each other, and settle quickly.
	l.panelWidth, l.panelHeight = 150, 110
	for range 3 {
		l.measure()
		l.sizePanels()
	}
	l.measure()
	return l.draw(true)
}

// arrange chooses the numbers of rows and columns.
func (l *layout) arrange() {
	n := max(1, len(l.Panels))
	switch {
	case l.isGrid:
		l.columns = len(l.ColumnLabels)
	case l.Columns > 0:
		l.columns = min(l.Columns, n)
	case l.X.Loops != nil:
		l.columns = min(n, 1+n/5)
	case n == 4:
		l.columns = 2
	case n <= 6 || n == 9:
		l.columns = min(n, 3)
	case n <= 24:
		l.columns = 4
	default:
		l.columns = max(5, int(math.Sqrt(0.75*float64(n))))
	}
	if names := l.X.Categories; !l.isGrid && l.Columns == 0 && len(names) > 0 {
		l.columns = max(1, min(l.columns, int(6*inch/l.categoryWidth())))
	}
	l.rows = (n + l.columns - 1) / l.columns
}

// categoryWidth returns the width of panel that the categories of x need.
func (l *layout) categoryWidth() float64 { return crossingLength(l.X.Categories) }

func (l *layout) fitScales() {
	group := func(axis *Axis, panel int) int {
		if axis.Groups == nil {
			return 0
		}
		return axis.Groups[panel]
	}
	xs, ys := map[int]span{}, map[int]span{}
	for i, panel := range l.Panels {
		x, y := xs[group(&l.X, i)], ys[group(&l.Y, i)]
		x.log, y.log = l.X.Log, l.Y.Log
		for _, layer := range panel.Layers {
			layer.extend(&x, &y)
		}
		xs[group(&l.X, i)], ys[group(&l.Y, i)] = x, y
	}
	l.cells = make([]cell, len(l.Panels))
	for i := range l.cells {
		c := &l.cells[i]
		c.x, c.y = newScale(&l.X, xs[group(&l.X, i)]), newScale(&l.Y, ys[group(&l.Y, i)])
		l.ownX = l.ownX || i >= l.columns && c.x != l.cells[i-l.columns].x
		l.ownY = l.ownY || i%l.columns > 0 && c.y != l.cells[i-1].y
	}
}

// topLabel returns the lines in the strip over panel i, if it has one.
func (l *layout) topLabel(i int) []string {
	switch {
	case !l.isGrid:
		return stripLines(l.Panels[i].Label, l.panelWidth)
	case i < l.columns:
		return stripLines(l.ColumnLabels[i], l.panelWidth)
	}
	return nil
}

// rightLabel returns the lines in the strip beside panel i, if it has one.
func (l *layout) rightLabel(i int) []string {
	if l.isGrid && i%l.columns == l.columns-1 {
		return stripLines(l.RowLabels[i/l.columns], l.panelHeight)
	}
	return nil
}

func stripLines(text string, length float64) []string { return wrap(text, textSize, length-4, 6) }

func stripDepth(lines []string) float64 {
	if len(lines) == 0 {
		return 0
	}
	return depth(textSize, len(lines)) + 4
}

// measure finds the ticks, and the room that labels need, for the present size of panels.
func (l *layout) measure() {
	l.topStrip, l.rightStrip, l.xLabels, l.yLabels, l.overhang = 0, 0, 0, 0, 0
	for i := range l.cells {
		c := &l.cells[i]
		if before := l.cells[max(0, i-1)]; i > 0 && c.x == before.x && c.y == before.y {
			*c = before
		} else {
			c.xTicks, c.turned = c.x.xTicks(l.panelWidth)
			c.yTicks = c.y.yTicks(l.panelHeight)
			l.measureTicks(c)
		}
		l.topStrip = max(l.topStrip, stripDepth(l.topLabel(i)))
		l.rightStrip = max(l.rightStrip, stripDepth(l.rightLabel(i)))
	}
	l.yTitle = wrap(l.Y.Title, axisSize, l.panelsHeight(), 4)
}

func (l *layout) measureTicks(c *cell) {
	length, height := tickExtent(c.xTicks)
	if c.turned {
		height = length
	} else {
		for _, t := range c.xTicks {
			l.overhang = max(l.overhang, measure(tickSize, t.lines...)/2-min(t.share, 1-t.share)*l.panelWidth)
		}
	}
	for _, loop := range l.X.Loops {
		height += loop.depth(l.panelWidth)
	}
	l.xLabels = max(l.xLabels, tickRoom+height)
	length, _ = tickExtent(c.yTicks)
	l.yLabels = max(l.yLabels, tickRoom+length)
}

// left returns the distance from the edge of the page to the first panel.
func (l *layout) left() float64 {
	return margin + depth(axisSize, len(l.yTitle)) + 4 + max(l.yLabels, l.overhang)
}

func (l *layout) columnGap() float64 {
	gap := max(panelGap, 2*l.overhang+5)
	if l.ownY {
		return max(gap, l.yLabels+panelGap)
	}
	return gap
}

func (l *layout) rowGap() float64 {
	gap := float64(panelGap)
	if l.ownX {
		gap += l.xLabels - 2
	}
	if !l.isGrid {
		gap += l.topStrip
	}
	return gap
}

func (l *layout) panelsHeight() float64 {
	return float64(l.rows)*(l.panelHeight+l.rowGap()) - l.rowGap()
}

// sizePanels sizes the page and the panels, given the room that labels need.
func (l *layout) sizePanels() {
	columns := float64(l.columns)
	around := l.left() + (columns-1)*l.columnGap() + max(l.rightStrip, l.overhang) + margin
	least := float64(smallestPanel)
	if l.width = l.Width * inch; l.Width == 0 {
		// The width of a journal's page, or less for one panel with few keys.
		l.width, least = 6.5*inch, max(72, l.categoryWidth())
		if l.columns == 1 && len(l.Legend) <= 12 && l.X.Loops == nil {
			l.width, least = 4.6*inch, max(least, 3*inch)
		}
	}
	l.width = math.Ceil(max(l.width, around+columns*least))
	l.panelWidth = (l.width - around) / columns

	names := l.Y.Categories
	switch {
	case l.Height > 0:
		spare := l.Height*inch - l.draw(false).height
		l.panelHeight = max(smallestPanel, l.panelHeight+spare/float64(l.rows))
	case len(names) > 0:
		l.panelHeight = max(crossingLength(names), min(20*float64(len(names)), l.panelWidth), smallestPanel)
	case l.Square:
		l.panelHeight = l.panelWidth
	case l.X.Loops != nil:
		l.panelHeight = max(100, min(0.5*l.panelWidth, 4.5*inch/float64(l.rows)))
	default:
		// Narrow panels are nearly square; many rows are kept to a page.
		l.panelHeight = min(max(0.7*l.panelWidth, min(0.95*l.panelWidth, 115)), max(80, 7.5*inch/float64(l.rows)), 4*inch)
	}
}

// draw draws the figure from the top down. Without panels it serves to measure the rest.
func (l *layout) draw(withPanels bool) *Drawing {
	d := &Drawing{width: l.width, title: strings.Join(words(l.Title), " ")}
	left := l.left()
	right := left + float64(l.columns)*(l.panelWidth+l.columnGap()) - l.columnGap()
	centre := (left + right) / 2
	y := float64(margin)
	write := func(text string, room, before, after float64, manner label) {
		if lines := wrap(text, manner.size, room, 12); len(lines) > 0 {
			height := depth(manner.size, len(lines))
			manner.at.Y = y + before + height/2
			d.paragraph(lines, manner)
			y += before + height + after
		}
	}

	write(l.Title, l.width-2*margin, 0, 6, label{at: XY{X: margin}, size: titleSize})
	y += l.topStrip
	if withPanels {
		for i := range l.Panels {
			corner := XY{
				left + float64(i%l.columns)*(l.panelWidth+l.columnGap()),
				y + float64(i/l.columns)*(l.panelHeight+l.rowGap()),
			}
			l.drawPanel(d, i, box{corner.X, corner.Y, corner.X + l.panelWidth, corner.Y + l.panelHeight})
		}
	}
	at := XY{margin + depth(axisSize, len(l.yTitle))/2, y + l.panelsHeight()/2}
	d.paragraph(l.yTitle, label{at: at, size: axisSize, anchor: middle, turn: 1})
	y += l.panelsHeight() + l.xLabels
	write(l.X.Title, right-left, 2, 0, label{at: XY{X: centre}, size: axisSize, anchor: middle})
	if len(l.Legend) > 0 {
		y = d.legend(l.Legend, centre, y+6)
	}
	if l.Colors != nil {
		y = d.colorBar(l.Colors, centre, y+6)
	}
	write(l.Note, l.width-2*margin, 5, 0, label{at: XY{X: margin}, size: noteSize, color: rgb(0x555555)})
	d.height = y + margin
	if withPanels {
		d.height = math.Round(d.height)
	}
	return d
}

func (l *layout) drawPanel(d *Drawing, i int, b box) {
	c := l.cells[i]
	f := &frame{b, c.x, c.y}
	d.frames = append(d.frames, *f)
	d.grid(f, c.xTicks, c.yTicks)
	for _, layer := range l.Panels[i].Layers {
		layer.draw(d, f)
	}
	strip := func(area box, lines []string, turn int) {
		if len(lines) > 0 {
			d.rectangle(area, shape{fill: stripColor})
			d.rectangle(area, frameLine)
			d.paragraph(lines, label{at: area.centre(), size: textSize, anchor: middle, turn: turn})
		}
	}
	strip(box{b.left, b.top - l.topStrip, b.right, b.top}, l.topLabel(i), 0)
	strip(box{b.right, b.top, b.right + l.rightStrip, b.bottom}, l.rightLabel(i), -1)
	d.rectangle(b, frameLine)
	if l.ownX || i+l.columns >= len(l.Panels) {
		d.xAxis(b, c.xTicks, c.turned)
		d.loops(f)
	}
	if l.ownY || i%l.columns == 0 {
		d.yAxis(f, c.yTicks)
	}
}
