package expr

import "math"

// The commonest loops are written out, to save a call for each element.

func addAll(dst []float64, args []operand) {
	a, b := args[0], args[1]
	for i := range dst {
		dst[i] = a.at(i) + b.at(i)
	}
}

func subtractAll(dst []float64, args []operand) {
	a, b := args[0], args[1]
	for i := range dst {
		dst[i] = a.at(i) - b.at(i)
	}
}

func multiplyAll(dst []float64, args []operand) {
	a, b := args[0], args[1]
	for i := range dst {
		dst[i] = a.at(i) * b.at(i)
	}
}

func divideAll(dst []float64, args []operand) {
	a, b := args[0], args[1]
	for i := range dst {
		dst[i] = a.at(i) / b.at(i)
	}
}

func powerAll(dst []float64, args []operand) {
	a, b := args[0], args[1]
	if b.single() && b.values[0] == 2 {
		for i, x := range a.values {
			dst[i] = x * x
		}
		return
	}
	for i := range dst {
		dst[i] = power(a.at(i), b.at(i))
	}
}

func absAll(dst []float64, args []operand) {
	for i, x := range args[0].values {
		dst[i] = math.Abs(x)
	}
}

func addProducts(dst []float64, args []operand) {
	clear(dst)
	for j := 0; j < len(args); j += 2 {
		a, b := args[j], args[j+1]
		for i := range dst {
			dst[i] += float64(a.at(i) * b.at(i))
		}
	}
}

// band is a comparison with one number. It holds for the numbers from low to
// high, or for the others, which takes no branch to test.
type band struct {
	relation  relation
	centre    float64 // the number compared with
	low, high float64
	outside   int
}

func newBand(r relation) *band { return &band{relation: r, centre: nan} }

// aim makes b the comparison with c, which is not NaN.
func (b *band) aim(c float64) {
	if c == b.centre {
		return
	}
	low, high := c, c
	for next := math.Nextafter(low, math.Inf(-1)); next != low && Near(next, c); next = math.Nextafter(low, math.Inf(-1)) {
		low = next
	}
	for next := math.Nextafter(high, math.Inf(1)); next != high && Near(next, c); next = math.Nextafter(high, math.Inf(1)) {
		high = next
	}
	r := b.relation
	if b.outside = bit(r&level == 0); b.outside == 1 {
		r = ^r
	}
	if r&below != 0 {
		low = math.Inf(-1)
	}
	if r&above != 0 {
		high = math.Inf(1)
	}
	b.centre, b.low, b.high = c, low, high
}

// kernel returns the loop of a comparison.
func (r relation) kernel() func(dst []float64, args []operand) {
	right, left := newBand(r), newBand(r.mirrored())
	return func(dst []float64, args []operand) {
		switch a, b := args[0], args[1]; {
		case b.single():
			right.compareAll(dst, a.values, b.values[0])
		case a.single():
			left.compareAll(dst, b.values, a.values[0])
		default:
			for i := range dst {
				dst[i] = r.compare(a.values[i], b.values[i])
			}
		}
	}
}

func (b *band) compareAll(dst, xs []float64, c float64) {
	if math.IsNaN(c) {
		spoil(dst)
		return
	}
	b.aim(c)
	low, high, outside := b.low, b.high, b.outside
	dst = dst[:len(xs)]
	for i, x := range xs {
		if !math.IsNaN(x) {
			x = float64(bit(x >= low)&bit(x <= high) ^ outside)
		}
		dst[i] = x
	}
}

// keep copies to dst the values whose keys compare with c as b says. It reports
// false if a comparison is NaN.
func (b *band) keep(dst, values, keys []float64, c float64) (kept int, ok bool) {
	if math.IsNaN(c) {
		return 0, len(keys) == 0
	}
	b.aim(c)
	low, high, outside := b.low, b.high, b.outside
	values = values[:len(keys)]
	for i, x := range keys {
		if math.IsNaN(x) {
			return kept, false
		}
		dst[kept] = values[i]
		kept += bit(x >= low)&bit(x <= high) ^ outside
	}
	return kept, true
}
