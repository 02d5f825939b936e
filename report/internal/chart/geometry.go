package chart

import "math"

// frame is a panel's area on the page, with its scales.
type frame struct {
	box
	x, y scale
}

// place returns the place of p on the page, and whether it has one.
func (f *frame) place(p XY) (XY, bool) {
	at := XY{f.left + f.x.share(p.X)*f.width(), f.level(f.y.share(p.Y))}
	return at, !math.IsNaN(at.X) && !math.IsNaN(at.Y)
}

// level returns the place on the page of a share of the y axis.
func (f *frame) level(share float64) float64 {
	if len(f.y.axis.Categories) > 0 {
		return f.top + share*f.height()
	}
	return f.bottom - share*f.height()
}

// runs places the points, and splits them where one has no place.
func (f *frame) runs(points []XY) [][]XY {
	runs := [][]XY{nil}
	for _, p := range points {
		last := len(runs) - 1
		if at, ok := f.place(p); ok {
			runs[last] = append(runs[last], at)
		} else if runs[last] != nil {
			runs = append(runs, nil)
		}
	}
	return runs
}

// depths returns how far inside each of the box's sides p lies.
func (b box) depths(p XY) [4]float64 {
	return [4]float64{p.X - b.left, b.right - p.X, p.Y - b.top, b.bottom - p.Y}
}

// between returns the point a share t of the way from p to q.
func between(p, q XY, t float64) XY {
	if t == 1 {
		return q
	}
	return XY{p.X + float64(t*(q.X-p.X)), p.Y + float64(t*(q.Y-p.Y))}
}

// clipLine returns the pieces of a line that are in the box (Liang and Barsky 1984).
func (b box) clipLine(points []XY) (pieces [][]XY) {
	for i := 1; i < len(points); i++ {
		p, q := points[i-1], points[i]
		enter, leave := 0.0, 1.0
		to := b.depths(q)
		for side, from := range b.depths(p) {
			switch {
			case from < 0 && to[side] < 0:
				leave = -1
			case from < 0:
				enter = max(enter, from/(from-to[side]))
			case to[side] < 0:
				leave = min(leave, from/(from-to[side]))
			}
		}
		if enter > leave {
			continue
		}
		if enter > 0 || pieces == nil {
			pieces = append(pieces, []XY{between(p, q, enter)})
		}
		last := len(pieces) - 1
		pieces[last] = append(pieces[last], between(p, q, leave))
	}
	return pieces
}

// clipPolygon returns the part of a polygon that is in the box (Sutherland and
// Hodgman 1974).
func (b box) clipPolygon(points []XY) []XY {
	for side := range 4 {
		var kept []XY
		for i, q := range points {
			p := points[(i+len(points)-1)%len(points)]
			from, to := b.depths(p)[side], b.depths(q)[side]
			if (from < 0) != (to < 0) {
				kept = append(kept, between(p, q, from/(from-to)))
			}
			if to >= 0 {
				kept = append(kept, q)
			}
		}
		points = kept
	}
	return points
}

// tolerance is how far, in points, a simplified line may stray: a tenth of its
// usual width.
const tolerance = 0.11

// simplify drops the points of a line that the eye would not miss (Douglas and
// Peucker 1973), which keeps files small.
func simplify(points []XY) []XY {
	if len(points) < 3 {
		return points
	}
	kept := []XY{points[0]}
	var split func(run []XY)
	split = func(run []XY) {
		p, q := run[0], run[len(run)-1]
		farthest, worst := 0, tolerance*tolerance
		for i := 1; i < len(run)-1; i++ {
			if d := squaredDistance(run[i], p, q); d > worst {
				farthest, worst = i, d
			}
		}
		if farthest == 0 {
			kept = append(kept, q)
			return
		}
		split(run[:farthest+1])
		split(run[farthest:])
	}
	split(points)
	return kept
}

// squaredDistance returns the square of the distance from r to the segment pq.
func squaredDistance(r, p, q XY) float64 {
	dx, dy := q.X-p.X, q.Y-p.Y
	if length := dx*dx + dy*dy; length > 0 {
		p = between(p, q, max(0, min(((r.X-p.X)*dx+(r.Y-p.Y)*dy)/length, 1)))
	}
	return (r.X-p.X)*(r.X-p.X) + (r.Y-p.Y)*(r.Y-p.Y)
}

// spaced returns points along a line, gap apart and the first after offset.
func spaced(line []XY, offset, gap float64) (points []XY) {
	for i := 1; i < len(line); i++ {
		p, q := line[i-1], line[i]
		length := math.Hypot(q.X-p.X, q.Y-p.Y)
		for ; offset < length; offset += gap {
			points = append(points, between(p, q, offset/length))
		}
		offset -= length
	}
	return points
}
