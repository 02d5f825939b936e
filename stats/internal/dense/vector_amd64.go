//go:build !purego

package dense

import "golang.org/x/sys/cpu"

var vectorised = cpu.X86.HasAVX2

// The sums need at least eight elements, and the others a positive multiple of four.

//go:noescape
func dotVector(x, y []float64) float64

//go:noescape
func dot3Vector(x, y, w []float64) float64

//go:noescape
func axpyVector(dst []float64, a float64, x []float64)

//go:noescape
func scaleVector(dst []float64, a float64, x []float64)

//go:noescape
func mulVector(dst, x, y []float64)

//go:noescape
func addSquaresVector(dst, x []float64)
