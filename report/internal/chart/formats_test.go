package chart

import (
	"bytes"
	"encoding/xml"
	"image/color"
	"image/png"
	"slices"
	"testing"
)

func sample() *Figure {
	f := crowded(6, "level ")["wrap"]
	f.Title, f.Note, f.Y.Title = symbols, `<script>alert("50% & up_1")</script>`, "(Ψ\\)"
	f.Legend = []Key{{Label: "one", Style: Series(0), Fill: Tint(red, 0.2)}, {Label: "two", Style: Series(4)}}
	return f
}

func TestSVGKeepsTextAsText(t *testing.T) {
	f := sample()
	var document struct {
		Texts []string `xml:"g>text"`
	}
	if err := xml.Unmarshal(f.Draw().SVG(), &document); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{f.Title, f.Note, "level 5"} {
		if !slices.Contains(document.Texts, want) {
			t.Errorf("%q is not among %q", want, document.Texts)
		}
	}
}

func TestSVGPath(t *testing.T) {
	s := stroked(Style{Color: Tint(red, 0.5), Width: 1.1, Dash: Dashed})
	s.polygon([]XY{{1, 2}, {3.04, 2}, {3.04, 5}, {2, 4}, {1, 4.5}})
	var b bytes.Buffer
	s.writeSVG(&b)
	want := `<path stroke="#ff0000" stroke-opacity="0.50" stroke-width="11" stroke-dasharray="45 20" d="M10 20h20v30l-10-10l-10 5z"/>` + "\n"
	if b.String() != want {
		t.Errorf("got %s", &b)
	}
}

func TestPNGHasInkWhereTheDataLie(t *testing.T) {
	f := single(Band{Intervals: []Interval{{0, 0.6, 1}, {0.4, 0.6, 1}}, Fill: red})
	f.X.Limits, f.Y.Limits = units, units
	d := f.Draw()
	file, err := d.PNG(2 * inch)
	if err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	for p, want := range map[XY]Color{{0.13, 0.87}: red, {0.87, 0.87}: white, {0.13, 0.13}: white} {
		at, _ := d.frames[0].place(p)
		if got := color.NRGBAModel.Convert(picture.At(int(2*at.X), int(2*at.Y))); got != want {
			t.Errorf("the colour at %v is %v, want %v", p, got, want)
		}
	}
}

func allFormats(t testing.TB, f *Figure) [][]byte {
	d := f.Draw()
	image, err := d.PNG(50)
	if err != nil {
		t.Error(err)
	}
	pdf, err := d.PDF()
	if err != nil {
		t.Error(err)
	}
	return [][]byte{d.SVG(), image, pdf}
}

func TestSameBytesAlsoInParallel(t *testing.T) {
	results := make(chan [][]byte)
	for range 4 {
		go func() { results <- allFormats(t, sample()) }()
	}
	first := <-results
	for range 3 {
		for i, file := range <-results {
			if !bytes.Equal(file, first[i]) {
				t.Errorf("%s differs between runs", []string{"SVG", "PNG", "PDF"}[i])
			}
		}
	}
}

func BenchmarkSVG(b *testing.B) {
	for b.Loop() {
		sample().Draw().SVG()
	}
}

func BenchmarkPNG(b *testing.B) {
	d := sample().Draw()
	for b.Loop() {
		if _, err := d.PNG(200); err != nil {
			b.Fatal(err)
		}
	}
}
