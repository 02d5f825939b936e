package chart

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image/png"
	"math"
	"slices"

	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

// mostPixels bounds the memory that a PNG takes, at four bytes each.
const mostPixels = 40e6

// PNG returns the drawing as an image with dpi dots per inch, or fewer if it
// would have more than 40 million.
func (d *Drawing) PNG(dpi int) ([]byte, error) {
	dpi = max(1, min(dpi, int(inch*math.Sqrt(mostPixels/(d.width*d.height)))))
	canvas := vgimg.NewWith(vgimg.UseWH(vg.Length(d.width), vg.Length(d.height)), vgimg.UseDPI(dpi))
	canvas.Translate(vg.Point{Y: vg.Length(d.height)})
	canvas.Scale(1, -1)
	for _, s := range d.shapes {
		if s.fill.A > 0 {
			canvas.SetColor(s.fill)
			canvas.Fill(s.path)
			continue
		}
		canvas.SetColor(s.stroke)
		canvas.SetLineWidth(vg.Length(s.width))
		canvas.SetLineDash(dashes[s.dash], 0)
		canvas.Stroke(s.path)
	}
	for _, l := range d.labels {
		canvas.SetColor(l.color)
		// The rasteriser's time grows with the square of a path's width.
		for _, path := range l.outlines() {
			canvas.Fill(path)
		}
	}
	var b bytes.Buffer
	encoder := png.Encoder{CompressionLevel: png.BestSpeed}
	if err := encoder.Encode(&b, canvas.Image()); err != nil {
		return nil, err
	}
	return withResolution(b.Bytes(), dpi), nil
}

// withResolution adds the chunk from which word processors take an image's size.
func withResolution(file []byte, dpi int) []byte {
	const afterHeader = 33
	perMetre := binary.BigEndian.AppendUint32(nil, uint32(math.Round(float64(dpi)/0.0254)))
	chunk := slices.Concat([]byte("\x00\x00\x00\x09pHYs"), perMetre, perMetre, []byte{1})
	chunk = binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
	return slices.Insert(file, afterHeader, chunk...)
}

// onPage returns the place of a point of the label's line, which is given in
// font sizes from its start. length is the line's, in font sizes too.
func (l label) onPage(p XY, length float64) XY {
	along, down := l.size*(p.X-float64(l.anchor)*length), l.size*p.Y
	if turn := float64(l.turn); turn != 0 {
		along, down = turn*down, -turn*along
	}
	return XY{l.at.X + along, l.at.Y + down}
}

// outlines returns the contours of each of the label's glyphs.
func (l label) outlines() (paths []vg.Path) {
	line, length := typeset(l.text)
	for _, g := range line {
		var path vg.Path
		for _, segment := range g.outline {
			var at [2]vg.Point
			for i, p := range segment.Args[:2] {
				at[i] = point(l.onPage(XY{g.at.X + g.scale*inSizes(p.X), g.at.Y + g.scale*inSizes(p.Y)}, length))
			}
			switch segment.Op { // TrueType has no cubic curves
			case sfnt.SegmentOpMoveTo:
				path.Move(at[0])
			case sfnt.SegmentOpLineTo:
				path.Line(at[0])
			case sfnt.SegmentOpQuadTo:
				path.QuadTo(at[0], at[1])
			}
		}
		paths = append(paths, path)
	}
	return paths
}
