//go:build !purego

package multinomial

import "testing"

func TestOlderProcessors(t *testing.T) {
	defer func(avx2, avx512 bool) { useAVX2, useAVX512 = avx2, avx512 }(useAVX2, useAVX512)
	useAVX512 = false
	t.Run("moments without AVX-512", TestByteMoments)
	t.Run("tables without AVX-512", TestGolden)
	useAVX2 = false
	t.Run("tables in Go", TestGolden)
}
