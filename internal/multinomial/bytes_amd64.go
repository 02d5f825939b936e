//go:build !purego

package multinomial

import "golang.org/x/sys/cpu"

// scatter is [scatterInGo], but may overwrite the words.
func scatter(counts []uint8, words []uint64, n int, threshold uint16) int {
	if cpu.X86.HasAVX2 {
		return scatterAVX2(counts, words, n, threshold)
	}
	return scatterInGo(counts, words, n, threshold)
}

func byteMoments(padded []uint8) (sum, squares int) {
	if cpu.X86.HasAVX2 {
		return byteMomentsAVX2(padded)
	}
	return byteMomentsInGo(padded)
}

//go:noescape
func scatterAVX2(counts []uint8, words []uint64, n int, threshold uint16) (rejected int)

//go:noescape
func byteMomentsAVX2(padded []uint8) (sum, squares int)
