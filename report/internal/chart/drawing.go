package chart

import "gonum.org/v1/plot/vg"

// Drawing is a figure that has been laid out. Its coordinates are points
// (1/72 inch) from the top left corner.
type Drawing struct {
	width, height float64
	title         string
	shapes        []shape
	// labels lie over all shapes.
	labels []label
	// frames are the panels' areas and scales.
	frames []frame
}

// shape is a path of straight lines and whole circles, either filled or stroked.
type shape struct {
	path         vg.Path
	fill, stroke Color
	width        float64
	dash         Dash
}

// anchor is the share of a label's length that lies before its position.
type anchor float64

const (
	start  anchor = 0
	middle anchor = 0.5
	end    anchor = 1
)

// label is one line of text, placed by its baseline.
type label struct {
	text   string
	at     XY
	size   float64
	anchor anchor
	color  Color
	// turn is the rotation in quarter turns, anticlockwise: -1, 0 or 1.
	turn int
}

// box is a rectangle on the page.
type box struct{ left, top, right, bottom float64 }

func (b box) width() float64  { return b.right - b.left }
func (b box) height() float64 { return b.bottom - b.top }
func (b box) centre() XY      { return XY{(b.left + b.right) / 2, (b.top + b.bottom) / 2} }

func (b box) corners() []XY {
	return []XY{{b.left, b.top}, {b.right, b.top}, {b.right, b.bottom}, {b.left, b.bottom}}
}

func (b box) contains(p XY) bool {
	return p.X >= b.left && p.X <= b.right && p.Y >= b.top && p.Y <= b.bottom
}

func point(p XY) vg.Point { return vg.Point{X: vg.Length(p.X), Y: vg.Length(p.Y)} }

func (s *shape) line(points ...XY) {
	if len(points) < 2 {
		return
	}
	s.path.Move(point(points[0]))
	for _, p := range points[1:] {
		s.path.Line(point(p))
	}
}

func (s *shape) polygon(points []XY) {
	if len(points) > 2 {
		s.line(points...)
		s.path.Close()
	}
}

// stroked returns an empty shape that is drawn with the style's line.
func stroked(style Style) shape {
	return shape{stroke: style.Color, width: style.Width, dash: style.Dash}
}

// add keeps s, unless it would be invisible.
func (d *Drawing) add(s shape) {
	if len(s.path) > 0 && (s.fill.A > 0 || s.stroke.A > 0 && s.width > 0) {
		d.shapes = append(d.shapes, s)
	}
}

// rectangle adds b in the manner of s.
func (d *Drawing) rectangle(b box, s shape) {
	s.polygon(b.corners())
	d.add(s)
}

// paragraph adds lines of text in the manner of l. The block is centred on l.at
// across the direction of writing.
func (d *Drawing) paragraph(lines []string, l label) {
	if l.color.A == 0 {
		l.color = Black
	}
	const halfCapital = 0.35
	for i, text := range lines {
		line := l
		line.text = text
		down := l.size * (halfCapital + leading*(float64(i)-float64(len(lines)-1)/2))
		if l.turn == 0 {
			line.at.Y += down
		} else {
			line.at.X += down * float64(l.turn)
		}
		if text != "" {
			d.labels = append(d.labels, line)
		}
	}
}
