//go:build !amd64 || purego

package random

var useAVX2, useAVX512 bool

func seedAVX2(*xoshiro, *schedule, uint64) { panic("unreachable") }

func fillAVX2(*xoshiro, []uint64) { panic("unreachable") }

func seedAVX512(*xoshiro, *schedule, uint64) { panic("unreachable") }

func fillAVX512(*xoshiro, []uint64) { panic("unreachable") }

func insideAVX2([]float64, []uint64, *[layers + 1]float64, uint64) int { panic("unreachable") }
