//go:build !amd64 || purego

package multinomial

func scatter(counts []uint8, words []uint64, threshold uint16) int {
	return scatterInGo(counts, words, threshold)
}

func byteMoments(padded []uint8) (sum, squares int) { return byteMomentsInGo(padded) }
