package chart

import (
	"image/color"
	"math"
)

// ColorScale maps numbers to colours.
type ColorScale struct {
	Title    string
	Min, Max float64
	// Diverging runs from blue through white, at Centre, to red. Otherwise the
	// colours grow steadily darker, so they keep their order in grey.
	Diverging bool
	Centre    float64
}

// ColorBrewer's YlGnBu and RdBu, by Cynthia Brewer.
var (
	sequential = []uint32{0xffffd9, 0xedf8b1, 0xc7e9b4, 0x7fcdbb, 0x41b6c4, 0x1d91c0, 0x225ea8, 0x253494, 0x081d58}
	diverging  = []uint32{0x2166ac, 0x4393c3, 0x92c5de, 0xd1e5f0, 0xf7f7f7, 0xfddbc7, 0xf4a582, 0xd6604d, 0xb2182b}
)

func (c *ColorScale) scale() scale {
	var data span
	data.add(c.Min, c.Max)
	if data.hi-data.lo > 1e-12*math.Abs(data.hi) && data.hi-data.lo > 1e-290 {
		return scale{&Axis{}, data.lo, data.hi}
	}
	return newScale(&Axis{}, data)
}

// at returns the colour at a share of the scale.
func (c *ColorScale) at(share float64) Color {
	stops := sequential
	if c.Diverging {
		centre := c.scale().share(c.Centre)
		stops, share = diverging, 0.5+0.5*(share-centre)/max(centre, 1-centre)
	}
	position := max(0, min(share, 1)) * float64(len(stops)-1)
	i := min(int(position), len(stops)-2)
	from, to := rgb(stops[i]), rgb(stops[i+1])
	mix := func(a, b uint8) uint8 {
		return uint8(math.Round(float64(a) + (position-float64(i))*(float64(b)-float64(a))))
	}
	return Color{R: mix(from.R, to.R), G: mix(from.G, to.G), B: mix(from.B, to.B), A: 255}
}

// Tile is a cell of a heat map.
type Tile struct {
	Column, Row int
	Value       float64
	Text        string
}

// Tiles colours cells on two categorical axes. Their texts are shown if all fit.
type Tiles struct {
	Tiles  []Tile
	Colors *ColorScale
}

func (Tiles) extend(_, _ *span) {}

func (t Tiles) draw(d *Drawing, f *frame) {
	width, height := f.width()/(f.x.hi-f.x.lo), f.height()/(f.y.hi-f.y.lo)
	size := min(tickSize, height-2)
	for _, tile := range t.Tiles {
		size = min(size, (width-3)/measure(1, tile.Text))
	}
	colors := t.Colors.scale()
	for _, tile := range t.Tiles {
		share := colors.share(tile.Value)
		at, _ := f.place(XY{float64(tile.Column), float64(tile.Row)})
		if math.IsNaN(share) || !f.contains(at) {
			continue
		}
		fill, ink := t.Colors.at(share), Black
		d.rectangle(box{at.X - width/2, at.Y - height/2, at.X + width/2, at.Y + height/2}, shape{fill: fill})
		if color.GrayModel.Convert(fill).(color.Gray).Y < 125 {
			ink = white
		}
		if size >= 5.5 {
			d.paragraph(wrap(tile.Text, size, width, 1), label{at: at, size: size, anchor: middle, color: ink})
		}
	}
}

// colorBar adds the bar of a scale, centred under x from the height top, and
// returns the height at which it ends.
func (d *Drawing) colorBar(c *ColorScale, x, top float64) float64 {
	const stripes = 48
	length := min(170, d.width/2)
	title := wrap(c.Title, textSize, 2*(min(x, d.width-x)-margin), 3)
	height := depth(textSize, len(title))
	d.paragraph(title, label{at: XY{x, top + height/2}, size: textSize, anchor: middle})
	bar := box{x - length/2, top + height + 2, x + length/2, top + height + 10}
	for i := range stripes {
		// Each stripe runs under the next, so that no seam shows.
		stripe := bar
		stripe.left += length * float64(i) / stripes
		stripe.right = min(bar.right, stripe.left+2*length/stripes)
		d.rectangle(stripe, shape{fill: c.at((float64(i) + 0.5) / stripes)})
	}
	d.rectangle(bar, frameLine)
	ticks, _ := c.scale().xTicks(length)
	d.xAxis(bar, ticks, false)
	return bar.bottom + tickRoom + depth(tickSize, 1)
}
