//go:build !purego

package random

import "golang.org/x/sys/cpu"

var (
	useAVX2   = cpu.X86.HasAVX2
	useAVX512 = cpu.X86.HasAVX512VL
)

//go:noescape
func seedAVX2(x *xoshiro, key *schedule, replicate uint64)

//go:noescape
func fillAVX2(x *xoshiro, dst []uint64)

//go:noescape
func seedAVX512(x *xoshiro, key *schedule, replicate uint64)

//go:noescape
func fillAVX512(x *xoshiro, dst []uint64)

// insideAVX2 is [ziggurat.inside] for whole groups of four words.
//
//go:noescape
func insideAVX2(dst []float64, words []uint64, edge *[layers + 1]float64, sign uint64) int
