// Package scratch reuses slices, so that repeated work allocates only at first.
package scratch

import "slices"

// Resize returns n elements of any value, reusing xs if it can.
func Resize[T any](xs []T, n int) []T { return slices.Grow(xs[:0], n)[:n] }

// Zeroed returns n zeros, reusing xs if it can.
func Zeroed[T any](xs []T, n int) []T {
	xs = Resize(xs, n)
	clear(xs)
	return xs
}

// Indices returns 0, ..., n-1, reusing dst if it can.
func Indices(dst []int32, n int) []int32 {
	dst = Resize(dst, n)
	for i := range dst {
		dst[i] = int32(i)
	}
	return dst
}
