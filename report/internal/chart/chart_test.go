package chart

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/plot/vg"
)

const symbols = "R̄₁ Ψ β̂ r′ ≤ 10⁻⁹ σₖₙ ∈"

var (
	red   = rgb(0xff0000)
	pen   = Style{Color: red, Width: 1}
	near  = cmpopts.EquateApprox(0, 1e-6)
	nan   = math.NaN()
	inf   = math.Inf(1)
	units = []float64{0, 1}
)

func single(layers ...Layer) *Figure { return &Figure{Panels: []Panel{{Layers: layers}}} }

// drawn reads the red paths of a figure's first panel back into the units of the data.
func drawn(f *Figure) (paths [][]XY) {
	d := f.Draw()
	area := d.frames[0]
	for _, s := range d.shapes {
		for _, step := range s.path {
			if s.fill != red && s.stroke != red || step.Type == vg.CloseComp {
				continue
			}
			p := XY{
				area.x.value((step.Pos.X.Points() - area.left) / area.width()),
				area.y.value((area.bottom - step.Pos.Y.Points()) / area.height()),
			}
			switch last := len(paths) - 1; step.Type {
			case vg.MoveComp:
				paths = append(paths, []XY{p})
			case vg.ArcComp:
				paths[last] = []XY{p}
			default:
				paths[last] = append(paths[last], p)
			}
		}
	}
	return paths
}

func TestLayersAreDrawnWhereTheirDataLie(t *testing.T) {
	square := Axis{Limits: units} // runs from -0.02 to 1.02
	for name, c := range map[string]struct {
		layer Layer
		axis  Axis
		want  [][]XY
	}{
		"line":     {Line{Points: []XY{{1, 5}, {2, 9}, {4, 6}}, Style: pen}, Axis{}, [][]XY{{{1, 5}, {2, 9}, {4, 6}}}},
		"log line": {Line{Points: []XY{{0, 1}, {1, 5}, {10, 90}, {100, 6}}, Style: pen}, Axis{Log: true}, [][]XY{{{1, 5}, {10, 90}, {100, 6}}}},
		"gap": {
			Line{Points: []XY{{1, 1}, {2, 2}, {3, nan}, {4, inf}, {5, 1}, {6, 3}}, Style: pen}, Axis{},
			[][]XY{{{1, 1}, {2, 2}}, {{5, 1}, {6, 3}}},
		},
		"steps": {Line{Points: []XY{{0, 0}, {1, 2}, {3, 3}}, Style: pen, Steps: true}, Axis{}, [][]XY{{{0, 0}, {1, 0}, {1, 2}, {3, 2}, {3, 3}}}},
		"cut line": {
			Line{Points: []XY{{0, 0}, {0.5, 2.04}, {1, 0}}, Style: pen}, square,
			[][]XY{{{0, 0}, {0.25, 1.02}}, {{0.75, 1.02}, {1, 0}}},
		},
		"points":     {Points{Points: []XY{{0.2, 0.3}, {0.2, 0.3}, {2, 0}, {1, 1}}, Style: Style{Color: red, Marker: Disc}}, square, [][]XY{{{0.2, 0.3}}, {{1, 1}}}},
		"band":       {Band{Intervals: []Interval{{0, 1, 2}, {1, 2, 5}}, Fill: red}, Axis{}, [][]XY{{{0, 1}, {1, 2}, {1, 5}, {0, 2}}}},
		"cut band":   {Band{Intervals: []Interval{{0, 0, 3}, {1, 0, 3}}, Fill: red}, square, [][]XY{{{0, 1.02}, {0, 0}, {1, 0}, {1, 1.02}}}},
		"half-line":  {Segments{Ends: [][2]XY{{{0.5, 0.5}, {inf, 0.5}}, {{nan, 0}, {1, 1}}}, Style: pen}, square, [][]XY{{{0.5, 0.5}, {1.02, 0.5}}}},
		"horizontal": {Rule{At: 0.05, Style: pen}, square, [][]XY{{{-0.02, 0.05}, {1.02, 0.05}}}},
		"vertical":   {Rule{Direction: Vertical, At: 0.3, Style: pen}, square, [][]XY{{{0.3, -0.02}, {0.3, 1.02}}}},
		"diagonal":   {Rule{Direction: Diagonal, Style: pen}, square, [][]XY{{{-0.02, -0.02}, {1.02, 1.02}}}},
		"bars": {
			Bars{Edges: []float64{0, 1, 2}, Heights: []float64{3, 1}, Fill: red}, Axis{},
			[][]XY{{{0, 0}, {0, 3}, {1, 3}, {1, 1}, {2, 1}, {2, 0}}},
		},
	} {
		f := single(c.layer)
		f.X, f.Y = c.axis, c.axis
		if diff := cmp.Diff(c.want, drawn(f), near); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestScalesAreSharedUnlessFree(t *testing.T) {
	f := &Figure{Panels: []Panel{
		{Layers: []Layer{Line{Points: []XY{{0, 0}, {1, 1}}}}},
		{Layers: []Layer{Line{Points: []XY{{0, 0}, {100, 100}}}, Line{Points: []XY{{-900, 900}}, Backdrop: true}}},
	}}
	f.Y.Groups = []int{0, 1}
	frames := f.Draw().frames
	got := []float64{frames[0].x.hi, frames[1].x.hi, frames[0].y.hi, frames[1].y.hi}
	if diff := cmp.Diff([]float64{104.5, 104.5, 1.045, 104.5}, got, near); diff != "" {
		t.Error(diff)
	}
}

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		axis   Axis
		lo, hi float64
		want   string
	}{
		{Axis{}, 0, 1, "0.0 0.2 0.4 0.6 0.8 1.0"},
		{Axis{}, -0.021, 0.03, "−0.02 −0.01 0.00 0.01 0.02 0.03"},
		{Axis{}, 0, 3e-7, "0 10⁻⁷ 2×10⁻⁷ 3×10⁻⁷"},
		{Axis{}, 1e9, 1e9 + 4, "1000000000 1000000002 1000000004"},
		{Axis{}, 5, 5, "4.6 4.8 5.0 5.2 5.4"},
		{Axis{Log: true}, 10, 500, "10 20 50 100 200 500"},
		{Axis{Log: true}, 1e-8, 1, "10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻² 1"},
		{Axis{Log: true}, 100, 140, "100 110 120 130 140"},
		{Axis{Ticks: []float64{2, 4, 8}}, 2, 8, "2 4 8"},
		{Axis{Ticks: []float64{0, 1, 1000}}, 0, 1000, "0 200 400 600 800 1000"},
	} {
		data := span{log: c.axis.Log}
		data.add(c.lo, c.hi)
		ticks, _ := newScale(&c.axis, data).xTicks(180)
		var got []string
		for _, tick := range ticks {
			got = append(got, tick.lines...)
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%v to %v: got %q, want %q", c.lo, c.hi, got, c.want)
		}
	}
}

func TestSimplifyStaysClose(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	line := make([]XY, 5000)
	for i := 1; i < len(line); i++ {
		line[i] = XY{line[i-1].X + 0.04*rng.ExpFloat64(), line[i-1].Y + 0.02}
	}
	kept := simplify(line)
	if len(kept) > len(line)/20 {
		t.Errorf("kept %d of %d points", len(kept), len(line))
	}
	for _, p := range line {
		closest := inf
		for i := 1; i < len(kept); i++ {
			closest = min(closest, squaredDistance(p, kept[i-1], kept[i]))
		}
		if closest > tolerance*tolerance {
			t.Fatalf("%v is %g from the simplified line", p, math.Sqrt(closest))
		}
	}
}

func TestSeriesDifferWithoutColour(t *testing.T) {
	looks := map[Style]bool{}
	for i := range 63 {
		style := Series(i)
		style.Color = Black
		looks[style] = true
	}
	if len(looks) != 63 {
		t.Errorf("63 series have %d looks in grey", len(looks))
	}
}

func TestTilesDarkenWithTheirValue(t *testing.T) {
	colors := &ColorScale{Min: 0, Max: 1}
	f := single(Tiles{Colors: colors, Tiles: []Tile{{0, 0, 0, "low"}, {1, 1, 1, "high"}, {1, 0, nan, "none"}}})
	f.X.Categories, f.Y.Categories, f.Colors = []string{"a", "b"}, []string{"c", "d"}, colors
	d := f.Draw()
	centre := d.frames[0].centre()
	low, high := d.labels[0], d.labels[1]
	if low.text != "low" || low.at.X > centre.X || low.at.Y > centre.Y || low.color != Black {
		t.Errorf("the low tile's label is %+v", low)
	}
	if high.text != "high" || high.at.X < centre.X || high.at.Y < centre.Y || high.color != white {
		t.Errorf("the high tile's label is %+v", high)
	}
	if d.shapes[0].fill != rgb(sequential[0]) || d.shapes[1].fill != rgb(sequential[8]) || d.shapes[2].fill.A != 0 {
		t.Errorf("tiles are filled with %v, %v and %v", d.shapes[0].fill, d.shapes[1].fill, d.shapes[2].fill)
	}
}

func TestTypesetting(t *testing.T) {
	line, _ := typeset(symbols + superscripts + subscripts + "𝓡")
	for _, g := range line {
		if g.char == '\ufffd' {
			t.Fatal("a character has no glyph")
		}
	}
	for _, text := range []string{"R̄", "β̂", "σ̂"} {
		line, _ = typeset(text)
		letter, accent := line[0], line[1]
		off := accent.at.X + accent.ink.centre().X - letter.ink.centre().X
		if gap := letter.ink.top - accent.at.Y - accent.ink.bottom; math.Abs(off) > 0.01 || gap < 0.03 || gap > 0.15 {
			t.Errorf("%s: the accent is %g off centre and %g above", text, off, gap)
		}
	}
	line, _ = typeset("xₖ⁹")
	if sub, sup := line[1], line[2]; sub.char != 'k' || sub.at.Y <= 0 || sup.char != '9' || sup.at.Y >= 0 || sub.scale >= 1 {
		t.Errorf("scripts are %+v and %+v", sub, sup)
	}
}

func TestWrap(t *testing.T) {
	for text, want := range map[string]string{
		"n = 100, k = 200":           "n = 100,|k = 200",
		"fleming-harrington":         "fleming-|harrington",
		"a\tb\x00c\n":                "a b c",
		"mmmmmmmmmm":                 "mmmmmm|mmmm",
		strings.Repeat("words ", 10): "words|words|words…",
	} {
		if got := strings.Join(wrap(text, 8, 41, 3), "|"); got != want {
			t.Errorf("wrap(%q) = %q, want %q", text, got, want)
		}
	}
}

// area returns the rectangle that a label's capitals cover.
func (l label) area() box {
	length := measure(1, l.text)
	p, q := l.onPage(XY{0, -0.72}, length), l.onPage(XY{length, 0.1}, length)
	return box{min(p.X, q.X), min(p.Y, q.Y), max(p.X, q.X), max(p.Y, q.Y)}
}

func (b box) overlaps(c box) bool {
	return b.left < c.right && c.left < b.right && b.top < c.bottom && c.top < b.bottom
}

// crowded returns figures with the given number of levels in each role.
func crowded(levels int, name string) map[string]*Figure {
	var names []string
	var keys []Key
	var each []int
	var panels []Panel
	for i := range levels {
		names = append(names, fmt.Sprint(name, i))
		each = append(each, i)
		keys = append(keys, Key{Label: names[i], Style: Series(i)})
		layer := Line{Points: []XY{{0, 0}, {1e5 * float64(i), -1e-3 * float64(i)}}, Style: Series(i)}
		panels = append(panels, Panel{Label: names[i], Layers: []Layer{layer}})
	}
	titled := Axis{Title: name}
	return map[string]*Figure{
		"legend":     {Title: name, Note: name, X: titled, Y: titled, Panels: panels[:1], Legend: keys},
		"wrap":       {X: titled, Y: titled, Panels: panels},
		"free":       {X: Axis{Groups: each}, Y: Axis{Groups: each}, Panels: panels},
		"loops":      {X: Axis{Title: name, Loops: []Loop{{name, each}, {name, each}}, Limits: []float64{0, float64(levels)}}, Panels: panels},
		"narrow":     {Panels: panels, Width: 2, Height: 2},
		"rows":       {Panels: panels, RowLabels: names, ColumnLabels: names[:1]},
		"columns":    {Panels: panels, RowLabels: names[:1], ColumnLabels: names},
		"categories": {X: Axis{Categories: names}, Y: Axis{Categories: names}, Panels: panels[:1], Colors: &ColorScale{Title: name, Max: 1}},
	}
}

func TestLabelsNeverCollideOrLeaveThePage(t *testing.T) {
	for _, name := range []string{"n = ", "Weighted statistic R̄₁ with a label that goes on and on, ", strings.Repeat("W", 70)} {
		for _, levels := range []int{1, 5, 40} {
			for role, f := range crowded(levels, name) {
				d := f.Draw()
				var taken []box
				for _, area := range d.frames {
					taken = append(taken, area.box)
				}
				for _, l := range d.labels {
					area := l.area()
					outside := area.left < 0 || area.top < 0 || area.right > d.width || area.bottom > d.height
					if outside || slices.ContainsFunc(taken, area.overlaps) {
						t.Errorf("%s with %d levels: %q at %v collides or is off the page", role, levels, l.text, area)
						break
					}
					taken = append(taken, area)
				}
			}
		}
	}
}

func TestSizeIsAsAsked(t *testing.T) {
	f := crowded(5, "level ")["wrap"]
	f.Width, f.Height = 5, 4
	if d := f.Draw(); d.width != 5*inch || d.height != 4*inch {
		t.Errorf("the page is %g by %g points", d.width, d.height)
	}
}

func TestAnyNumbersGiveAFiniteDrawing(t *testing.T) {
	values := []float64{nan, inf, -inf, 0, 1, 1 + 1e-15, -1, 1e300, -1e300, math.MaxFloat64, 5e-324, 1e-299}
	for i, a := range values {
		for _, b := range values[i:] {
			for _, log := range []bool{false, true} {
				points := []XY{{a, b}, {b, a}}
				colors := &ColorScale{Min: a, Max: b}
				f := single(Line{Points: points, Style: Series(0)}, Points{Points: points, Style: Series(1)},
					Band{Intervals: []Interval{{a, a, b}, {b, a, b}}, Fill: red}, Rule{At: a, Style: pen},
					Rule{Direction: Diagonal, Style: pen}, Segments{Ends: [][2]XY{[2]XY(points)}, Style: pen},
					Bars{Edges: []float64{a, b}, Heights: []float64{b}, Fill: red}, Function{math.Exp, pen})
				f.X.Log, f.Y.Log, f.Colors = log, log, colors
				d := f.Draw()
				page := box{0, 0, d.width, d.height}
				for _, s := range d.shapes {
					for _, step := range s.path {
						if p := (XY{step.Pos.X.Points(), step.Pos.Y.Points()}); !page.contains(p) || d.width > 700 {
							t.Fatalf("%g and %g, log %v: %v on a page of %v", a, b, log, p, page)
						}
					}
				}
			}
		}
	}
}
