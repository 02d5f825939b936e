// Package chart draws statistical figures as SVG, PNG and PDF.
//
// A [Figure] is a set of panels that share their axes and one legend. It knows
// nothing of simulations. [Figure.Draw] lays it out once, as paths and labels
// of gonum/plot's vector graphics, and the resulting [Drawing] is written in
// each format. The same figure always gives the same bytes, and figures may be
// drawn concurrently.
//
// Coordinates that are NaN or infinite, or not positive on a logarithmic axis,
// are left out, and break a line in two.
//
// The root package of gonum/plot is not imported, because it parses twelve
// fonts when a program starts.
package chart

// Figure is a set of panels with common axes.
type Figure struct {
	Title string
	Note  string // small print under the figure
	X, Y  Axis
	// Panels are placed row by row.
	Panels []Panel
	// RowLabels and ColumnLabels, if set, make the panels a full grid with strips
	// on its right and top. Otherwise each panel has a strip of its own.
	RowLabels, ColumnLabels []string
	// Columns is the number of panels in a row when they are not a grid; 0 chooses.
	Columns int
	// Square asks for square panels, unless Height is set.
	Square bool
	Legend []Key
	// Colors explains the colours of [Tiles] with a bar.
	Colors *ColorScale
	// Width and Height are in inches; 0 chooses. A figure grows beyond them only
	// if its panels would otherwise vanish.
	Width, Height float64
}

// Panel is one facet. Later layers cover earlier ones.
type Panel struct {
	Label  string
	Layers []Layer
}

// Axis says how one coordinate is scaled and labelled.
type Axis struct {
	Title string
	Log   bool
	// Groups, if set, has a number for each panel, and only panels with equal
	// numbers share a range.
	Groups []int
	// Categories, if set, are at the coordinates 0, 1, …, which run from the
	// left or from the top.
	Categories []string
	// Limits, if set, holds the two ends of the axis. What lies beyond is cut off.
	Limits []float64
	// Include lists values that the axis must reach, beside the data.
	Include []float64
	// Ticks, in increasing order, replace the round numbers if their labels fit.
	Ticks []float64
	// Loops, on the x axis, are drawn under it in place of ticks.
	Loops []Loop
}

// Loop is a staircase that shows the level of a factor along an axis: Levels[i],
// from 0, holds between the coordinates i and i+1.
type Loop struct {
	Label  string
	Levels []int
}

// Key is one entry of the legend. It shows a line if the style has a width,
// its marker if it has one, and a patch if Fill is not transparent.
type Key struct {
	Label string
	Style Style
	Fill  Color
}

// XY is a point in the units of the data.
type XY struct{ X, Y float64 }
