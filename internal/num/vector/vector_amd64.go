//go:build !purego

package vector

import (
	"math"

	"golang.org/x/sys/cpu"
)

var vectorised = cpu.X86.HasAVX2

// countLess sets dst, whose length is a multiple of stride, to the number of x under each value.
//
//go:noescape
func countLess(dst []int64, values *[most]float64, x []float64)

// expWith takes a positive multiple of four elements.
//
//go:noescape
func expWith(dst, x []float64, constants *[20][4]float64)

func expVector(dst, x []float64) { expWith(dst, x, &expConstants) }

// expConstants holds those of portable.Exp, whose steps the assembly repeats, four times each.
var expConstants = func() (table [20][4]float64) {
	const ln2High = 0x1.62e42feep-1
	for i, c := range [...]float64{
		-expLimit, expLimit, math.Log2E, 0.5, ln2High, math.Ln2 - ln2High, 1, 0x1p52 + 1023,
		1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320, 1. / 362880,
		1. / 3628800, 1. / 39916800, 1. / 479001600, 1. / 6227020800,
	} {
		table[i] = [4]float64{c, c, c, c}
	}
	return table
}()
