//go:build !purego

package multinomial

import "golang.org/x/sys/cpu"

var (
	useAVX2   = cpu.X86.HasAVX2 && cpu.X86.HasBMI1
	useAVX512 = cpu.X86.HasAVX512VNNI && cpu.X86.HasAVX512BW && cpu.X86.HasBMI2
)

// scatter is [scatterInGo], but may overwrite the words.
func scatter(counts []uint8, words []uint64, n int, threshold uint16) int {
	if useAVX2 {
		return scatterAVX2(counts, words, n, threshold)
	}
	return scatterInGo(counts, words, n, threshold)
}

func byteMoments(padded []uint8) (sum, squares int) {
	switch {
	case useAVX512:
		return byteMomentsAVX512(padded)
	case useAVX2:
		return byteMomentsAVX2(padded)
	}
	return byteMomentsInGo(padded)
}

func lookUp(counts []uint8, words []uint64, n int, law *poisson, escapes []uint16) (sum, escaped int) {
	if useAVX2 {
		return lookUpAVX2(counts, words, n, law, escapes)
	}
	return lookUpInGo(counts, words, n, law, escapes)
}

//go:noescape
func lookUpAVX2(counts []uint8, words []uint64, n int, law *poisson, escapes []uint16) (sum, escaped int)

//go:noescape
func scatterAVX2(counts []uint8, words []uint64, n int, threshold uint16) (rejected int)

//go:noescape
func byteMomentsAVX2(padded []uint8) (sum, squares int)

//go:noescape
func byteMomentsAVX512(padded []uint8) (sum, squares int)
