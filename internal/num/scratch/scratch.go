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
