package chart

const (
	sampleLength = 24 // of a key's line
	sampleRoom   = sampleLength + 4
	keyGap       = 12
)

// legend adds the keys in as few rows as fit, from the height top, and returns
// the height at which they end. They are centred on x where there is room.
func (d *Drawing) legend(keys []Key, x, top float64) float64 {
	room := d.width - 2*margin
	texts := make([][]string, len(keys))
	lengths := make([]float64, len(keys))
	for i, key := range keys {
		texts[i] = wrap(key.Label, textSize, room-sampleRoom, 4)
		lengths[i] = sampleRoom + measure(textSize, texts[i]...) + keyGap
	}
	// Keys run down each column, then across.
	var widths []float64
	rows, total := 0, 0.0
	for rows < len(keys) && (rows == 0 || total > room) {
		rows++
		widths, total = make([]float64, (len(keys)+rows-1)/rows), -keyGap
		for i, length := range lengths {
			widths[i/rows] = max(widths[i/rows], length)
		}
		for _, width := range widths {
			total += width
		}
	}
	left, bottom := max(margin, min(x-total/2, d.width-margin-total)), top
	for column, width := range widths {
		y := top
		for i := column * rows; i < min((column+1)*rows, len(keys)); i++ {
			height := depth(textSize, max(1, len(texts[i]))) + 1.5
			d.key(keys[i], texts[i], XY{left, y + height/2})
			y += height
		}
		left, bottom = left+width, max(bottom, y)
	}
	return bottom
}

// key adds one entry, which starts at the given point.
func (d *Drawing) key(key Key, text []string, at XY) {
	d.rectangle(box{at.X, at.Y - 4, at.X + sampleLength, at.Y + 4}, shape{fill: key.Fill})
	line := stroked(key.Style)
	line.line(at, XY{at.X + sampleLength, at.Y})
	d.add(line)
	mark := XY{at.X + sampleLength/2, at.Y}
	if key.Style.Width == 0 && key.Fill.A == 0 {
		mark.X = at.X + sampleLength - 4
	}
	d.markers([]XY{mark}, key.Style, markerRadius)
	d.paragraph(text, label{at: XY{at.X + sampleRoom, at.Y}, size: textSize})
}
