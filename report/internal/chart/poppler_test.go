//go:build latex

package chart

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"os/exec"
	"strings"
	"testing"
)

// poppler runs one of Poppler's tools on the sample figure's PDF.
func poppler(t *testing.T, tool string, args ...string) []byte {
	t.Helper()
	command := exec.Command(tool, args...)
	var complaints bytes.Buffer
	command.Stdin, command.Stderr = bytes.NewReader(allFormats(t, sample())[2]), &complaints
	out, err := command.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("%s: %v: %s", tool, err, &complaints)
	}
	return out
}

func TestLatexPDFTextIsIntact(t *testing.T) {
	text := string(poppler(t, "pdftotext", "-", "-"))
	for _, want := range []string{symbols, sample().Note} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in\n%s", want, text)
		}
	}
}

// The PNG's letters are outlines taken straight from the fonts, so a wrong or
// misplaced glyph in the PDF shows as ink that only one of the two has.
func TestLatexPDFLooksLikeThePNG(t *testing.T) {
	file, err := sample().Draw().PNG(4 * inch)
	if err != nil {
		t.Fatal(err)
	}
	var pictures [2]image.Image
	for i, file := range [][]byte{file, poppler(t, "pdftoppm", "-png", "-r", "288", "-")} {
		if pictures[i], err = png.Decode(bytes.NewReader(file)); err != nil {
			t.Fatal(err)
		}
	}
	grey := func(i, x, y int) uint8 { return color.GrayModel.Convert(pictures[i].At(x, y)).(color.Gray).Y }
	size, ink := pictures[0].Bounds().Size(), 0
	for i := range pictures {
		for pixel := range size.X * size.Y {
			x, y := pixel%size.X, pixel/size.X
			if grey(i, x, y) > 60 {
				continue
			}
			ink++
			darkest := uint8(255)
			for near := range 25 {
				darkest = min(darkest, grey(1-i, x+near%5-2, y+near/5-2))
			}
			if darkest > 200 {
				t.Fatalf("only the %s has ink at (%d, %d)", []string{"PNG", "PDF"}[i], x, y)
			}
		}
	}
	if ink == 0 {
		t.Error("the pictures are blank")
	}
}
