//go:build !amd64 || purego

package vector

const vectorised = false

func countLess([]int64, *[most]float64, []float64) { panic("vector: no vector instructions") }
func expVector(_, _ []float64)                     { panic("vector: no vector instructions") }
