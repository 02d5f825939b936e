package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// span is the range of the drawable values seen so far.
type span struct {
	lo, hi float64
	log    bool
	seen   bool
}

// drawable reports whether x has a place on an axis. The bound keeps the
// differences of such values finite.
func drawable(x float64, log bool) bool { return math.Abs(x) <= 1e300 && (!log || x >= 1e-300) }

func (s *span) add(xs ...float64) {
	for _, x := range xs {
		switch {
		case !drawable(x, s.log):
		case s.seen:
			s.lo, s.hi = min(s.lo, x), max(s.hi, x)
		default:
			s.lo, s.hi, s.seen = x, x, true
		}
	}
}

// scale maps values to shares of an axis. Its ends are logarithms if the axis is.
type scale struct {
	axis   *Axis
	lo, hi float64
}

// newScale returns the scale that shows the data with a little room around them.
func newScale(axis *Axis, data span) scale {
	if n := len(axis.Categories); n > 0 {
		return scale{axis, -0.5, float64(n) - 0.5}
	}
	room := 0.045
	data.add(axis.Include...)
	if len(axis.Limits) == 2 {
		data, room = span{log: axis.Log}, 0.02
		data.add(axis.Limits...)
	}
	if !data.seen {
		return scale{axis, -room, 1 + room}
	}
	lo, hi := data.lo, data.hi
	if axis.Log {
		lo, hi = math.Log10(lo), math.Log10(hi)
	}
	pad := room * (hi - lo)
	if size := max(math.Abs(lo), math.Abs(hi)); hi-lo <= 1e-12*size || hi-lo < 1e-290 {
		if pad = size / 10; axis.Log || size < 1e-200 {
			pad = 0.5
		}
	}
	return scale{axis, lo - pad, hi + pad}
}

// share returns how far along the axis x lies, or NaN if it has no place.
func (s scale) share(x float64) float64 {
	if !drawable(x, s.axis.Log) {
		return math.NaN()
	}
	if s.axis.Log {
		x = math.Log10(x)
	}
	// Points this far off are cut away, and stay finite until then.
	return max(-1e9, min((x-s.lo)/(s.hi-s.lo), 1e9))
}

// value is the inverse of share.
func (s scale) value(share float64) float64 {
	x := s.lo + share*(s.hi-s.lo)
	if s.axis.Log {
		return math.Pow(10, x)
	}
	return x
}

// tick is a labelled place on an axis.
type tick struct {
	share float64
	lines []string
}

// numberTicks returns ticks for an axis of the given length in points. room
// gives the length along the axis that a label needs.
func (s scale) numberTicks(length float64, room func(text string) float64) []tick {
	if s.axis.Loops != nil {
		return nil
	}
	fit := func(ticks []tick) bool {
		for i := 1; i < len(ticks); i++ {
			a, b := ticks[i-1], ticks[i]
			if (b.share-a.share)*length < (room(a.lines[0])+room(b.lines[0]))/2 {
				return false
			}
		}
		return true
	}
	if ticks := s.label(s.axis.Ticks, !s.axis.Log); len(ticks) > 0 && fit(ticks) {
		return ticks
	}
	// Candidates run from dense to sparse.
	most := max(5, min(length/32, 8))
	var best []tick
	for _, values := range s.logValues() {
		if ticks := s.label(values, false); len(ticks) >= 3 && float64(len(ticks)) <= most+2 && fit(ticks) {
			return ticks
		} else if len(ticks) >= 2 && len(ticks) <= 3 {
			best = ticks
		}
	}
	if best != nil {
		return best
	}
	for _, values := range roundValues(s.value(0), s.value(1)) {
		ticks := s.label(values, true)
		if len(ticks) < 2 && best != nil && fit(best) {
			break
		}
		if best = ticks; float64(len(ticks)) <= most+1 && fit(ticks) {
			break
		}
	}
	return best
}

// roundValues returns sets of multiples of 1, 2 or 5 times a power of ten that
// cover lo to hi, with ever wider steps.
func roundValues(lo, hi float64) (sets [][]float64) {
	first := int(math.Floor(math.Log10((hi - lo) / 10)))
	for exponent := first; exponent <= first+2; exponent++ {
		for _, digit := range []float64{1, 2, 5} {
			step := digit * math.Pow10(exponent)
			var values []float64
			for i := range min(int((hi-lo)/step)+2, 120) {
				values = append(values, (math.Floor(lo/step)+float64(i))*step)
			}
			sets = append(sets, values)
		}
	}
	return sets
}

// logValues returns ever sparser sets of round values for a logarithmic axis.
func (s scale) logValues() (sets [][]float64) {
	if !s.axis.Log || s.hi-s.lo < 0.7 {
		return nil
	}
	decades := func(step int, digits ...float64) {
		var values []float64
		for e := int(s.lo)/step*step - step; float64(e) <= s.hi; e += step {
			for _, digit := range digits {
				values = append(values, digit*math.Pow10(e))
			}
		}
		sets = append(sets, values)
	}
	decades(1, 1, 2, 5)
	decades(1, 1, 3)
	for _, step := range []int{1, 2, 3, 5, 10, 20, 50, 100, 200} {
		decades(step, 1)
	}
	return sets
}

// label returns ticks at those values that are on the axis.
func (s scale) label(values []float64, aligned bool) []tick {
	values = slices.DeleteFunc(slices.Clone(values), func(x float64) bool {
		share := s.share(x)
		return !(share >= -1e-9 && share <= 1+1e-9)
	})
	ticks := make([]tick, len(values))
	for i, text := range formatNumbers(values, aligned) {
		ticks[i] = tick{s.share(values[i]), []string{text}}
	}
	return ticks
}

// formatNumbers prints numbers in one manner: as powers of ten if they are
// very large or small, and with equally many decimals if they are aligned.
func formatNumbers(values []float64, aligned bool) []string {
	texts := make([]string, len(values))
	decimals, longest := 0, 0
	var size span
	for i, x := range values {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 13, 64), 64)
		texts[i] = strconv.FormatFloat(rounded+0, 'f', -1, 64)
		_, fraction, _ := strings.Cut(texts[i], ".")
		decimals, longest = max(decimals, len(fraction)), max(longest, utf8.RuneCountInString(power(x)))
		if x != 0 {
			size.add(math.Abs(x))
		}
	}
	extreme := size.seen && (size.hi >= 1e6 || size.hi < 1e-4 || !aligned && size.lo < 1e-4)
	for i, x := range values {
		if extreme && longest <= 12 {
			texts[i] = power(x)
		} else if aligned {
			texts[i] = strconv.FormatFloat(x+0, 'f', decimals, 64)
		}
		texts[i] = strings.Replace(texts[i], "-", "−", 1)
	}
	return texts
}

// power prints x in the manner of 2.5×10⁻⁶.
func power(x float64) string {
	digits, tail, _ := strings.Cut(strconv.FormatFloat(x, 'e', 13, 64), "e")
	digits = strings.TrimSuffix(strings.TrimRight(digits, "0"), ".")
	exponent, _ := strconv.Atoi(tail)
	if exponent == 0 {
		return digits
	}
	raised := strings.Map(func(r rune) rune {
		if r == '-' {
			return '⁻'
		}
		return []rune(superscripts)[r-'0']
	}, strconv.Itoa(exponent))
	if digits == "1" || digits == "-1" {
		return digits + "0" + raised
	}
	return digits + "×10" + raised
}
