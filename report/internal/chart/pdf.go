package chart

import (
	"bytes"
	"fmt"
	"slices"
	"time"
	"unicode/utf16"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/vg"
)

// PDF returns the drawing as one page, with its fonts embedded and text that
// can be searched. It drives the library under gonum/plot's own PDF canvas,
// because that canvas writes only Windows-1252.
func (d *Drawing) PDF() ([]byte, error) {
	pdf := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: d.width, Ht: d.height}})
	pdf.SetCatalogSort(true)
	pdf.SetCreationDate(time.Unix(0, 0).UTC())
	pdf.SetModificationDate(time.Unix(0, 0).UTC())
	pdf.AddPage()
	pdf.SetLineJoinStyle("round")
	for _, s := range d.shapes {
		s.writePDF(pdf)
	}
	pdf.SetAlpha(1, "Normal")
	embedded := map[*face]bool{}
	for _, l := range d.labels {
		l.writePDF(pdf, embedded)
	}
	var b bytes.Buffer
	err := pdf.Output(&b)
	return b.Bytes(), err
}

func (s shape) writePDF(pdf *fpdf.Fpdf) {
	c, operation := s.fill, "F"
	if c.A > 0 {
		pdf.SetFillColor(int(c.R), int(c.G), int(c.B))
	} else {
		c, operation = s.stroke, "D"
		pdf.SetDrawColor(int(c.R), int(c.G), int(c.B))
		pdf.SetLineWidth(s.width)
		var pattern []float64
		for _, length := range dashes[s.dash] {
			pattern = append(pattern, length.Points())
		}
		pdf.SetDashPattern(pattern, 0)
	}
	pdf.SetAlpha(float64(c.A)/255, "Normal")
	for _, step := range s.path {
		x, y := step.Pos.X.Points(), step.Pos.Y.Points()
		switch step.Type {
		case vg.MoveComp:
			pdf.MoveTo(x, y)
		case vg.LineComp:
			pdf.LineTo(x, y)
		case vg.ArcComp:
			pdf.ArcTo(x, y, step.Radius.Points(), step.Radius.Points(), 0, 0, 360)
		case vg.CloseComp:
			pdf.ClosePath()
		}
	}
	pdf.DrawPath(operation)
}

func (l label) writePDF(pdf *fpdf.Fpdf, embedded map[*face]bool) {
	pdf.SetFillColor(int(l.color.R), int(l.color.G), int(l.color.B))
	pdf.SetTextColor(int(l.color.R), int(l.color.G), int(l.color.B))
	pdf.TransformBegin()
	pdf.TransformRotate(90*float64(l.turn), l.at.X, l.at.Y)
	l.turn = 0
	// Readers are told the label's own characters, which typeset may have replaced.
	actual := ""
	for _, unit := range utf16.Encode([]rune(l.text)) {
		actual += fmt.Sprintf("%04X", unit)
	}
	pdf.RawWriteStr("/Span <</ActualText <FEFF" + actual + ">>> BDC")
	line, length := typeset(l.text)
	for len(line) > 0 {
		// Glyphs that follow each other in one face and size are written together.
		first, text, x := line[0], "", line[0].at.X
		for len(line) > 0 && line[0].face == first.face && line[0].scale == first.scale && line[0].at == (XY{x, first.at.Y}) {
			text += string(line[0].char)
			x += first.scale * line[0].advance
			line = line[1:]
		}
		if !embedded[first.face] {
			embedded[first.face] = true
			// The library writes into the font while it makes the subset.
			pdf.AddUTF8FontFromBytes(first.face.name, "", slices.Clone(first.face.ttf))
		}
		pdf.SetFont(first.face.name, "", l.size*first.scale)
		at := l.onPage(first.at, length)
		pdf.Text(at.X, at.Y, text)
	}
	pdf.RawWriteStr("EMC")
	pdf.TransformEnd()
}
