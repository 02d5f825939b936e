//go:build !amd64 || purego

package multinomial

func scatter(counts []uint8, words []uint64, n int, threshold uint16) int {
	return scatterInGo(counts, words, n, threshold)
}

func byteMoments(padded []uint8) (sum, squares int) { return byteMomentsInGo(padded) }

func lookUp(counts []uint8, words []uint64, n int, law *poisson, escapes []uint16) (sum, escaped int) {
	return lookUpInGo(counts, words, n, law, escapes)
}
