//go:build !amd64 || purego

package dense

// Without assembly, none of these functions is called.
const vectorised = false

func dotVector(_, _ []float64) float64                { return 0 }
func dot3Vector(_, _, _ []float64) float64            { return 0 }
func axpyVector(_ []float64, _ float64, _ []float64)  {}
func scaleVector(_ []float64, _ float64, _ []float64) {}
func mulVector(_, _, _ []float64)                     {}
func addSquaresVector(_, _ []float64)                 {}
