package chart

import (
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"github.com/rivo/uniseg"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"golang.org/x/text/unicode/norm"
)

// leading is the distance between lines of text, in font sizes.
const leading = 1.22

// face is a font that is parsed when it is first used.
type face struct {
	name string
	ttf  []byte
	once sync.Once
	font *sfnt.Font
}

// Liberation Sans has the widths of Arial and Helvetica, so a layout made with
// it holds in any browser. DejaVu Sans supplies the symbols that it lacks.
var (
	textFace   = &face{name: "LiberationSans", ttf: liberationsansregular.TTF}
	symbolFace = &face{name: "DejaVuSans", ttf: dejavusans.TTF}
)

func (f *face) parsed() *sfnt.Font {
	f.once.Do(func() {
		var err error
		if f.font, err = sfnt.Parse(f.ttf); err != nil {
			panic("chart: embedded font: " + err.Error())
		}
	})
	return f.font
}

// glyph is a character of a face. Its lengths are in font sizes, with y downwards.
type glyph struct {
	face    *face
	char    rune
	advance float64
	ink     box
	outline sfnt.Segments // in units of 1/em
}

// em is the size at which glyphs are loaded: the design size of both faces.
const em = fixed.Int26_6(2048)

func inSizes(x fixed.Int26_6) float64 { return float64(x) / float64(em) }

// load returns the face's glyph for char, or nil.
func (f *face) load(char rune) *glyph {
	var buffer sfnt.Buffer
	index, err := f.parsed().GlyphIndex(&buffer, char)
	if err != nil || index == 0 {
		return nil
	}
	advance, err := f.font.GlyphAdvance(&buffer, index, em, font.HintingNone)
	if err != nil {
		return nil
	}
	outline, err := f.font.LoadGlyph(&buffer, index, em, nil)
	if err != nil {
		return nil
	}
	b := outline.Bounds()
	ink := box{inSizes(b.Min.X), inSizes(b.Min.Y), inSizes(b.Max.X), inSizes(b.Max.Y)}
	return &glyph{face: f, char: char, advance: inSizes(advance), ink: ink, outline: outline}
}

var glyphs = struct {
	sync.Mutex
	of map[rune]*glyph
}{of: map[rune]*glyph{}}

// glyphOf returns the glyph for char from the first face that has it, or nil.
// The PDF writer cannot encode characters beyond the basic plane.
func glyphOf(char rune) *glyph {
	glyphs.Lock()
	defer glyphs.Unlock()
	g, known := glyphs.of[char]
	if !known && char <= 0xffff {
		if g = textFace.load(char); g == nil {
			g = symbolFace.load(char)
		}
		glyphs.of[char] = g
	}
	return g
}

// placed is a glyph in a line of text. Lengths are in font sizes.
type placed struct {
	*glyph
	at    XY
	scale float64
}

const (
	superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁⱽᵂᵝᵞᵟᶿᵠᵡ"
	subscripts   = "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓᵦᵧᵨᵩᵪ"
)

// typeset places the glyphs of one line and returns its length. No font has
// all sub- and superscripts, so they are made from ordinary characters, and
// accents are set by the outline of the letter that bears them.
func typeset(text string) (line []placed, length float64) {
	var base box // the ink of the last letter, with its accents so far
	for _, char := range norm.NFC.String(text) {
		chars, scale, drop := string(char), 1.0, 0.0
		switch {
		case char <= unicode.MaxASCII:
		case unicode.In(char, unicode.Cf, unicode.Variation_Selector):
			continue
		case strings.ContainsRune(superscripts, char):
			chars, scale, drop = norm.NFKD.String(chars), 0.7, -0.35
		case strings.ContainsRune(subscripts, char):
			chars, scale, drop = norm.NFKD.String(chars), 0.7, 0.17
		case glyphOf(char) == nil:
			chars = norm.NFKD.String(chars)
		}
		for _, char := range chars {
			g := glyphOf(char)
			if g == nil {
				g = glyphOf(unicode.ReplacementChar)
			}
			if unicode.Is(unicode.Mn, g.char) && len(line) > 0 {
				at := XY{X: base.centre().X - g.ink.centre().X}
				if above := g.ink.bottom < -0.4; above {
					at.Y = base.top - 0.07 - g.ink.bottom
					base.top = at.Y + g.ink.top
				}
				line = append(line, placed{g, at, 1})
				continue
			}
			line = append(line, placed{g, XY{length, drop}, scale})
			base = box{length + scale*g.ink.left, drop + scale*g.ink.top, length + scale*g.ink.right, drop}
			length += scale * g.advance
		}
	}
	return line, length
}

// measure returns the length in points of the longest of the lines.
func measure(size float64, lines ...string) float64 {
	longest := 0.0
	for _, text := range lines {
		_, length := typeset(text)
		longest = max(longest, size*length)
	}
	return longest
}

// depth returns the height in points of a number of lines.
func depth(size float64, lines int) float64 { return size * leading * float64(lines) }

// words splits text at white space and at characters that XML forbids. The
// sides of an equals sign stay together.
func words(text string) []string {
	fields := strings.FieldsFunc(strings.ToValidUTF8(text, "\ufffd"), func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r) || r == 0xfffe || r == 0xffff
	})
	var joined []string
	for i, field := range fields {
		if i > 0 && (field == "=" || fields[i-1] == "=") {
			joined[len(joined)-1] += " " + field
		} else {
			joined = append(joined, field)
		}
	}
	return joined
}

// wrap breaks text into lines no longer than width, between words where it
// can. What does not fit in the given number of lines becomes an ellipsis.
func wrap(text string, size, width float64, most int) []string {
	var lines []string
	for _, word := range words(text) {
		if n := len(lines); n > 0 && measure(size, lines[n-1]+" "+word) <= width {
			lines[n-1] += " " + word
			continue
		}
		for word != "" && len(lines) <= most {
			head := fitting(word, size, width)
			if i := strings.LastIndexAny(head, " -_/"); i > 0 && head != word {
				head = head[:i+1]
			}
			lines, word = append(lines, strings.TrimSpace(head)), strings.TrimSpace(word[len(head):])
		}
		if len(lines) > most {
			last := fitting(lines[most-1], size, width-measure(size, "…"))
			return append(lines[:most-1], last+"…")
		}
	}
	return lines
}

// fitting returns the longest start of text that fits in width, and at least
// one character with its accents.
func fitting(text string, size, width float64) string {
	n, used := 0, 0.0
	for clusters := uniseg.NewGraphemes(text); clusters.Next(); {
		if used += measure(size, clusters.Str()); used > width+1e-9 && n > 0 {
			break
		}
		n += len(clusters.Str())
	}
	return text[:n]
}
