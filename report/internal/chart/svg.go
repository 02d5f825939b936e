package chart

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"strconv"

	"gonum.org/v1/plot/vg"
)

// tenths converts points to the units of the SVG, which are whole numbers.
func tenths[T ~float64](x T) int { return int(math.Round(10 * float64(x))) }

// SVG returns the drawing as an SVG document. Text stays text. It has no
// identifiers, style sheet or script, so any number can be put inside one page.
func (d *Drawing) SVG() []byte {
	var b bytes.Buffer
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" width="%gpt" height="%gpt" viewBox="0 0 %d %d" role="img"`,
		d.width, d.height, tenths(d.width), tenths(d.height))
	b.WriteString(` font-family="'Liberation Sans',Arial,Helvetica,'DejaVu Sans',sans-serif">` + "\n")
	if d.title != "" {
		fmt.Fprintf(&b, "<title>%s</title>\n", html.EscapeString(d.title))
	}
	b.WriteString(`<rect width="100%" height="100%" fill="#fff"/>` + "\n")
	b.WriteString(`<g fill="none" stroke-linejoin="round">` + "\n")
	for _, s := range d.shapes {
		s.writeSVG(&b)
	}
	fmt.Fprintf(&b, "</g>\n<g%s font-size=\"%d\" text-anchor=\"middle\">\n", paint("fill", Black), tenths(tickSize))
	for _, l := range d.labels {
		l.writeSVG(&b)
	}
	b.WriteString("</g>\n</svg>\n")
	return b.Bytes()
}

// paint returns the attributes that set the fill or the stroke to c.
func paint(attribute string, c Color) string {
	text := fmt.Sprintf(` %s="#%02x%02x%02x"`, attribute, c.R, c.G, c.B)
	if c.A < 255 {
		text += fmt.Sprintf(` %s-opacity="%.2f"`, attribute, float64(c.A)/255)
	}
	return text
}

func (s shape) writeSVG(b *bytes.Buffer) {
	b.WriteString("<path")
	if s.fill.A > 0 {
		b.WriteString(paint("fill", s.fill))
	} else {
		fmt.Fprintf(b, `%s stroke-width="%d"`, paint("stroke", s.stroke), tenths(s.width))
	}
	if s.dash != Solid {
		pattern := ""
		for _, length := range dashes[s.dash] {
			pattern += " " + strconv.Itoa(tenths(length))
		}
		fmt.Fprintf(b, ` stroke-dasharray="%s"`, pattern[1:])
	}
	b.WriteString(` d="`)
	var x, y int
	for _, step := range s.path {
		dx, dy := tenths(step.Pos.X)-x, tenths(step.Pos.Y)-y
		x, y = x+dx, y+dy
		switch {
		case step.Type == vg.MoveComp:
			fmt.Fprintf(b, "M%d %d", x, y)
		case step.Type == vg.ArcComp:
			r := tenths(step.Radius)
			fmt.Fprintf(b, "a%d %[1]d 0 1 0-%d 0 %[1]d %[1]d 0 1 0 %d 0", r, 2*r)
		case step.Type == vg.CloseComp:
			b.WriteByte('z')
		case dy == 0:
			fmt.Fprintf(b, "h%d", dx)
		case dx == 0:
			fmt.Fprintf(b, "v%d", dy)
		case dy < 0:
			fmt.Fprintf(b, "l%d%d", dx, dy)
		default:
			fmt.Fprintf(b, "l%d %d", dx, dy)
		}
	}
	b.WriteString("\"/>\n")
}

func (l label) writeSVG(b *bytes.Buffer) {
	x, y := tenths(l.at.X), tenths(l.at.Y)
	fmt.Fprintf(b, `<text x="%d" y="%d"`, x, y)
	if l.turn != 0 {
		fmt.Fprintf(b, ` transform="rotate(%d %d %d)"`, -90*l.turn, x, y)
	}
	if l.size != tickSize {
		fmt.Fprintf(b, ` font-size="%d"`, tenths(l.size))
	}
	switch l.anchor {
	case start:
		b.WriteString(` text-anchor="start"`)
	case end:
		b.WriteString(` text-anchor="end"`)
	}
	if l.color != Black {
		b.WriteString(paint("fill", l.color))
	}
	// A long label keeps its length where the viewer has only wider fonts.
	if length := measure(l.size, l.text); length > 36 {
		fmt.Fprintf(b, ` textLength="%d" lengthAdjust="spacingAndGlyphs"`, tenths(length))
	}
	fmt.Fprintf(b, ">%s</text>\n", html.EscapeString(l.text))
}
