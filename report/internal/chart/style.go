package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
)

// Color is a colour with its opacity. The zero Color draws nothing.
type Color = color.NRGBA

// The neutral colours.
var (
	Black = rgb(0x1a1a1a)
	Grey  = rgb(0x707070)

	white      = rgb(0xffffff)
	gridColor  = rgb(0xebebeb)
	stripColor = rgb(0xededed)
	frameColor = rgb(0x8c8c8c)
)

func rgb(hex uint32) Color {
	return Color{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

// Tint returns c with an opacity from 0 to 1.
func Tint(c Color, opacity float64) Color {
	c.A = uint8(math.Round(255 * opacity))
	return c
}

// Style is the look of lines and points.
type Style struct {
	Color  Color
	Width  float64 // of lines, in points
	Dash   Dash
	Marker Marker
}

// Dash is a pattern of dashes.
type Dash uint8

// The first patterns. Series use more.
const (
	Solid Dash = iota
	Dashed
	Dotted
)

// DashCount is the number of patterns.
const DashCount = len(dashes)

var dashes = [...][]vg.Length{nil, {4.5, 2}, {1.2, 1.6}, {5, 1.6, 1.2, 1.6}, {9, 2.5}, {2.6, 2.6}, {5, 1.4, 1.2, 1.4, 1.2, 1.4}}

// Marker is the shape of a point.
type Marker uint8

// The markers.
const (
	NoMarker Marker = iota
	Disc
	Triangle
	Square
	Diamond
	Circle
	OpenTriangle
	OpenSquare
	Cross
	Plus
	MarkerCount = iota - 1
)

// palette holds six of Okabe and Ito's colours, which stay apart under colour
// blindness, and two dark ones of Paul Tol's in place of their yellow and black.
var palette = [...]uint32{0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0x332288, 0xe69f00, 0x56b4e9, 0x882255}

// Series returns the style of series i, from 0. The numbers of colours, dashes
// and markers are coprime, so the first 63 series differ even in grey.
func Series(i int) Style {
	return Style{
		Color:  rgb(palette[i%len(palette)]),
		Width:  1.1,
		Dash:   Dash(i % DashCount),
		Marker: Marker(1 + i%MarkerCount),
	}
}

// outlines holds the corners of the markers that are polygons, for a radius of 1.
var outlines = map[Marker][]XY{
	Triangle:     {{0, -1.3}, {1.2, 0.8}, {-1.2, 0.8}},
	Square:       {{-0.9, -0.9}, {0.9, -0.9}, {0.9, 0.9}, {-0.9, 0.9}},
	Diamond:      {{0, -1.3}, {1.3, 0}, {0, 1.3}, {-1.3, 0}},
	OpenTriangle: {{0, 1.3}, {1.2, -0.8}, {-1.2, -0.8}},
	OpenSquare:   {{-0.9, -0.9}, {0.9, -0.9}, {0.9, 0.9}, {-0.9, 0.9}},
	Cross:        {{-1, -1}, {1, 1}, {0, 0}, {1, -1}, {-1, 1}, {0, 0}},
	Plus:         {{-1.3, 0}, {1.3, 0}, {0, 0}, {0, -1.3}, {0, 1.3}, {0, 0}},
}

// markers adds the style's marker at each of the points.
func (d *Drawing) markers(points []XY, style Style, radius float64) {
	if style.Marker == NoMarker {
		return
	}
	s := shape{fill: style.Color}
	if style.Marker >= Circle {
		s = shape{stroke: style.Color, width: radius / 2.6}
	}
	for _, p := range points {
		corners, polygon := outlines[style.Marker]
		if !polygon {
			s.path.Move(point(XY{p.X + radius, p.Y}))
			s.path.Arc(point(p), vg.Length(radius), 0, 2*math.Pi)
			s.path.Close()
			continue
		}
		placed := make([]XY, len(corners))
		for i, c := range corners {
			placed[i] = XY{p.X + radius*c.X, p.Y + radius*c.Y}
		}
		s.polygon(placed)
	}
	d.add(s)
}
